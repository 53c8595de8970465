// The sums over the rows from which a classifier's metrics follow.

import { linkOf } from '../../problem/losses/kinds.js';
import type { Metrics } from '../model.js';
import type { Outcomes } from './outcomes.js';
import { classAt, type Head, hasProbabilities, isMulticlass, logProbabilities, winner } from './outputs.js';

/** A confusion matrix grows with the square of the classes. */
const MOST_CONFUSED_CLASSES = 1000;

/** The mean of the values that are defined. */
export function meanOf(values: ArrayLike<number>): number {
  const defined = Array.from(values).filter((value) => !Number.isNaN(value));
  return defined.reduce((sum, value) => sum + value, 0) / defined.length;
}

export class ClassSums {
  /** The weight of the rows by true class and then predicted class, if it is wanted. Several targets are added up. */
  readonly #cells?: Float64Array;
  /** For each output's class: the weight of the rows that have it, that are predicted to, and both. */
  readonly #actual: Float64Array;
  readonly #predicted: Float64Array;
  readonly #hits: Float64Array;
  readonly #classes: number;
  #total = 0;
  #known = 0;
  #right = 0;
  #surprise = 0;

  constructor(
    private readonly head: Head,
    withConfusion: boolean,
  ) {
    this.#actual = new Float64Array(head.outputs);
    this.#predicted = new Float64Array(head.outputs);
    this.#hits = new Float64Array(head.outputs);
    this.#classes = isMulticlass(head) ? head.outputs : 2;
    if (withConfusion && this.#classes <= MOST_CONFUSED_CLASSES) this.#cells = new Float64Array(this.#classes ** 2);
  }

  add(outcomes: Outcomes): void {
    if (isMulticlass(this.head)) this.#addRivals(outcomes);
    else for (let c = 0; c < this.head.outputs; c++) this.#addBinary(outcomes, c);
  }

  #addBinary({ margins, targets, weights }: Outcomes, output: number): void {
    const { outputs, loss } = this.head;
    const { logProbability } = linkOf(loss);
    const cells = new Float64Array(4);
    let [total, surprise] = [0, 0];
    for (let row = 0, at = output; at < margins.length; row++, at += outputs) {
      const weight = weights ? weights[row] : 1;
      total += weight;
      if (targets[at] === 0) continue;
      cells[2 * Number(targets[at] > 0) + Number(margins[at] > 0)] += weight;
      if (logProbability) surprise -= weight * logProbability(targets[at] * margins[at]);
    }
    const [trueNegatives, falsePositives, falseNegatives, truePositives] = cells;
    this.#total += total;
    this.#surprise += surprise;
    this.#known += trueNegatives + falsePositives + falseNegatives + truePositives;
    this.#right += trueNegatives + truePositives;
    this.#actual[output] += falseNegatives + truePositives;
    this.#predicted[output] += falsePositives + truePositives;
    this.#hits[output] += truePositives;
    if (this.#cells) for (let k = 0; k < 4; k++) this.#cells[k] += cells[k];
  }

  #addRivals({ margins, targets, weights }: Outcomes): void {
    const { outputs, loss } = this.head;
    const logs = hasProbabilities(loss) ? logProbabilities(this.head, margins) : undefined;
    for (let row = 0; row < margins.length / outputs; row++) {
      const weight = weights ? weights[row] : 1;
      const truth = classAt(targets, row, outputs);
      this.#total += weight;
      if (truth < 0) continue;
      const guess = winner(margins, row, outputs);
      this.#known += weight;
      this.#actual[truth] += weight;
      this.#predicted[guess] += weight;
      if (guess === truth) {
        this.#hits[truth] += weight;
        this.#right += weight;
      }
      if (this.#cells) this.#cells[truth * outputs + guess] += weight;
      if (logs) this.#surprise -= weight * logs[row * outputs + truth];
    }
  }

  /** As in scikit-learn, a class that neither occurs nor is predicted is left out, and any other 0/0 is 0. */
  #meanRatio(denominator: (actual: number, predicted: number) => number): number {
    const ratios = this.#hits.map((hits, c) => {
      const [actual, predicted] = [this.#actual[c], this.#predicted[c]];
      return actual + predicted > 0 ? hits && hits / denominator(actual, predicted) : Number.NaN;
    });
    return isMulticlass(this.head) && this.#classes === 2 ? ratios[1] : meanOf(ratios);
  }

  metrics(): Metrics {
    return {
      // Weights that are added in different orders may round differently.
      accuracy: Math.min(this.#right / this.#total, 1),
      logLoss: hasProbabilities(this.head.loss) ? this.#surprise / this.#known : undefined,
      precision: this.#meanRatio((_, predicted) => predicted),
      recall: this.#meanRatio((actual) => actual),
      f1: this.#meanRatio((actual, predicted) => (actual + predicted) / 2),
    };
  }

  confusion(): number[][] | undefined {
    const [cells, length] = [this.#cells, this.#classes];
    return cells && Array.from({ length }, (_, c) => Array.from(cells.subarray(c * length, (c + 1) * length)));
  }
}
