import type { Command } from 'commander';
import { exportModel } from '../export/export-model.js';
import { checkExportOptions, type ExportOptions, exportOptions } from '../export/options.js';
import { loadModel } from '../io/model-file.js';
import { readDataFile } from '../io/read-file.js';
import { writeAtomically } from '../io/write-file.js';
import { size } from '../messages/figures.js';
import { usage } from '../model/options/option-kinds.js';
import { addFlags, givenOptions } from './flags.js';
import { addReadFlags, withReadFlags, withRowValues } from './inputs.js';
import { checkOutputs, type OutputFlags, outputFile } from './outputs.js';
import { note, print, printLines } from './terminal.js';

type ExportFlags = OutputFlags & { check?: string; labels?: string; offsets?: string };

async function run(modelPath: string, flags: ExportFlags, command: Command): Promise<void> {
  const options = { ...givenOptions(command, exportOptions()), check: undefined } as ExportOptions;
  checkExportOptions(options);
  const file = outputFile(flags);
  if (options.to === 'onnx' && file === undefined && process.stdout.isTTY)
    throw usage('an ONNX file is not text; name a file for it with -o');
  const [stray] = [...Object.keys(withReadFlags(command, {})), ...(flags.offsets ? ['offsets'] : [])];
  if (stray && flags.check === undefined) throw usage(`\`${stray}\` applies only with \`check\``);
  await checkOutputs(flags, [modelPath, flags.check, flags.labels, flags.offsets]);
  const model = await loadModel(modelPath);
  if (flags.check !== undefined) {
    const data = await readDataFile(flags.check, withReadFlags(command, { indexBase: model.indexBase }));
    for (const text of data.notes) note(text);
    options.check = await withRowValues(data, flags);
  }

  const made = await exportModel(model, { ...options, onNote: note });
  const bytes =
    made instanceof Uint8Array ? made : Buffer.from(typeof made === 'string' ? made : `${JSON.stringify(made)}\n`);
  async function* whole() {
    yield bytes;
  }
  if (file === undefined) return print(whole());
  await writeAtomically(file, whole());
  const { gzipSync } = await import('node:zlib');
  await printLines([`Saved ${file}: ${size(bytes.length)}, or ${size(gzipSync(bytes).length)} gzipped`]);
}

export function addExportCommand(program: Command): void {
  const command = program
    .command('export')
    .description('write a model as SQL, as ONNX, or as a smaller model file')
    .argument('<model>', 'a model file')
    .action(run);
  addFlags(command, 'Options:', exportOptions());
  command
    .option('-o, --output <file>', 'write it here, not to standard output')
    .option('--check <file>', 'compare it with the model on these rows; a compact model is made as small as they allow')
    .option(
      '--offsets <file|column>',
      'the offsets of those rows; by default the column that the model was fitted with',
    );
  addReadFlags(command);
}
