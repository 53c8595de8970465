import { checkModel } from '../model/check-model.js';
import type { Model, ModelLike } from '../model/model.js';
import { parseModel } from './parse-model.js';
import { withTextFile } from './text-file.js';
import { writeAtomically } from './write-file.js';

/** Reads and checks a model file. */
export function loadModel(path: string): Promise<Model> {
  return withTextFile(path, parseModel);
}

/** Writes a model file. If that fails, whatever was at the path stays as it was. */
export async function saveModel(path: string, model: ModelLike): Promise<void> {
  checkModel(model);
  await writeAtomically(path, `${JSON.stringify(model)}\n`);
}
