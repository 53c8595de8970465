// Changes to a matrix in place. Callers pass a copy of the user's.
import { forEachInRow, isSparse, type Matrix } from './matrix.js';

/** The length of the vector values[from..to), without overflow or underflow on the way. */
export function euclideanLength(values: ArrayLike<number>, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += values[at] * values[at];
  if (sum > 1e-280 && sum < Infinity) return Math.sqrt(sum);
  let length = 0;
  for (let at = from; at < to; at++) length = Math.hypot(length, values[at]);
  return length;
}

/** Scales the rows from ≤ i < to to unit length. Rows of zeros stay. */
export function normalizeRows(X: Matrix, from: number, to: number): void {
  const { values } = X;
  for (let i = from; i < to; i++) {
    const start = isSparse(X) ? X.indptr[i] : i * X.cols;
    const end = isSparse(X) ? X.indptr[i + 1] : start + X.cols;
    const length = euclideanLength(values, start, end);
    if (length > 0) for (let at = start; at < end; at++) values[at] /= length;
  }
}

/** Replaces each stored x of the rows from ≤ i < to by (x − shift) · scale of its column. */
export function shiftAndScale(X: Matrix, from: number, to: number, shift: Float64Array, scale: Float64Array): void {
  const { values } = X;
  const visit = (col: number, value: number, at: number) => {
    values[at] = (value - shift[col]) * scale[col];
  };
  for (let i = from; i < to; i++) forEachInRow(X, i, visit);
}

/** The entry in a row and column of a matrix whose indices are sorted. */
function entryAt(X: Matrix, row: number, col: number): number {
  if (!isSparse(X)) return X.values[row * X.cols + col];
  let low = X.indptr[row];
  for (let high = X.indptr[row + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (X.indices[middle] < col) low = middle + 1;
    else high = middle;
  }
  return low < X.indptr[row + 1] && X.indices[low] === col ? X.values[low] : 0;
}

/**
 * For a column far from zero, such as a timestamp, whose variance is lost in its mean square. Gives that variance, and
 * a value that can be subtracted from the column with no rounding at all (Sterbenz's lemma), or else 0.
 */
export function examineOffsetColumn(X: Matrix, col: number, shares: Float64Array): { shift: number; variance: number } {
  const first = entryAt(
    X,
    shares.findIndex((share) => share > 0),
    col,
  );
  let exact = true;
  let mean = 0;
  let square = 0;
  for (let i = 0; i < X.rows; i++) {
    if (shares[i] === 0) continue;
    const x = entryAt(X, i, col);
    exact &&= x / first >= 0.5 && x / first <= 2;
    mean += shares[i] * (x - first);
    square += shares[i] * (x - first) ** 2;
  }
  return { shift: exact ? first : 0, variance: Math.max(square - mean ** 2, 0) };
}
