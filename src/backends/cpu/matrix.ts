import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import type { Shape } from '../../data/row-source.js';
import { scratch } from '../../linalg/scratch.js';
import type { MatrixShape, RowProbe } from '../backend.js';
import type { RowBlock } from '../host.js';

/** What a row costs beside its entries, in entries. */
export const ROW_WORK = 8;
const PROBED_ROWS = 256;

/** Each column's place among the features, or −1. */
export function slotsOf(scope: Scope, features: Int32Array, cols: number): Int32Array {
  const slots = scope.raw(Int32Array, cols).fill(-1);
  for (let k = 0; k < features.length; k++) slots[features[k]] = k;
  return slots;
}

/** A matrix in the arena. */
export class StoredMatrix implements MatrixShape {
  /** Of its description for the kernels: `Matrix` in assembly/memory.ts. */
  readonly address: number;
  /** Made when it is first needed, in the same scope. */
  transposed?: StoredMatrix;
  /** The caller's values, if these are an unchanged copy of them. */
  original?: Matrix['values'];

  /** `view` must lie in the arena. */
  constructor(
    readonly scope: Scope,
    readonly view: Matrix,
  ) {
    const layout = isSparse(view) ? [address(view.indptr), address(view.indices)] : [0, 0];
    const isFloat32 = Number(view.values.BYTES_PER_ELEMENT === 4);
    this.address = address(scope.ints([view.cols, isFloat32, address(view.values), ...layout]));
  }

  /** Room for a matrix with `entries` stored values. A sparse one has only its first row pointer set. */
  static allocate(scope: Scope, shape: Shape): StoredMatrix {
    const { rows, cols, entries } = shape;
    const values = shape.float32 ? scope.raw(Float32Array, entries) : scope.raw(Float64Array, entries);
    if (!shape.sparse) return new StoredMatrix(scope, { rows, cols, values });
    const indptr = scope.raw(Int32Array, rows + 1);
    indptr[0] = 0;
    return new StoredMatrix(scope, { rows, cols, values, indptr, indices: scope.raw(Int32Array, entries) });
  }

  get sparse(): boolean {
    return isSparse(this.view);
  }

  get entries(): number {
    return this.rowStart(this.view.rows);
  }

  get bytes(): number {
    return this.entries * (this.view.values.BYTES_PER_ELEMENT + (this.sparse ? 4 : 0));
  }

  get work(): number {
    return this.workBefore(this.view.rows);
  }

  probe(features: Int32Array): RowProbe {
    const X = this.view;
    if (!isSparse(X)) return { entries: features.length, squaredEntries: features.length ** 2 };
    const chosen = new Uint8Array(scratch(Math.ceil(X.cols / 8)).fill(0).buffer);
    for (let k = 0; k < features.length; k++) chosen[features[k]] = 1;
    const probes = Math.min(PROBED_ROWS, Math.ceil(X.rows / 64) + 8);
    let entries = 0;
    let squaredEntries = 0;
    for (let probe = 0; probe < probes; probe++) {
      // Steps of the golden ratio fall in with no period of the data.
      const row = Math.floor(((probe * 0.6180339887) % 1) * X.rows);
      let count = 0;
      for (let at = X.indptr[row]; at < X.indptr[row + 1]; at++) count += chosen[X.indices[at]];
      entries += count / probes;
      squaredEntries += count ** 2 / probes;
    }
    return { entries, squaredEntries };
  }

  /** The rows from `first` on, in the same memory. */
  rowsFrom(scope: Scope, first: number): StoredMatrix {
    const { view } = this;
    const own = isSparse(view)
      ? { indptr: view.indptr.subarray(first) }
      : { values: view.values.subarray(first * view.cols) };
    return new StoredMatrix(scope, { ...view, ...own, rows: view.rows - first });
  }

  async visitRows(use: (block: RowBlock) => unknown): Promise<void> {
    await use({ first: 0, view: this.view, original: this.original });
  }

  rowStart(row: number): number {
    return isSparse(this.view) ? this.view.indptr[row] : row * this.view.cols;
  }

  workBefore(row: number): number {
    return this.rowStart(row) + ROW_WORK * row;
  }

  /** The row before which this fraction of a pass's work lies. */
  rowAtFraction(fraction: number): number {
    const target = fraction * this.work;
    let low = 0;
    for (let high = this.view.rows; low < high; ) {
      const middle = Math.floor((low + high) / 2);
      if (this.workBefore(middle) < target) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
