import type { Command } from 'commander';
import { SvrgError } from '../errors.js';
import { loadModel } from '../io/model-file.js';
import { csvPieces } from '../io/prediction-csv.js';
import type { ReadProgress } from '../io/types.js';
import { writeAtomically } from '../io/write-file.js';
import { type EvaluateOptions, evaluateOptions } from '../model/deciding/assess.js';
import { checkDecision } from '../model/deciding/decide.js';
import { type PredictOptions, predictOptions } from '../model/deciding/options.js';
import { checkAgainst } from '../model/options/option-kinds.js';
import { solverOptions } from '../model/options/option-table.js';
import { BlockPredictor } from '../model/prediction/blocks.js';
import { type Evaluation, Judge } from '../model/prediction/evaluate.js';
import { isTableData } from '../model/training/dataset.js';
import { interruptSignal } from './exit.js';
import { addFlags, givenOptions } from './flags.js';
import { addReadFlags, withReadFlags } from './inputs.js';
import { checkOutputs, type OutputFlags, outputFile } from './outputs.js';
import { inputParts, type RowOptions, roomToPredict } from './predict-input.js';
import { JsonPredictions } from './predict-json.js';
import { readingLine } from './progress.js';
import { evaluationSummary } from './quality.js';
import { reasonOptions, reasonsFor } from './reasons.js';
import { RowCurves } from './row-curves.js';
import { note, print, printLines, tell, tellLines, withProgress } from './terminal.js';

/** A file to predict on may hold placeholders for its labels, which are no reason to withhold the predictions. */
function faultOf(measure: () => unknown): SvrgError | undefined {
  try {
    measure();
    return undefined;
  } catch (error) {
    if (error instanceof SvrgError) return error;
    throw error;
  }
}

type PredictFlags = OutputFlags &
  RowOptions &
  EvaluateOptions &
  PredictOptions & { reasons?: number; labels?: string; keep?: string[]; memory?: number | string };

async function run(modelPath: string, dataPath: string, flags: PredictFlags, command: Command): Promise<void> {
  const asked = { ...predictOptions(), ...evaluateOptions() };
  checkAgainst(asked, givenOptions(command, asked));
  await checkOutputs(flags, [modelPath, dataPath, flags.labels, flags.offsets, flags.weights || undefined]);
  const model = await loadModel(modelPath);
  checkDecision(model, flags);
  const [predictor, judge] = [new BlockPredictor(model, flags), new Judge(model, flags)];
  const reasonsOf = reasonsFor(model, flags.reasons);
  const curves = flags.plot === undefined ? undefined : new RowCurves(model, flags.plot);
  const file = outputFile(flags);
  // A file is written under another name until it is whole, and a signal must not leave that behind.
  const signal = file === undefined ? undefined : interruptSignal(['SIGINT', 'SIGTERM', 'SIGHUP']);
  const options = withReadFlags(command, {
    indexBase: model.indexBase,
    keep: flags.keep,
    memory: flags.memory,
    signal,
  });
  const room = roomToPredict(options);
  const json = flags.json ? new JsonPredictions(room) : undefined;
  let evaluation: Evaluation | undefined;

  /** The CSV, if it is wanted. JSON is printed on the way. */
  async function* pieces(onProgress?: (progress: ReadProgress) => void): AsyncGenerator<string> {
    let notes: string[] = [];
    let fault: SvrgError | undefined;
    try {
      for await (const part of inputParts(dataPath, { ...options, onProgress }, flags, room)) {
        notes = part.notes;
        for await (const { features, scores, predictions } of predictor.predict(part.rows)) {
          signal?.throwIfAborted();
          fault ??= faultOf(() => judge.add(features, scores));
          const kept = flags.keep && isTableData(features.data) ? features.data.table.kept : undefined;
          curves?.add(features, scores);
          const reasons = reasonsOf(features, scores);
          const isFirst = predictor.rows === predictions.length;
          if (!json || file !== undefined) yield* csvPieces(model, predictions, flags, kept, isFirst, reasons);
          if (json) await print(await json.add(predictions, { kept, reasons }));
        }
      }
    } finally {
      // If the rows are refused, how the file was read may be why.
      for (const text of notes) note(text);
    }
    for (const text of predictor.notes) note(text);
    fault ??= faultOf(() => {
      evaluation = judge.result();
    });
    if (fault) tell('warning', `no metrics: ${fault.message}`);
    else if (flags.costRatio && !evaluation) tell('warning', 'no best threshold: the data has no target');
    for (const text of evaluation?.notes ?? []) note(text);
  }

  try {
    const write = (show?: (progress: ReadProgress) => void) =>
      file === undefined ? print(pieces(show)) : writeAtomically(file, pieces(show));
    // A live line cannot share a terminal with the predictions.
    await (process.stdout.isTTY && (json || file === undefined) ? write() : withProgress(readingLine, write));
    await curves?.save();
    const metrics = evaluation && { ...evaluation, notes: undefined };
    if (json) return await print(json.end({ classes: model.classes, metrics }));
    if (!metrics) return;
    const lines = evaluationSummary(model, judge.meter, metrics, file);
    if (file === undefined) tellLines(lines);
    else await printLines(lines);
  } finally {
    await room.close();
  }
}

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('write predictions as CSV, and metrics if the data has the target')
    .argument('<model>', 'a model file')
    .argument('<data>', 'a data file, or - for standard input')
    .option('-o, --output <file>', 'write the predictions here, and print the metrics')
    .option('--json', 'print { predictions, classes, metrics } as JSON')
    .option('--plot <file.svg>', "draw a Cox model's survival curves for the first rows")
    .option('--offsets <file|column>', "each row's offset; by default the column that the model was fitted with")
    .option(
      '--weights <file|column>',
      "each row's weight in the metrics; by default the column that the model was fitted with",
    )
    .option('--no-weights', 'give each row the same weight in the metrics')
    .option('--keep <columns>', 'copy these columns, such as an id, into the output', (text, before: string[] = []) => [
      ...before,
      text,
    ])
    .action(run);
  // The help is here, so that a page that only predicts does not download it.
  const { type, times, level, threshold, top } = predictOptions();
  addFlags(command, 'Options:', {
    type: [type[0], 'name', 'label, probability, score, interval or survival (default: label)'],
    times: [times[0], 'list', 'for survival: the times by which to give the chance of no event'],
    level: [level[0], 'share', 'what intervals cover (default: 0.9)'],
    threshold: [threshold[0], 'probability', 'the probability at which a class is predicted'],
    top: [top[0], 'count', 'list the likeliest classes'],
    costRatio: evaluateOptions().costRatio,
    ...reasonOptions(),
    memory: [solverOptions().memory[0], 'size', 'the most memory to use; large files are read a block at a time'],
  });
  addReadFlags(command);
}
