// The largest eigenvalue of the Hessian of some rows, which sets the length of a minibatch's step.
import type { Backend } from '../backends/backend.js';
import { dot, gather, scatter } from '../linalg/vector.js';
import { centreGradient, moveIntercepts, withIntercept } from '../problem/problem.js';

/** Σ weightsₜ xₜxₜᵀ over the listed rows, or all, on some centred features and the intercept. */
export interface RowsHessian {
  list?: Int32Array;
  weights: Float64Array;
  features: Int32Array;
  centre: Float64Array;
  /** The square roots of the metric, the intercept's last. Infinity leaves a variable out. */
  roots: Float64Array;
}

/** The product in the metric. */
export function hessianTimes(backend: Backend, hessian: RowsHessian, vector: Float64Array): Promise<Float64Array> {
  const { list, weights, features, centre, roots } = hessian;
  const { outputs } = backend.rows;
  const places = withIntercept(features, backend.cols);
  const unscaled = (values: Float64Array) => values.map((value, v) => value / roots[Math.floor(v / outputs)]);
  return backend.machine.scoped(async (scope) => {
    const [rows, margins] = [list && scope.ints(list), scope.raw(Float64Array, weights.length * outputs)];
    const whole = new Float64Array((backend.cols + 1) * outputs);
    scatter(moveIntercepts(unscaled(vector), centre, outputs, -1), places, outputs, whole);
    await backend.margins(whole, rows, margins);
    const product = await backend.accumulate(rows, margins, scope.floats(weights));
    return unscaled(centreGradient(gather(product, places, outputs), centre, outputs));
  });
}

export function toUnitLength(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** It approaches from below. `draw` gives the entries of the first vector. */
export async function largestEigenvalue(backend: Backend, hessian: RowsHessian, rounds: number, draw: () => number) {
  let vector: Float64Array = new Float64Array(hessian.roots.length * backend.rows.outputs).map(draw);
  for (let round = 0; round < rounds; round++) vector = await hessianTimes(backend, hessian, toUnitLength(vector));
  return Math.sqrt(dot(vector, vector));
}
