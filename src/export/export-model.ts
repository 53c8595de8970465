// `exportModel` as it is published. All of its work loads on demand.
import type { Model, ModelLike } from '../model/model.js';
import type { ExportOptions } from './options.js';

/** `Given` is the type of the model. */
interface Exports<Given> {
  sql: string;
  onnx: Uint8Array;
  compact: Given extends Model<unknown> ? Given : Model;
}

/**
 * Writes a model as a SELECT statement, as the bytes of an ONNX file, or as a smaller model that `predict` reads as usual.
 * What a format cannot express is refused.
 */
export async function exportModel<Given extends ModelLike, To extends ExportOptions['to']>(
  model: Given,
  options: ExportOptions & { to: To },
): Promise<Exports<Given>[To]> {
  return (await (await import('./formats.js')).exportAs(model, options)) as Exports<Given>[To];
}
