// Predictions on the rows of a file, a block at a time: for the page, or as CSV.
import { Pacer } from '../../src/compute/pacer.js';
import { SvrgError } from '../../src/errors.js';
import { csvPieces } from '../../src/io/prediction-csv.js';
import { count } from '../../src/messages/wording.js';
import { checkDecision } from '../../src/model/deciding/decide.js';
import type { Model } from '../../src/model/model.js';
import { BlockPredictor, rowsIn } from '../../src/model/prediction/blocks.js';
import { Judge } from '../../src/model/prediction/evaluate.js';
import { isLarge, isTableData } from '../../src/model/training/dataset.js';
import type { Jobs, Predicted, Prediction } from '../protocol.js';
import type { Context } from './context.js';
import { readModel } from './model-file.js';
import { firstPredictions, residualsOf } from './predicted.js';
import { qualityOf } from './quality.js';
import { partsToPredict } from './sources.js';

async function* scoredBlocks(model: Model, { source, type }: Prediction, context: Context, keep?: string[]) {
  checkDecision(model, { type });
  const [predictor, pacer] = [new BlockPredictor(model, { type }), new Pacer(context.signal)];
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
  const model = await readModel(input.model);
  const keep = input.keep.length > 0 ? input.keep : undefined;
  // A browser may move a Blob to disk, and cannot move a string.
  const pieces: Blob[] = [];
  for await (const { features, predictions } of scoredBlocks(model, input, context, keep)) {
    const kept = isTableData(features.data) ? features.data.table.kept : undefined;
    pieces.push(new Blob([...csvPieces(model, predictions, { type: input.type }, kept, pieces.length === 0)]));
  }
  return new Blob(pieces, { type: 'text/csv' });
}

export async function predictOn(input: Prediction, context: Context): Promise<Predicted> {
  const model = await readModel(input.model);
  const judge = new Judge(model);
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
  for await (const { features, scores, rows, isWhole, notes } of scoredBlocks(model, input, context)) {
    measuring(() => judge.add(features, scores));
    found = { ...(found ?? firstPredictions(model, features, scores, input.type)), rows, isLarge: !isWhole, notes };
  }
  if (!found) throw new SvrgError('input', `${input.source.name}: the file has no rows`);
  const evaluation = measuring(() => judge.result());
  return {
    ...found,
    missed: evaluation ? found.missed : [],
    evaluation: evaluation && { ...evaluation, ...qualityOf(model, judge.meter, evaluation) },
    residuals: evaluation && !model.classes ? residualsOf(model, judge.meter.kept.all()) : [],
    notes: [...found.notes, ...faults, ...(evaluation?.notes ?? [])],
  };
}
