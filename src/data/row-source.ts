// A matrix that is read a stretch of rows at a time, from a file or from the caller, and need never be in memory whole.
import { type Floats, isSparse, type Matrix } from './matrix.js';

/** Where a read puts the entries of its rows. The arrays have just their length, and may lie in shared memory. */
export interface Entries {
  /** Float32 exactly if the source is. */
  readonly values: Floats;
  /** Present if the source is sparse. */
  readonly indices?: Int32Array | Uint32Array;
}

/** Copies the entries start ≤ k < end, so that they begin at `at`. */
export function copyEntries(from: Entries, start: number, end: number, into: Entries, at: number): void {
  copyRun(from.values, start, end, into.values, at);
  if (from.indices && into.indices) copyRun(from.indices, start, end, into.indices, at);
}

/** A view of a short run costs more to make than the run does to copy. */
function copyRun(
  from: Matrix['values'] | Int32Array | Uint32Array,
  start: number,
  end: number,
  into: typeof from,
  at: number,
) {
  if (end - start > 64) into.set(from.subarray(start, end), at);
  else for (let k = start; k < end; k++) into[at + k - start] = from[k];
}

export interface RowSource {
  readonly rows: number;
  readonly cols: number;
  readonly float32: boolean;
  /** Present if it is sparse: the number of entries before each row, and then of all. */
  readonly starts?: Float64Array | Int32Array | Uint32Array;
  /** Set if a read costs the same wherever it starts, so that rows may be asked for in any order. */
  readonly seeks?: boolean;

  /**
   * Writes the rows from ≤ i < to, with ascending and distinct indices in each. Reads never overlap in time. A pass asks
   * for ascending rows, and may skip some. A source that has changed or ended early throws, at the latest in `verify`.
   */
  read(from: number, to: number, into: Entries): Promise<void>;

  /** Present if scattered rows cost no more than a stretch: a copy of the listed ones. */
  take?(list: Int32Array): Matrix;

  /** Ends a pass. It throws if what was read may differ from what earlier passes read. */
  verify?(): Promise<void>;
}

/** The features of a problem. */
export type Design = Matrix | RowSource;

export function isSource(X: object): X is RowSource {
  return typeof (X as RowSource).read === 'function';
}

/** The number of stored entries before a row. */
export function rowStart(X: Design, row: number): number {
  const starts = isSource(X) ? X.starts : isSparse(X) ? X.indptr : undefined;
  return starts ? starts[row] : row * X.cols;
}

export interface Shape {
  rows: number;
  cols: number;
  entries: number;
  sparse: boolean;
  float32: boolean;
}

export function shapeOf(X: Design): Shape {
  const [sparse, float32] = isSource(X)
    ? [X.starts !== undefined, X.float32]
    : [isSparse(X), X.values.BYTES_PER_ELEMENT === 4];
  return { rows: X.rows, cols: X.cols, entries: rowStart(X, X.rows), sparse, float32 };
}

export function entryBytes({ sparse, float32 }: Pick<Shape, 'sparse' | 'float32'>): number {
  return (float32 ? 4 : 8) + (sparse ? 4 : 0);
}

/** The end of the longest stretch of rows from `from` on that has at most so many entries. It has a row at least. */
export function stretchEnd(X: Design, from: number, entries: number): number {
  const most = rowStart(X, from) + entries;
  let low = from + 1;
  for (let high = X.rows; low < high; ) {
    const middle = Math.ceil((low + high) / 2);
    if (rowStart(X, middle) <= most) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A matrix in memory as a source, for a fit that must not copy all of it into one place. */
export function sourceOf(X: Design): RowSource {
  if (isSource(X)) return X;
  return {
    ...shapeOf(X),
    starts: isSparse(X) ? X.indptr : undefined,
    seeks: true,
    read: async (from, to, into) => copyEntries(X, rowStart(X, from), rowStart(X, to), into, 0),
  };
}

/** The rows from ≤ i < to, in new arrays. */
export async function readRows(source: RowSource, from: number, to: number): Promise<Matrix> {
  const first = rowStart(source, from);
  const entries = rowStart(source, to) - first;
  const dense = {
    rows: to - from,
    cols: source.cols,
    values: source.float32 ? new Float32Array(entries) : new Float64Array(entries),
  };
  const indptr = source.starts && Int32Array.from(source.starts.subarray(from, to + 1), (start) => start - first);
  const X = indptr ? { ...dense, indptr, indices: new Int32Array(entries) } : dense;
  await source.read(from, to, X);
  return X;
}

/** The entries that `blocksOf` reads at a time. */
const BLOCK_ENTRIES = 2 ** 20;

/** One pass over all rows. A matrix in memory is a single block. */
export async function* blocksOf(X: Design): AsyncGenerator<{ first: number; block: Matrix }> {
  if (!isSource(X)) return yield { first: 0, block: X };
  for (let first = 0, end = 0; first < X.rows; first = end) {
    end = stretchEnd(X, first, BLOCK_ENTRIES);
    yield { first, block: await readRows(X, first, end) };
  }
  await X.verify?.();
}
