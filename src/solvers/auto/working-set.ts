import { countNonzeros, range } from '../../data/vector.js';
import type { Instance } from '../run.js';

/** Features in the order in which they deserve to move. */
export class Ranking {
  /** Features with a weight that is not at rest. */
  readonly moving: number;
  /** Resting features that break the optimality conditions. */
  readonly violating: number;
  /** Weights that are not zero, whether they move or rest on a bound. */
  readonly nonzeros: number;
  /** How far the gradient pulls each feature, in its column's own scale: see `WorkingSetSupport.pull`. */
  readonly #scores: Float64Array;

  /** `gradient` is that of the loss in the weights, centred. */
  constructor({ host, penalty }: Instance, w: Float64Array, gradient: Float64Array) {
    const { outputs } = host.rows;
    const { spread } = host.columns;
    const pulls = new Float64Array(w.length);
    const smooth = penalty.l2 > 0 || penalty.linear ? penalty.addSmoothGradient(w, gradient.slice()) : gradient;
    if (penalty.regularizer.workingSets) penalty.regularizer.workingSets.pull(w, smooth, pulls);
    else pulls.fill(Infinity);
    let [moving, violating] = [0, 0];
    for (let j = 0; j < host.cols; j++) {
      let pull = pulls[j * outputs];
      for (let c = 1; c < outputs; c++) pull = Math.max(pull, pulls[j * outputs + c]);
      if (pull === Infinity) moving++;
      else if (pull > 0) violating++;
      pulls[j] = (pull * Math.abs(pull)) / spread[j];
    }
    this.moving = moving;
    this.nonzeros = countNonzeros(w);
    this.violating = violating;
    this.#scores = pulls.subarray(0, host.cols);
  }

  /** The first `count` features, and at least those that move, in ascending order. */
  top(count: number): Int32Array {
    const scores = this.#scores;
    const size = Math.max(Math.ceil(count), this.moving, 1);
    if (size >= scores.length) return range(scores.length);
    const cutoff = size === this.moving ? Infinity : kthLargest(scores, size);
    const features = new Int32Array(size);
    let ties = size;
    for (let j = 0; j < scores.length; j++) if (scores[j] > cutoff) ties--;
    for (let j = 0, next = 0; next < size && j < scores.length; j++) {
      if (scores[j] > cutoff || (scores[j] === cutoff && ties-- > 0)) features[next++] = j;
    }
    return features;
  }
}

/** Keeps the k largest so far in a heap. Few values get past its least, so this is about one comparison a value. */
function kthLargest(values: Float64Array, k: number): number {
  const heap = values.slice(0, k).sort();
  for (let j = k; j < values.length; j++) {
    const value = values[j];
    if (!(value > heap[0])) continue;
    let at = 0;
    for (let child = 1; child < k; child = 2 * at + 1) {
      if (child + 1 < k && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= value) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = value;
  }
  return heap[0];
}
