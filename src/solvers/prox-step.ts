import { BLOWN_UP, type EpochPlan } from '../backends/backend.js';
import { range } from '../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../problem/problem.js';
import { valueAt } from '../problem/regularizer.js';
import type { Instance } from './run.js';

type StepRule = Pick<EpochPlan, 'features' | 'penalty' | 'metric' | 'interceptMetric' | 'centre' | 'slowdown'>;

/** One step size η for all the weights. */
export interface StepSizes {
  readonly step: number;
  /** By default η too. */
  readonly interceptStep?: number;
  /** If given, the steps are taken on the columns less these, which the intercept absorbs. */
  readonly centre?: Float64Array;
}

/** The part of a plan that gives those step sizes. */
export function frameFor(
  { backend, penalty }: Pick<Instance, 'backend' | 'penalty'>,
  { step, interceptStep = step, centre }: StepSizes,
): StepRule & { metric: number } {
  const interceptMetric = backend.rows.intercept ? 1 / interceptStep : Infinity;
  return { features: range(backend.cols), penalty, metric: 1 / step, interceptMetric, centre };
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
