// What a row's margins mean: its class, and the probability of each class.

import type { Label } from '../../data/labels.js';
import { couplesOutputs, type LossName, type LossOptions, linkOf } from '../../problem/losses/kinds.js';
import type { Model } from '../model.js';

/** What a model predicts. An ordinal model has an output for each class here, as `classMargins` gives them. */
export interface Head {
  loss: LossName;
  outputs: number;
  classes?: Label[];
  options?: LossOptions;
}

export const headOf = ({ loss, classes, weights, options, thresholds }: Model): Head => ({
  loss,
  classes,
  options,
  outputs: thresholds ? thresholds.length + 1 : weights.length,
});

/** Whether the outputs stand for rival classes, rather than each for a target of its own. */
export function isMulticlass({ loss, classes }: Head): boolean {
  return couplesOutputs(loss) || loss === 'ordinal' || (classes !== undefined && classes.length > 2);
}

export const hasProbabilities = (loss: LossName): boolean => linkOf(loss).logProbability !== undefined;

/** The output with the greatest value in a row. A tie goes to the first. */
export function winner(values: Float64Array, row: number, outputs: number): number {
  let best = 0;
  for (let c = 1; c < outputs; c++) if (values[row * outputs + c] > values[row * outputs + best]) best = c;
  return best;
}

/** The class that a row's targets stand for, or −1 if they stand for none. */
export function classAt(targets: Float64Array, row: number, outputs: number): number {
  const best = winner(targets, row, outputs);
  return targets[row * outputs + best] > 0 ? best : -1;
}

/** NaN for a loss that gives no probabilities. */
export const logProbabilityOf = (loss: LossName) => linkOf(loss).logProbability ?? (() => Number.NaN);

/** From an ordinal model's scores to the log of each class's probability, which are the margins of a softmax. */
export function classMargins(scores: Float64Array, thresholds?: number[]): Float64Array {
  if (!thresholds) return scores;
  const [ends, logOf, classes] = [
    [-Infinity, ...thresholds, Infinity],
    logProbabilityOf('logistic'),
    thresholds.length + 1,
  ];
  const widths = ends.map((end, c) => Math.log(-Math.expm1(end - ends[c + 1]) || 0));
  return new Float64Array(scores.length * classes).map((_, at) => {
    const [score, c] = [scores[Math.floor(at / classes)], at % classes];
    return logOf(ends[c + 1] - score) + logOf(score - ends[c]) + widths[c];
  });
}

/** For rival classes. Those of one-against-rest models are each model's own, scaled to sum to 1. */
export function logProbabilities({ loss, outputs }: Head, margins: Float64Array): Float64Array {
  const logs = margins.map(logProbabilityOf(loss));
  for (let row = 0, at = 0; at < logs.length; row++, at += outputs) {
    const largest = logs[at + winner(logs, row, outputs)];
    let sum = 0;
    for (let c = 0; c < outputs; c++) sum += Math.exp(logs[at + c] - largest);
    const logSum = Math.log(sum);
    for (let c = 0; c < outputs; c++) logs[at + c] = logs[at + c] - largest - logSum;
  }
  return logs;
}
