// The sums over the rows from which a regression's metrics follow.
import type { Loss } from '../../problem/loss.js';
import { lossOf } from '../../problem/losses/index.js';
import { linkOf } from '../../problem/losses/kinds.js';
import type { Metrics } from '../model.js';
import { meanOf } from './class-sums.js';
import type { Outcomes } from './outcomes.js';
import type { Head } from './outputs.js';

function sumOver(rows: number, weights: Float64Array | undefined, term: (row: number) => number): number {
  let sum = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight > 0) sum += weight * term(row);
  }
  return sum;
}

/** The mean and the variance of each output's targets, merged block by block as Chan, Golub and LeVeque do. */
export class Spread {
  weight = 0;
  readonly #means: Float64Array;
  readonly #squares: Float64Array;

  constructor(outputs: number) {
    this.#means = new Float64Array(outputs);
    this.#squares = new Float64Array(outputs);
  }

  add({ targets, weights }: Omit<Outcomes, 'margins'>): this {
    const outputs = this.#means.length;
    const rows = targets.length / outputs;
    const added = sumOver(rows, weights, () => 1);
    if (added === 0) return this;
    const share = added / (this.weight + added);
    for (let c = 0; c < outputs; c++) {
      // Differences from the first target make the variance of a constant exactly zero.
      const offset = sumOver(rows, weights, (row) => targets[row * outputs + c] - targets[c]) / added;
      const shift = targets[c] + offset - this.#means[c];
      this.#squares[c] += sumOver(rows, weights, (row) => (targets[row * outputs + c] - targets[c] - offset) ** 2);
      this.#squares[c] += this.weight * share * shift ** 2;
      this.#means[c] += share * shift;
    }
    this.weight += added;
    return this;
  }

  variances(): Float64Array {
    return this.#squares.map((square) => square / this.weight);
  }
}

/** From each output's mean squared error and variance. */
export function fromErrors(errors: Float64Array, variances: Float64Array): Metrics {
  const r2 = meanOf(errors.map((error, c) => (variances[c] > 0 ? 1 - error / variances[c] : Number.NaN)));
  return { rmse: Math.sqrt(meanOf(errors)), ...(Number.isFinite(r2) && { r2 }) };
}

export class ErrorSums {
  readonly #mean?: (z: number) => number;
  readonly #loss: Loss;
  readonly #spread: Spread;
  readonly #errors: Float64Array;
  #losses = 0;

  constructor({ loss, options, outputs }: Head) {
    this.#loss = lossOf(loss, options);
    this.#mean = linkOf(loss).mean;
    this.#spread = new Spread(outputs);
    this.#errors = new Float64Array(outputs);
  }

  add(outcomes: Outcomes): void {
    const { margins, targets, weights } = outcomes;
    const [loss, outputs] = [this.#loss, this.#errors.length];
    const rows = margins.length / outputs;
    const predicted = this.#mean ? margins.map(this.#mean) : margins;
    this.#spread.add(outcomes);
    for (let c = 0; c < outputs; c++)
      this.#errors[c] += sumOver(rows, weights, (i) => (predicted[i * outputs + c] - targets[i * outputs + c]) ** 2);
    if (!loss.metric) return;
    const z = margins.slice();
    this.#losses += sumOver(rows, weights, (row) => loss.evaluate(z, targets, row * outputs, outputs));
  }

  metrics(): Metrics {
    const { weight } = this.#spread;
    const { metric } = this.#loss;
    return {
      ...(metric && { [metric.name]: (metric.factor * this.#losses) / weight / this.#errors.length }),
      ...fromErrors(
        this.#errors.map((error) => error / weight),
        this.#spread.variances(),
      ),
    };
  }
}
