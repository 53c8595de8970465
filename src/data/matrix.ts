export type Floats = Float32Array | Float64Array;

/** Row-major: entry (i, j) is `values[i * cols + j]`. */
export interface DenseMatrix {
  rows: number;
  cols: number;
  values: Floats;
}

/** Compressed sparse rows: row i holds `values[k]` in column `indices[k]` for `indptr[i] <= k < indptr[i + 1]`. */
export interface CsrMatrix {
  rows: number;
  cols: number;
  values: Floats;
  indptr: Int32Array | Uint32Array;
  indices: Int32Array | Uint32Array;
}

export type Matrix = DenseMatrix | CsrMatrix;

export function isSparse(X: Matrix): X is CsrMatrix {
  return 'indptr' in X;
}

/** Calls `visit` for each stored entry of a row, with its place in `values`. Plain rather than fast. */
export function forEachInRow(X: Matrix, row: number, visit: (col: number, value: number, at: number) => void): void {
  if (isSparse(X)) {
    for (let at = X.indptr[row]; at < X.indptr[row + 1]; at++) visit(X.indices[at], X.values[at], at);
  } else {
    for (let col = 0, at = row * X.cols; col < X.cols; col++, at++) visit(col, X.values[at], at);
  }
}
