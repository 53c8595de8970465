import { scratch } from '../linalg/scratch.js';
import { addScaled, dot, gather, range } from '../linalg/vector.js';
import { type CoordinateForm, type Metric, type PerVariable, type Regularizer, valueAt } from './regularizer.js';
import { separable } from './regularizers/separable.js';

/** Σ l1ⱼ |wⱼ| + l2ⱼ/2 wⱼ² on lower ≤ w ≤ upper. Each is one number if all variables share it. */
export interface Separable extends Omit<CoordinateForm, 'budget'> {
  readonly l2: PerVariable;
}

/** All of the objective but the loss: P(w) = r(w) + Σ ridgeⱼ/2 wⱼ² + linear·w. */
export class Penalty {
  /** Each variable's l2 penalty: the level `l2` times its factor. */
  readonly ridge: PerVariable;
  /** Whether every variable has an l2 penalty, which makes the conjugate finite everywhere. */
  readonly isStronglyConvex: boolean;
  /** All of the penalty but the linear term, unless some term ties the variables together. */
  readonly separable?: Separable;
  readonly l2Factors?: Float64Array;
  #stiffened = new Float64Array(0);

  /** `l2` is the level that a path varies. Like the bounds, the factors are the same for all of a feature's outputs. */
  constructor(
    readonly regularizer: Regularizer,
    readonly l2 = 0,
    readonly linear?: Float64Array,
    l2Factors?: Float64Array,
  ) {
    this.l2Factors = l2 > 0 ? l2Factors : undefined;
    this.ridge = this.l2Factors?.map((factor) => l2 * factor) ?? l2;
    this.isStronglyConvex = typeof this.ridge === 'number' ? l2 > 0 : !this.ridge.includes(0);
    const form = regularizer.coordinates;
    if (form && !form.budget) this.separable = { ...form, l2: this.ridge };
  }

  /** Whether there is a duality gap. */
  get hasDual(): boolean {
    const { dual, relax, coordinates } = this.regularizer;
    return (dual ?? relax) !== undefined || (this.l2 > 0 && coordinates !== undefined);
  }

  /** λ, if but for the linear term this is λ‖w‖₁ + l2/2 ‖w‖² with l2 above 0. It may be 0. */
  get elasticNetL1(): number | undefined {
    const form = this.separable;
    const isEven = form && !this.l2Factors && form.lower === -Infinity && form.upper === Infinity;
    return isEven && this.l2 > 0 && typeof form.l1 === 'number' ? form.l1 : undefined;
  }

  /** The features that `l2Factors` leaves without an l2 penalty. */
  freeFeatures(outputs: number): Int32Array {
    const factors = this.isStronglyConvex ? undefined : this.l2Factors;
    return factors ? range(factors.length / outputs).filter((j) => factors[j * outputs] === 0) : new Int32Array(0);
  }

  value(w: Float64Array): number {
    return this.regularizer.value(w) + this.stiffnessAlong(w) / 2 + (this.linear ? dot(this.linear, w) : 0);
  }

  /** Σ ridgeⱼ wⱼ² */
  stiffnessAlong(w: Float64Array): number {
    const { ridge } = this;
    if (typeof ridge === 'number') return ridge && ridge * dot(w, w);
    let total = 0;
    for (let j = 0; j < w.length; j++) total += ridge[j] * w[j] * w[j];
    return total;
  }

  /**
   * Replaces w by argmin P(x) + slope·x + ½ Σ metricⱼ (xⱼ − wⱼ)². The smooth terms only move the point and the metric,
   * which may be zero where there is an l2 penalty.
   */
  prox(w: Float64Array, metric: Metric, slope?: Float64Array): void {
    const { l2, ridge, linear } = this;
    if (l2 > 0 || linear || slope) {
      for (let j = 0; j < w.length; j++) {
        const own = valueAt(ridge, j);
        w[j] -= (own * w[j] + (linear ? linear[j] : 0) + (slope ? slope[j] : 0)) / (valueAt(metric, j) + own);
      }
    }
    this.regularizer.prox(w, l2 > 0 ? this.#stiffen(metric, w.length) : metric);
  }

  #stiffen(metric: Metric, length: number): Metric {
    const { ridge } = this;
    if (typeof metric === 'number' && typeof ridge === 'number') return metric + ridge;
    if (this.#stiffened.length !== length) this.#stiffened = new Float64Array(length);
    for (let j = 0; j < length; j++) this.#stiffened[j] = valueAt(metric, j) + valueAt(ridge, j);
    return this.#stiffened;
  }

  /** The feasible point nearest to w, or undefined if that is w but for rounding. */
  project(w: Float64Array): Float64Array | undefined {
    const nearest = scratch(w.length);
    nearest.set(w);
    // In a metric this stiff, a prox only projects.
    this.regularizer.prox(nearest, 1e200);
    for (let j = 0; j < w.length; j++) if (Math.abs(nearest[j] - w[j]) > 1e-14 * Math.abs(w[j])) return nearest.slice();
    return undefined;
  }

  /** Adds ridge ∘ w, in place. */
  addRidge(w: Float64Array, out: Float64Array): Float64Array {
    const { ridge } = this;
    if (typeof ridge === 'number') return ridge > 0 ? addScaled(out, w, ridge) : out;
    for (let j = 0; j < w.length; j++) out[j] += ridge[j] * w[j];
    return out;
  }

  /** Adds the gradient of the two smooth terms at w, in place. */
  addSmoothGradient(w: Float64Array, gradient: Float64Array): Float64Array {
    this.addRidge(w, gradient);
    return this.linear ? addScaled(gradient, this.linear, 1) : gradient;
  }

  /** The separable penalty that sees each weight divided by its feature's scale, as `standardize` has it. */
  withScales(scales: Float64Array, outputs: number): Penalty {
    const { l2, linear, l2Factors = 1 } = this;
    const { l1, lower, upper } = this.separable as Separable;
    const times = (values: PerVariable, power: 1 | -1) => {
      const out = new Float64Array(scales.length * outputs);
      for (let j = 0, v = 0; j < scales.length; j++)
        for (let c = 0; c < outputs; c++, v++) out[v] = valueAt(values, v) * (power > 0 ? scales[j] : 1 / scales[j]);
      return out;
    };
    const bound = (at: PerVariable) => (at === 0 || at === Infinity || at === -Infinity ? at : times(at, 1));
    const regularizer = separable({ l1: l1 && times(l1, -1), lower: bound(lower), upper: bound(upper) });
    return new Penalty(
      regularizer,
      l2,
      linear && times(linear, -1),
      l2 > 0 ? times(times(l2Factors, -1), -1) : undefined,
    );
  }

  /** The penalty on the weights of some features, the others held as they are in w. */
  restrict(features: Int32Array, outputs: number, w: Float64Array): Penalty {
    if (features.length * outputs === w.length) return this;
    const variables = new Int32Array(features.length * outputs);
    for (let k = 0; k < variables.length; k++)
      variables[k] = features[Math.floor(k / outputs)] * outputs + (k % outputs);
    const [linear, factors] = [this.linear, this.l2Factors].map((values) => values && gather(values, variables));
    const regularizer = this.regularizer.workingSets?.restrict(variables, w) ?? this.regularizer;
    return new Penalty(regularizer, this.l2, linear, factors);
  }
}
