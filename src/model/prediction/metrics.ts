// How well margins fit targets, which are laid out as a loss has them. A row whose label the model does not know has
// targets of zero: it counts as wrong, and the other measures leave it out.

import { range } from '../../linalg/vector.js';
import { lossOf } from '../../problem/losses/index.js';
import type { Metrics } from '../model.js';
import {
  type Head,
  hasProbabilities,
  isMulticlass,
  logProbabilities,
  logSigmoid,
  outputOf,
  winner,
} from './outputs.js';

export interface Outcomes {
  margins: Float64Array;
  targets: Float64Array;
  weights?: Float64Array;
}

/** The weighted mean over the rows of a term, but for those where it is NaN. */
function meanOver(rows: number, weights: Float64Array | undefined, term: (row: number) => number): number {
  let sum = 0;
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const value = term(row);
    if (Number.isNaN(value)) continue;
    const weight = weights ? weights[row] : 1;
    sum += weight * value;
    total += weight;
  }
  return sum / total;
}

/** The mean over the outputs of a term, but for those where it is NaN. */
const overOutputs = (outputs: number, term: (output: number) => number) => meanOver(outputs, undefined, term);

/** Of each output's targets. Differences from the first make that of a constant exactly zero. */
export function variancesOf(outputs: number, { targets, weights }: Omit<Outcomes, 'margins'>): Float64Array {
  return new Float64Array(outputs).map((_, c) => {
    const rows = targets.length / outputs;
    const offset = meanOver(rows, weights, (row) => targets[row * outputs + c] - targets[c]);
    return meanOver(rows, weights, (row) => (targets[row * outputs + c] - targets[c] - offset) ** 2);
  });
}

const defined = (all: Metrics): Metrics =>
  Object.fromEntries(Object.entries(all).filter(([, value]) => Number.isFinite(value)));

/** A regression's metrics, from each output's mean squared error and variance. */
export function fromErrors(errors: Float64Array, variances: Float64Array): Metrics {
  const explained = (c: number) => (variances[c] > 0 ? 1 - errors[c] / variances[c] : Number.NaN);
  return defined({
    rmse: Math.sqrt(overOutputs(errors.length, (c) => errors[c])),
    r2: overOutputs(errors.length, explained),
  });
}

function regression({ loss: name, options, outputs }: Head, outcomes: Outcomes): Metrics {
  const { margins, targets, weights } = outcomes;
  const loss = lossOf(name, options);
  const predicted = loss.mean ? margins.map(loss.mean) : margins;
  const errors = new Float64Array(outputs).map((_, c) =>
    meanOver(
      margins.length / outputs,
      weights,
      (row) => (predicted[row * outputs + c] - targets[row * outputs + c]) ** 2,
    ),
  );
  const metrics = fromErrors(errors, variancesOf(outputs, outcomes));
  if (!loss.metric) return metrics;
  const z = margins.slice();
  const mean = meanOver(z.length / outputs, weights, (row) => loss.evaluate(z, targets, row * outputs, outputs));
  return { [loss.metric.name]: (loss.metric.factor * mean) / outputs, ...metrics };
}

/** The chance that a positive row scores above a negative one, with a tie as half. `sign` is 0 for neither. */
function areaUnderCurve(scores: Float64Array, sign: (row: number) => number, weights?: Float64Array): number {
  const order = range(scores.length).sort((a, b) => scores[a] - scores[b]);
  let area = 0;
  let negatives = 0;
  let positives = 0;
  for (let k = 0; k < order.length; ) {
    let tiedPositives = 0;
    let tiedNegatives = 0;
    for (const score = scores[order[k]]; k < order.length && scores[order[k]] === score; k++) {
      const signed = sign(order[k]) * (weights ? weights[order[k]] : 1);
      if (signed > 0) tiedPositives += signed;
      else tiedNegatives -= signed;
    }
    area += tiedPositives * (negatives + tiedNegatives / 2);
    negatives += tiedNegatives;
    positives += tiedPositives;
  }
  return area / positives / negatives;
}

/** One output's accuracy and log loss. */
function binaryMeans({ margins, targets, weights }: Outcomes, output: number, outputs: number): [number, number] {
  let [right, surprise, total, known] = [0, 0, 0, 0];
  for (let row = 0, at = output; at < margins.length; row++, at += outputs) {
    const weight = weights ? weights[row] : 1;
    total += weight;
    if (targets[at] === 0) continue;
    known += weight;
    right += weight * Number(targets[at] > 0 === margins[at] > 0);
    surprise -= weight * logSigmoid(targets[at] * margins[at]);
  }
  return [right / total, surprise / known];
}

function binary({ loss, outputs }: Head, outcomes: Outcomes, withAuc: boolean): Metrics {
  const { margins, targets, weights } = outcomes;
  const means = Array.from({ length: outputs }, (_, c) => binaryMeans(outcomes, c, outputs));
  const area = (c: number) =>
    areaUnderCurve(outputOf(margins, c, outputs), (row) => targets[row * outputs + c], weights);
  return {
    accuracy: overOutputs(outputs, (c) => means[c][0]),
    auc: withAuc ? overOutputs(outputs, area) : undefined,
    logLoss: hasProbabilities(loss) ? overOutputs(outputs, (c) => means[c][1]) : undefined,
  };
}

function multiclass(head: Head, { margins, targets, weights }: Outcomes, withAuc: boolean): Metrics {
  const { outputs } = head;
  const truth = new Int32Array(margins.length / outputs).map((_, row) => {
    const c = winner(targets, row, outputs);
    return targets[row * outputs + c] > 0 ? c : -1;
  });
  const logs = hasProbabilities(head.loss) ? logProbabilities(head, margins) : undefined;
  const sign = (c: number) => (row: number) => (truth[row] === c ? 1 : truth[row] < 0 ? 0 : -1);
  const area = (c: number) => areaUnderCurve(outputOf(logs ?? margins, c, outputs), sign(c), weights);
  const mean = (term: (row: number) => number) => meanOver(truth.length, weights, term);
  return {
    accuracy: mean((row) => Number(truth[row] === winner(margins, row, outputs))),
    auc: withAuc ? overOutputs(outputs, area) : undefined,
    logLoss: logs && mean((row) => (truth[row] < 0 ? Number.NaN : -logs[row * outputs + truth[row]])),
  };
}

/** The AUC needs a sort, so it can be left out. */
export function measure(head: Head, outcomes: Outcomes, withAuc = true): Metrics {
  return defined((head.classes ? (isMulticlass(head) ? multiclass : binary) : regression)(head, outcomes, withAuc));
}
