// Products with a CSR matrix of T, summed in float64. As their twins in dense.ts, on the listed rows from ≤ t < to.
// A row goes four entries at a time. Its last four run past its end and are masked, since a short row's time is mostly
// mispredicted branches.
import {
  addApart,
  addFloat,
  addPair,
  entry,
  entryPair,
  floatAt,
  floatPair,
  indexAt,
  type Matrix,
  nextPair,
  rowAt,
  setFloat,
  sumLanes,
  weightAt,
} from './memory';

const MASKS = memory.data<i64>([-1, -1, -1, -1, 0, 0, 0, 0]);

/** The address of four 8-byte masks, of which the first `count` are set. */
function firstOfFour(count: usize): usize {
  return MASKS + 32 - (count << 3);
}

/** Two entries times the weights of their columns. */
// @inline
function weighted(pair: v128, point: usize, first: usize, second: usize): v128 {
  return f64x2.mul(pair, floatPair(point, first, second));
}

/** The k-th column from the address `index`, or column 0 if the k-th mask is clear. */
// @inline
function maskedColumn(index: usize, masks: usize, k: usize): usize {
  return load<u32>(index + (k << 2)) & load<u32>(masks + (k << 3));
}

export function sparseMargins<T>(X: Matrix, list: usize, from: usize, to: usize, point: usize, out: usize): void {
  const indptr = X.indptr;
  const indices = X.indices;
  const values = X.values;
  const intercept = floatAt(point, X.cols);
  for (let t = from; t < to; t++) {
    const row = rowAt(list, t);
    const start = indexAt(indptr, row);
    let left = indexAt(indptr, row + 1) - start;
    let index = indices + (start << 2);
    let value = values + (start << alignof<T>());
    let low = f64x2.splat(0);
    let high = low;
    for (; left > 4; left -= 4, index += 16, value += 4 * sizeof<T>()) {
      low = f64x2.add(low, weighted(entryPair<T>(value), point, load<u32>(index), load<u32>(index, 4)));
      high = f64x2.add(high, weighted(nextPair<T>(value), point, load<u32>(index, 8), load<u32>(index, 12)));
    }
    const masks = firstOfFour(left);
    const lastLow = weighted(entryPair<T>(value), point, maskedColumn(index, masks, 0), maskedColumn(index, masks, 1));
    const lastHigh = weighted(nextPair<T>(value), point, maskedColumn(index, masks, 2), maskedColumn(index, masks, 3));
    low = f64x2.add(low, v128.and(lastLow, v128.load(masks)));
    high = f64x2.add(high, v128.and(lastHigh, v128.load(masks, 16)));
    setFloat(out, t, sumLanes(f64x2.add(low, high)) + intercept);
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
    const both = f64x2.splat(factor);
    const row = rowAt(list, t);
    const start = indexAt(indptr, row);
    let left = indexAt(indptr, row + 1) - start;
    let index = indices + (start << 2);
    let value = values + (start << alignof<T>());
    for (; left > 4; left -= 4, index += 16, value += 4 * sizeof<T>()) {
      addApart(sum, load<u32>(index), load<u32>(index, 4), f64x2.mul(both, entryPair<T>(value)));
      addApart(sum, load<u32>(index, 8), load<u32>(index, 12), f64x2.mul(both, nextPair<T>(value)));
    }
    const masks = firstOfFour(left);
    const low = v128.and(f64x2.mul(both, entryPair<T>(value)), v128.load(masks));
    const high = v128.and(f64x2.mul(both, nextPair<T>(value)), v128.load(masks, 16));
    addApart(sum, maskedColumn(index, masks, 0), maskedColumn(index, masks, 1), low);
    addApart(sum, maskedColumn(index, masks, 2), maskedColumn(index, masks, 3), high);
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

/** Writes the squared length of each row from ≤ i < to. */
export function sparseSquares(X: Matrix, from: usize, to: usize, out: usize): void {
  for (let i = from; i < to; i++) {
    let sums = f64x2.splat(0);
    for (let at = indexAt(X.indptr, i), end = indexAt(X.indptr, i + 1); at < end; at += 2) {
      const pair = X.isFloat32 ? entryPair<f32>(X.values + (at << 2)) : entryPair<f64>(X.values + (at << 3));
      sums = f64x2.add(sums, v128.and(f64x2.mul(pair, pair), v128.load(firstOfFour(min(end - at, 2)))));
    }
    setFloat(out, i, sumLanes(sums));
  }
}
