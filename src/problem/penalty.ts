import { scratch } from '../linalg/scratch.js';
import { addScaled, dot, gather } from '../linalg/vector.js';
import { type Metric, type Regularizer, valueAt } from './regularizer.js';

/** All of the objective but the loss: P(w) = r(w) + l2/2 ‖w‖² + linear·w. */
export class Penalty {
  #stiffened = new Float64Array(0);

  constructor(
    readonly regularizer: Regularizer,
    readonly l2 = 0,
    readonly linear?: Float64Array,
  ) {}

  /** Whether a duality gap is to be had in closed form. */
  get hasDual(): boolean {
    return this.regularizer.dual !== undefined || (this.l2 > 0 && this.regularizer.coordinates !== undefined);
  }

  /** λ, if but for the linear term this is λ‖w‖₁ + l2/2 ‖w‖² with l2 above 0. It may be 0. */
  get elasticNetL1(): number | undefined {
    const form = this.regularizer.coordinates;
    const isFree = form && !form.budget && form.lower === -Infinity && form.upper === Infinity;
    return isFree && this.l2 > 0 && typeof form.l1 === 'number' ? form.l1 : undefined;
  }

  value(w: Float64Array): number {
    return this.regularizer.value(w) + (this.l2 && (this.l2 / 2) * dot(w, w)) + (this.linear ? dot(this.linear, w) : 0);
  }

  /** Replaces w by argmin P(x) + ½ Σ metricⱼ (xⱼ − wⱼ)². The two smooth terms only move the point and the metric. */
  prox(w: Float64Array, metric: Metric): void {
    const { l2, linear } = this;
    if (l2 > 0 || linear) {
      for (let j = 0; j < w.length; j++) {
        w[j] -= (l2 * w[j] + (linear ? linear[j] : 0)) / (valueAt(metric, j) + l2);
      }
    }
    this.regularizer.prox(w, l2 > 0 ? this.#stiffen(metric) : metric);
  }

  #stiffen(metric: Metric): Metric {
    if (typeof metric === 'number') return metric + this.l2;
    if (this.#stiffened.length !== metric.length) this.#stiffened = new Float64Array(metric.length);
    for (let j = 0; j < metric.length; j++) this.#stiffened[j] = metric[j] + this.l2;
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

  /** Adds the gradient of the two smooth terms at w, in place. */
  addSmoothGradient(w: Float64Array, gradient: Float64Array): Float64Array {
    const { l2, linear } = this;
    if (l2 > 0) addScaled(gradient, w, l2);
    return linear ? addScaled(gradient, linear, 1) : gradient;
  }

  /** The penalty on the weights of some features, the others held as they are in w. */
  restrict(features: Int32Array, outputs: number, w: Float64Array): Penalty {
    const { workingSets } = this.regularizer;
    if (!workingSets || features.length * outputs === w.length) return this;
    const variables = new Int32Array(features.length * outputs);
    for (let k = 0; k < variables.length; k++)
      variables[k] = features[Math.floor(k / outputs)] * outputs + (k % outputs);
    return new Penalty(workingSets.restrict(variables, w), this.l2, this.linear && gather(this.linear, variables));
  }
}
