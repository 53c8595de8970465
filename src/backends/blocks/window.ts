// Some rows from anywhere in a matrix in blocks, side by side in the first memory, with their dual values.
import type { Scope } from '../../compute/arena.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { gather, range, scatter } from '../../linalg/vector.js';
import { CpuBackend } from '../cpu/backend.js';
import { StoredMatrix } from '../cpu/matrix.js';
import type { Blocked } from './pieces.js';

export type Stretch = readonly [from: number, to: number];

export interface Capacity {
  rows: number;
  entries: number;
}

export class Window {
  readonly host: CpuBackend;
  /** How many rows it has. Beyond them the host holds nothing of use. */
  count = 0;
  readonly #view: Matrix;
  /** Each row's number in the whole matrix. */
  readonly #rows: Int32Array;
  readonly #values: Float64Array;

  constructor(
    private readonly whole: Blocked,
    scope: Scope,
    capacity: Capacity,
  ) {
    const { matrix, rows, columns } = whole;
    const stored = StoredMatrix.allocate(scope, { ...matrix.shape, ...capacity });
    this.host = new CpuBackend(scope, stored, rows.blank(scope, capacity.rows), columns);
    this.#view = stored.view;
    this.#rows = new Int32Array(capacity.rows);
    this.#values = new Float64Array(capacity.rows * rows.outputs);
  }

  /** The number of each of its rows in the whole matrix. */
  get list(): Int32Array {
    return this.#rows.subarray(0, this.count);
  }

  /** Adds some rows after those that it has. */
  async read(stretches: Stretch[]): Promise<void> {
    const { matrix, rows } = this.whole;
    const view = this.#view;
    for (const [from, to] of stretches) {
      const [first, at] = [this.count, this.host.matrix.rowStart(this.count)];
      const end = at + matrix.entriesIn(from, to);
      this.count += to - from;
      const dense = { rows: to - from, cols: view.cols, values: view.values.subarray(at, end) };
      const sparse = isSparse(view) && {
        indptr: view.indptr.subarray(first, this.count + 1),
        indices: view.indices.subarray(at, end),
      };
      await matrix.fill({ ...dense, ...sparse }, from);
      for (let i = 0; sparse && i <= dense.rows; i++) sparse.indptr[i] += at;
      for (let i = first; i < this.count; i++) this.#rows[i] = from + i - first;
    }
    if (isSparse(view)) view.indptr.fill(view.indptr[this.count], this.count);
    const { list } = this;
    gather(rows.shares, list, 1, this.host.rows.shares.fill(0));
    gather(rows.targets, list, rows.outputs, this.host.rows.targets);
    if (rows.offsets) gather(rows.offsets, list, 1, this.host.rows.offsets);
  }

  /** Lets `use` change its rows' part of the values of all rows. */
  async withValues(all: Float64Array, use: (own: Float64Array) => Promise<void>): Promise<void> {
    const { outputs } = this.whole.rows;
    const { list } = this;
    await use(gather(all, list, outputs, this.#values));
    scatter(this.#values, list, outputs, all);
  }

  /** Keeps the rows of the highest scores above zero that fit, but none that is about to be read again. */
  keep(scores: Float64Array, capacity: Capacity, next: Stretch[]): void {
    const [view, rows, { matrix }] = [this.#view, this.#rows, this.host];
    const lengthOf = (i: number) => matrix.rowStart(i + 1) - matrix.rowStart(i);
    const wanted = range(this.count)
      .filter((i) => scores[i] > 0 && !next.some(([from, to]) => rows[i] >= from && rows[i] < to))
      .sort((a, b) => scores[b] - scores[a]);
    let count = 0;
    for (let left = capacity.entries; count < Math.min(wanted.length, capacity.rows); count++) {
      left -= lengthOf(wanted[count]);
      if (left < 0) break;
    }
    const kept = wanted.subarray(0, count).sort();
    const [starts, lengths] = [kept.map((i) => matrix.rowStart(i)), kept.map(lengthOf)];
    for (let t = 0, at = 0; t < count; at += lengths[t++]) {
      rows[t] = rows[kept[t]];
      if (isSparse(view)) view.indptr[t + 1] = at + lengths[t];
      if (starts[t] === at) continue;
      view.values.copyWithin(at, starts[t], starts[t] + lengths[t]);
      if (isSparse(view)) view.indices.copyWithin(at, starts[t], starts[t] + lengths[t]);
    }
    this.count = count;
  }
}
