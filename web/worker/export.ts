import { SvrgError } from '../../src/errors.js';
import { exportModel } from '../../src/export/export-model.js';
import type { Data } from '../../src/io/types.js';
import { isLarge } from '../../src/model/training/dataset.js';
import type { Export, Jobs } from '../protocol.js';
import type { Context } from './context.js';
import { modelIn } from './model-file.js';
import { partsToPredict } from './sources.js';

/** A longer statement would hold up the page that shows it. */
const LONGEST_SHOWN = 200_000;

export async function exportFile(input: Export, context: Context): Promise<Jobs['export']['output']> {
  const { model: file, check: source, ...options } = input;
  const model = await modelIn(file);
  let check: Data | undefined;
  for await (const part of source ? partsToPredict(source, { indexBase: model.indexBase }, context) : []) {
    if (check || isLarge(part))
      throw new SvrgError('input', `${source?.name}: these rows are too many to check an export on; open fewer`);
    check = part as Data;
  }
  context.stage('Exporting');
  const notes: string[] = [];
  const made = await exportModel(model, { ...options, check, onNote: (note) => notes.push(note) });
  if (typeof made === 'string')
    return { file: new Blob([made]), text: made.length > LONGEST_SHOWN ? undefined : made, notes };
  return { file: new Blob([made instanceof Uint8Array ? made.slice() : `${JSON.stringify(made)}\n`]), notes };
}
