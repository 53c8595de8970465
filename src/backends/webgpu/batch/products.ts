// X times many columns, and its transpose times as many. shaders/batch/ has the layouts.
import type { CsrMatrix } from '../../../data/matrix.js';
import { wholeOf } from '../../backend.js';
import type { Host } from '../../host.js';
import type { DenseMatrix } from '../dense.js';
import { TILE } from '../matrix.js';
import type { Queue } from '../queue.js';

/** Multiply-adds in registers that take as long as an entry of a narrow product. */
export const TILED_WORK = 32;
/** Threads that keep a large GPU busy. */
export const WIDE = 2 ** 15;
const MOST_RUNS = 256;
/** A row or column of a sparse matrix is cut into stretches of this many entries, or else of the root of their number. */
const STRETCH = 128;
/** As in shaders/batch/sparse-product.wgsl. */
const LATER = 2 ** 31;

/** Rows whose margins share a buffer. */
export interface RowBlock {
  /** The row in each place, or −1. */
  readonly rows: Int32Array;
  /** From `input` to `margins`, in the columns that are `wanted`. */
  multiply(wanted: GPUBuffer): void;
  /** From `margins` to `state`, from `offset` on. All blocks but the first add. */
  accumulate(wanted: GPUBuffer, offset: number): void;
}

export interface WideMatrix {
  /** For each column, the intercept's included. The device holds (x − centre) / scale. */
  readonly centre: Float64Array;
  readonly scale: Float64Array;
  /** For products with this many columns, a multiple of 8. */
  blocks(columns: number): Promise<RowBlock[]>;
}

export function denseWide(queue: Queue, { order, centre, scale, chunks, chunkTiles }: DenseMatrix): WideMatrix {
  const width = centre.length;
  return {
    centre,
    scale,
    async blocks(columns) {
      await queue.prepare(['wideDense', 'wideTransposed', 'fold']);
      const { limit } = queue.memory;
      const most = Math.min(chunkTiles, Math.floor(limit / (4 * TILE * columns)));
      const perRun = (Math.ceil(width / 4) * columns) / 8;
      const mostRuns = Math.min(Math.ceil(WIDE / perRun), MOST_RUNS, Math.floor(limit / (4 * width * columns)));
      const input = queue.reserve('input', TILE * Math.ceil(width / TILE) * columns);
      const out = queue.reserve('margins', Math.min(most * TILE, order.length) * columns);
      queue.reserve('parts', mostRuns * width * columns);
      queue.reserve('firstParts', 1);
      const blocks: RowBlock[] = [];
      for (let first = 0, tiles = 0; first < order.length / TILE; first += tiles) {
        const [chunk, firstTile, adding] = [
          chunks[Math.floor(first / chunkTiles)],
          first % chunkTiles,
          Number(first > 0),
        ];
        tiles = Math.min(most, chunkTiles - firstTile, order.length / TILE - first);
        const params = { firstTile, width, columns, tiles, runs: Math.min(mostRuns, tiles) };
        const work = (TILE * tiles * width * columns) / TILED_WORK;
        blocks.push({
          rows: order.subarray(first * TILE, (first + tiles) * TILE),
          multiply: (wanted) =>
            queue.dispatch('wideDense', {
              threads: params.tiles * columns,
              work,
              params,
              bind: { chunk, input, wanted, out },
            }),
          accumulate(wanted, offset) {
            queue.dispatch('wideTransposed', { threads: params.runs * perRun, work, params, bind: { chunk, wanted } });
            queue.dispatch('fold', { threads: width * columns, params: { ...params, offset, adding } });
          },
        });
      }
      return blocks;
    },
  };
}

/** Where each stretch starts, and each line's first stretch. `ends` are those of the lines, after a zero. */
function stretchesOf(ends: ArrayLike<number>) {
  const starts: number[] = [];
  const firstParts = new Uint32Array(ends.length);
  for (let line = 1; line < ends.length; line++) {
    const [from, to] = [ends[line - 1], ends[line]];
    const length = Math.max(STRETCH, Math.ceil(Math.sqrt(to - from)));
    starts.push(from);
    for (let at = from + length; at < to; at += length) starts.push(at + LATER);
    firstParts[line] = starts.length;
  }
  starts.push(ends[ends.length - 1]);
  return { starts: Uint32Array.from(starts), firstParts };
}

/** The most stretches that the rows, or the columns, of a sparse matrix may have. */
export const stretchBound = ({ cols, rows, matrix }: Host): number =>
  Math.max(cols + 1, rows.count) + 1 + (matrix.entries + rows.count) / STRETCH;

/** Uploads the rows as they are, and the host's transpose of them, so that neither product needs atomics. */
export async function sparseWide(queue: Queue, host: Host): Promise<WideMatrix> {
  const { cols, rows, matrix } = host;
  const stored = matrix.entries;
  const upload = async (
    label: string,
    source: ArrayLike<number> & { subarray(from: number, to: number): ArrayLike<number> },
    type: typeof Uint32Array | typeof Float32Array,
  ) => {
    const buffer = queue.memory.allocate(label, 4 * source.length);
    for (let from = 0; from < source.length; from += 2 ** 20) {
      queue.write(buffer, new type(source.subarray(from, from + 2 ** 20) as never), 4 * from);
      await queue.pace();
    }
    return buffer;
  };
  const uploadCsr = async ({ indices, values }: CsrMatrix, ends: ArrayLike<number>) => {
    const { starts, firstParts } = stretchesOf(ends);
    const bind = {
      starts: await upload('starts', starts, Uint32Array),
      firstParts: await upload('starts', firstParts, Uint32Array),
      indices: await upload('indices', indices.subarray(0, stored), Uint32Array),
      values: await upload('matrix', values.subarray(0, stored), Float32Array),
    };
    return { bind, lines: ends.length - 1, stretches: starts.length - 1 };
  };
  const [X, transposed] = [wholeOf(host).view, await wholeOf(host).transposed()] as CsrMatrix[];
  const byRow = await uploadCsr(X, X.indptr.subarray(0, rows.count + 1));
  // The intercept's ones are one more column.
  const byColumn = await uploadCsr(transposed, [...transposed.indptr.subarray(0, cols + 1), stored + rows.count]);
  const hasLongRows = byRow.stretches > byRow.lines;
  return {
    centre: new Float64Array(cols + 1),
    scale: new Float64Array(cols + 1).fill(1),
    async blocks(columns) {
      await queue.prepare(['wideSparse', 'fold']);
      const input = queue.reserve('input', (cols + 1) * columns);
      const margins = queue.reserve('margins', rows.count * columns);
      const parts = queue.reserve('parts', byColumn.stretches * columns);
      const rowParts = hasLongRows ? queue.reserve('rowParts', byRow.stretches * columns) : margins;
      type Buffers = Record<string, GPUBuffer>;
      const product = ({ stretches, bind }: typeof byRow, constant: number, more: Buffers) =>
        queue.dispatch('wideSparse', {
          threads: (stretches * columns) / 8,
          work: ((stored + stretches) * columns) / 4,
          params: { columns, stored, constant },
          bind: { ...bind, ...more },
        });
      const fold = ({ lines, bind: { firstParts } }: typeof byRow, offset: number, more: Buffers) =>
        queue.dispatch('fold', {
          threads: lines * columns,
          params: { columns, runs: 0, offset, adding: 0 },
          bind: { firstParts, ...more },
        });
      const block: RowBlock = {
        rows: new Int32Array(rows.count).map((_, row) => row),
        multiply(wanted) {
          product(byRow, cols, { input, wanted, out: rowParts });
          if (hasLongRows) fold(byRow, 0, { parts: rowParts, state: margins });
        },
        accumulate(wanted, offset) {
          product(byColumn, 0, { input: margins, wanted, out: parts });
          fold(byColumn, offset, { parts });
        },
      };
      return [block];
    },
  };
}
