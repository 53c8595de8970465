import { type DualSupport, type Metric, type PerVariable, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { clamp, isBlocked, pick, some, sumOverHeld } from './per-variable.js';

export interface SeparableTerms {
  readonly l1: PerVariable;
  readonly lower: PerVariable;
  readonly upper: PerVariable;
}

/** Σ l1ⱼ |wⱼ| on lower ≤ w ≤ upper. With no penalty and no bounds, this is the absent regularizer. */
export function separable({ l1, lower, upper }: SeparableTerms): Regularizer {
  if (some(lower, Number.isFinite) || some(upper, Number.isFinite)) return new PenalizedBox({ l1, lower, upper }, 0);
  if (!some(l1, isPositive)) return ABSENT;
  return typeof l1 === 'number' ? new UniformL1(l1) : new PenalizedBox({ l1, lower, upper }, 0);
}

const ABSENT: Regularizer = {
  value: () => 0,
  prox: () => {},
  coordinates: { l1: 0, lower: -Infinity, upper: Infinity },
};

const isPositive = (value: number) => value > 0;
const isInfinite = (value: number) => !Number.isFinite(value);

function softThreshold(value: number, threshold: number): number {
  return value - clamp(value, -threshold, threshold);
}

/** λ‖w‖₁: the common case, whose loops read nothing but the vectors. */
class UniformL1 extends BaseRegularizer {
  readonly coordinates: SeparableTerms;
  readonly #lambda: number;

  constructor(lambda: number) {
    super();
    this.#lambda = lambda;
    this.coordinates = { l1: lambda, lower: -Infinity, upper: Infinity };
  }

  override value(w: Float64Array): number {
    let norm = 0;
    for (let j = 0; j < w.length; j++) norm += Math.abs(w[j]);
    return this.#lambda * norm;
  }

  prox(w: Float64Array, metric: Metric): void {
    const lambda = this.#lambda;
    if (typeof metric === 'number') {
      const threshold = lambda / metric;
      for (let j = 0; j < w.length; j++) w[j] = softThreshold(w[j], threshold);
    } else {
      for (let j = 0; j < w.length; j++) w[j] = softThreshold(w[j], lambda / metric[j]);
    }
  }

  override gauge(u: Float64Array): number {
    let largest = 0;
    for (let j = 0; j < u.length; j++) {
      const size = Math.abs(u[j]);
      if (size > largest) largest = size;
    }
    return largest / this.#lambda;
  }

  conjugate(): number {
    return 0;
  }

  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const lambda = this.#lambda;
    for (let j = 0; j < w.length; j++) out[j] = w[j] === 0 ? Math.abs(gradient[j]) - lambda : Infinity;
  }

  restrict(): Regularizer {
    return this;
  }
}

class PenalizedBox extends BaseRegularizer {
  override readonly dual?: DualSupport;
  readonly hasBounds: boolean;
  readonly coordinates: SeparableTerms;
  /** The penalty on the variables that a restriction holds on a bound other than zero. */
  readonly #heldPenalty: number;

  constructor(terms: SeparableTerms, heldPenalty: number, parent?: Regularizer) {
    super();
    const { l1, lower, upper } = terms;
    const penalized = some(l1, isPositive);
    const compact = !some(lower, isInfinite) && !some(upper, isInfinite);
    this.dual = penalized || compact || parent?.dual ? this : undefined;
    // Sign constraints are never far.
    this.hasBounds =
      penalized && [lower, upper].some((bounds) => some(bounds, (it) => it !== 0 && Number.isFinite(it)));
    this.coordinates = terms;
    this.#heldPenalty = heldPenalty;
  }

  override value(w: Float64Array): number {
    const { l1 } = this.coordinates;
    let sum = this.#heldPenalty;
    for (let j = 0; j < w.length; j++) sum += valueAt(l1, j) * Math.abs(w[j]);
    return sum;
  }

  prox(w: Float64Array, metric: Metric): void {
    const { l1, lower, upper } = this.coordinates;
    for (let j = 0; j < w.length; j++) {
      w[j] = clamp(softThreshold(w[j], valueAt(l1, j) / valueAt(metric, j)), valueAt(lower, j), valueAt(upper, j));
    }
  }

  override gauge(u: Float64Array, at?: Float64Array): number {
    const terms = this.coordinates;
    let largest = 0;
    for (let j = 0; j < u.length; j++) {
      const l1 = valueAt(terms.l1, j);
      if (u[j] !== 0 && !isBlocked(terms, j, u[j], l1 > 0 ? at : undefined))
        largest = Math.max(largest, Math.abs(u[j] / l1));
    }
    return largest;
  }

  conjugate(u: Float64Array): number {
    const { l1, lower, upper } = this.coordinates;
    let sum = -this.#heldPenalty;
    for (let j = 0; j < u.length; j++) {
      const penalty = valueAt(l1, j);
      const low = valueAt(lower, j);
      const high = valueAt(upper, j);
      // Towards an infinite bound, u exceeds the penalty only by rounding.
      let best = clamp(0, low, high);
      if (u[j] > penalty && high < Infinity) best = high;
      else if (u[j] < -penalty && low > -Infinity) best = low;
      sum += u[j] * best - penalty * Math.abs(best);
    }
    return sum;
  }

  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const { l1, lower, upper } = this.coordinates;
    for (let j = 0; j < w.length; j++) {
      const penalty = valueAt(l1, j);
      const canRise = w[j] < valueAt(upper, j);
      const canFall = w[j] > valueAt(lower, j);
      if (canRise && canFall && (w[j] !== 0 || penalty === 0)) {
        out[j] = Infinity;
        continue;
      }
      const up = canRise ? -gradient[j] - (w[j] >= 0 ? penalty : -penalty) : -Infinity;
      const down = canFall ? gradient[j] - (w[j] <= 0 ? penalty : -penalty) : -Infinity;
      out[j] = Math.max(up, down);
    }
  }

  restrict(variables: Int32Array, w: Float64Array): Regularizer {
    const { l1, lower, upper } = this.coordinates;
    const held = sumOverHeld(variables, w.length, (j) => valueAt(l1, j) * Math.abs(w[j]));
    const terms = { l1: pick(l1, variables), lower: pick(lower, variables), upper: pick(upper, variables) };
    return new PenalizedBox(terms, this.#heldPenalty + held, this);
  }
}
