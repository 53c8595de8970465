import type { Command } from 'commander';
import { SvrgError } from '../errors.js';
import { loadModel } from '../io/model-file.js';
import { csvPieces } from '../io/prediction-csv.js';
import { writeAtomically } from '../io/write-file.js';
import type { PredictOptions } from '../model/options/options.js';
import { type Evaluation, Judge } from '../model/prediction/evaluate.js';
import { featuresFor } from '../model/prediction/new-data.js';
import { checkType, predictionsFrom, predictOptions } from '../model/prediction/predict.js';
import { scoresOf } from '../model/prediction/scores.js';
import { addFlags } from './flags.js';
import { addReadFlags, readWithFlags, withRowValues } from './inputs.js';
import { checkOutputs, type OutputFlags, outputFile, print, printLines } from './outputs.js';
import { evaluationSummary } from './quality.js';
import { note, tell } from './terminal.js';

/** A file to predict on may hold placeholders for its labels, which are no reason to withhold the predictions. */
function metricsIfAny(measure: () => Evaluation | undefined): Omit<Evaluation, 'notes'> | undefined {
  try {
    const evaluation = measure();
    if (!evaluation) return undefined;
    const { notes, ...metrics } = evaluation;
    for (const text of notes) note(text);
    return metrics;
  } catch (error) {
    if (!(error instanceof SvrgError)) throw error;
    tell('warning', `no metrics: ${error.message}`);
    return undefined;
  }
}

type PredictFlags = OutputFlags & Pick<PredictOptions, 'type'> & { labels?: string; keep?: string[]; offsets?: string };

async function run(modelPath: string, dataPath: string, flags: PredictFlags, command: Command): Promise<void> {
  await checkOutputs(flags, [modelPath, dataPath, flags.labels, flags.offsets]);
  const model = await loadModel(modelPath);
  checkType(model, flags.type);
  const read = await readWithFlags(dataPath, command, { indexBase: model.indexBase, keep: flags.keep });
  if (flags.keep && read.kind === 'matrix')
    throw new SvrgError('usage', '`keep` names columns of a table, but this data is a matrix');
  const kept = read.kind === 'table' && flags.keep ? read.table.kept : undefined;
  // The file was read with the model's index base, or with the one that the user insists on.
  const data = await withRowValues(read, flags);
  const features = featuresFor(model, read.kind === 'matrix' ? { ...data, format: undefined } : data);
  for (const text of [...read.notes, ...features.notes]) note(text);
  const scores = scoresOf(model, features);
  const predictions = predictionsFrom(model, scores, flags.type);
  const judge = new Judge(model);
  const metrics = metricsIfAny(() => judge.add(features, scores).result());

  const file = outputFile(flags);
  const csv = csvPieces(model, predictions, flags.type, kept);
  if (file !== undefined) await writeAtomically(file, csv);
  if (flags.json)
    return print(
      `${JSON.stringify({ predictions, classes: model.classes, metrics, kept: kept && Object.fromEntries(kept.map(({ name, cells }) => [name, cells])) })}\n`,
    );
  if (file === undefined) await print(csv);
  if (!metrics) return;
  const lines = evaluationSummary(model, judge.meter, metrics, file);
  if (file === undefined) process.stderr.write(`${lines.join('\n')}\n`);
  else await printLines(lines);
}

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('write predictions as CSV, and metrics if the data has the target')
    .argument('<model>', 'a model file')
    .argument('<data>', 'a data file, or - for standard input')
    .option('-o, --output <file>', 'write the predictions here, and print the metrics')
    .option('--json', 'print { predictions, classes, metrics } as JSON')
    .option('--offsets <file|column>', "each row's offset; by default the column that the model was fitted with")
    .option('--keep <columns>', 'copy these columns, such as an id, into the output', (text, before: string[] = []) => [
      ...before,
      text,
    ])
    .action(run);
  addFlags(command, 'Options:', predictOptions());
  addReadFlags(command);
}
