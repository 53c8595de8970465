// Products with a CSR matrix of T, summed in float64. As their twins in dense.ts, on the listed rows from ≤ t < to.
import { addFloat, addPair, entry, floatAt, indexAt, type Matrix, rowAt, setFloat, weightAt } from './memory';

export function sparseMargins<T>(X: Matrix, list: usize, from: usize, to: usize, point: usize, out: usize): void {
  const indptr = X.indptr;
  const indices = X.indices;
  const values = X.values;
  const intercept = floatAt(point, X.cols);
  for (let t = from; t < to; t++) {
    const row = rowAt(list, t);
    const end = indexAt(indptr, row + 1);
    let at = indexAt(indptr, row);
    let even: f64 = 0;
    let odd: f64 = 0;
    for (; at + 1 < end; at += 2) {
      even += entry<T>(values, at) * floatAt(point, indexAt(indices, at));
      odd += entry<T>(values, at + 1) * floatAt(point, indexAt(indices, at + 1));
    }
    if (at < end) even += entry<T>(values, at) * floatAt(point, indexAt(indices, at));
    setFloat(out, t, even + odd + intercept);
  }
}

export function sparseAccumulate<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  factors: usize,
  weights: usize,
  sum: usize,
): void {
  const indptr = X.indptr;
  const indices = X.indices;
  const values = X.values;
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    const factor = floatAt(factors, t) * weightAt(weights, t);
    if (factor === 0) continue;
    total += factor;
    const row = rowAt(list, t);
    const end = indexAt(indptr, row + 1);
    for (let at = indexAt(indptr, row); at < end; at++)
      addFloat(sum, indexAt(indices, at), factor * entry<T>(values, at));
  }
  addFloat(sum, X.cols, total);
}

export function sparseMoments<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  factors: usize,
  weights: usize,
  moments: usize,
): void {
  const indptr = X.indptr;
  const indices = X.indices;
  const values = X.values;
  for (let i = from; i < to; i++) {
    const weight = floatAt(weights, i);
    const first = weight * weightAt(factors, i);
    const row = rowAt(list, i);
    const end = indexAt(indptr, row + 1);
    for (let at = indexAt(indptr, row); at < end; at++) {
      const x = entry<T>(values, at);
      addPair(moments + (indexAt(indices, at) << 4), f64x2.replace_lane(f64x2.splat(first * x), 1, weight * x * x));
    }
  }
}

/** Sets the word at `flag` unless the column indices of each row from ≤ i < to rise strictly and are in range. */
export function checkIndices(X: Matrix, from: usize, to: usize, flag: usize): void {
  const indices = X.indices;
  const first = indexAt(X.indptr, from);
  const end = indexAt(X.indptr, to);
  // Count the places where an index fails to rise. Each must be the start of a row.
  let falls = i32x4.splat(0);
  let at = first + 1;
  for (; at + 4 <= end; at += 4) {
    const address = indices + (at << 2);
    falls = i32x4.sub(falls, i32x4.le_u(v128.load(address), v128.load(address - 4)));
  }
  let unexplained =
    i32x4.extract_lane(falls, 0) +
    i32x4.extract_lane(falls, 1) +
    i32x4.extract_lane(falls, 2) +
    i32x4.extract_lane(falls, 3);
  for (; at < end; at++) unexplained += i32(indexAt(indices, at) <= indexAt(indices, at - 1));
  for (let i = from; i < to; i++) {
    const start = indexAt(X.indptr, i);
    const stop = indexAt(X.indptr, i + 1);
    if (start === stop) continue;
    if (indexAt(indices, stop - 1) >= X.cols) store<u32>(flag, 1);
    if (start > first) unexplained -= i32(indexAt(indices, start) <= indexAt(indices, start - 1));
  }
  if (unexplained) store<u32>(flag, 1);
}
