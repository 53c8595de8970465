import type { Design } from '../data/row-source.js';
import type { Loss } from './loss.js';

/**
 * The smooth part of the objective, Σ sharesᵢ · loss(targetsᵢ, xᵢ·w + b + offsetsᵢ).
 *
 * A *point* holds `outputs` weights for each feature and then `outputs` intercepts, as if the intercept were one more
 * feature. Without an intercept those stay zero. A gradient is laid out likewise.
 */
export interface Problem {
  X: Design;
  loss: Loss;
  outputs: number;
  /** `outputs` values a row. */
  targets: Float64Array;
  /** The row weights, of any positive sum. By default all are equal. */
  weights?: Float64Array;
  /** One a row, added to each of its margins where the loss is taken. A backend's `margins` leave them out. */
  offsets?: Float64Array;
  intercept: boolean;
  /** Scale each row to unit length. */
  normalizeRows?: boolean;
  /** Then scale each column to unit variance. */
  standardize?: boolean;
  /** 1 for each column that `standardize` leaves as it is. */
  unscaled?: Uint8Array;
}

/** The part of a point or gradient that leaves out the intercepts. It shares their memory. */
export function weightsOf(point: Float64Array, outputs: number): Float64Array {
  return point.subarray(0, point.length - outputs);
}

/** The features and then the intercept: where a working set's values lie in a point over `cols` features. */
export function withIntercept(features: Int32Array, cols: number): Int32Array {
  const places = new Int32Array(features.length + 1);
  places.set(features);
  places[features.length] = cols;
  return places;
}

// Centring the columns on μ while the intercept becomes b + μ·w is a change of variables that leaves every margin as it
// is, and takes the intercept's pull out of the weights.

/** Turns a gradient into that in the centred variables, in place. */
export function centreGradient(gradient: Float64Array, centre: Float64Array, outputs: number): Float64Array {
  const end = centre.length * outputs;
  for (let j = 0; j < centre.length; j++)
    for (let c = 0; c < outputs; c++) gradient[j * outputs + c] -= centre[j] * gradient[end + c];
  return gradient;
}

/** Adds sign · μ·w to the intercepts, in place: +1 takes a point into the centred variables, and −1 back. */
export function moveIntercepts(point: Float64Array, centre: Float64Array, outputs: number, sign: 1 | -1): Float64Array {
  const sums = new Float64Array(outputs);
  for (let j = 0; j < centre.length; j++)
    for (let c = 0; c < outputs; c++) sums[c] += centre[j] * point[j * outputs + c];
  for (let c = 0; c < outputs; c++) point[centre.length * outputs + c] += sign * sums[c];
  return point;
}

/** Adds sign · offset to each margin of the listed rows from ≤ t < to, in place. Without a list, t is the row. */
export function addOffsets(
  margins: Float64Array,
  outputs: number,
  offsets: Float64Array | undefined,
  {
    list,
    from = 0,
    to = margins.length / outputs,
    sign = 1,
  }: { list?: Int32Array; from?: number; to?: number; sign?: number } = {},
): Float64Array {
  for (let t = from; offsets && t < to; t++)
    for (let at = t * outputs; at < (t + 1) * outputs; at++) margins[at] += sign * offsets[list ? list[t] : t];
  return margins;
}
