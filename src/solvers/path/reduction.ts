// Least squares depends on its rows only through their Gram matrix. If that is LLᵀ, once the columns are centred, then
// the rows of Lᵀ pose the same problem, and there are only as many of them as there are features.
import type { Backend } from '../../backends/backend.js';
import { type Loaded, loadWhole } from '../../backends/open.js';
import type { Scope } from '../../compute/arena.js';
import { Cholesky } from '../../linalg/cholesky.js';
import type { Gram } from '../../linalg/inverses.js';
import { gather, range } from '../../linalg/vector.js';
import { moveIntercepts } from '../../problem/problem.js';
import { centredGradient } from '../certificate.js';

/** A pivot or a variance below this fraction of the terms that it came from is rounding. */
const ROUNDING = 1e-14;

/** Σ shares · (x − centre, 1)(x − centre, 1)ᵀ over some rows, or else over all that have a share. */
export function gramOf(backend: Backend, scope: Scope, rows?: Int32Array): Promise<Gram> {
  const { machine } = backend;
  const { count, shares } = backend.rows;
  return machine.scoped((temporary) => {
    const list = temporary.ints(rows ?? range(count).filter((row) => shares[row] > 0));
    const weights = temporary.raw(Float64Array, list.length);
    for (let t = 0; t < list.length; t++) weights[t] = shares[list[t]];
    return backend.gram(scope, list, weights, true);
  });
}

/**
 * The same problem with no intercept, on few rows. `covariance` is that of the centred columns. The reduced columns are
 * multiplied by the `scales`.
 */
export async function reduce(
  { host, origin }: Loaded,
  covariance: (a: number, b: number) => number,
  scales?: Float64Array,
): Promise<Loaded> {
  const { machine, cols, columns } = host;
  const { outputs, loss } = host.rows;
  const varies = columns.centre.map((centre, j) => Number(covariance(j, j) > 10 * ROUNDING * centre * centre));
  const gradient = centredGradient({ backend: host }, origin.gradient);
  const root = Math.sqrt(cols + 1);
  const values = new Float64Array((cols + 1) * cols);
  const targets = new Float64Array((cols + 1) * outputs);
  await machine.scoped(async (scope) => {
    const factor = await Cholesky.of(
      machine,
      scope,
      cols,
      (a, b) => varies[a] * varies[b] * covariance(a, b),
      ROUNDING,
    );
    const lower = factor.lower();
    for (let j = 0; j < cols; j++)
      for (let i = 0; i <= j; i++) values[i * cols + j] = root * (scales?.[j] ?? 1) * lower[j * cols + i];
    let unexplained = 2 * origin.loss;
    for (let c = 0; c < outputs; c++) {
      for (const [i, target] of factor.solveLower(varies.map((_, j) => -gradient[j * outputs + c])).entries()) {
        targets[i * outputs + c] = root * target;
        unexplained -= target * target;
      }
    }
    targets[cols * outputs] = root * Math.sqrt(Math.max(unexplained, 0));
  });
  const X = { rows: cols + 1, cols, values };
  return loadWhole(machine, { X, loss, outputs, targets, intercept: false });
}

/** Gives a solution of the reduced problem, on some features or on all, the intercepts that go with it. */
export function restoreIntercepts({ host, origin }: Loaded, point: Float64Array, features?: Int32Array): Float64Array {
  const { outputs } = host.rows;
  point.set(origin.point.subarray(-outputs), point.length - outputs);
  return moveIntercepts(point, features ? gather(host.columns.centre, features) : host.columns.centre, outputs, -1);
}

/** How far the Gram matrix's rounding may have moved the loss near a point. A sparse one is centred only afterwards. */
export function roundingAt({ host, origin }: Loaded, point: Float64Array, features?: Int32Array): number {
  const { outputs } = host.rows;
  const { centre, spread } = host.columns;
  let size = Math.sqrt(2 * origin.loss);
  for (let v = 0; v < point.length - outputs; v++) {
    const k = Math.floor(v / outputs);
    const j = features ? features[k] : k;
    size += Math.abs(point[v]) * Math.sqrt(spread[j] + (host.matrix.sparse ? centre[j] ** 2 : 0));
  }
  return 10 * ROUNDING * size * size;
}
