// X·w, Xᵀθ and their relatives, for any matrix and any number of outputs. A point or a sum holds `outputs` values for
// each feature and then for the intercept; per-row arrays hold `outputs` values for each position t of the row list.
// A sum is followed by `outputs` + 4 values to work in, which start as zeros. Long runs of dense rows with several
// outputs are faster in panel.ts.
import { denseAccumulate, denseMargins, denseMoments, quarter } from './dense';
import { addScaled, clear, entry, floatAt, indexAt, type Matrix, rowAt, setFloat, weightAt } from './memory';
import { addRowTimes, rowTimes } from './row';
import { sparseAccumulate, sparseMargins, sparseMoments } from './sparse';

export function rowStart(X: Matrix, row: usize): usize {
  return X.indptr ? indexAt(X.indptr, row) : row * X.cols;
}

export function denseEntry(X: Matrix, row: usize, col: usize): f64 {
  return X.isFloat32 ? entry<f32>(X.values, row * X.cols + col) : entry<f64>(X.values, row * X.cols + col);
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
      const row = rowAt(list, t);
      if (X.indptr) {
        rowTimes<f64>(X, row, point, stride, 0, out + t * stride);
      } else {
        clear(out + t * stride, stride);
        for (let j: usize = 0; j < X.cols; j++)
          addScaled(out + t * stride, point + j * stride, denseEntry(X, row, j), outputs);
      }
      addScaled(out + t * stride, point + X.cols * stride, 1, outputs);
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
    const weighted = sum + X.cols * stride + stride + 16;
    for (let t = from; t < to; t++) {
      const weight = weightAt(weights, t);
      for (let c: usize = 0; c < outputs; c++) setFloat(weighted, c, weight * floatAt(factors, t * outputs + c));
      addScaled(sum + X.cols * stride, weighted, 1, outputs);
      const row = rowAt(list, t);
      if (X.indptr) addRowTimes<f64>(X, row, sum, stride, weighted);
      else
        for (let j: usize = 0; j < X.cols; j++) addScaled(sum + j * stride, weighted, denseEntry(X, row, j), outputs);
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
