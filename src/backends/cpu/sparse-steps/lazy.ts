// Steps under a separable prox. While no sampled row holds it, a weight follows the same map at every step,
//
//     x ← clamp(soft(a (x − η · drift), a η · l1), lower, upper),    a = 1/(1 + η · l2),
//
// so it is left alone until a row needs it. The map is monotone, and affine between zero and the bounds. There, if the
// next step changes x by δ, then k steps change it by δ (1 + a + … + aᵏ⁻¹), and a few such jumps cover any stretch.
import { type CoordinateForm, valueAt } from '../../../problem/regularizer.js';
import { clamp } from '../../../problem/regularizers/per-variable.js';
import type { EpochStart, SparseWeights } from './plan.js';

export class LazyWeights implements SparseWeights {
  /** For each variable, the steps that it has taken. */
  readonly #taken: Int32Array;
  readonly #sums: Float64Array;
  /** a, and a η. */
  readonly #shrink: number;
  readonly #reach: number;
  /** At k: 1 + a + … + aᵏ⁻¹, and the sum of those values up to k. */
  readonly #travel: Float64Array;
  readonly #travelSums: Float64Array;

  constructor(
    private readonly start: EpochStart,
    private readonly form: CoordinateForm,
  ) {
    const { plan, w } = start;
    const steps = plan.draws.units.length / plan.batch;
    this.#taken = new Int32Array(w.length);
    this.#sums = new Float64Array(w.length);
    this.#reach = 1 / (plan.metric + plan.penalty.l2);
    this.#shrink = plan.metric / (plan.metric + plan.penalty.l2);
    this.#travel = new Float64Array(steps + 1);
    this.#travelSums = new Float64Array(steps + 1);
    for (let k = 1; k <= steps; k++) {
      this.#travel[k] = 1 + this.#shrink * this.#travel[k - 1];
      this.#travelSums[k] = this.#travelSums[k - 1] + this.#travel[k];
    }
  }

  margin(row: number, output: number, t: number): number {
    const { X, outputs, w } = this.start;
    const { indptr, indices, values } = X;
    let sum = 0;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++) {
      const v = indices[at] * outputs + output;
      this.#catchUp(v, t);
      sum += values[at] * w[v];
    }
    return sum;
  }

  /** The step that this belongs to is the first that the next catching up takes. */
  push(row: number, output: number, amount: number): void {
    const { X, outputs, w } = this.start;
    const { indptr, indices, values } = X;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++)
      w[indices[at] * outputs + output] += amount * values[at];
  }

  complete(t: number): number {
    if (t + 1 === this.start.plan.averageFrom) this.total(t + 1).fill(0);
    return 0;
  }

  total(steps: number): Float64Array {
    for (let v = 0; v < this.#sums.length; v++) this.#catchUp(v, steps);
    return this.#sums;
  }

  /** Applies the map to one variable until it has taken this many steps, and adds each value to its sum. */
  #catchUp(v: number, steps: number): void {
    const { plan, w, drift } = this.start;
    const reach = this.#reach;
    const pull = reach * drift[v];
    const threshold = reach * valueAt(this.form.l1, v);
    const lower = valueAt(this.form.lower, v);
    const upper = valueAt(this.form.upper, v);
    let x = w[v];
    let sum = 0;
    for (let left = steps - this.#taken[v]; left > 0; ) {
      const u = this.#shrink * x - pull;
      const next = clamp(u - clamp(u, -threshold, threshold), lower, upper);
      if (next === x || !Number.isFinite(next)) {
        sum += left * next;
        break;
      }
      x = next;
      sum += x;
      if (--left === 0 || x === 0) continue;

      const change = -(pull + (x > 0 ? threshold : -threshold) + reach * plan.penalty.l2 * x);
      const bound = change > 0 ? upper : lower;
      const edge = change > 0 !== x > 0 && bound * x < 0 ? 0 : bound;
      const jump = this.#stepsWithin(Math.abs((edge - x) / change), left);
      sum += jump * x + change * this.#travelSums[jump];
      x += change * this.#travel[jump];
      left -= jump;
    }
    w[v] = x;
    this.#taken[v] = steps;
    this.#sums[v] += sum;
  }

  /** The most steps, up to `most`, that together go less than `room` times as far as the first. */
  #stepsWithin(room: number, most: number): number {
    const travel = this.#travel;
    if (travel[most] < room) return most;
    if (!(room > 1)) return 0;
    let low = 1;
    for (let high = most; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if (travel[middle] < room) low = middle;
      else high = middle;
    }
    return low;
  }
}
