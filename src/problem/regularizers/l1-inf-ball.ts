import { range } from '../../linalg/vector.js';
import { type Metric, type PerVariable, type Piece, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { Groups } from './groups.js';
import { L1Ball } from './l1-ball.js';

/** A point this near to the surface, relative to the radius, is on it but for rounding. */
const SURFACE = 1e-11;

/** Σ factor_g ‖w_g‖∞ ≤ radius. `groups` gives each variable an id from 0 to G − 1. */
export function l1InfBall(radius: number, groups: Int32Array, factors: PerVariable = 1): Regularizer {
  return new L1InfBall(radius, new Groups(groups, factors));
}

class L1InfBall extends BaseRegularizer {
  readonly #radius: number;
  readonly #groups: Groups;
  /** The ball in which the groups' caps lie. */
  readonly #ball: L1Ball;
  readonly #caps: Float64Array;
  /** Of each group's clipped members: the total metric, and the mean magnitude in that metric. */
  readonly #masses: Float64Array;
  readonly #means: Float64Array;
  /** The largest magnitude in each group that is not clipped, or 0. */
  readonly #runnersUp: Float64Array;

  constructor(radius: number, groups: Groups) {
    super();
    this.#radius = radius;
    this.#groups = groups;
    this.#ball = new L1Ball(radius, groups.factors);
    this.#caps = new Float64Array(groups.count);
    this.#masses = new Float64Array(groups.count);
    this.#means = new Float64Array(groups.count);
    this.#runnersUp = new Float64Array(groups.count);
  }

  get groupIds(): Int32Array {
    return this.#groups.ids;
  }

  /**
   * The projection clips each group at a cap. Once it is known which members are clipped, the caps are the projection
   * of those members' means on an l1 ball. Any guess at them gives a lower bound on the multiplier, so clipping what
   * that bound calls for and projecting again is Newton's method from below. The clipped sets only grow, so it ends.
   */
  prox(w: Float64Array, metric: Metric): void {
    const groups = this.#groups;
    const norm = groups.norm(w);
    if (norm <= this.#radius || !Number.isFinite(norm)) return;

    for (let g = 0; g < groups.count; g++) this.#clipFrom(g, w, metric, 0);
    this.#projectMeans();
    const maxima = groups.maxima(w);
    for (let g = 0; g < groups.count; g++) this.#clipAtMultiplier(g, w, metric, maxima[g]);
    for (let grown = true; grown; ) {
      this.#projectMeans();
      grown = false;
      for (let g = 0; g < groups.count; g++) {
        if (!(this.#runnersUp[g] > this.#caps[g])) continue;
        this.#clipAtMultiplier(g, w, metric, this.#runnersUp[g]);
        grown = true;
      }
    }
    for (let g = 0; g < groups.count; g++) if (valueAt(groups.factors, g) === 0) this.#caps[g] = Infinity;
    groups.clip(w, this.#caps);
  }

  pieceAt(w: Float64Array): Piece {
    const slope = new Float64Array(w.length);
    if (this.#groups.norm(w) < this.#radius * (1 - SURFACE))
      return { leaders: range(w.length), signs: slope.map(() => 1), slope };
    const piece = this.#groups.pieceAt(w);
    return { ...piece, slope, normal: piece.slope };
  }

  override gauge(u: Float64Array): number {
    return this.#ball.gauge(this.#groups.sums(u));
  }

  conjugate(u: Float64Array): number {
    return this.#ball.conjugate(this.#groups.sums(u));
  }

  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    this.#groups.pull(this.#ball, w, gradient, out);
  }

  restrict(variables: Int32Array): Regularizer {
    return new L1InfBall(this.#radius, this.#groups.restrict(variables));
  }

  #projectMeans(): void {
    this.#caps.set(this.#means);
    this.#ball.prox(this.#caps, this.#masses);
  }

  /** Clips the members that the latest multiplier calls for, and in any case those of at least `size`. */
  #clipAtMultiplier(g: number, w: Float64Array, metric: Metric, size: number): void {
    const force = this.#ball.multiplier * valueAt(this.#groups.factors, g);
    const cap = this.#groups.findCap(g, w, metric, Math.max(force, 0));
    this.#clipFrom(g, w, metric, cap ? Math.min(cap.pivot, size) : 0);
  }

  /** Takes the clipped members of group g to be the nonzero ones of at least `size`. */
  #clipFrom(g: number, w: Float64Array, metric: Metric, size: number): void {
    const { starts, members } = this.#groups;
    let mass = 0;
    let moment = 0;
    let runnerUp = 0;
    for (let k = starts[g]; k < starts[g + 1]; k++) {
      const j = members[k];
      const magnitude = Math.abs(w[j]);
      if (magnitude < size) runnerUp = Math.max(runnerUp, magnitude);
      else if (magnitude > 0) {
        mass += valueAt(metric, j);
        moment += valueAt(metric, j) * magnitude;
      }
    }
    this.#masses[g] = mass;
    this.#means[g] = mass > 0 ? moment / mass : 0;
    this.#runnersUp[g] = runnerUp;
  }
}
