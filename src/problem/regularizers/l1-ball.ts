import { type CoordinateForm, type Metric, type PerVariable, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { pick } from './per-variable.js';
import { ThresholdSearch } from './threshold.js';

/** Σ costⱼ |wⱼ| ≤ radius. A variable that costs nothing is unconstrained. */
export function l1Ball(radius: number, cost: PerVariable = 1): Regularizer {
  return new L1Ball(radius, cost);
}

/** A point that has used this share of the radius counts as on the surface. */
const SURFACE = 1 - 1e-6;

/** Scales a pull so that it stays positive but ranks below the others. */
const FAINT = 1e-6;

export class L1Ball extends BaseRegularizer {
  readonly coordinates: CoordinateForm;
  /** The constraint's multiplier θ in the latest projection: |wⱼ| shrank by θ costⱼ / metricⱼ. */
  multiplier = Number.NaN;
  readonly #radius: number;
  readonly #cost: PerVariable;
  readonly #search = new ThresholdSearch();

  constructor(radius: number, cost: PerVariable) {
    super();
    this.#radius = radius;
    this.#cost = cost;
    this.coordinates = { l1: 0, lower: -Infinity, upper: Infinity, budget: { kind: 'norm', cost, total: radius } };
  }

  prox(w: Float64Array, metric: Metric): void {
    const costs = this.#cost;
    const search = this.#search;
    search.reserve(w.length);
    const { knots, slopes } = search;
    let count = 0;
    let norm = 0;
    for (let j = 0; j < w.length; j++) {
      const size = Math.abs(w[j]);
      const cost = valueAt(costs, j);
      if (size === 0 || cost === 0) continue;
      const rate = cost / valueAt(metric, j);
      norm += cost * size;
      knots[count] = size / rate;
      slopes[count++] = cost * rate;
    }
    this.multiplier = 0;
    if (norm <= this.#radius) return;

    search.solve(count, this.#radius);
    const { pivot, offset } = search;
    this.multiplier = pivot - offset;
    for (let j = 0; j < w.length; j++) {
      const size = Math.abs(w[j]);
      const cost = valueAt(costs, j);
      if (size === 0 || cost === 0) continue;
      const rate = cost / valueAt(metric, j);
      const knot = size / rate;
      w[j] = knot < pivot ? 0 : Math.sign(w[j]) * rate * (knot - pivot + offset);
    }
  }

  override gauge(u: Float64Array): number {
    const costs = this.#cost;
    if (typeof costs === 'number' && costs > 0) return 0;
    for (let j = 0; j < u.length; j++) if (valueAt(costs, j) === 0 && u[j] !== 0) return Infinity;
    return 0;
  }

  conjugate(u: Float64Array): number {
    return this.#radius * this.#dualNorm(u);
  }

  /**
   * At the optimum −gⱼ = θ costⱼ sign(wⱼ) on the support, so −g·w / Σ costⱼ |wⱼ| estimates the multiplier θ, and the
   * pull is |gⱼ| − θ costⱼ. Inside the ball any gradient moves a variable, so no pull is negative there. Those that
   * would not outlast the estimate rank last, and at zero, where there is no support, it is half its upper bound.
   */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const costs = this.#cost;
    let norm = 0;
    let descent = 0;
    for (let j = 0; j < w.length; j++) {
      if (w[j] === 0 || valueAt(costs, j) === 0) continue;
      norm += valueAt(costs, j) * Math.abs(w[j]);
      descent -= gradient[j] * w[j];
    }
    const inside = norm < SURFACE * this.#radius;
    const multiplier = norm > 0 ? Math.max(descent / norm, 0) : this.#dualNorm(gradient) * (inside ? 0.5 : 2);
    for (let j = 0; j < w.length; j++) {
      const cost = valueAt(costs, j);
      const size = Math.abs(gradient[j]);
      const excess = size - multiplier * cost;
      if (w[j] !== 0 || cost === 0) out[j] = Infinity;
      else out[j] = inside ? Math.max(excess, FAINT * size) : excess;
    }
  }

  restrict(variables: Int32Array): Regularizer {
    return new L1Ball(this.#radius, pick(this.#cost, variables));
  }

  /** max |uⱼ| / costⱼ over the variables that have a cost. */
  #dualNorm(u: Float64Array): number {
    const costs = this.#cost;
    let largest = 0;
    for (let j = 0; j < u.length; j++) {
      const cost = valueAt(costs, j);
      const size = Math.abs(u[j]);
      if (size > largest * cost && cost > 0) largest = size / cost;
    }
    return largest;
  }
}
