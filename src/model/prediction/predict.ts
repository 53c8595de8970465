import { invalid } from '../../data/input.js';
import type { Label } from '../../data/labels.js';
import { linkOf } from '../../problem/losses/kinds.js';
import { checkModelOnce } from '../check-model.js';
import type { Model, ModelLike } from '../model.js';
import { callback, checkAgainst, choice, type OptionSpec, usage } from '../options/option-kinds.js';
import type { PredictOptions } from '../options/options.js';
import type { PredictionsOf } from '../prediction-types.js';
import type { Dataset, Features } from '../training/dataset.js';
import { featuresFor } from './new-data.js';
import { hasProbabilities, headOf, isMulticlass, logProbabilities, logProbabilityOf, winner } from './outputs.js';
import { scoresOf } from './scores.js';

/** One entry a row, which is an array where there are several values to a row. */
export type Predictions = Label[] | Label[][];

/** Many rows in any form, or one record or one text. */
export type Predictable = Features | Dataset | object | string;

export function predictOptions(): Record<keyof PredictOptions, OptionSpec> {
  return {
    type: [choice(['label', 'probability', 'score']), 'name', 'label, probability or score (default: label)'],
    onNote: [callback()],
  };
}

const NO_OPTIONS = {};

function byRow<Value>(rows: number, width: number, value: (at: number) => Value): Value[] | Value[][] {
  if (width === 1) return Array.from({ length: rows }, (_, row) => value(row));
  return Array.from({ length: rows }, (_, row) => Array.from({ length: width }, (_, c) => value(row * width + c)));
}

export function checkType({ loss }: Model, type: PredictOptions['type']): void {
  if (type === 'probability' && !hasProbabilities(loss))
    throw usage(`the ${loss} loss gives no probabilities; set \`type\` score, or fit with the logistic loss`);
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

export function predictionsFrom(model: Model, margins: Float64Array, type: PredictOptions['type']): Predictions {
  const head = headOf(model);
  const { outputs, classes } = head;
  const rows = margins.length / outputs;
  if (type === 'score') return byRow(rows, outputs, (at) => margins[at]);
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

/**
 * Each row's label or value, its scores x·w + b + offset, or its probabilities in the order of `model.classes`.
 * A table's columns are matched by name.
 */
export function predict(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions & { type: 'probability' },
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
export function predict(model: ModelLike, data: Predictable, options: PredictOptions = NO_OPTIONS): Predictions {
  if (options !== NO_OPTIONS) checkAgainst(predictOptions(), options);
  checkModelOnce(model);
  checkType(model, options.type);
  const features = featuresFor(model, data);
  for (const note of features.notes) options.onNote?.(note);
  return predictionsFrom(model, scoresOf(model, features), options.type);
}
