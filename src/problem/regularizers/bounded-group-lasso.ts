import { type Metric, type PerVariable, type Regularizer, valueAt } from '../regularizer.js';
import { BoundedGroups } from './bounded-groups.js';
import { groupLasso } from './group-lasso.js';
import { Groups } from './groups.js';
import { type Box, clamp, restOf } from './per-variable.js';

/** `groupLasso` within bounds. */
export function boundedGroupLasso(
  lambda: number,
  l1: number,
  ids: Int32Array,
  factors: PerVariable,
  box: Box,
): Regularizer {
  return new BoundedGroupLasso(lambda, l1, new Groups(ids, factors), box);
}

const MOST_ROUNDS = 200;

/**
 * λ‖x‖ is the least over t of λ/2 (‖x‖²/t + t), which splits by coordinate. So a slope s, less the l1 term, is best met by
 * xⱼ = clamp(sⱼ / (metricⱼ + λ/t)), at the t that equals ‖x‖. The conjugate is the same problem with a metric of zero.
 */
class BoundedGroupLasso extends BoundedGroups {
  constructor(
    private readonly lambda: number,
    private readonly l1: number,
    groups: Groups,
    box: Box,
  ) {
    super(groupLasso(lambda, l1, groups.ids, groups.factors), groups, box);
  }

  protected on(groups: Groups, box: Box): Regularizer {
    return new BoundedGroupLasso(this.lambda, this.l1, groups, box);
  }

  prox(w: Float64Array, metric: Metric): void {
    const { count, starts, members, factors } = this.groups;
    const slopes = this.#lessL1(w.map((value, j) => value * valueAt(metric, j)));
    for (let g = 0; g < count; g++) {
      const lambda = this.lambda * valueAt(factors, g);
      const stiffness = lambda && lambda / this.#length(g, slopes, metric, lambda);
      for (let k = starts[g]; k < starts[g + 1]; k++) {
        const j = members[k];
        w[j] = this.clamped(j, lambda ? slopes[j] / (valueAt(metric, j) + stiffness) + 0 : w[j]);
      }
    }
  }

  /** The norm's share of each slope is λx/t, of length at most λ. What is left pushes against the bounds alone. */
  conjugate(u: Float64Array): number {
    const { count, starts, members, factors } = this.groups;
    const slopes = this.#lessL1(u.slice());
    let total = 0;
    for (let g = 0; g < count; g++) {
      const factor = valueAt(factors, g);
      const stiffness = factor && (this.lambda * factor) / this.#length(g, slopes, 0, this.lambda * factor);
      for (let k = starts[g]; stiffness < Infinity && k < starts[g + 1]; k++) {
        const j = members[k];
        const free = slopes[j] / stiffness || 0;
        const x = this.clamped(j, free);
        if (x !== free) total += (u[j] - stiffness * x) * x - this.l1 * factor * Math.abs(x);
      }
    }
    return total;
  }

  #lessL1(slopes: Float64Array): Float64Array {
    const { ids, factors } = this.groups;
    for (let j = 0; this.l1 > 0 && j < slopes.length; j++) {
      const threshold = this.l1 * valueAt(factors, ids[j]);
      slopes[j] -= clamp(slopes[j], -threshold, threshold);
    }
    return slopes;
  }

  /**
   * The t at which ‖x‖/t, which falls, is 1: by Newton's method on its inverse, within a bracket. It may be 0, and for a
   * metric of zero Infinity.
   */
  #length(g: number, slopes: Float64Array, metric: Metric, lambda: number): number {
    const { starts, members } = this.groups;
    let [least, pull] = [0, 0];
    for (let k = starts[g]; k < starts[g + 1]; k++) {
      const j = members[k];
      least += restOf(this.box, j) ** 2;
      if (this.clamped(j, slopes[j]) !== 0) pull += slopes[j] ** 2;
    }
    if (least === 0 && pull <= lambda ** 2) return 0;
    let [low, high] = [Math.sqrt(least), Infinity];
    let t = low || Math.sqrt(pull) / (valueAt(metric, members[starts[g]]) || lambda);
    for (let round = 0; round < MOST_ROUNDS && t < 1e150; round++) {
      let [squares, slope] = [0, 0];
      for (let k = starts[g]; k < starts[g + 1]; k++) {
        const j = members[k];
        const stiffness = valueAt(metric, j) + lambda / t;
        const x = this.clamped(j, slopes[j] / stiffness);
        squares += (x / t) ** 2;
        slope += ((x / t) ** 2 / t) * (x === slopes[j] / stiffness ? valueAt(metric, j) / stiffness : 1);
      }
      if (!(Math.abs(squares - 1) > 4e-15)) return t;
      if (squares > 1) low = t;
      else high = t;
      if (high - low <= 4e-16 * low) return high;
      const newton = t + ((Math.sqrt(squares) - 1) * squares) / slope;
      t =
        newton > low && newton < high
          ? newton
          : high === Infinity
            ? 64 * t
            : Math.sqrt(low) * Math.sqrt(high) || t / 64;
    }
    return high;
  }
}
