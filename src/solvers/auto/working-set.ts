import { scratch } from '../../data/scratch.js';
import { range } from '../../data/vector.js';
import { type Regularizer, valueAt } from '../../problem/regularizer.js';
import type { Instance } from '../run.js';

/** Scores looked at to guess where the shortlist ends. */
const PROBES = 512;

/** The k-th largest of some values, counted from 1, by Hoare's selection. Reorders them. */
function kthLargest(values: Float64Array, k: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[k - 1];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left] > pivot) left++;
      while (values[right] < pivot) right--;
      if (left > right) break;
      const value = values[left];
      values[left++] = values[right];
      values[right--] = value;
    }
    if (right < k - 1) low = left;
    if (left > k - 1) high = right;
  }
  return values[k - 1];
}

/** The places of at least the `count` largest scores, and not many more. */
function shortlist(scores: Float64Array, count: number): Int32Array {
  const rank = Math.ceil((1.3 * count * PROBES) / scores.length) + 4;
  if (rank > PROBES / 2) return range(scores.length);
  const probes = new Float64Array(PROBES).map((_, k) => scores[Math.floor((k * scores.length) / PROBES)]);
  const cutoff = kthLargest(probes, rank);
  const places: number[] = [];
  for (let j = 0; j < scores.length; j++) if (scores[j] >= cutoff) places.push(j);
  return places.length >= count ? Int32Array.from(places) : shortlist(scores, 2 * count);
}

function isBox({ coordinates }: Regularizer): boolean {
  return coordinates?.l1 === 0 && Number.isFinite(valueAt(coordinates.upper, 0) - valueAt(coordinates.lower, 0));
}

/** Features in the order in which they deserve to move. */
export class Ranking {
  /** Features with a weight that is not at rest. */
  readonly moving: number;
  /** Resting features that break the optimality conditions. */
  readonly violating: number;
  /** Features with a weight that is not zero, whether it moves or rests on a bound. */
  readonly nonzeros: number;
  /** Whether many features may end on a bound, as the rows of an SVM do, so that none is worth holding back. */
  readonly crowded: boolean;
  /** The most features that `top` gives. */
  readonly depth: number;
  readonly #features: Int32Array;
  /** How far the gradient pulls each of those, in its column's own scale: see `WorkingSetSupport.pull`. */
  readonly #scores: Float64Array;

  /** `gradient` is that of the loss in the weights, centred. */
  constructor({ host, penalty }: Instance, w: Float64Array, gradient: Float64Array) {
    const { outputs } = host.rows;
    const { spread } = host.columns;
    const { cols } = host;
    const smooth = penalty.l2 > 0 || penalty.linear ? penalty.addSmoothGradient(w, gradient.slice()) : gradient;
    const pulls = scratch(w.length);
    if (penalty.regularizer.workingSets) penalty.regularizer.workingSets.pull(w, smooth, pulls);
    else pulls.fill(Infinity);
    let [moving, violating, nonzeros] = [0, 0, 0];
    for (let j = 0; j < cols; j++) {
      let pull = pulls[j * outputs];
      let used = w[j * outputs] !== 0;
      for (let c = 1; c < outputs; c++) {
        pull = Math.max(pull, pulls[j * outputs + c]);
        used ||= w[j * outputs + c] !== 0;
      }
      if (pull === Infinity) moving++;
      else if (pull > 0) violating++;
      if (used) nonzeros++;
      pulls[j] = (pull * Math.abs(pull)) / spread[j];
    }
    this.moving = moving;
    this.violating = violating;
    this.nonzeros = nonzeros;
    this.crowded = isBox(penalty.regularizer);
    const wanted = Math.min(moving + violating, this.crowded ? Infinity : 4 * Math.max(moving, nonzeros) + 1000);
    this.depth = Math.min(cols, Math.ceil(1.5 * wanted) + 200);
    this.#features = shortlist(pulls.subarray(0, cols), this.depth);
    this.#scores = new Float64Array(this.#features.length);
    for (let k = 0; k < this.#scores.length; k++) this.#scores[k] = pulls[this.#features[k]];
  }

  /** The first `count` features, and at least those that move, in ascending order. */
  top(count: number): Int32Array {
    const scores = this.#scores;
    const size = Math.min(Math.max(Math.ceil(count), this.moving, 1), this.depth);
    if (size === scores.length) return this.#features;
    const cutoff = size === this.moving ? Infinity : kthLargest(scores.slice(), size);
    let [above, tied] = [0, 0];
    for (let k = 0; k < scores.length; k++) {
      if (scores[k] > cutoff) above++;
      else if (scores[k] === cutoff) tied++;
    }
    // Ties are taken evenly from the whole range, since data is often sorted.
    const features = new Int32Array(size);
    for (let k = 0, next = 0, credit = 0; k < scores.length; k++) {
      if (scores[k] === cutoff) credit += size - above;
      if (scores[k] < cutoff || (scores[k] === cutoff && credit < tied)) continue;
      if (scores[k] === cutoff) credit -= tied;
      features[next++] = this.#features[k];
    }
    return features;
  }
}
