// Steps under a separable prox. While no sampled row holds it, a weight follows the same map at every step,
//
//     x ← clamp(soft(a (x − η · drift), a η · l1), lower, upper),    a = 1/(1 + η · l2),
//
// so it is left alone until a row needs it. The map is monotone, and affine between zero and the bounds. There, if the
// next step changes x by δ, then k steps change it by δ (1 + a + … + aᵏ⁻¹), and a few such jumps cover any stretch.
import type { CsrMatrix } from '../../../data/matrix.js';
import { type CoordinateForm, valueAt } from '../../../problem/regularizer.js';
import { clamp } from '../../../problem/regularizers/per-variable.js';
import type { ScheduledPlan, SparseWeights } from './plan.js';

export class LazyWeights implements SparseWeights {
  /** For each feature, the steps that its weights have taken. */
  readonly #taken: Int32Array;
  readonly #sums: Float64Array;
  /** a, and a η. */
  readonly #shrink: number;
  readonly #reach: number;
  /** At k: 1 + a + … + aᵏ⁻¹, and the sum of those values up to k. */
  readonly #travel: Float64Array;
  readonly #travelSums: Float64Array;

  constructor(
    private readonly X: CsrMatrix,
    private readonly outputs: number,
    private readonly plan: ScheduledPlan,
    readonly w: Float64Array,
    private readonly drift: Float64Array,
    private readonly form: CoordinateForm,
  ) {
    const steps = plan.draws.units.length / plan.batch;
    this.#taken = new Int32Array(X.cols);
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

  refresh(row: number, t: number): void {
    const { indptr, indices } = this.X;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++) this.#catchUp(indices[at], t);
  }

  /** The step that this belongs to is the first that the next catching up takes. */
  push(row: number, output: number, amount: number): void {
    const { w, outputs } = this;
    const { indptr, indices, values } = this.X;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++)
      w[indices[at] * outputs + output] += amount * values[at];
  }

  complete(t: number): number {
    if (t + 1 === this.plan.averageFrom) this.total(t + 1).fill(0);
    return 0;
  }

  total(steps: number): Float64Array {
    for (let feature = 0; feature < this.X.cols; feature++) this.#catchUp(feature, steps);
    return this.#sums;
  }

  #catchUp(feature: number, steps: number): void {
    const behind = steps - this.#taken[feature];
    if (behind === 0) return;
    this.#taken[feature] = steps;
    for (let c = 0; c < this.outputs; c++) this.#follow(feature * this.outputs + c, behind);
  }

  /** Applies the map `count` times to one variable, and adds each value to its sum. */
  #follow(v: number, count: number): void {
    const reach = this.#reach;
    const pull = reach * this.drift[v];
    const threshold = reach * valueAt(this.form.l1, v);
    const lower = valueAt(this.form.lower, v);
    const upper = valueAt(this.form.upper, v);
    let x = this.w[v];
    let sum = 0;
    for (let left = count; left > 0; ) {
      const u = this.#shrink * x - pull;
      const next = clamp(u - clamp(u, -threshold, threshold), lower, upper);
      if (next === x || !Number.isFinite(next)) {
        sum += left * next;
        break;
      }
      x = next;
      sum += x;
      if (--left === 0 || x === 0) continue;

      const change = -(pull + (x > 0 ? threshold : -threshold) + reach * this.plan.penalty.l2 * x);
      const bound = change > 0 ? upper : lower;
      const edge = change > 0 !== x > 0 && bound * x < 0 ? 0 : bound;
      const jump = this.#stepsWithin(Math.abs((edge - x) / change), left);
      sum += jump * x + change * this.#travelSums[jump];
      x += change * this.#travel[jump];
      left -= jump;
    }
    this.w[v] = x;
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
