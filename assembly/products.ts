// X·w, Xᵀθ and their relatives, for any matrix and any number of outputs. A point or a sum holds `outputs` values for
// each feature and then for the intercept; per-row arrays hold `outputs` values for each position t of the row list.
import { denseAccumulate, denseMargins, denseMoments, quarter } from './dense';
import { addFloat, addPair, entry, floatAt, indexAt, type Matrix, rowAt, setFloat, weightAt } from './memory';
import { sparseAccumulate, sparseMargins, sparseMoments } from './sparse';

export function rowStart(X: Matrix, row: usize): usize {
  return X.indptr ? indexAt(X.indptr, row) : row * X.cols;
}

export function columnAt(X: Matrix, at: usize, start: usize): usize {
  return X.indptr ? indexAt(X.indices, at) : at - start;
}

export function storedValue(X: Matrix, at: usize): f64 {
  return X.isFloat32 ? entry<f32>(X.values, at) : entry<f64>(X.values, at);
}

// @inline
function addOutputs(y: usize, x: usize, factor: f64, outputs: usize): void {
  const factors = f64x2.splat(factor);
  const pairBytes = (outputs & ~1) << 3;
  for (let at: usize = 0; at < pairBytes; at += 16) addPair(y + at, f64x2.mul(factors, v128.load(x + at)));
  if (outputs & 1) addFloat(y, outputs - 1, factor * floatAt(x, outputs - 1));
}

export function margins(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  outputs: usize,
  point: usize,
  out: usize,
): void {
  if (outputs > 1) {
    const stride = outputs << 3;
    for (let t = from; t < to; t++) {
      const start = rowStart(X, rowAt(list, t));
      const end = rowStart(X, rowAt(list, t) + 1);
      const z = out + t * stride;
      for (let c: usize = 0; c < outputs; c++) setFloat(z, c, floatAt(point, X.cols * outputs + c));
      for (let at = start; at < end; at++)
        addOutputs(z, point + columnAt(X, at, start) * stride, storedValue(X, at), outputs);
    }
  } else if (X.indptr) {
    if (X.isFloat32) sparseMargins<f32>(X, list, from, to, point, out);
    else sparseMargins<f64>(X, list, from, to, point, out);
  } else if (X.isFloat32) denseMargins<f32>(X, list, from, from + quarter(from, to), quarter(from, to), to, point, out);
  else denseMargins<f64>(X, list, from, from + quarter(from, to), quarter(from, to), to, point, out);
}

export function accumulate(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  outputs: usize,
  factors: usize,
  weights: usize,
  sum: usize,
): void {
  if (outputs > 1) {
    const stride = outputs << 3;
    for (let t = from; t < to; t++) {
      const start = rowStart(X, rowAt(list, t));
      const end = rowStart(X, rowAt(list, t) + 1);
      const weight = weightAt(weights, t);
      const row = factors + t * stride;
      addOutputs(sum + X.cols * stride, row, weight, outputs);
      for (let at = start; at < end; at++)
        addOutputs(sum + columnAt(X, at, start) * stride, row, weight * storedValue(X, at), outputs);
    }
  } else if (X.indptr) {
    if (X.isFloat32) sparseAccumulate<f32>(X, list, from, to, factors, weights, sum);
    else sparseAccumulate<f64>(X, list, from, to, factors, weights, sum);
  } else if (X.isFloat32)
    denseAccumulate<f32>(X, list, from, from + quarter(from, to), quarter(from, to), to, factors, weights, sum);
  else denseAccumulate<f64>(X, list, from, from + quarter(from, to), quarter(from, to), to, factors, weights, sum);
}

export function moments(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  factors: usize,
  weights: usize,
  sums: usize,
): void {
  if (X.indptr) {
    if (X.isFloat32) sparseMoments<f32>(X, list, from, to, factors, weights, sums);
    else sparseMoments<f64>(X, list, from, to, factors, weights, sums);
  } else if (X.isFloat32) denseMoments<f32>(X, list, from, to, factors, weights, sums);
  else denseMoments<f64>(X, list, from, to, factors, weights, sums);
}
