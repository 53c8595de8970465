// The sizes of rows and columns, measured so that no digits are lost.
import { isSparse, type Matrix } from './matrix.js';

/** The length of the vector values[from..to), without overflow or underflow on the way. */
export function euclideanLength(values: ArrayLike<number>, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += values[at] * values[at];
  if (sum > 1e-280 && sum < Infinity) return Math.sqrt(sum);
  let length = 0;
  for (let at = from; at < to; at++) length = Math.hypot(length, values[at]);
  return length;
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

/** A column far from zero, such as a timestamp, whose variance is lost in its mean square. */
export class OffsetColumn {
  #first?: number;
  #isExact = true;
  #mean = 0;
  #square = 0;

  constructor(private readonly col: number) {}

  /** Takes in the next rows. */
  add(X: Matrix, shares: Float64Array): void {
    for (let i = 0; i < X.rows; i++) {
      if (shares[i] === 0) continue;
      const x = entryAt(X, i, this.col);
      this.#first ??= x;
      this.#isExact &&= x / this.#first >= 0.5 && x / this.#first <= 2;
      this.#mean += shares[i] * (x - this.#first);
      this.#square += shares[i] * (x - this.#first) ** 2;
    }
  }

  /** A value that can be subtracted from the column with no rounding at all (Sterbenz's lemma), or else 0. */
  get shift(): number {
    return this.#isExact ? (this.#first ?? 0) : 0;
  }

  get variance(): number {
    return Math.max(this.#square - this.#mean ** 2, 0);
  }
}
