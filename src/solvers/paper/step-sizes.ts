import type { StepRule } from '../../backends/steps.js';
import { range } from '../../linalg/vector.js';
import type { Instance } from '../run.js';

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
