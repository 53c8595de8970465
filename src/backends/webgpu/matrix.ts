// The device's copy of the matrix has one more column, of ones, for the intercept. Each column is stored as
// (x − centre) / scale, so that float32 holds data of any size or offset.
import { Random } from '../../data/random.js';
import { range } from '../../linalg/vector.js';
import type { Host } from '../host.js';

/** Rows a tile: `TILE` in shaders/common/prelude.wgsl. */
export const TILE = 32;
/** The most bytes in one buffer of the matrix. Every device allows this much, and drivers find room for it. */
export const CHUNK_BYTES = 2 ** 27;
/** The most bytes that are packed on the host at a time. */
export const UPLOAD_BYTES = 2 ** 21;

/** Some draws that go through the kernels together. */
export interface Block {
  /** The tile of each draw, in ascending order. */
  readonly tiles: Int32Array;
  /** Where the draws lie in the `lists` buffer, and the room behind them for two words a slice. */
  readonly list: number;
  readonly sliceWords: Uint32Array;
  /** Whether each draw is a whole tile, rather than one of its rows. */
  readonly tiled: boolean;
  /** Whether an earlier block has begun the gradient. */
  readonly adding: boolean;
}

/** The products with the matrix, on some of its columns. */
export interface Columns {
  /** A row's slices if the matrix is dense, else 0. */
  readonly segments: number;
  /** How many slices of partial margins a tile makes, and how many entries are read for them. */
  slicesOf(tile: number): number;
  workOf(tile: number): number;
  /** From `vector` to `partials`. */
  multiply(block: Block): void;
  /** From `factors` to `gradient`. With `squaresAt`, the entries are squared and the sums go to that offset. */
  accumulate(block: Block, squaresAt?: number): void;
}

/** Columns serve either passes over all the tiles, or minibatches. */
export type Use = 'passes' | 'minibatches';

export interface DeviceMatrix {
  /** The row in each lane of each tile, or −1. */
  readonly order: Int32Array;
  /** For each column, the intercept's included. */
  readonly centre: Float64Array;
  readonly scale: Float64Array;
  /** For each feature, the most that one row adds to its spread. */
  readonly peaks: Float64Array;
  /** For a sparse matrix: the number of pieces in its tile up to and including each row's. */
  readonly pieceEnds?: Uint32Array;
  /** `places` ascend and end with the intercept's. The result lasts until the next call for the same use. */
  select(use: Use, places: Int32Array): Columns;
}

/** Rows in a random order that fills whole tiles, so that any run of tiles is a fair sample even of sorted data. */
export function shuffledRows({ rows: { count } }: Host): Int32Array {
  const order = new Int32Array(TILE * Math.ceil(count / TILE)).fill(-1);
  order.set(new Random(0).shuffle(range(count)));
  return order;
}

/** The least power of two that is at least x; 1 for 0. Dividing by it is exact. */
export function powerOfTwo(x: number): number {
  return x > 0 ? 2 ** Math.ceil(Math.log2(x)) : 1;
}
