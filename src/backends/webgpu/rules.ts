// Turns an epoch's plan into one `Rule` a variable (shaders/common/rule.wgsl), and the device's result back into a point.
import { gather } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts, weightsOf } from '../../problem/problem.js';
import { type CoordinateForm, valueAt } from '../../problem/regularizer.js';
import type { EpochPlan } from '../backend.js';
import type { Units } from './units.js';

export const RULE_WORDS = 9;
const [ZERO, LOWER, UPPER] = [4, 5, 6];
/** Stands in for infinity, which WGSL need not support. */
const FAR = 1e30;

const finite = (value: number) => Math.max(Math.min(value, FAR), -FAR);

/** The plan's regularizer, if the kernels have its prox: l1 terms and bounds, or an l1 ball alone. */
export function kernelForm({ penalty }: EpochPlan): CoordinateForm | undefined {
  const form = penalty.regularizer.coordinates;
  if (!form?.budget) return form;
  const { budget, l1, lower, upper } = form;
  return budget.kind === 'norm' && l1 === 0 && lower === -Infinity && upper === Infinity ? form : undefined;
}

export class Rules {
  readonly words: Float32Array<ArrayBuffer>;
  /** `Ball` in shaders/project.wgsl. */
  readonly ball?: Float32Array<ArrayBuffer>;
  /** Whether the plan centres the columns otherwise than they are stored. */
  readonly recentres: boolean;
  readonly #start: Float64Array;

  constructor(
    private readonly plan: EpochPlan,
    private readonly form: CoordinateForm,
    private readonly units: Units,
  ) {
    const { snapshot, penalty, metric, interceptMetric, centre } = plan;
    const { places, outputs, scale, unit, rows } = units;
    const start = gather(snapshot.point, places, outputs);
    const w = weightsOf(start, outputs);
    const gradient = gather(snapshot.gradient, places, outputs);
    if (centre) centreGradient(gradient, centre, outputs);
    penalty.addSmoothGradient(w, gradient);
    const offsets = units.centre.map((stored, k) => ((centre?.[k] ?? 0) - stored) / scale[k]);
    const costs = w.map((_, v) => valueAt(form.budget?.cost ?? 0, v));
    const stiffness = w.map((_, v) => valueAt(metric, v) + valueAt(penalty.ridge, v));
    const multiplier = estimateMultiplier(w, gradient, costs, stiffness);
    // The costs are scaled so that the ball's sums are of the size of the distances.
    const costUnit = costs.reduce((most, cost, v) => Math.max(most, cost / scale[Math.floor(v / outputs)]), 0) || 1;

    this.words = new Float32Array(RULE_WORDS * start.length);
    let norm = 0;
    for (let v = 0; v < w.length; v++) {
      const k = Math.floor(v / outputs);
      const stretch = scale[k] / unit;
      const l1 = valueAt(form.l1, v) + multiplier * costs[v];
      norm += costs[v] * Math.abs(w[v]);
      this.#set(v, [
        valueAt(metric, v) / stiffness[v],
        scale[k] ** 2 / stiffness[v] / rows,
        (-(gradient[v] + l1) * stretch) / stiffness[v],
        (-(gradient[v] - l1) * stretch) / stiffness[v],
        -w[v] * stretch,
        (valueAt(form.lower, v) - w[v]) * stretch,
        (valueAt(form.upper, v) - w[v]) * stretch,
        offsets[k],
        costs[v] / scale[k] / costUnit,
      ]);
    }
    for (let v = w.length; v < start.length; v++) {
      const pull = -gradient[v] / unit / interceptMetric;
      this.#set(v, [1, 1 / interceptMetric / rows, pull, pull, 0, -FAR, FAR]);
    }
    this.#start = start;
    this.recentres = offsets.some((offset) => offset !== 0);
    if (form.budget) {
      const slack = (form.budget.total - norm) / (unit * costUnit);
      this.ball = Float32Array.of(finite(slack), finite((-multiplier * costUnit * rows) / unit), 0);
    }
  }

  /** The local point at these distances from the snapshot. It is feasible, and its zeros and bounds are exact. */
  point(distances: Float32Array): Float64Array {
    const { plan, form, words } = this;
    const { outputs, scale, unit } = this.units;
    const start = this.#start;
    const point = start.map((value, v) => value + (distances[v] * unit) / scale[Math.floor(v / outputs)]);
    const w = weightsOf(point, outputs);
    for (let v = 0; v < w.length; v++) {
      const [lower, upper] = [valueAt(form.lower, v), valueAt(form.upper, v)];
      const reached = (mark: number) => distances[v] === words[RULE_WORDS * v + mark];
      const marked = reached(LOWER) ? lower : reached(UPPER) ? upper : reached(ZERO) ? 0 : w[v];
      w[v] = Math.max(Math.min(marked, upper), lower);
    }
    // Float32 may have left it a hair outside the ball.
    if (form.budget) plan.penalty.regularizer.prox(w, plan.metric);
    if (plan.centre) {
      const change = point.map((value, v) => (v < w.length ? value - start[v] : value));
      point.set(moveIntercepts(change, plan.centre, outputs, -1).subarray(w.length), w.length);
    }
    return point;
  }

  #set(variable: number, rule: number[]): void {
    for (let k = 0; k < rule.length; k++) this.words[RULE_WORDS * variable + k] = finite(rule[k]);
  }
}

/** The l1 ball's multiplier that best cancels the gradient on the support. At the optimum it is the true one. */
function estimateMultiplier(w: Float64Array, gradient: Float64Array, costs: Float64Array, stiffness: Float64Array) {
  let [pull, mass] = [0, 0];
  for (let v = 0; v < w.length; v++) {
    const normal = costs[v] * Math.sign(w[v]);
    pull -= (gradient[v] * normal) / stiffness[v];
    mass += (normal * normal) / stiffness[v];
  }
  return pull > 0 ? pull / mass : 0;
}
