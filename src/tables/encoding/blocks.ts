// The features of one term, for every row of a table, and the matrix that such blocks make side by side.
import { type CsrMatrix, type Floats, isSparse, type Matrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { range } from '../../linalg/vector.js';
import type { Coded } from '../table.js';

export type Block =
  /** A value for each feature. NaN stands for its `fill`, and there is none if it `isFull`. */
  | { kind: 'values'; width: number; values: Floats; fill: number[]; isFull?: boolean }
  /** The one feature that is set in each row, or −1. */
  | { kind: 'one-hot'; width: number; places: Coded['codes'] }
  /** At most `entries` a row, which `write` puts into a matrix from `at` on. It gives the place after them. */
  | {
      kind: 'computed';
      width: number;
      entries: number;
      write(row: number, first: number, X: CsrMatrix, at: number): number;
    }
  /** A sparse row for each level of a column. With `idf`, its values are multiplied by those, and scaled to unit length. */
  | { kind: 'terms'; width: number; codes: Coded['codes']; frequencies: CsrMatrix; idf?: number[] };

/** Each row's most entries, summed over some rows. */
function mostEntries(block: Block, count: number, rows?: Int32Array): number {
  if (block.kind === 'computed') return count * block.entries;
  if (block.kind !== 'terms') return count * (block.kind === 'values' ? block.width : 1);
  const { indptr } = block.frequencies;
  let entries = 0;
  for (let i = 0; i < count; i++) {
    const code = block.codes[rows ? rows[i] : i];
    if (code >= 0) entries += indptr[code + 1] - indptr[code];
  }
  return entries;
}

/** Adds a block's nonzeros in each of some rows to `lengths`. Those of a computed block may be fewer. */
function countEntries(block: Block, rows: Int32Array, lengths: Int32Array): void {
  if (block.kind === 'values') {
    const { width, values, fill } = block;
    for (let i = 0; i < rows.length; i++)
      for (let k = 0, at = rows[i] * width; k < width; k++, at++)
        if ((Number.isNaN(values[at]) ? fill[k] : values[at]) !== 0) lengths[i]++;
  } else if (block.kind === 'one-hot') {
    const { places } = block;
    for (let i = 0; i < rows.length; i++) if (places[rows[i]] >= 0) lengths[i]++;
  } else if (block.kind === 'terms') {
    const { codes, idf } = block;
    const { indptr, indices } = block.frequencies;
    for (let i = 0; i < rows.length; i++)
      for (let code = codes[rows[i]], at = indptr[code]; code >= 0 && at < indptr[code + 1]; at++)
        if (idf?.[indices[at]] !== 0) lengths[i]++;
  } else for (let i = 0; i < rows.length; i++) lengths[i] += block.entries;
}

export function rowLengths(blocks: Block[], rows: Int32Array): Int32Array {
  const lengths = new Int32Array(rows.length);
  for (const block of blocks) countEntries(block, rows, lengths);
  return lengths;
}

/** Puts a block's nonzeros into each row at its place in `ends`, and moves that on. */
function writeSparse(block: Block, rows: Int32Array, first: number, X: CsrMatrix, ends: Int32Array): void {
  const { indices, values } = X;
  if (block.kind === 'values') {
    const { width, values: cells, fill } = block;
    for (let i = 0; i < rows.length; i++) {
      for (let k = 0, at = rows[i] * width; k < width; k++, at++) {
        const value = Number.isNaN(cells[at]) ? fill[k] : cells[at];
        if (value === 0) continue;
        indices[ends[i]] = first + k;
        values[ends[i]++] = value;
      }
    }
  } else if (block.kind === 'one-hot') {
    const { places } = block;
    for (let i = 0; i < rows.length; i++) {
      if (places[rows[i]] < 0) continue;
      indices[ends[i]] = first + places[rows[i]];
      values[ends[i]++] = 1;
    }
  } else if (block.kind === 'terms') {
    const { frequencies, idf, codes } = block;
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]];
      if (code < 0) continue;
      const start = ends[i];
      let squares = 0;
      for (let at = frequencies.indptr[code]; at < frequencies.indptr[code + 1]; at++) {
        const value = frequencies.values[at] * (idf ? idf[frequencies.indices[at]] : 1);
        if (value === 0) continue;
        indices[ends[i]] = first + frequencies.indices[at];
        values[ends[i]++] = value;
        squares += value * value;
      }
      if (idf) for (let at = start, length = Math.sqrt(squares); at < ends[i]; at++) values[at] /= length;
    }
  } else for (let i = 0; i < rows.length; i++) ends[i] = block.write(rows[i], first, X, ends[i]);
}

/** `start` is the place of the block's first value in the first row. */
function writeDense(block: Block, rows: Int32Array, start: number, { cols, values }: Matrix): void {
  if (block.kind === 'one-hot') {
    const { places } = block;
    for (let i = 0; i < rows.length; i++) if (places[rows[i]] >= 0) values[start + i * cols + places[rows[i]]] = 1;
  } else if (block.kind === 'values') {
    const { width, values: cells, fill, isFull } = block;
    for (let i = 0; i < rows.length; i++) {
      const at = rows[i] * width;
      if (isFull && width > 16) values.set(cells.subarray(at, at + width), start + i * cols);
      else
        for (let k = 0; k < width; k++)
          values[start + i * cols + k] = Number.isNaN(cells[at + k]) ? fill[k] : cells[at + k];
    }
  }
}

/** Makes some rows of a table the rows of X from `from` on. They should be few enough to stay in the cache. */
export function writeRows(blocks: Block[], rows: Int32Array, X: Matrix, from: number): void {
  let first = 0;
  if (!isSparse(X)) {
    for (const block of blocks) {
      writeDense(block, rows, from * X.cols + first, X);
      first += block.width;
    }
    return;
  }
  const { indptr, indices, values } = X;
  const ends = rowLengths(blocks, rows);
  for (let i = 0; i < rows.length; i++) {
    indptr[from + i + 1] = indptr[from + i] + ends[i];
    ends[i] = indptr[from + i];
  }
  for (const block of blocks) {
    writeSparse(block, rows, first, X, ends);
    first += block.width;
  }
  // The gaps that computed blocks have left are closed.
  for (let i = 0, at = indptr[from]; i < rows.length; i++) {
    let size = indptr[from + i];
    if (size === at) size = ends[i];
    else
      for (; at < ends[i]; at++, size++) {
        indices[size] = indices[at];
        values[size] = values[at];
      }
    at = indptr[from + i + 1];
    indptr[from + i + 1] = size;
  }
}

/** The form of the matrix of `count` rows, or the listed ones. It is dense if two entries in three may be set. */
export function planOf(blocks: Block[], count: number, rows?: Int32Array) {
  const cols = blocks.reduce((sum, { width }) => sum + width, 0);
  const most = blocks.reduce((sum, block) => sum + mostEntries(block, count, rows), 0);
  const isDense = 3 * most >= 2 * count * cols && blocks.every(({ kind }) => kind === 'values' || kind === 'one-hot');
  const float32 = isDense && blocks.every((block) => block.kind !== 'values' || block.values.BYTES_PER_ELEMENT === 4);
  return { cols, entries: isDense ? count * cols : most, isDense, float32 };
}

/** Of `count` rows, or the listed ones. If it `isRough`, sparse entries are float32. */
export function* assemble(blocks: Block[], count: number, rows?: Int32Array, isRough = false): Work<Matrix> {
  const [{ cols, entries, isDense, float32 }, [only]] = [planOf(blocks, count, rows), blocks];
  if (blocks.length === 1 && only.kind === 'values' && only.isFull && !rows)
    return { rows: count, cols, values: only.values };
  const values = new ((isDense ? float32 : isRough) ? Float32Array : Float64Array)(entries);
  const X = isDense
    ? { rows: count, cols, values }
    : { rows: count, cols, indptr: new Int32Array(count + 1), indices: new Int32Array(entries), values };
  const list = rows ?? range(count);
  yield* inStretches(count, 4 + (8 * entries) / count, (from, to) =>
    writeRows(blocks, list.subarray(from, to), X, from),
  );
  if (!X.indptr) return X;
  return { ...X, indices: X.indices.subarray(0, X.indptr[count]), values: values.subarray(0, X.indptr[count]) };
}
