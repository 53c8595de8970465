// Amounts and counts often multiply rather than add: a larger house gains more from a good street. A log link makes that a sum.
import { sum } from '../../linalg/vector.js';
import type { Fit, Outcomes, Rows } from './design.js';

const LEAST_SKEWNESS = 0.5;

/** Whether one target is never negative, and has a long tail to the right. */
export function isSkewed({ targets, outputs }: Outcomes): boolean {
  const mean = sum(targets) / targets.length;
  const moment = (power: number) => sum(targets.map((y) => (y / mean - 1) ** power)) / targets.length;
  return outputs === 1 && targets.every((y) => y >= 0) && moment(3) > LEAST_SKEWNESS * moment(2) ** 1.5;
}

/** What models of two links are compared by. A few huge targets would decide a squared error by themselves. */
export function absoluteError(rows: Rows, fit: Fit): Promise<number> {
  const { mean = (z: number) => z } = rows.outcomes.loss;
  return rows.lossOf(fit, { evaluate: (z, y, at) => Math.abs(mean(z[at]) - y[at]) });
}
