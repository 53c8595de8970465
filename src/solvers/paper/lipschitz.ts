// The Lipschitz constants of the paper. With row weights its components are fᵢ = n · shareᵢ · lossᵢ, whose mean is f.
import type { Backend } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import { range } from '../../linalg/vector.js';
import { largestEigenvalue } from '../power-method.js';
import type { Settings } from '../report.js';
import { Sampler } from '../sampling.js';

export type Sampling = NonNullable<Settings['sampling']>;

export interface Smoothness {
  /** L_avg, the mean of the rows' Lipschitz constants Lᵢ. */
  lAvg: number;
  /** L_max, the greatest of them. */
  lMax: number;
  /** L_P = max Lᵢ/(n pᵢ): L_avg if rows are drawn in proportion to Lᵢ, and L_max if uniformly. */
  lP: number;
}

/** Lᵢ for each row. An intercept counts as a column of ones. Given a `centre`, it is for the weights alone, on x − centre. */
export function rowSmoothness(backend: Backend, centre?: Float64Array): Promise<Float64Array> {
  const { cols, rows } = backend;
  return backend.machine.scoped(async (scope) => {
    const lengths = scope.raw(Float64Array, rows.count);
    const metric = new Float64Array(cols).fill(1);
    await backend.rowLengths(
      undefined,
      { features: range(cols), centre: centre ?? new Float64Array(cols), metric },
      lengths,
    );
    const [factor, ones] = [rows.count * rows.loss.smoothness, Number(rows.intercept && !centre)];
    return lengths.map((length, i) => factor * rows.shares[i] * (length + ones));
  });
}

export function summarize(constants: Float64Array, sampling: Sampling): Smoothness {
  const lMax = constants.reduce((largest, constant) => Math.max(largest, constant), 0);
  const lAvg = Math.min(constants.reduce((sum, constant) => sum + constant, 0) / constants.length, lMax);
  return { lAvg, lMax, lP: sampling === 'uniform' ? lMax : lAvg };
}

const POWER_ITERATIONS = 12;

/**
 * About L, the constant of the weights' full gradient on x − centre: the power method on the loss's greatest Hessian. It
 * reads `size` rows, drawn in proportion to their `constants`, which adds about L_avg / size to the result.
 */
export async function fullSmoothness(
  backend: Backend,
  { constants, centre, size }: { constants: Float64Array; centre: Float64Array; size: number },
  random: Random,
): Promise<number> {
  const { count, loss, shares } = backend.rows;
  const draws = size < count ? new Sampler(constants).draw(1, size, random) : undefined;
  const weights = draws?.scales.map((scale, t) => scale * shares[draws.units[t]]) ?? shares;
  const roots = new Float64Array(backend.cols + 1).fill(1).fill(Infinity, -1);
  const hessian = { list: draws?.units, weights, features: range(backend.cols), centre, roots };
  return loss.smoothness * (await largestEigenvalue(backend, hessian, POWER_ITERATIONS, () => random.normal()));
}
