import { invalid } from '../../data/input.js';
import type { Label } from '../../data/labels.js';
import { linkOf } from '../../problem/losses/kinds.js';
import { checkScoringOnce } from '../check-model.js';
import { checkDecision, type Decisions, decide } from '../deciding/decide.js';
import { intervalAt } from '../deciding/intervals.js';
import { type PredictOptions, predictOptions } from '../deciding/options.js';
import type { Asking, DecidedOf, IntervalsOf, LabelOf } from '../deciding/types.js';
import type { Model, ModelLike } from '../model.js';
import { checkKinds, didYouMean } from '../options/option-kinds.js';
import type { PredictionsOf } from '../prediction-types.js';
import type { Dataset, Features } from '../training/dataset.js';
import { featuresFor, type NewData } from './new-data.js';
import { classMargins, headOf, isMulticlass, logProbabilities, logProbabilityOf, winner } from './outputs.js';
import { scoresOf } from './scores.js';
import { survivalOf } from './survival.js';

/** One entry a row, which is an array where there are several values to a row. */
export type Predictions = Label[] | Label[][];

/** The same under any options. */
export type Answers = Predictions | Decisions | number[][][];

/** Many rows in any form, or one record or one text. */
export type Predictable = Features | Dataset | object | string;

const OPTIONS = /* @__PURE__ */ predictOptions();

/** So few options can be listed, which spares a small download the edit distance. */
const hint = (name: string) => {
  const names = Object.keys(OPTIONS);
  return didYouMean(names.find((it) => it.startsWith(name.slice(0, 2)))) ?? `the options are ${names.join(', ')}`;
};

function byRow<Value>(rows: number, width: number, value: (at: number) => Value): Value[] | Value[][] {
  if (width === 1) return Array.from({ length: rows }, (_, row) => value(row));
  return Array.from({ length: rows }, (_, row) => Array.from({ length: width }, (_, c) => value(row * width + c)));
}

function valuesAt({ loss, weights }: Model, margins: Float64Array): Float64Array {
  const { mean } = linkOf(loss);
  const values = mean ? margins.map(mean) : margins;
  const at = values.indexOf(Infinity);
  if (at < 0) return values;
  throw invalid(
    `the prediction for row ${Math.floor(at / weights.length)}, counted from 0, overflows: its score is ${margins[at]}`,
  );
}

export function predictionsFrom(model: Model, scores: Float64Array, type: PredictOptions['type']): Predictions {
  const head = headOf(model);
  const { outputs, classes } = head;
  const rows = scores.length / model.weights.length;
  if (type === 'score') return byRow(rows, model.weights.length, (at) => scores[at]);
  const margins = classMargins(scores, model.thresholds);
  if (!classes) {
    const values = valuesAt(model, margins);
    return byRow(rows, outputs, (at) => values[at]);
  }
  if (isMulticlass(head)) {
    if (type !== 'probability') return byRow(rows, 1, (row) => classes[winner(margins, row, outputs)]);
    const logs = logProbabilities(head, margins);
    return byRow(rows, outputs, (at) => Math.exp(logs[at]));
  }
  if (type !== 'probability') return byRow(rows, outputs, (at) => classes[margins[at] > 0 ? 1 : 0]);
  const logOf = logProbabilityOf(model.loss);
  if (outputs > 1) return byRow(rows, outputs, (at) => Math.exp(logOf(margins[at])));
  return byRow(rows, 2, (at) => Math.exp(logOf(at % 2 ? margins[at >> 1] : -margins[at >> 1])));
}

/** What `predict` gives for the margins of some rows. */
export function answersFrom(model: Model, margins: Float64Array, options: PredictOptions, rows: NewData): Answers {
  const { type, level, threshold, top, times } = options;
  if (times && model.survival) return survivalOf(model.survival, margins, Array.from(times), rows);
  const outputs = model.weights.length;
  if (type === 'interval') {
    const around = intervalAt(model, level);
    return byRow(margins.length / outputs, outputs, (at) => around(margins[at], at % outputs));
  }
  if (!top && threshold === undefined) return predictionsFrom(model, margins, type);
  return decide(model, (kind) => predictionsFrom(model, margins, kind) as number[] | number[][], options);
}

/**
 * Each row's label or value, its scores x·w + b + offset, or its probabilities in the order of `model.classes`.
 * Or its interval, its class at a `threshold`, its `top` classes, or its survival at some `times`. A table's columns are matched by name.
 */
export function predict<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type: 'interval'; level?: number }>,
): IntervalsOf<Given>;
export function predict<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type: 'probability'; top: number; threshold?: number }>,
): { label: LabelOf<Given>; probability: number }[][];
export function predict<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type?: 'label'; top: number; threshold?: number }>,
): LabelOf<Given>[][];
export function predict<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type?: 'label'; threshold: number | undefined }>,
): DecidedOf<Given>;
export function predict(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions & { type: 'probability' | 'survival' },
): number[][];
export function predict(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions & { type: 'score' },
): number[] | number[][];
export function predict<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options?: PredictOptions & { type?: 'label' },
): PredictionsOf<Given>;
export function predict(model: ModelLike, data: Predictable, options?: PredictOptions): Predictions;
export function predict(model: ModelLike, data: Predictable, options: PredictOptions = {}): unknown[] {
  checkKinds(OPTIONS, options, hint);
  checkScoringOnce(model);
  checkDecision(model, options);
  const features = featuresFor(model, data);
  for (const note of features.notes) options.onNote?.(note);
  return answersFrom(model, scoresOf(model, features), options, features);
}
