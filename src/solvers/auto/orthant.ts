// Under bounds or an l1 term, Newton-CG solves only for the weights that are clear of their kinks, and stops each at the
// next one: the projected Newton method of Bertsekas, and the orthant-wise one of Andrew and Gao.
import type { Separable } from '../../problem/penalty.js';
import { valueAt } from '../../problem/regularizer.js';
import { clamp } from '../../problem/regularizers/per-variable.js';
import type { Instance } from '../run.js';

/** A box about some weights, in which a separable penalty is smooth. */
export class Orthant {
  /** The variables that a gradient step would leave at a side of the box, or take to one. They take only that step. */
  readonly held: number[] = [];
  readonly #steps: number[] = [];
  readonly #form: Separable;
  /** The side of zero that each weight keeps to, or 0 if it may cross. Absent if the box has no sides. */
  readonly #signs?: Int8Array;

  /** Adds the l1 term's slope to the gradient of the smooth terms, in place. */
  constructor({ backend: { rows, columns }, penalty }: Instance, w: Float64Array, gradient: Float64Array) {
    this.#form = penalty.separable as Separable;
    if (!penalty.regularizer.workingSets) return;
    this.#signs = new Int8Array(w.length);
    for (let v = 0; v < w.length; v++) {
      const l1 = valueAt(this.#form.l1, v);
      if (l1 > 0) this.#signs[v] = Math.sign(w[v] || -gradient[v] || 1);
      gradient[v] += l1 * this.#signs[v];
      const curvature = rows.smoothness * columns.spread[Math.floor(v / rows.outputs)] + valueAt(this.#form.l2, v);
      const step = -gradient[v] / curvature;
      if (this.#inside(v, w[v] + step) === w[v] + step) continue;
      this.held.push(v);
      this.#steps.push(step);
    }
  }

  /** Zeroes the held variables' part of a vector, in place. */
  mask(vector: Float64Array): Float64Array {
    for (const v of this.held) vector[v] = 0;
    return vector;
  }

  /** Adds a fraction of the held variables' steps, and brings all into the box, in place. Says whether any has moved. */
  bend(w: Float64Array, fraction: number): boolean {
    let isBent = false;
    for (let v = 0, k = 0; this.#signs && v < w.length; v++) {
      const inside = this.#inside(v, w[v] + (this.held[k] === v ? fraction * this.#steps[k++] : 0));
      isBent ||= inside !== w[v];
      w[v] = inside;
    }
    return isBent;
  }

  #inside(variable: number, weight: number): number {
    const { lower, upper } = this.#form;
    const signed = weight * (this.#signs?.[variable] ?? 0) < 0 ? 0 : weight;
    return clamp(signed, valueAt(lower, variable), valueAt(upper, variable));
  }
}
