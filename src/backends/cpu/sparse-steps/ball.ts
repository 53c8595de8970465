// Steps in the l1 ball. The projection takes a threshold θ off every |uⱼ|, and a weight outside the support and the
// sampled rows has uⱼ = −η · driftⱼ. So a step need only look at those two sets, and at the largest drifts down to θ/η.
// The variables that it looks at are packed into *slots*, for the kernels of assembly/ball.ts.

import type { Scope } from '../../../compute/arena.js';
import { address, type Kernels } from '../../../compute/kernels.js';
import { BLOWN_UP } from '../../backend.js';
import { sortByDrift } from './drift-order.js';
import type { EpochStart, SparseWeights } from './plan.js';

/** Slots whose weight is zero do no harm, and are freed once they are this share of all. */
const MOST_WASTE = 0.4;

export class BallWeights implements SparseWeights {
  /** By slot. Slot 0, and those from `#used` on, hold zeros. */
  readonly #w: Float64Array;
  readonly #drift: Float64Array;
  readonly #sums: Float64Array;
  readonly #variables: Int32Array;
  #used = 1;
  /** By variable: its slot or 0, and its sum from the slots that it has left. */
  readonly #slots: Int32Array;
  readonly #totals: Float64Array;

  readonly #order: Int32Array;
  readonly #ceilings: Float64Array;
  readonly #kernels: Kernels;
  /** θ, and the number and the sum of the sizes above it. */
  #threshold = 0;
  #count = 0;
  readonly #mass: Float64Array;

  constructor(
    private readonly start: EpochStart,
    scope: Scope,
    private readonly radius: number,
  ) {
    const { w, drift } = start;
    [this.#w, this.#drift, this.#sums] = [0, 1, 2].map(() => scope.zeros(Float64Array, w.length + 4));
    this.#variables = new Int32Array(w.length + 1);
    this.#slots = new Int32Array(w.length);
    this.#totals = new Float64Array(w.length);
    ({ order: this.#order, ceilings: this.#ceilings } = sortByDrift(drift));
    this.#kernels = scope.arena.kernels;
    this.#mass = scope.raw(Float64Array, 1);
    for (let v = 0; v < w.length; v++) if (w[v] !== 0) this.#w[this.#admit(v)] = w[v];
  }

  margin(row: number, output: number): number {
    const { X, outputs } = this.start;
    const { indptr, indices, values } = X;
    const w = this.#w;
    const slots = this.#slots;
    let sum = 0;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++)
      sum += values[at] * w[slots[indices[at] * outputs + output]];
    return sum;
  }

  push(row: number, output: number, amount: number): void {
    const { X, outputs } = this.start;
    const { indptr, indices, values } = X;
    const w = this.#w;
    const slots = this.#slots;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++) {
      const v = indices[at] * outputs + output;
      w[slots[v] || this.#admit(v)] += amount * values[at];
    }
  }

  complete(t: number, step: number): number {
    const { penalty, averageFrom } = this.start.plan;
    const kernels = this.#kernels;
    const w = address(this.#w);
    const shrink = 1 / (1 + step * penalty.l2);
    kernels.driftWeights(w, address(this.#drift), this.#used, shrink, shrink * step);
    this.#findThreshold();
    if (this.#admitDrifters(shrink * step)) this.#findThreshold();
    if (!(this.#threshold < BLOWN_UP)) return Number.NaN;
    // The rounding of a large θ would spoil the norm. Thresholds add up, so most of it can be taken off first.
    while (this.#threshold > this.radius) {
      kernels.shrinkWeights(w, 0, this.#used, this.#threshold * (1 - 2 ** -20));
      this.#threshold = 0;
      this.#findThreshold();
    }
    const used = this.#used;
    kernels.shrinkWeights(w, t >= averageFrom ? address(this.#sums) : 0, used, this.#threshold);
    if (used - this.#count > MOST_WASTE * used) this.#freeSlots();
    return used;
  }

  total(): Float64Array {
    this.#w.fill(0);
    this.#freeSlots();
    return this.#totals;
  }

  #admit(v: number): number {
    const slot = this.#used++;
    this.#slots[v] = slot;
    this.#variables[slot] = v;
    this.#drift[slot] = this.start.drift[v];
    return slot;
  }

  /**
   * θ for the slots alone, by Newton's method on the norm from the last θ (Michelot's iteration). Any k sizes that sum
   * to s show that θ ≥ (s − radius)/k, so from the second round on it rises and the count falls.
   */
  #findThreshold(): void {
    const kernels = this.#kernels;
    const mass = this.#mass;
    const w = address(this.#w);
    let count = kernels.countAbove(w, this.#used, this.#threshold, address(mass));
    for (let first = true; ; first = false) {
      const previous = count;
      const threshold = count > 0 ? Math.max((mass[0] - this.radius) / count, 0) : 0;
      if (threshold === this.#threshold) break;
      this.#threshold = threshold;
      count = kernels.countAbove(w, this.#used, threshold, address(mass));
      if (count === previous || count === 0 || (count > previous && !first)) break;
    }
    this.#count = count;
  }

  /** Gives a slot to each variable whose drift alone may carry it past θ, and says whether there was one. */
  #admitDrifters(reach: number): boolean {
    const { drift } = this.start;
    const order = this.#order;
    const ceilings = this.#ceilings;
    const slots = this.#slots;
    const used = this.#used;
    let threshold = this.#threshold;
    let count = this.#count;
    let mass = this.#mass[0];
    for (let k = 0; k < order.length && reach * ceilings[k] > threshold; k++) {
      const v = order[k];
      if (slots[v] !== 0) continue;
      const weight = -reach * drift[v];
      this.#w[this.#admit(v)] = weight;
      mass += Math.abs(weight);
      threshold = Math.max(threshold, (mass - this.radius) / ++count);
    }
    this.#threshold = threshold;
    return this.#used > used;
  }

  /** Fills each slot whose weight is zero from the end. */
  #freeSlots(): void {
    const w = this.#w;
    const drift = this.#drift;
    const sums = this.#sums;
    const variables = this.#variables;
    const slots = this.#slots;
    const totals = this.#totals;
    let last = this.#used - 1;
    for (let slot = last; slot > 0; slot--) {
      if (w[slot] !== 0) continue;
      const v = variables[slot];
      if (sums[slot] !== 0) totals[v] += sums[slot];
      if (slot < last) {
        w[slot] = w[last];
        drift[slot] = drift[last];
        sums[slot] = sums[last];
        variables[slot] = variables[last];
        slots[variables[slot]] = slot;
      }
      slots[v] = 0;
      w[last] = 0;
      drift[last] = 0;
      sums[last--] = 0;
    }
    this.#used = last + 1;
  }
}
