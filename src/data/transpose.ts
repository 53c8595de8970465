import { type Floats, isSparse, type Matrix } from './matrix.js';

/** Work done between two yields, in entries. */
const SLICE = 2 ** 18;

/**
 * Xᵀ, of a dense X less `centre` in float64 if that is given. It yields every few milliseconds, so that the caller can
 * let the event loop turn.
 */
export function* transpose(X: Matrix, centre?: Float64Array): Generator<void, Matrix> {
  const { rows, cols } = X;
  const entries = isSparse(X) ? X.indptr[rows] : rows * cols;
  const values: Floats =
    X.values.BYTES_PER_ELEMENT === 4 && !centre ? new Float32Array(entries) : new Float64Array(entries);
  const sliceRows = Math.ceil((SLICE * rows) / (entries + 1));
  if (!isSparse(X)) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) values[j * rows + i] = X.values[i * cols + j] - (centre ? centre[j] : 0);
      if (i % sliceRows === 0) yield;
    }
    return { rows: cols, cols: rows, values };
  }
  const indptr = new Int32Array(cols + 1);
  const indices = new Int32Array(entries);
  for (let at = 0; at < entries; at++) {
    indptr[X.indices[at] + 1]++;
    if (at % (8 * SLICE) === 0) yield;
  }
  for (let j = 0; j < cols; j++) indptr[j + 1] += indptr[j];
  const cursors = indptr.slice();
  for (let i = 0; i < rows; i++) {
    for (let at = X.indptr[i]; at < X.indptr[i + 1]; at++) {
      const place = cursors[X.indices[at]]++;
      indices[place] = i;
      values[place] = X.values[at];
    }
    if (i % sliceRows === 0) yield;
  }
  return { rows: cols, cols: rows, values, indptr, indices };
}
