// The features of one term, for every row of a table, and the matrix that such blocks make side by side.
import type { CsrMatrix, Floats, Matrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import type { Coded } from '../table.js';

export type Block =
  /** A value for each feature. NaN stands for its `fill`, and there is none if it `isFull`. */
  | { kind: 'values'; width: number; values: Floats; fill: number[]; isFull?: boolean }
  /** The one feature that is set in each row, or −1. */
  | { kind: 'one-hot'; width: number; places: Int32Array }
  /** At most `entries` a row, which `write` puts into a matrix as `writeRow` does. */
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

/** Writes a row's nonzeros from place `size` on, and returns the new size. */
function writeRow(block: Block, row: number, first: number, X: CsrMatrix, start: number): number {
  if (block.kind === 'computed') return block.write(row, first, X, start);
  const { indices, values } = X;
  let size = start;
  if (block.kind === 'values') {
    for (let k = 0; k < block.width; k++) {
      const value = block.values[row * block.width + k];
      indices[size] = first + k;
      values[size] = Number.isNaN(value) ? block.fill[k] : value;
      if (values[size] !== 0) size++;
    }
  } else if (block.kind === 'one-hot') {
    if (block.places[row] < 0) return size;
    indices[size] = first + block.places[row];
    values[size++] = 1;
  } else if (block.codes[row] >= 0) {
    const { frequencies, idf, codes } = block;
    let squares = 0;
    for (let at = frequencies.indptr[codes[row]]; at < frequencies.indptr[codes[row] + 1]; at++) {
      const value = frequencies.values[at] * (idf ? idf[frequencies.indices[at]] : 1);
      if (value === 0) continue;
      indices[size] = first + frequencies.indices[at];
      values[size++] = value;
      squares += value * value;
    }
    if (idf) for (let at = start, length = Math.sqrt(squares); at < size; at++) values[at] /= length;
  }
  return size;
}

function* denseMatrix(blocks: Block[], cols: number, count: number, rows?: Int32Array): Work<Matrix> {
  const [only] = blocks;
  if (blocks.length === 1 && only.kind === 'values' && only.isFull && !rows)
    return { rows: count, cols, values: only.values };
  const isNarrow = blocks.every((block) => block.kind !== 'values' || block.values.BYTES_PER_ELEMENT === 4);
  const values = new (isNarrow ? Float32Array : Float64Array)(count * cols);
  // A stretch of rows stays in the cache while the columns pass over it.
  yield* inStretches(count, 8 * cols, (from, to) => {
    let first = 0;
    for (const block of blocks) {
      const { width } = block;
      for (let i = from; i < to; i++) {
        const row = rows ? rows[i] : i;
        if (block.kind === 'one-hot' && block.places[row] >= 0) values[i * cols + first + block.places[row]] = 1;
        if (block.kind !== 'values') continue;
        if (block.isFull && width > 16)
          values.set(block.values.subarray(row * width, (row + 1) * width), i * cols + first);
        else
          for (let k = 0; k < width; k++) {
            const value = block.values[row * width + k];
            values[i * cols + first + k] = Number.isNaN(value) ? block.fill[k] : value;
          }
      }
      first += width;
    }
  });
  return { rows: count, cols, values };
}

/** Of `count` rows, or the listed ones. It is dense if two entries in three may be set. If it `isRough`, sparse entries are float32. */
export function* assemble(blocks: Block[], count: number, rows?: Int32Array, isRough = false): Work<Matrix> {
  const cols = blocks.reduce((sum, { width }) => sum + width, 0);
  const most = blocks.reduce((sum, block) => sum + mostEntries(block, count, rows), 0);
  if (3 * most >= 2 * count * cols && blocks.every(({ kind }) => kind === 'values' || kind === 'one-hot'))
    return yield* denseMatrix(blocks, cols, count, rows);
  const X = {
    rows: count,
    cols,
    indptr: new Int32Array(count + 1),
    indices: new Int32Array(most),
    values: new (isRough ? Float32Array : Float64Array)(most),
  };
  yield* inStretches(count, 4 + (4 * most) / count, (from, to) => {
    for (let i = from; i < to; i++) {
      let [size, first] = [X.indptr[i], 0];
      for (const block of blocks) {
        size = writeRow(block, rows ? rows[i] : i, first, X, size);
        first += block.width;
      }
      X.indptr[i + 1] = size;
    }
  });
  return { ...X, indices: X.indices.subarray(0, X.indptr[count]), values: X.values.subarray(0, X.indptr[count]) };
}
