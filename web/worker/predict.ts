// Predictions on the rows of a file, a block at a time: for the page, or as CSV.
import { Pacer } from '../../src/compute/pacer.js';
import { SvrgError } from '../../src/errors.js';
import { count } from '../../src/messages/wording.js';
import { intervalsOf } from '../../src/model/deciding/intervals.js';
import type { Model } from '../../src/model/model.js';
import { BlockPredictor, rowsIn } from '../../src/model/prediction/blocks.js';
import { Judge } from '../../src/model/prediction/evaluate.js';
import { isLarge, isTableData } from '../../src/model/training/dataset.js';
import { isRegression } from '../../src/problem/losses/kinds.js';
import type { Jobs, Predicted, Prediction, Source } from '../protocol.js';
import { answersOf, csvLines } from './answers.js';
import type { Context } from './context.js';
import { modelIn } from './model-file.js';
import { firstPredictions, residualsOf } from './predicted.js';
import { besideTrivial, chancesOf } from './quality.js';
import { partsToPredict } from './sources.js';

async function* scoredBlocks(model: Model, source: Source, context: Context, keep?: string[]) {
  const [predictor, pacer] = [new BlockPredictor(model, { type: 'score' }), new Pacer(context.signal)];
  let parts = 0;
  for await (const data of partsToPredict(source, { keep, indexBase: model.indexBase }, context)) {
    const isWhole = parts++ === 0 && !isLarge(data);
    for await (const block of predictor.predict(data)) {
      yield { ...block, rows: predictor.rows, isWhole, notes: [...data.notes, ...predictor.notes] };
      if (isLarge(data))
        context.stage(
          'Predicting',
          `row ${count(predictor.rows)} of ${count(rowsIn(data))}`,
          predictor.rows / rowsIn(data),
        );
      if (pacer.due) await pacer.pause();
    }
  }
}

export async function predictionsCsv(input: Jobs['csv']['input'], context: Context): Promise<Blob> {
  const { model: file, source, keep, decimal, ...options } = input;
  const model = await modelIn(file);
  // A browser may move a Blob to disk, and cannot move a string.
  const pieces: Blob[] = [];
  for await (const { features, scores } of scoredBlocks(model, source, context, keep.length > 0 ? keep : undefined)) {
    const kept = isTableData(features.data) ? features.data.table.kept : undefined;
    pieces.push(
      new Blob([csvLines(answersOf(model, { features, scores }, options), kept, decimal, pieces.length === 0)]),
    );
  }
  return new Blob(pieces, { type: 'text/csv' });
}

export async function predictOn({ model: file, source, ...options }: Prediction, context: Context): Promise<Predicted> {
  const model = await modelIn(file);
  if (options.type === 'interval') intervalsOf(model, options.level);
  const judge = new Judge(model, { level: options.level });
  const faults: string[] = [];
  // The labels of a file to predict on may be mere placeholders, which are no reason to withhold the predictions.
  const measuring = <Result>(measure: () => Result): Result | undefined => {
    try {
      return faults.length === 0 ? measure() : undefined;
    } catch (error) {
      if (!(error instanceof SvrgError)) throw error;
      faults.push(`no metrics: ${error.message}`);
    }
  };
  let found: Omit<Predicted, 'residuals'> | undefined;
  for await (const { features, scores, rows, isWhole, notes } of scoredBlocks(model, source, context)) {
    measuring(() => judge.add(features, scores));
    found = { ...(found ?? firstPredictions(model, features, scores, options)), rows, isLarge: !isWhole, notes };
  }
  if (!found) throw new SvrgError('input', `${source.name}: the file has no rows`);
  const evaluation = measuring(() => judge.result());
  if (!evaluation) return { ...found, missed: [], residuals: [], notes: [...found.notes, ...faults] };
  const { rows: measured, confusion, intervals, notes } = evaluation;
  const outcomes = judge.meter.kept.all();
  const figures = { metrics: evaluation, confusion, intervals, chances: chancesOf(model, outcomes) };
  return {
    ...found,
    evaluation: { rows: 'given', measured, ...figures, ...besideTrivial(model, outcomes) },
    residuals: isRegression(model.loss) ? residualsOf(model, outcomes) : [],
    notes: [...found.notes, ...notes],
  };
}
