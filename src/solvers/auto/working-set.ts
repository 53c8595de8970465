import { weightedQuantile } from '../../linalg/quantile.js';
import { scratch } from '../../linalg/scratch.js';
import { countNonzeros, gather, range } from '../../linalg/vector.js';
import { type Regularizer, valueAt } from '../../problem/regularizer.js';
import type { Instance } from '../run.js';

/** Scores looked at to guess where the shortlist ends. */
const PROBES = 512;

/** Counted from 1. */
function kthLargest(values: Float64Array, k: number): number {
  return weightedQuantile(values, new Float64Array(values.length).fill(1), k / values.length, -1);
}

/** The places of at least the `count` largest scores, and not many more. */
function shortlist(scores: Float64Array, count: number): Int32Array {
  const rank = Math.ceil((1.3 * count * PROBES) / scores.length) + 4;
  if (rank > PROBES / 2) return range(scores.length);
  const probes = new Float64Array(PROBES).map((_, k) => scores[Math.floor((k * scores.length) / PROBES)]);
  const places = placesAtLeast(scores, kthLargest(probes, rank));
  return places.length >= count ? places : shortlist(scores, 2 * count);
}

function countAtLeast(scores: Float64Array, cutoff: number): number {
  let count = 0;
  for (let k = 0; k < scores.length; k++) count += +(scores[k] >= cutoff);
  return count;
}

function placesAtLeast(scores: Float64Array, cutoff: number): Int32Array {
  const places = new Int32Array(countAtLeast(scores, cutoff));
  for (let k = 0, next = 0; next < places.length; k++) {
    places[next] = k;
    next += +(scores[k] >= cutoff);
  }
  return places;
}

/** Folds the pulls of each feature's outputs into the first places. */
function foldOutputs(pulls: Float64Array, outputs: number): void {
  for (let j = 0; j < pulls.length / outputs; j++) {
    let pull = -Infinity;
    for (let c = 0; c < outputs; c++) pull = Math.max(pull, pulls[j * outputs + c]);
    pulls[j] = pull;
  }
}

/** Puts each pull in its column's own scale. The signed square ranks alike, and needs no root. */
function toScores(pulls: Float64Array, spread: Float64Array): void {
  for (let j = 0; j < spread.length; j++) pulls[j] = (pulls[j] * Math.abs(pulls[j])) / spread[j];
}

/** The features with the `size` largest scores. Ties are taken evenly from the whole range, since data is often sorted. */
function takeLargest(features: Int32Array, scores: Float64Array, cutoff: number, size: number): Int32Array {
  let tied = 0;
  for (let k = 0; k < scores.length; k++) tied += +(scores[k] === cutoff);
  const wanted = size - countAtLeast(scores, cutoff) + tied;
  const taken = new Int32Array(size);
  for (let k = 0, next = 0, credit = 0; next < size && k < scores.length; k++) {
    taken[next] = features[k];
    next += +(scores[k] > cutoff);
    if (scores[k] !== cutoff) continue;
    credit += wanted;
    if (credit < tied) continue;
    credit -= tied;
    next++;
  }
  return taken;
}

function isBox({ coordinates }: Regularizer): boolean {
  return (
    coordinates?.l1 === 0 &&
    coordinates.budget?.kind !== 'norm' &&
    Number.isFinite(valueAt(coordinates.upper, 0) - valueAt(coordinates.lower, 0))
  );
}

/** Features in the order in which they deserve to move. */
export class Ranking {
  /** Features with a weight that is not at rest. */
  readonly moving: number;
  /** Resting features that break the optimality conditions. */
  readonly violating: number;
  /** Weights that are not zero, whether they move or rest on a bound. */
  readonly nonzeros: number;
  /** Whether many features may end on a bound, as the rows of an SVM do, so that none is worth holding back. */
  readonly crowded: boolean;
  /** The most features that `top` gives, but for those that complete a group. */
  readonly depth: number;
  readonly #features: Int32Array;
  /** How far the gradient pulls each of those, in its column's own scale: see `WorkingSetSupport.pull`. */
  readonly #scores: Float64Array;
  /** The group of each feature that moves or violates, and −1 for the others. */
  readonly #groups?: Int32Array;

  /** `gradient` is that of the loss in the weights, centred. */
  constructor({ backend, penalty }: Instance, w: Float64Array, gradient: Float64Array) {
    const { outputs } = backend.rows;
    const { spread } = backend.columns;
    const { cols } = backend;
    const smooth = penalty.l2 > 0 || penalty.linear ? penalty.addSmoothGradient(w, gradient.slice()) : gradient;
    const pulls = scratch(w.length);
    if (penalty.regularizer.workingSets) penalty.regularizer.workingSets.pull(w, smooth, pulls);
    else pulls.fill(Infinity);
    if (outputs > 1) foldOutputs(pulls, outputs);
    const scores = pulls.subarray(0, cols);
    toScores(scores, spread);
    const moving = countAtLeast(scores, Infinity);
    const violating = countAtLeast(scores, Number.MIN_VALUE) - moving;
    this.moving = moving;
    this.violating = violating;
    this.nonzeros = countNonzeros(w);
    this.crowded = isBox(penalty.regularizer);
    const wanted = Math.min(
      moving + violating,
      this.crowded ? Infinity : 4 * Math.max(moving, this.nonzeros / outputs) + 1000,
    );
    this.depth = Math.min(cols, Math.ceil(1.5 * wanted) + 200);
    this.#features = shortlist(scores, this.depth);
    this.#scores = gather(scores, this.#features);
    const ids = penalty.regularizer.workingSets?.groupIds;
    if (ids && violating > 0) this.#groups = range(cols).map((j) => (scores[j] > 0 ? ids[j * outputs] : -1));
  }

  /** The first `count` features, and at least those that move, in ascending order. A violating group comes whole. */
  top(count: number): Int32Array {
    const [first, groups] = [this.#first(count), this.#groups];
    if (!groups) return first;
    const isTaken = new Uint8Array(groups.length);
    const hasEntered = new Uint8Array(groups.reduce((count, id) => Math.max(count, id + 1), 0));
    for (const j of first) isTaken[j] = 1;
    for (const j of first) if (groups[j] >= 0) hasEntered[groups[j]] = 1;
    return range(groups.length).filter((j) => isTaken[j] || (groups[j] >= 0 && hasEntered[groups[j]]));
  }

  #first(count: number): Int32Array {
    const scores = this.#scores;
    const size = Math.min(Math.max(Math.ceil(count), this.moving, 1), this.depth);
    if (size === scores.length) return this.#features;
    const cutoff = size === this.moving ? Infinity : kthLargest(scores, size);
    return takeLargest(this.#features, scores, cutoff, size);
  }
}
