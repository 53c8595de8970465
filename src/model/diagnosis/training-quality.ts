// How well models fit the rows that they were trained on. Large data is measured on a sample.
import { isSparse } from '../../data/matrix.js';
import { entryBytes, shapeOf } from '../../data/row-source.js';
import { gather } from '../../linalg/vector.js';
import type { Model } from '../model.js';
import { Meter } from '../prediction/metrics.js';
import { headOf } from '../prediction/outputs.js';
import { scoresOf } from '../prediction/scores.js';
import { balance } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { sampleOf } from './sample.js';

/** The multiply-adds that all the models together may take, and what measuring a margin costs in that unit. */
const WORK = { total: 2 ** 26, margin: 50 };
/** The fewest rows, and the most rows and bytes. */
const SIZE = { least: 1000, most: 50_000, bytes: 2 ** 24 };

export interface TrainingRows {
  rows: number;
  outOf: number;
  measure(model: Model): Meter;
}

/** The rows on which to measure some models of this training data, weighted as they were in the fit. */
export async function trainingRows(training: Training, fitted: Model[]): Promise<TrainingRows> {
  const { used, features, loss, targets, offsets } = training;
  const weights = fitted[0].options.classWeight ? balance(loss, targets, training.weights) : training.weights;
  const models = fitted.length;
  const shape = shapeOf(training.X);
  const rowLength = shape.entries / shape.rows;
  const affordable = WORK.total / (models * targets.outputs * (rowLength + WORK.margin));
  const size = Math.max(
    Math.floor(Math.min(affordable, SIZE.bytes / entryBytes(shape) / rowLength, SIZE.most) / 1000) * 1000,
    SIZE.least,
  );
  const { X: kept, rows, outOf } = await sampleOf(training, size);
  const X = used && isSparse(kept) ? { ...kept, cols: features, indices: kept.indices.map((j) => used[j]) } : kept;
  const outcomes = {
    targets: gather(targets.values, rows, targets.outputs),
    weights: weights && gather(weights, rows),
    offsets: offsets && gather(offsets, rows),
  };
  return {
    rows: rows.length,
    outOf,
    measure: (model) =>
      new Meter(headOf(model), models === 1).add({
        ...outcomes,
        margins: scoresOf(model, { ...outcomes, X }),
        thresholds: model.thresholds,
      }),
  };
}
