import { type Metric, type PerVariable, type Regularizer, valueAt } from '../regularizer.js';
import { BoundedBall, checkRadius } from './bounded-ball.js';
import { BoundedGroups } from './bounded-groups.js';
import { Groups } from './groups.js';
import { l1InfBall } from './l1-inf-ball.js';
import { l1InfPenalty } from './l1-inf-penalty.js';
import { type Box, restOf } from './per-variable.js';
import { separable } from './separable.js';

/** The l1,∞ penalty with this λ, or the ball with this radius. */
type Size = { lambda: number; radius?: undefined } | { radius: number };

/** Σ factor_g ‖w_g‖∞ within bounds. Throws if a ball does not meet them. */
export function boundedL1Inf(size: Size, ids: Int32Array, factors: PerVariable, box: Box): Regularizer {
  return new BoundedL1Inf(size, new Groups(ids, factors), box);
}

/**
 * Each group is clipped at a cap. As that rises from the least that the bounds allow, its members come to their ends one
 * by one, which cuts its range into as many *stretches*. In how much of each stretch is used, the term is l1 with bounds.
 */
class BoundedL1Inf extends BoundedGroups {
  readonly #floors: Float64Array;
  /** The norm at those floors, and the factor of each stretch. */
  readonly #least: number;
  readonly #costs: Float64Array;

  constructor(
    private readonly size: Size,
    groups: Groups,
    box: Box,
  ) {
    const { ids, factors, members } = groups;
    super(
      size.radius === undefined ? l1InfPenalty(size.lambda, ids, factors) : l1InfBall(size.radius, ids, factors),
      groups,
      box,
    );
    const rests = Float64Array.from(ids, (_, j) => restOf(box, j));
    this.#floors = groups.maxima(rests).slice();
    this.#least = groups.norm(rests);
    this.#costs = Float64Array.from(members, (j) => valueAt(factors, ids[j]));
    if (size.radius !== undefined) checkRadius('l1InfBall', size.radius, this.#least);
  }

  protected on(groups: Groups, box: Box): Regularizer {
    return new BoundedL1Inf(this.size, groups, box);
  }

  prox(w: Float64Array, metric: Metric): void {
    const { count, starts } = this.groups;
    const { order, ends, lengths, term } = this.#stretches(
      w.map((value, j) => Math.sign(value) * this.clamped(j, value)),
    );
    const [used, masses] = [new Float64Array(w.length), new Float64Array(w.length)];
    for (let g = 0; g < count; g++) {
      for (let k = starts[g], mass = 0, moment = 0; k < starts[g + 1]; k++) {
        mass += valueAt(metric, order[k]);
        moment += valueAt(metric, order[k]) * Math.abs(w[order[k]]);
        masses[k] = mass;
        used[k] = moment / mass - (ends[k] - lengths[k]);
        // Rounding in the mean must not move a group that is free.
        if (this.#costs[k] === 0) used[k] = Math.max(used[k], lengths[k]);
      }
    }
    term.prox(used, masses);
    const caps = this.#floors.slice();
    for (let g = 0; g < count; g++) {
      // A cap that has used up every stretch so far is at the end of the last, without rounding.
      for (let k = starts[g + 1] - 1, isFull = true; k >= starts[g]; k--) {
        isFull &&= used[k] === lengths[k];
        caps[g] = isFull ? ends[k] : caps[g] + used[k];
      }
    }
    this.groups.clip(w, caps);
    for (let j = 0; j < w.length; j++) w[j] = this.clamped(j, w[j]);
  }

  conjugate(u: Float64Array): number {
    const { count, starts } = this.groups;
    const { order, term } = this.#stretches(
      u.map((slope, j) => (slope ? Math.sign(slope) * this.clamped(j, slope * Infinity) : 0)),
    );
    const gains = new Float64Array(u.length);
    let total = this.size.radius === undefined ? -this.size.lambda * this.#least : 0;
    for (let g = 0; g < count; g++) {
      for (let k = starts[g], gain = 0; k < starts[g + 1]; k++) {
        const j = order[k];
        gain += Math.abs(u[j]);
        gains[k] = gain;
        total += u[j] * this.clamped(j, Math.sign(u[j]) * this.#floors[g]);
      }
    }
    return total + (term.dual?.conjugate(gains) ?? Infinity);
  }

  /** On a ball, what a group gains by its cap comes only from the members that are at the cap. */
  protected override pullOpen(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const { groups, size } = this;
    if (size.radius === undefined) super.pullOpen(w, gradient, out);
    else {
      const maxima = groups.maxima(w);
      const atCaps = gradient.map((slope, j) => (Math.abs(w[j]) === maxima[groups.ids[j]] ? slope : 0));
      const ball = new BoundedBall(size.radius, groups.factors, { lower: this.#floors, upper: Infinity }, groups.count);
      groups.pull(ball, w, atCaps, out);
      for (let j = 0; j < w.length; j++) if (this.#floors[groups.ids[j]] > 0) out[j] = Infinity;
    }
  }

  /** For members that would go as far as these `reaches`. Each group's stretches come from the top down. */
  #stretches(reaches: Float64Array) {
    const { count, starts, members } = this.groups;
    const order = members.slice();
    const [ends, lengths] = [new Float64Array(order.length), new Float64Array(order.length)];
    for (let g = 0; g < count; g++) {
      if (starts[g + 1] - starts[g] > 1)
        order.subarray(starts[g], starts[g + 1]).sort((a, b) => reaches[b] - reaches[a] || 0);
      for (let k = starts[g + 1] - 1, below = this.#floors[g]; k >= starts[g]; below = ends[k--]) {
        ends[k] = Math.max(reaches[order[k]], below);
        lengths[k] = ends[k] > below ? ends[k] - below : 0;
      }
    }
    const { size } = this;
    const box = { lower: 0, upper: lengths };
    const term =
      size.radius === undefined
        ? separable({ ...box, l1: this.#costs.map((cost) => size.lambda * cost) })
        : new BoundedBall(Math.max(size.radius - this.#least, 0), this.#costs, box, order.length);
    return { order, ends, lengths, term };
  }
}
