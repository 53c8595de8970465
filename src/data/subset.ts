import { isSparse, type Matrix } from './matrix.js';

/** A copy of some rows of a matrix. */
export function takeRows(X: Matrix, rows: Int32Array): Matrix {
  const start = (row: number) => (isSparse(X) ? X.indptr[row] : row * X.cols);
  let size = 0;
  for (const row of rows) size += start(row + 1) - start(row);
  const copy = <Values extends Matrix['values'] | Int32Array | Uint32Array>(from: Values, to: Values) => {
    let next = 0;
    for (const row of rows) for (let at = start(row), end = start(row + 1); at < end; at++) to[next++] = from[at];
    return to;
  };
  const values = copy(X.values, X.values.BYTES_PER_ELEMENT === 4 ? new Float32Array(size) : new Float64Array(size));
  if (!isSparse(X)) return { rows: rows.length, cols: X.cols, values };
  const indptr = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) indptr[i + 1] = indptr[i] + start(rows[i] + 1) - start(rows[i]);
  return { rows: rows.length, cols: X.cols, values, indptr, indices: copy(X.indices, new Int32Array(size)) };
}
