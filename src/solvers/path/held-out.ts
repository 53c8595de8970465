// A fold's fit need not be exact. It may stop once its held-out score cannot move by a tenth of its standard error.

import type { Rows } from '../../backends/rows.js';
import type { Scope } from '../../compute/arena.js';
import { gather, sum } from '../../linalg/vector.js';
import type { Expand } from '../../problem/joint-loss.js';
import { addOffsets } from '../../problem/problem.js';

/** What is left of a residual lies in flatter directions than what has gone, so a faster fall is not believed. */
const LEAST_RATE = 0.1;

/** What the last step did, as far as it bears on the held-out loss. */
export interface LastStep {
  /** The change of the mean loss, and its standard error: the rows' changes may have cancelled by chance. */
  change: number;
  chance: number;
  /** The factor by which the residual of the optimality conditions fell. */
  fall: number;
  /** The standard deviation of one row's loss. */
  deviation: number;
}

/** Whether all later steps will move the loss by at most `precision` deviations, if each shrinks as the last one did. */
export function isSettled({ change, chance, fall, deviation }: LastStep, precision: number): boolean {
  const rate = Math.max(fall, LEAST_RATE);
  return rate < 1 && ((Math.abs(change) + chance) * rate) / (1 - rate) <= precision * deviation;
}

/** Follows the loss on the held-out rows from step to step. */
export class HeldOut {
  /** Both lie in the arena. The caller writes the margins of each iterate. */
  readonly list: Int32Array;
  readonly margins: Float64Array;
  readonly #shares: Float64Array;
  readonly #targets: Float64Array;
  readonly #classes: Int32Array;
  readonly #scratch: Float64Array;
  /** At the last iterate. */
  readonly #losses: Float64Array;
  #residual = Number.NaN;
  /** Of a joint loss: that of these rows alone, and its value at the last iterate. */
  readonly #expand?: Expand;
  #value = 0;

  /** Each of the `list` of rows counts by its weight. */
  constructor(
    private readonly rows: Rows,
    scope: Scope,
    list: Int32Array,
    weights: Float64Array,
    private readonly precision: number,
  ) {
    const { outputs, loss } = rows;
    const total = sum(weights);
    this.list = scope.ints(list);
    this.#shares = weights.map((weight) => weight / total);
    const targets = gather(rows.targets, list, outputs);
    const classOf = (t: number) => 1 + targets.subarray(t * outputs, (t + 1) * outputs).indexOf(1);
    this.#targets = targets;
    this.#classes = list.map((_, t) =>
      loss.target === 'real' ? 0 : outputs > 1 ? classOf(t) : Number(targets[t] > 0),
    );
    this.margins = scope.raw(Float64Array, targets.length);
    this.#scratch = new Float64Array(targets.length);
    this.#losses = new Float64Array(list.length);
    this.#expand = loss.joint?.({ targets, shares: this.#shares });
  }

  /** Before the first iterate of a fit. */
  restart(): void {
    this.#residual = Number.NaN;
  }

  /** Whether the steps still to come will hardly change the loss. `residual` says how far the optimality conditions fail. */
  hasSettled(residual: number): boolean {
    const { loss, outputs, offsets } = this.rows;
    const [shares, losses, classes, scratch] = [this.#shares, this.#losses, this.#classes, this.#scratch];
    const fall = residual / this.#residual;
    this.#residual = residual;
    scratch.set(this.margins);
    addOffsets(scratch, outputs, offsets, { list: this.list });
    if (this.#expand) return isSettled({ ...this.#jointStep(this.#expand), fall }, this.precision);
    const [totals, sums] = [0, 1].map(() => new Float64Array(outputs + 1));
    let change = 0;
    let squaredChanges = 0;
    let variance = 0;
    for (let t = 0; t < losses.length; t++) {
      const value = loss.evaluate(scratch, this.#targets, t * outputs, outputs);
      const moved = shares[t] * (value - losses[t]);
      change += moved;
      squaredChanges += moved * moved;
      losses[t] = value;
      totals[classes[t]] += shares[t];
      sums[classes[t]] += shares[t] * value;
      variance += shares[t] * value * value;
    }
    // The spread is taken within the classes, since every fold gets its share of each.
    for (const [c, total] of totals.entries()) if (total > 0) variance -= sums[c] ** 2 / total;
    const [chance, deviation] = [Math.sqrt(squaredChanges), Math.sqrt(Math.max(variance, 0))];
    return isSettled({ change, chance, fall, deviation }, this.precision);
  }

  /** A row has no loss of its own here, so its derivative stands in. `#losses` holds the last margins. */
  #jointStep(expand: Expand): Omit<LastStep, 'fall'> {
    const [{ margins }, shares, last, derivatives] = [this, this.#shares, this.#losses, this.#scratch];
    const [before, { value }] = [this.#value, expand(derivatives)];
    let [squaredChanges, variance] = [0, 0];
    for (let t = 0; t < last.length; t++) {
      squaredChanges += (shares[t] * derivatives[t] * (margins[t] - last[t])) ** 2;
      variance += shares[t] * derivatives[t] ** 2;
    }
    last.set(margins);
    this.#value = value;
    return { change: value - before, chance: Math.sqrt(squaredChanges), deviation: Math.sqrt(variance) };
  }
}
