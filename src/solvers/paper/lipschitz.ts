// The Lipschitz constants of the paper. With row weights its components are fᵢ = n · shareᵢ · lossᵢ, whose mean is f.
import type { Backend } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import { dot, range } from '../../linalg/vector.js';
import type { Settings } from '../report.js';

export type Sampling = NonNullable<Settings['sampling']>;

export interface Smoothness {
  /** L_avg, the mean of the rows' Lipschitz constants Lᵢ. */
  lAvg: number;
  /** L_max, the greatest of them. */
  lMax: number;
  /** L_P = max Lᵢ/(n pᵢ): L_avg if rows are drawn in proportion to Lᵢ, and L_max if uniformly. */
  lP: number;
}

/** Lᵢ for each row. An intercept counts as a column of ones. */
export function rowSmoothness(backend: Backend): Promise<Float64Array> {
  const { cols, rows } = backend;
  return backend.machine.scoped(async (scope) => {
    const lengths = scope.raw(Float64Array, rows.count);
    const euclidean = { features: range(cols), centre: new Float64Array(cols), metric: new Float64Array(cols).fill(1) };
    await backend.rowLengths(undefined, euclidean, lengths);
    const factor = rows.count * rows.loss.smoothness;
    return lengths.map((length, i) => factor * rows.shares[i] * (length + Number(rows.intercept)));
  });
}

export function summarize(constants: Float64Array, sampling: Sampling): Smoothness {
  const lMax = constants.reduce((largest, constant) => Math.max(largest, constant), 0);
  const lAvg = Math.min(constants.reduce((sum, constant) => sum + constant, 0) / constants.length, lMax);
  return { lAvg, lMax, lP: sampling === 'uniform' ? lMax : lAvg };
}

const POWER_ITERATIONS = 12;

/** About L, the constant of the full gradient, from below: the power method on the loss's greatest Hessian. */
export function fullSmoothness(backend: Backend, random: Random): Promise<number> {
  const { count, outputs, intercept, loss, shares } = backend.rows;
  return backend.machine.scoped(async (scope) => {
    const margins = scope.raw(Float64Array, count * outputs);
    let vector: Float64Array = new Float64Array((backend.cols + 1) * outputs).map(() => random.normal());
    let length = 1;
    for (let round = 0; round < POWER_ITERATIONS && length > 0; round++) {
      await backend.margins(vector.fill(0, intercept ? vector.length : -outputs), undefined, margins);
      const product = (await backend.accumulate(undefined, margins, shares)).fill(
        0,
        intercept ? vector.length : -outputs,
      );
      length = Math.sqrt(dot(product, product));
      vector = product.map((value) => value / length);
    }
    return loss.smoothness * length;
  });
}
