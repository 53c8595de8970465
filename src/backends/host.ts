import type { Scope } from '../compute/arena.js';
import type { Floats, Matrix } from '../data/matrix.js';
import type { ColumnMapping } from '../problem/column-mapping.js';
import type { Backend, ColumnMoments, ExactSnapshot, SnapshotOptions } from './backend.js';
import type { Rows } from './rows.js';

/** The gradient of some derivatives, and the columns' first two moments. */
export interface Survey {
  gradient: Float64Array;
  means: Float64Array;
  squares: Float64Array;
}

/** Some neighbouring rows of the matrix, as the solver sees them. */
export interface RowBlock {
  readonly first: number;
  readonly view: Matrix;
  /** The caller's values, if the view's are an unchanged copy of them. */
  readonly original?: Floats;
}

/** The float64 backend on the CPU that every fit has. It holds the matrix whole, or in blocks. */
export interface Host extends Backend {
  /** All the rows, in order. Absent if they are streamed. */
  readonly blocks?: readonly RowBlock[];

  snapshot(point: Float64Array, options?: SnapshotOptions): Promise<ExactSnapshot>;

  /** One pass. A block is valid only until `use` has settled. */
  visitRows(use: (block: RowBlock) => unknown): Promise<void>;

  /** Present if the matrix is in blocks: runs tasks on hosts of this matrix, so that they share their passes over a stream. */
  together?(tasks: (() => Promise<void>)[]): Promise<void>;

  /** One pass, under the shares of other `rows`. */
  survey(rows: Rows, derivatives: Float64Array): Promise<Survey>;

  /** A host on the same matrix. It owns `scope`, and must be disposed of before this one. */
  withRows(scope: Scope, rows: Rows, columns: ColumnMoments): Host;
}

export interface Loaded {
  host: Host;
  /** At weights of zero and the best intercepts for them. Its derivatives last until the host's next snapshot. */
  origin: ExactSnapshot;
  mapping?: ColumnMapping;
}

/** How far a pass over a source of rows has come. */
export interface PassProgress {
  /** Counted from 1, each time that the data is loaded. */
  pass: number;
  /** The bytes of the matrix read in this pass, and those of the whole matrix. */
  bytes: number;
  total: number;
}
