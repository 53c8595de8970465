import { range } from '../../linalg/vector.js';
import { type Metric, type PerVariable, type Piece, valueAt, type WorkingSetSupport } from '../regularizer.js';
import { clamp, pick } from './per-variable.js';
import { ThresholdSearch } from './threshold.js';

/**
 * A partition of the variables, with a factor for each group. An l1,∞ regularizer is an l1 regularizer on the groups'
 * largest magnitudes, and these methods carry vectors between the two. Those that return a number for each group
 * return scratch space, good until the next call.
 */
export class Groups {
  readonly count: number;
  readonly factors: PerVariable;
  /** Group g is `members[starts[g]]` up to, but not including, `members[starts[g + 1]]`. */
  readonly starts: Int32Array;
  readonly members: Int32Array;
  readonly ids: Int32Array;
  readonly #maxima: Float64Array;
  readonly #sums: Float64Array;
  readonly #pulls: Float64Array;
  readonly #search = new ThresholdSearch();

  constructor(ids: Int32Array, factors: PerVariable) {
    this.count = ids.reduce((count, id) => Math.max(count, id + 1), 0);
    this.factors = factors;
    this.ids = ids;
    this.starts = new Int32Array(this.count + 1);
    for (const id of ids) this.starts[id + 1]++;
    this.#search.reserve(this.starts.reduce((largest, size) => Math.max(largest, size)));
    for (let g = 0; g < this.count; g++) this.starts[g + 1] += this.starts[g];
    const next = this.starts.slice();
    this.members = new Int32Array(ids.length);
    for (let j = 0; j < ids.length; j++) this.members[next[ids[j]]++] = j;
    this.#maxima = new Float64Array(this.count);
    this.#sums = new Float64Array(this.count);
    this.#pulls = new Float64Array(this.count);
  }

  /** ‖w_g‖∞ for each group. */
  maxima(w: Float64Array): Float64Array {
    const ids = this.ids;
    const maxima = this.#maxima.fill(0);
    for (let j = 0; j < w.length; j++) maxima[ids[j]] = Math.max(maxima[ids[j]], Math.abs(w[j]));
    return maxima;
  }

  /** ‖u_g‖₁ for each group. */
  sums(u: Float64Array): Float64Array {
    const ids = this.ids;
    const sums = this.#sums.fill(0);
    for (let j = 0; j < u.length; j++) sums[ids[j]] += Math.abs(u[j]);
    return sums;
  }

  /** Σ factor_g ‖w_g‖∞. */
  norm(w: Float64Array): number {
    const maxima = this.maxima(w);
    let norm = 0;
    for (let g = 0; g < this.count; g++) norm += valueAt(this.factors, g) * maxima[g];
    return norm;
  }

  /**
   * Finds the cap μ at which Σ metricⱼ max(|wⱼ| − μ, 0) over group g equals `force`. Returns nothing if the group
   * cannot resist that much, and so goes to zero.
   */
  findCap(g: number, w: Float64Array, metric: Metric, force: number): ThresholdSearch | undefined {
    const { starts, members } = this;
    const search = this.#search;
    const { knots, slopes } = search;
    let count = 0;
    let resistance = 0;
    for (let k = starts[g]; k < starts[g + 1]; k++) {
      knots[count] = Math.abs(w[members[k]]);
      slopes[count] = valueAt(metric, members[k]);
      resistance += knots[count] * slopes[count++];
    }
    if (resistance <= force) return undefined;
    search.solve(count, force);
    return search;
  }

  /** Limits each magnitude to its group's cap. */
  clip(w: Float64Array, caps: Float64Array): void {
    const ids = this.ids;
    for (let j = 0; j < w.length; j++) {
      const cap = caps[ids[j]];
      w[j] = cap === 0 ? 0 : clamp(w[j], -cap, cap);
    }
  }

  /** The piece of `norm` at w: the members that share their group's largest magnitude move as one. */
  pieceAt(w: Float64Array): Piece {
    const maxima = this.maxima(w);
    const leaderOfGroup = new Int32Array(this.count).fill(-1);
    const piece = {
      leaders: range(w.length),
      signs: new Float64Array(w.length).fill(1),
      slope: new Float64Array(w.length),
    };
    for (let j = 0; j < w.length; j++) {
      const g = this.ids[j];
      const factor = valueAt(this.factors, g);
      if (factor === 0 || Math.abs(w[j]) < maxima[g]) continue;
      piece.signs[j] = Math.sign(w[j]);
      if (maxima[g] > 0 && leaderOfGroup[g] < 0) {
        leaderOfGroup[g] = j;
        piece.slope[j] = factor * piece.signs[j];
      }
      piece.leaders[j] = leaderOfGroup[g];
    }
    return piece;
  }

  /** Gives every variable its group's pull under `l1`, the regularizer on the maxima. */
  pull(l1: WorkingSetSupport, w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const ids = this.ids;
    const maxima = this.maxima(w);
    // The derivative in a group's maximum: along w_g, or from zero along the steepest direction.
    const derivatives = this.#sums.fill(0);
    for (let j = 0; j < w.length; j++) {
      const g = ids[j];
      derivatives[g] += maxima[g] > 0 ? gradient[j] * (w[j] / maxima[g]) : -Math.abs(gradient[j]);
    }
    l1.pull(maxima, derivatives, this.#pulls);
    for (let j = 0; j < w.length; j++) out[j] = this.#pulls[ids[j]];
  }

  /** The groups of the chosen variables, numbered afresh. */
  restrict(variables: Int32Array): Groups {
    const renumbered = new Int32Array(this.count).fill(-1);
    const kept: number[] = [];
    const ids = variables.map((j) => {
      const g = this.ids[j];
      if (renumbered[g] < 0) renumbered[g] = kept.push(g) - 1;
      return renumbered[g];
    });
    return new Groups(ids, pick(this.factors, Int32Array.from(kept)));
  }
}
