import type { CsrMatrix, Floats } from '../../data/matrix.js';
import { allocate, trimmed, withRoom } from '../arrays.js';
import type { Job } from '../job.js';
import { checkLimit, LIMITS } from '../limits.js';

/** Gathers a CSR matrix row by row. A parser writes entries at `size`, after `reserve` has made room. */
export class SparseRows {
  values = new Float64Array(0);
  indices = new Int32Array(0);
  indptr = new Int32Array(1);
  size = 0;
  rows = 0;

  /** Makes room for whatever so many bytes of text can hold: a row takes a byte at least, and an entry four. */
  reserve(bytes: number, shareRead: number): void {
    checkLimit(this.rows, LIMITS.rows, 'rows or more');
    this.values = withRoom(this.values, this.size, (bytes >> 2) + 1, shareRead);
    this.indices = withRoom(this.indices, this.size, (bytes >> 2) + 1, shareRead);
    this.indptr = withRoom(this.indptr, this.rows + 1, bytes, shareRead);
  }

  /** Ends the row, sorting it unless it is `ascending`. Gives an index that it holds twice, or -1. */
  endRow(ascending: boolean): number {
    const start = this.indptr[this.rows];
    this.indptr[++this.rows] = this.size;
    if (ascending) return -1;
    sortEntries(this.indices, this.values, start, this.size);
    for (let at = start + 1; at < this.size; at++)
      if (this.indices[at] === this.indices[at - 1]) return this.indices[at];
    return -1;
  }

  matrix(cols: number): CsrMatrix {
    return {
      rows: this.rows,
      cols,
      values: trimmed(this.values, this.size),
      indptr: trimmed(this.indptr, this.rows + 1),
      indices: trimmed(this.indices, this.size),
    };
  }
}

const keys = new Float64Array(256);
const unsorted = new Float64Array(256);

/** Sorts a row's entries by index. An index and a place fit in one double, which sorts without a comparator. */
function sortEntries(indices: Int32Array, values: Floats, start: number, end: number): void {
  const length = end - start;
  const order = length <= keys.length ? keys.subarray(0, length) : new Float64Array(length);
  const before = length <= unsorted.length ? unsorted : new Float64Array(length);
  for (let k = 0; k < length; k++) {
    order[k] = indices[start + k] * length + k;
    before[k] = values[start + k];
  }
  order.sort();
  for (let k = 0; k < length; k++) {
    const index = Math.floor(order[k] / length);
    indices[start + k] = index;
    values[start + k] = before[order[k] - index * length];
  }
}

/** Entries in any order, with zero-based places that lie within the shape. */
export interface Triplets {
  rows: number;
  cols: number;
  row: Int32Array;
  col: Int32Array;
  values: Floats;
}

/** Entries at the same place add up, as they do in SciPy and MATLAB. */
export async function csrOfTriplets({ rows, cols, row, col, values: given }: Triplets, job: Job): Promise<CsrMatrix> {
  const indptr = allocate(Int32Array, rows + 1);
  await job.inSteps(given.length, (from, to) => {
    for (let k = from; k < to; k++) indptr[row[k] + 1]++;
  });
  for (let i = 0; i < rows; i++) indptr[i + 1] += indptr[i];

  const next = indptr.slice(0, rows);
  const indices = allocate(Int32Array, given.length);
  const values = allocate<Floats>(given instanceof Float32Array ? Float32Array : Float64Array, given.length);
  await job.inSteps(given.length, (from, to) => {
    for (let k = from; k < to; k++) {
      const at = next[row[k]]++;
      indices[at] = col[k];
      values[at] = given[k];
    }
  });
  return canonical({ rows, cols, values, indptr, indices }, job);
}

/** Sorts each row and adds up its entries of equal index, in place. */
export async function canonical(X: CsrMatrix & { indices: Int32Array }, job: Job): Promise<CsrMatrix> {
  const { rows, indptr, indices, values } = X;
  let size = 0;
  let start = 0;
  const tidyRows = (from: number, to: number) => {
    for (let i = from; i < to; i++) {
      const end = indptr[i + 1];
      let sorted = start + 1;
      while (sorted < end && indices[sorted - 1] <= indices[sorted]) sorted++;
      if (sorted < end) sortEntries(indices, values, start, end);
      for (let at = start; at < end; at++) {
        if (size > indptr[i] && indices[size - 1] === indices[at]) values[size - 1] += values[at];
        else {
          indices[size] = indices[at];
          values[size++] = values[at];
        }
      }
      indptr[i + 1] = size;
      start = end;
    }
  };
  await job.inSteps(rows, tidyRows, values.length / rows);
  return { ...X, indices: indices.subarray(0, size), values: values.subarray(0, size) };
}
