import { isSparse, type Matrix } from './matrix.js';
import {
  copyEntries,
  type Design,
  type Entries,
  isSource,
  type RowSource,
  readRows,
  rowStart,
  sourceOf,
  stretchEnd,
} from './row-source.js';

/** A copy of some rows of a matrix. */
export function takeRows(X: Matrix, rows: Int32Array): Matrix {
  const indptr = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) indptr[i + 1] = indptr[i] + rowStart(X, rows[i] + 1) - rowStart(X, rows[i]);
  const size = indptr[rows.length];
  const values = X.values.BYTES_PER_ELEMENT === 4 ? new Float32Array(size) : new Float64Array(size);
  const copy = {
    rows: rows.length,
    cols: X.cols,
    values,
    ...(isSparse(X) && { indptr, indices: new Int32Array(size) }),
  };
  for (let i = 0; i < rows.length; i++) copyEntries(X, rowStart(X, rows[i]), rowStart(X, rows[i] + 1), copy, indptr[i]);
  return copy;
}

/** Writes the rows from ≤ i < to into another matrix, as its rows from `row` on, with their entries from `at` on. */
export function placeRows(X: Matrix, from: number, to: number, into: Matrix, row: number, at: number): void {
  const [start, end] = [rowStart(X, from), rowStart(X, to)];
  copyEntries(X, start, end, into, at);
  if (!isSparse(X) || !isSparse(into)) return;
  for (let i = from; i <= to; i++) into.indptr[row + i - from] = at + X.indptr[i] - start;
}

/** Wanted rows are read together with those between them, up to this many entries in all, or this many to skip. */
const READ = { entries: 2 ** 19, skipped: 2 ** 13 };

/** Some rows of a source, ascending, as a source. */
export function someRows(X: Design, list: Int32Array): RowSource {
  const source = sourceOf(X);
  const { cols, float32 } = source;
  const lengthOf = (row: number) => rowStart(source, row + 1) - rowStart(source, row);
  const starts = source.starts && new Float64Array(list.length + 1);
  for (let t = 0; starts && t < list.length; t++) starts[t + 1] = starts[t] + lengthOf(list[t]);
  let [values, indices] = [float32 ? new Float32Array(0) : new Float64Array(0), new Int32Array(0)];

  /** Reads the rows from ≤ i < to into the arrays above. */
  const stage = (from: number, to: number) => {
    const length = rowStart(source, to) - rowStart(source, from);
    if (values.length < length) {
      const room = Math.max(length, Math.min(2 * values.length, READ.entries));
      [values, indices] = [
        float32 ? new Float32Array(room) : new Float64Array(room),
        new Int32Array(starts ? room : 0),
      ];
    }
    return source.read(from, to, {
      values: values.subarray(0, length),
      ...(starts && { indices: indices.subarray(0, length) }),
    });
  };

  async function read(from: number, to: number, into: Entries): Promise<void> {
    for (let t = from, at = 0; t < to; ) {
      const limit = stretchEnd(source, list[t], READ.entries);
      const isNear = (k: number) => rowStart(source, list[k]) - rowStart(source, list[k - 1] + 1) <= READ.skipped;
      let end = t + 1;
      while (end < to && list[end] < limit && isNear(end)) end++;
      await stage(list[t], list[end - 1] + 1);
      for (const base = rowStart(source, list[t]); t < end; t++) {
        const first = list[t];
        while (t + 1 < end && list[t + 1] === list[t] + 1) t++;
        const [start, stop] = [rowStart(source, first) - base, rowStart(source, list[t] + 1) - base];
        copyEntries({ values, indices }, start, stop, into, at);
        at += stop - start;
      }
    }
  }
  return { rows: list.length, cols, float32, starts, seeks: source.seeks, read, verify: source.verify?.bind(source) };
}

/** `takeRows`, from a source too. The rows must ascend. */
export async function copyOfRows(X: Design, list: Int32Array): Promise<Matrix> {
  if (!isSource(X)) return takeRows(X, list);
  if (X.take) return X.take(list);
  const copy = await readRows(someRows(X, list), 0, list.length);
  await X.verify?.();
  return copy;
}
