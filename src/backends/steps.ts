// What the steps of an epoch's plan are, in float64. A backend's own kernels must give the same.
import { gather } from '../linalg/vector.js';
import { centreGradient, moveIntercepts, withIntercept } from '../problem/problem.js';
import { valueAt } from '../problem/regularizer.js';
import { type Backend, BLOWN_UP, type Draws, type EpochPlan } from './backend.js';

export type StepRule = Pick<EpochPlan, 'features' | 'penalty' | 'metric' | 'interceptMetric' | 'centre' | 'slowdown'>;

/** The draws of step t. */
export function minibatchAt({ units, scales, tiled }: Draws, t: number, batch: number): Draws {
  const [from, to] = [t * batch, (t + 1) * batch];
  return { units: units.subarray(from, to), scales: scales.subarray(from, to), tiled };
}

/**
 * Step t: point ← prox(point − η · gradient), where the prox leaves the intercepts alone. It may overwrite the gradient.
 * If the step blows up it returns false, with a point of NaN: no prox is ever given such values.
 */
export function proxStep(rule: StepRule, point: Float64Array, gradient: Float64Array, t = 0): boolean {
  const { features, penalty, centre } = rule;
  const slowdown = rule.slowdown?.(t) ?? 1;
  const metric = typeof rule.metric === 'number' ? slowdown * rule.metric : rule.metric;
  const interceptMetric = slowdown * rule.interceptMetric;
  const outputs = point.length / (features.length + 1);
  const weights = point.length - outputs;
  if (centre) {
    centreGradient(gradient, centre, outputs);
    moveIntercepts(point, centre, outputs, 1);
  }
  let size = 0;
  for (let j = 0; j < weights; j++) {
    point[j] -= gradient[j] / valueAt(metric, j);
    size += Math.abs(point[j]);
  }
  for (let j = weights; j < point.length; j++) point[j] -= gradient[j] / interceptMetric;
  if (!(size < BLOWN_UP)) {
    point.fill(Number.NaN);
    return false;
  }
  penalty.prox(point.subarray(0, weights), metric);
  if (centre) moveIntercepts(point, centre, outputs, -1);
  return true;
}

/** The inner loop of Algorithm 1 with Nesterov's momentum, which gets as far in about the square root of the number of steps. */
export async function stepsWithMomentum(
  backend: Pick<Backend, 'cols' | 'rows' | 'machine' | 'minibatchGradient'>,
  plan: EpochPlan,
): Promise<Float64Array> {
  const { draws, batch, averageFrom, momentum = 0 } = plan;
  const count = draws.units.length / batch;
  const previous = gather(plan.snapshot.point, withIntercept(plan.features, backend.cols), backend.rows.outputs);
  const point = previous.slice();
  const [gradient, mean] = [new Float64Array(point.length), new Float64Array(point.length)];
  for (let t = 0; t < count; t++) {
    await backend.minibatchGradient(plan, point, minibatchAt(draws, t, batch), gradient);
    if (!proxStep(plan, point, gradient)) return point;
    for (let j = 0; j < point.length; j++) {
      const move = point[j] - previous[j];
      if (t >= averageFrom) mean[j] += (point[j] - mean[j]) / (t + 1 - averageFrom);
      previous[j] = point[j];
      point[j] += momentum * move;
    }
    if (backend.machine.pacer.due) await backend.machine.pacer.pause();
  }
  return mean;
}
