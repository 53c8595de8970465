// Steps in the l1 ball. The projection takes a threshold θ off every |uⱼ|, and a weight outside the support and the
// sampled rows has uⱼ = −η · driftⱼ. So a step need only look at those two sets, and at the largest drifts down to θ/η.
import type { CsrMatrix } from '../../../data/matrix.js';
import { ThresholdSearch } from '../../../problem/regularizers/threshold.js';
import { BLOWN_UP } from '../../backend.js';
import type { ScheduledPlan, SparseWeights } from './plan.js';

/** Sizes are sorted by their exponent and this many more bits, down to this many halvings below the largest. */
const FINE_BITS = 4;
const OCTAVES = 64;

/**
 * The variables that drift, by falling size to within 1/16, from a counting sort. `ceilings[k]` is the largest size
 * from place k on.
 */
function sortByDrift(drift: Float64Array): { order: Int32Array; ceilings: Float64Array } {
  const sizes = new Float32Array(drift.length);
  const bits = new Int32Array(sizes.buffer);
  let top = 0;
  for (let v = 0; v < drift.length; v++) {
    sizes[v] = Math.abs(drift[v]);
    top = Math.max(top, bits[v]);
  }
  const last = OCTAVES << FINE_BITS;
  const starts = new Int32Array(last + 2);
  for (let v = 0; v < drift.length; v++) {
    bits[v] = Math.min((top - bits[v]) >> (23 - FINE_BITS), last);
    if (drift[v] !== 0) starts[bits[v] + 1]++;
  }
  for (let bucket = 0; bucket <= last; bucket++) starts[bucket + 1] += starts[bucket];
  const order = new Int32Array(starts[last + 1]);
  for (let v = 0; v < drift.length; v++) if (drift[v] !== 0) order[starts[bits[v]]++] = v;
  const ceilings = new Float64Array(order.length);
  for (let k = order.length - 1, ceiling = 0; k >= 0; k--) {
    ceiling = Math.max(ceiling, Math.abs(drift[order[k]]));
    ceilings[k] = ceiling;
  }
  return { order, ceilings };
}

export class BallWeights implements SparseWeights {
  /** The support, and after it the other variables that this step has pushed. All the rest of w is zero. */
  readonly #list: Int32Array;
  #listed = 0;
  /** For each variable, the last step in which it was on the list. */
  readonly #listedAt: Int32Array;
  readonly #sums: Float64Array;
  readonly #order: Int32Array;
  readonly #ceilings: Float64Array;
  readonly #search = new ThresholdSearch();

  constructor(
    private readonly X: CsrMatrix,
    private readonly outputs: number,
    private readonly plan: ScheduledPlan,
    readonly w: Float64Array,
    private readonly drift: Float64Array,
    private readonly radius: number,
  ) {
    this.#list = new Int32Array(w.length);
    this.#listedAt = new Int32Array(w.length).fill(-1);
    this.#sums = new Float64Array(w.length);
    ({ order: this.#order, ceilings: this.#ceilings } = sortByDrift(drift));
    this.#search.reserve(w.length);
    for (let v = 0; v < w.length; v++) {
      if (w[v] === 0) continue;
      this.#list[this.#listed++] = v;
      this.#listedAt[v] = 0;
    }
  }

  refresh(): void {}

  push(row: number, output: number, amount: number, t: number): void {
    const { w, outputs } = this;
    const { indptr, indices, values } = this.X;
    const list = this.#list;
    const listedAt = this.#listedAt;
    let listed = this.#listed;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++) {
      const v = indices[at] * outputs + output;
      w[v] += amount * values[at];
      if (listedAt[v] === t) continue;
      listedAt[v] = t;
      list[listed++] = v;
    }
    this.#listed = listed;
  }

  complete(t: number, step: number): number {
    const touched = this.#listed;
    const norm = this.#gatherCandidates(t, step);
    if (!(norm < BLOWN_UP)) return Number.NaN;
    const work = touched + this.#listed;
    this.#project(t, norm);
    return work;
  }

  total(): Float64Array {
    return this.#sums;
  }

  /**
   * Takes the gradient step, keeps on the list only the variables that may outlast the projection, and returns their
   * norm. Any k sizes that sum to s show that θ ≥ (s − radius)/k, so a size with size · k ≤ s − radius is dropped.
   */
  #gatherCandidates(t: number, step: number): number {
    const { w, drift, radius } = this;
    const list = this.#list;
    const { knots } = this.#search;
    const shrink = 1 / (1 + step * this.plan.penalty.l2);
    let kept = 0;
    let norm = 0;
    for (let k = 0, listed = this.#listed; k < listed; k++) {
      const v = list[k];
      const u = shrink * (w[v] - step * drift[v]);
      const size = Math.abs(u);
      if (size * kept < norm - radius || size === 0) {
        w[v] = 0;
        continue;
      }
      w[v] = u;
      norm += size;
      knots[kept] = size;
      list[kept++] = v;
    }

    const order = this.#order;
    const ceilings = this.#ceilings;
    const listedAt = this.#listedAt;
    const reach = shrink * step;
    for (let k = 0; k < order.length && reach * ceilings[k] * kept >= norm - radius; k++) {
      const v = order[k];
      if (listedAt[v] === t) continue;
      w[v] = -reach * drift[v];
      knots[kept] = Math.abs(w[v]);
      norm += knots[kept];
      list[kept++] = v;
    }
    this.#listed = kept;
    return norm;
  }

  /** Projects the listed variables, leaves the new support on the list, and adds the iterate to the sum. */
  #project(t: number, norm: number): void {
    const { w } = this;
    const list = this.#list;
    const listedAt = this.#listedAt;
    const sums = this.#sums;
    const search = this.#search;
    const listed = this.#listed;
    let [pivot, offset] = [0, 0];
    if (norm > this.radius) {
      search.slopes.fill(1, 0, listed);
      search.solve(listed, this.radius);
      ({ pivot, offset } = search);
    }
    const counts = t >= this.plan.averageFrom;
    let kept = 0;
    for (let k = 0; k < listed; k++) {
      const v = list[k];
      const excess = Math.abs(w[v]) - pivot;
      if (excess < 0) {
        w[v] = 0;
        continue;
      }
      w[v] = Math.sign(w[v]) * (excess + offset);
      if (counts) sums[v] += w[v];
      listedAt[v] = t + 1;
      list[kept++] = v;
    }
    this.#listed = kept;
  }
}
