// A fold's fit need not be exact. It may stop once its held-out score cannot move by a tenth of its standard error.

import type { Rows } from '../../backends/rows.js';
import type { Scope } from '../../compute/arena.js';
import { gather, scaleInto, sum } from '../../linalg/vector.js';
import type { Expand } from '../../problem/joint-loss.js';
import { addOffsets } from '../../problem/problem.js';

/** What is left of a residual lies in flatter directions than what has gone, so a faster fall is not believed. */
const LEAST_RATE = 0.1;
/** The spread of the rows' losses is taken from so many. */
const SAMPLE = 200;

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

/** The spread of the rows' losses, and their mean at the time. */
interface Measured {
  deviation: number;
  loss: number;
}

/** Follows the loss on the held-out rows from step to step. */
export class HeldOut {
  /** Both lie in the arena. The caller writes the margins of each iterate. */
  readonly list: Int32Array;
  readonly margins: Float64Array;
  readonly #shares: Float64Array;
  readonly #targets: Float64Array;
  readonly #derivatives: Float64Array;
  /** Of a joint loss: that of these rows alone. */
  readonly #expand?: Expand;
  readonly #last: { margins: Float64Array; loss: number; residual: number };
  #measured: Measured = { deviation: 0, loss: 1 };

  /** Each of the `list` of rows counts by its weight. */
  constructor(
    private readonly rows: Rows,
    scope: Scope,
    list: Int32Array,
    weights: Float64Array,
    private readonly precision: number,
  ) {
    const targets = scope.floats(gather(rows.targets, list, rows.outputs));
    const shares = scaleInto(scope.raw(Float64Array, list.length), weights, 1 / sum(weights));
    [this.list, this.#targets, this.#shares] = [scope.ints(list), targets, shares];
    [this.margins, this.#derivatives] = [0, 1].map(() => scope.raw(Float64Array, targets.length));
    this.#last = { margins: new Float64Array(targets.length), loss: 0, residual: Number.NaN };
    this.#expand = rows.loss.joint?.({ targets, shares });
  }

  /** Before the first iterate of a fit. */
  restart(): void {
    this.#last.residual = Number.NaN;
  }

  /** Whether the steps still to come will hardly change the loss. `residual` says how far the optimality conditions fail. */
  hasSettled(residual: number): boolean {
    const { rows, list, margins } = this;
    const [last, derivatives] = [this.#last, this.#derivatives];
    derivatives.set(margins);
    const loss = this.#expand
      ? this.#expand(addOffsets(derivatives, 1, rows.offsets, { list })).value
      : rows.evaluate(derivatives, this.#targets, this.#shares, list.length, { list });
    const [change, fall] = [loss - last.loss, residual / last.residual];
    const chance = fall < 1 ? this.#chance() : Number.NaN;
    const holds = ({ deviation, loss: then }: Measured) =>
      isSettled({ change, fall, chance, deviation: deviation * Math.min(loss / then, 1) }, this.precision);
    // The spread changes slowly, and mostly falls with the mean. So it is measured again only where that may help.
    if (fall < 1 && !holds(this.#measured)) this.#measured = { deviation: this.#spread(), loss };
    const settled = holds(this.#measured);
    last.margins.set(margins);
    [last.loss, last.residual] = [loss, residual];
    return settled;
  }

  #chance(): number {
    const { margins, rows } = this;
    const [shares, derivatives, before, outputs] = [this.#shares, this.#derivatives, this.#last.margins, rows.outputs];
    let squares = 0;
    for (let t = 0, at = 0; t < shares.length; t++) {
      let moved = 0;
      for (let c = 0; c < outputs; c++, at++) moved += derivatives[at] * (margins[at] - before[at]);
      squares += (shares[t] * moved) ** 2;
    }
    return Math.sqrt(squares);
  }

  /**
   * The standard deviation of a row's loss, from a sample. It is taken within the classes, since every fold gets its share
   * of each. Under a joint loss a row has no loss of its own, and its derivative stands in.
   */
  #spread(): number {
    const { loss, outputs, offsets } = this.rows;
    const [totals, sums] = [0, 1].map(() => new Float64Array(outputs + 1));
    let squares = 0;
    for (let t = 0; t < this.list.length; t += Math.ceil(this.list.length / SAMPLE)) {
      const [share, from, to] = [this.#shares[t], t * outputs, (t + 1) * outputs];
      const z = this.margins.slice(from, to);
      const y = this.#targets.subarray(from, to);
      for (let c = 0; offsets && c < outputs; c++) z[c] += offsets[this.list[t]];
      const value = this.#expand ? this.#derivatives[t] : loss.evaluate(z, y, 0, outputs);
      const c = this.#expand || loss.target === 'real' ? 0 : 1 + y.indexOf(1);
      totals[c] += share;
      sums[c] += share * value;
      squares += share * value * value;
    }
    for (const [c, total] of totals.entries()) if (total > 0) squares -= sums[c] ** 2 / total;
    return Math.sqrt(Math.max(squares, 0) / sum(totals));
  }
}
