// Under bounds or an l1 term, Newton-CG moves only the weights that are free or pulled from their rest, and stops each
// at its next kink: the projected Newton method of Bertsekas, and the orthant-wise one of Andrew and Gao.
import type { Penalty, Separable } from '../../problem/penalty.js';
import { valueAt } from '../../problem/regularizer.js';
import { clamp } from '../../problem/regularizers/per-variable.js';

/** A box about some weights, in which a separable penalty is smooth. */
export class Orthant {
  /** The variables that stay where they are. */
  readonly held: number[] = [];
  readonly #form: Separable;
  /** The side of zero that each weight keeps to, or 0 if it may cross. */
  readonly #signs?: Int8Array;

  /** Adds the l1 term's slope to the gradient of the smooth terms, in place. */
  constructor(penalty: Penalty, w: Float64Array, gradient: Float64Array) {
    this.#form = penalty.separable as Separable;
    const { workingSets } = penalty.regularizer;
    if (!workingSets) return;
    const pulls = new Float64Array(w.length);
    workingSets.pull(w, gradient, pulls);
    this.#signs = new Int8Array(w.length);
    for (let v = 0; v < w.length; v++) {
      const l1 = valueAt(this.#form.l1, v);
      if (pulls[v] <= 0) this.held.push(v);
      if (l1 > 0) this.#signs[v] = Math.sign(w[v] || -gradient[v]);
      gradient[v] += l1 * this.#signs[v];
    }
  }

  /** Zeroes the held variables' part of a vector, in place. */
  mask(vector: Float64Array): Float64Array {
    for (const v of this.held) vector[v] = 0;
    return vector;
  }

  /** Brings weights into the box, in place, and says whether any was outside. */
  clip(w: Float64Array): boolean {
    const [signs, { lower, upper }] = [this.#signs, this.#form];
    let isCut = false;
    for (let v = 0; signs && v < w.length; v++) {
      const inside = clamp(w[v] * signs[v] < 0 ? 0 : w[v], valueAt(lower, v), valueAt(upper, v));
      isCut ||= inside !== w[v];
      w[v] = inside;
    }
    return isCut;
  }
}
