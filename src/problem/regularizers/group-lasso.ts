import { range } from '../../linalg/vector.js';
import { type Metric, type PerVariable, type Piece, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { Groups } from './groups.js';

/** Σ factor_g (λ ‖w_g‖₂ + l1 ‖w_g‖₁): the group lasso, and with l1 the sparse group lasso of Simon et al. (2013). */
export function groupLasso(lambda: number, l1: number, groups: Int32Array, factors: PerVariable = 1): Regularizer {
  return new GroupLasso(lambda, l1, new Groups(groups, factors));
}

const MOST_ROUNDS = 60;

const excessOver = (value: number, threshold: number) => Math.max(Math.abs(value) - threshold, 0);

class GroupLasso extends BaseRegularizer {
  constructor(
    private readonly lambda: number,
    private readonly l1: number,
    private readonly groups: Groups,
  ) {
    super();
  }

  get groupIds(): Int32Array {
    return this.groups.ids;
  }

  override value(w: Float64Array): number {
    const { count, starts, members, factors } = this.groups;
    let total = 0;
    for (let g = 0; g < count; g++) {
      let size = 0;
      for (let k = starts[g]; k < starts[g + 1]; k++) size += Math.abs(w[members[k]]);
      if (size > 0) total += valueAt(factors, g) * (this.lambda * this.#length(g, w, 0) + this.l1 * size);
    }
    return total;
  }

  /** After the l1 prox, xⱼ = metricⱼ wⱼ t / (metricⱼ t + λ), where t is the length of the result. */
  prox(w: Float64Array, metric: Metric): void {
    const { count, starts, members, factors } = this.groups;
    for (let g = 0; g < count; g++) {
      const factor = valueAt(factors, g);
      if (factor === 0) continue;
      const lambda = this.lambda * factor;
      for (let k = starts[g]; this.l1 > 0 && k < starts[g + 1]; k++) {
        const j = members[k];
        w[j] = Math.sign(w[j]) * excessOver(w[j], (this.l1 * factor) / valueAt(metric, j));
      }
      const t = this.#proxLength(g, w, metric, lambda);
      for (let k = starts[g]; k < starts[g + 1]; k++) {
        const j = members[k];
        w[j] = t > 0 && w[j] !== 0 ? w[j] * (t / (t + lambda / valueAt(metric, j))) : 0;
      }
    }
  }

  /** For each group, the t at which u's excess over t · l1 has the length t · λ. Newton's method climbs to the largest. */
  override gauge(u: Float64Array): number {
    const { count, starts, members, factors } = this.groups;
    let t = 0;
    for (let g = 0; g < count; g++) {
      const factor = valueAt(factors, g);
      for (let round = 0; round < MOST_ROUNDS; round++) {
        const length = this.#length(g, u, t * this.l1 * factor);
        const surplus = length - t * this.lambda * factor;
        if (!(surplus > 1e-15 * length)) break;
        if (factor === 0) return Infinity;
        let size = 0;
        for (let k = starts[g]; k < starts[g + 1]; k++) size += excessOver(u[members[k]], t * this.l1 * factor);
        t += surplus / (factor * (this.lambda + (this.l1 * size) / length));
      }
    }
    return t;
  }

  conjugate(): number {
    return 0;
  }

  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const { count, starts, members, factors } = this.groups;
    for (let g = 0; g < count; g++) {
      const factor = valueAt(factors, g);
      const atRest = factor > 0 && this.#length(g, w, 0) === 0;
      const pull = atRest ? this.#length(g, gradient, this.l1 * factor) - this.lambda * factor : Infinity;
      for (let k = starts[g]; k < starts[g + 1]; k++) out[members[k]] = pull;
    }
  }

  restrict(variables: Int32Array): Regularizer {
    return new GroupLasso(this.lambda, this.l1, this.groups.restrict(variables));
  }

  pieceAt(w: Float64Array): Piece {
    const { count, ids, factors } = this.groups;
    const lengths = Float64Array.from(range(count), (g) => this.#length(g, w, 0));
    const isHeld = (j: number) => valueAt(factors, ids[j]) > 0 && (this.l1 > 0 ? w[j] : lengths[ids[j]]) === 0;
    const unit = w.map((value, j) => value && value / lengths[ids[j]]);
    return {
      leaders: range(w.length).map((j) => (isHeld(j) ? -1 : j)),
      signs: new Float64Array(w.length).fill(1),
      slope: unit.map((part, j) => valueAt(factors, ids[j]) * (this.lambda * part + this.l1 * Math.sign(part))),
      curvature: (a, b) => {
        const g = ids[a];
        if (g !== ids[b] || lengths[g] === 0) return 0;
        return (this.lambda * valueAt(factors, g) * (Number(a === b) - unit[a] * unit[b])) / lengths[g];
      },
    };
  }

  /** The length of a group's values, each moved towards zero by a threshold. */
  #length(g: number, values: Float64Array, threshold: number): number {
    const { starts, members } = this.groups;
    let squares = 0;
    for (let k = starts[g]; k < starts[g + 1]; k++) squares += excessOver(values[members[k]], threshold) ** 2;
    return Math.sqrt(squares);
  }

  /**
   * The root of Σ (wⱼ / (t + λ / metricⱼ))² = 1, or 0 if there is none. One over the root of that sum is concave in t
   * and nearly straight, so Newton's method rises to it, in one step under an even metric (Moré and Sorensen, 1983).
   */
  #proxLength(g: number, w: Float64Array, metric: Metric, lambda: number): number {
    const { starts, members } = this.groups;
    let least = Infinity;
    for (let k = starts[g]; k < starts[g + 1]; k++) least = Math.min(least, valueAt(metric, members[k]));
    let t = Math.max(this.#length(g, w, 0) - lambda / least, 0);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      let [squares, slope] = [0, 0];
      for (let k = starts[g]; k < starts[g + 1]; k++) {
        const reach = t + lambda / valueAt(metric, members[k]);
        const square = (w[members[k]] / reach) ** 2;
        squares += square;
        slope += square / reach;
      }
      const step = ((Math.sqrt(squares) - 1) * squares) / slope;
      if (!(step > 1e-15 * t)) break;
      t += step;
    }
    return t;
  }
}
