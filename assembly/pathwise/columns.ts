// One column of X, or a list of them, against vectors with a value for each row.
import { rowAddress } from '../dense';
import { addApart, addPair, entry, entryPair, floatPair, indexAt, type Matrix, nextPair, sumLanes } from '../memory';
import { accumulate, margins, rowStart } from '../products';
import { at, type Descent, type Floats, type Indices } from './state';

export function columnLength(d: Descent, j: usize): usize {
  return rowStart(d.columns, j + 1) - rowStart(d.columns, j);
}

/** What a pass over the listed columns costs. */
export function listWork(d: Descent, list: Indices, count: usize): f64 {
  if (!d.columns.indptr) return f64(count) * f64(d.columns.cols + 8);
  let work: usize = 0;
  for (let k: usize = 0; k < count; k++) work += columnLength(d, list[k]) + 8;
  return work;
}

/** out[k] = column list[k] · vector */
export function dotColumns(d: Descent, list: Indices, count: usize, vector: Floats, out: Floats): void {
  vector[d.columns.cols] = 0;
  margins(d.columns, at(list), 0, count, 1, at(vector), at(out));
  d.work += listWork(d, list, count);
}

/** vector = constant + Σ factors[k] · column list[k] */
export function combineColumns(
  d: Descent,
  list: Indices,
  count: usize,
  factors: Floats,
  constant: f64,
  vector: Floats,
): void {
  for (let i: usize = 0, rows = d.columns.cols; i < rows; i++) vector[i] = constant;
  accumulate(d.columns, at(list), 0, count, 1, at(factors), 0, at(vector));
  d.work += listWork(d, list, count) + f64(4 * d.columns.cols);
}

export function dot(a: Floats, b: Floats, length: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let x = at(a), y = at(b), end = x + ((length & ~7) << 3); x < end; x += 64, y += 64) {
    low = f64x2.add(
      low,
      f64x2.add(f64x2.mul(v128.load(x), v128.load(y)), f64x2.mul(v128.load(x, 16), v128.load(y, 16))),
    );
    high = f64x2.add(
      high,
      f64x2.add(f64x2.mul(v128.load(x, 32), v128.load(y, 32)), f64x2.mul(v128.load(x, 48), v128.load(y, 48))),
    );
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (let i = length & ~7; i < length; i++) sum += a[i] * b[i];
  return sum;
}

function weightedDotOf<T>(X: Matrix, j: usize, a: Floats, b: Floats): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let sum: f64 = 0;
  if (X.indptr) {
    const indices = X.indices;
    const values = X.values;
    const end = indexAt(X.indptr, j + 1);
    let k = indexAt(X.indptr, j);
    for (; k + 1 < end; k += 2) {
      const first = indexAt(indices, k);
      const second = indexAt(indices, k + 1);
      const both = f64x2.mul(floatPair(at(a), first, second), floatPair(at(b), first, second));
      low = f64x2.add(low, f64x2.mul(entryPair<T>(values + (k << alignof<T>())), both));
    }
    if (k < end) sum = entry<T>(values, k) * a[indexAt(indices, k)] * b[indexAt(indices, k)];
  } else {
    const rows = X.cols;
    const column = rowAddress<T>(X, j);
    for (let to: usize = 0, x = column; to < (rows & ~3) << 3; to += 32, x += 4 * sizeof<T>()) {
      low = f64x2.add(low, f64x2.mul(entryPair<T>(x), f64x2.mul(v128.load(at(a) + to), v128.load(at(b) + to))));
      high = f64x2.add(
        high,
        f64x2.mul(nextPair<T>(x), f64x2.mul(v128.load(at(a) + to, 16), v128.load(at(b) + to, 16))),
      );
    }
    for (let i = rows & ~3; i < rows; i++) sum += entry<T>(column, i) * a[i] * b[i];
  }
  return sum + sumLanes(f64x2.add(low, high));
}

/** Σ column j · a · b */
export function weightedDot(X: Matrix, j: usize, a: Floats, b: Floats): f64 {
  return X.isFloat32 ? weightedDotOf<f32>(X, j, a, b) : weightedDotOf<f64>(X, j, a, b);
}

function addColumnOf<T>(X: Matrix, j: usize, factor: f64, vector: Floats): void {
  const both = f64x2.splat(factor);
  if (X.indptr) {
    const indices = X.indices;
    const values = X.values;
    const end = indexAt(X.indptr, j + 1);
    let k = indexAt(X.indptr, j);
    for (; k + 1 < end; k += 2) {
      const pair = f64x2.mul(both, entryPair<T>(values + (k << alignof<T>())));
      addApart(at(vector), indexAt(indices, k), indexAt(indices, k + 1), pair);
    }
    if (k < end) vector[indexAt(indices, k)] += factor * entry<T>(values, k);
  } else {
    const rows = X.cols;
    const column = rowAddress<T>(X, j);
    for (let to = at(vector), x = column, end = to + ((rows & ~3) << 3); to < end; to += 32, x += 4 * sizeof<T>()) {
      addPair(to, f64x2.mul(both, entryPair<T>(x)));
      addPair(to + 16, f64x2.mul(both, nextPair<T>(x)));
    }
    for (let i = rows & ~3; i < rows; i++) vector[i] += factor * entry<T>(column, i);
  }
}

export function addColumn(X: Matrix, j: usize, factor: f64, vector: Floats): void {
  if (X.isFloat32) addColumnOf<f32>(X, j, factor, vector);
  else addColumnOf<f64>(X, j, factor, vector);
}

function columnMomentsOf<T>(X: Matrix, j: usize, weights: Floats): v128 {
  const indices = X.indices;
  const values = X.values;
  const start = rowStart(X, j);
  const end = rowStart(X, j + 1);
  let sums = f64x2.splat(0);
  let squares = sums;
  for (let k = start; k < end; k += 2) {
    let x = entryPair<T>(values + (k << alignof<T>()));
    let both: v128;
    if (k + 1 === end) {
      x = f64x2.replace_lane(x, 1, 0);
      both = f64x2.splat(weights[indices ? indexAt(indices, k) : k - start]);
    } else if (indices) both = floatPair(at(weights), indexAt(indices, k), indexAt(indices, k + 1));
    else both = v128.load(at(weights) + ((k - start) << 3));
    const weighted = f64x2.mul(both, x);
    sums = f64x2.add(sums, weighted);
    squares = f64x2.add(squares, f64x2.mul(weighted, x));
  }
  return f64x2(sumLanes(sums), sumLanes(squares));
}

/** Σ weights · column j, and Σ weights · its squares. */
export function columnMoments(X: Matrix, j: usize, weights: Floats): v128 {
  return X.isFloat32 ? columnMomentsOf<f32>(X, j, weights) : columnMomentsOf<f64>(X, j, weights);
}
