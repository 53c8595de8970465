// Checks and repairs of a matrix's entries. They are slow, and run only once a fast pass has found something amiss.
import { SvrgError } from '../errors.js';
import { type CsrMatrix, forEachInRow, isSparse, type Matrix } from './matrix.js';
import { type Design, isSource } from './row-source.js';

/** Beyond this, sums of squares and their products may overflow. */
export const LARGEST_VALUE = 1e100;

/** Throws for the first entry that is not finite, is too large, or lies outside the matrix. X's first row is row `first`. */
export function checkEntries(X: Matrix, first = 0): void {
  for (let row = 0; row < X.rows; row++) {
    forEachInRow(X, row, (col, value, at) => {
      if (!(col >= 0 && col < X.cols)) {
        throw new SvrgError(
          'input',
          `X.indices[${at}], in row ${first + row}, is ${col}, but X has ${X.cols} columns, counted from 0`,
        );
      }
      if (!(Math.abs(value) <= LARGEST_VALUE)) {
        const rule = Number.isFinite(value)
          ? `values beyond ±${LARGEST_VALUE} must be rescaled`
          : 'values must be finite';
        throw new SvrgError('input', `X has ${value} in row ${first + row}, column ${col} (counted from 0); ${rule}`);
      }
    });
  }
}

/** A copy with each row's indices in order. The values of a repeated index are added, as SciPy does. */
export function sortIndices(X: CsrMatrix): CsrMatrix {
  const indptr = new Int32Array(X.rows + 1);
  const indices = new Int32Array(X.indptr[X.rows]);
  const values = new Float64Array(indices.length);
  const sums = new Float64Array(X.cols);
  let next = 0;
  for (let row = 0; row < X.rows; row++) {
    for (let at = X.indptr[row]; at < X.indptr[row + 1]; at++) sums[X.indices[at]] += X.values[at];
    for (const col of X.indices.slice(X.indptr[row], X.indptr[row + 1]).sort()) {
      if (next > indptr[row] && indices[next - 1] === col) continue;
      indices[next] = col;
      values[next++] = sums[col];
      sums[col] = 0;
    }
    indptr[row + 1] = next;
  }
  return { rows: X.rows, cols: X.cols, indptr, indices: indices.subarray(0, next), values: values.subarray(0, next) };
}

/** For a matrix whose indices have been found out of order. A source promises that they are not. */
export function withSortedIndices(X: Design): CsrMatrix {
  if (isSource(X) || !isSparse(X)) throw new SvrgError('input', 'the source gave a row whose indices do not ascend');
  return sortIndices(X);
}

function isSorted({ rows, indptr, indices }: CsrMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    for (let at = indptr[i] + 1; at < indptr[i + 1]; at++) if (indices[at] <= indices[at - 1]) return false;
  }
  return true;
}

/** The matrix itself if each row's indices ascend already. */
export const sortedIfNeeded = (X: Matrix): Matrix => (isSparse(X) && !isSorted(X) ? sortIndices(X) : X);
