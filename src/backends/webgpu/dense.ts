// A dense matrix on the device: a grid of chunks, each [tile][column][lane]. The grid has one *panel* of columns unless
// the rows are so long that a tile would not fit in a buffer.

import { lowerBound } from '../../linalg/vector.js';
import type { Host } from '../host.js';
import { uploadDense } from './dense-upload.js';
import { type Block, CHUNK_BYTES, type Columns, type DeviceMatrix, powerOfTwo, TILE, type Use } from './matrix.js';
import type { Queue } from './queue.js';

/**
 * The features that a thread of the product takes: few, unless there are tiles enough to fill a GPU without that. Very
 * long rows take their square root, as their sum does.
 */
const SEGMENT = { short: 32, long: 128, longFromTiles: 1024 };
const SUMS_BYTES = 2 ** 24;

export interface Panel {
  firstColumn: number;
  width: number;
  chunks: GPUBuffer[];
}

export class DenseMatrix implements DeviceMatrix {
  readonly order: Int32Array;
  readonly centre: Float64Array;
  readonly scale: Float64Array;
  readonly peaks: Float64Array;
  readonly #panels: Panel[] = [];
  readonly chunkTiles: number;

  constructor(
    private readonly queue: Queue,
    private readonly host: Host,
  ) {
    const { cols, columns, rows } = host;
    this.order = new Int32Array(TILE * Math.ceil(rows.count / TILE)).fill(-1);
    this.centre = Float64Array.from({ length: cols + 1 }, (_, j) => columns.centre[j] ?? 0);
    this.scale = this.centre.map((_, j) => powerOfTwo(Math.sqrt(columns.spread[j] ?? 1)));
    this.peaks = new Float64Array(cols);
    const bytes = Math.min(queue.memory.limit, CHUNK_BYTES);
    // A column takes 4 bytes a row of a tile, and its partial sums 32 an output.
    const widest = Math.max(Math.floor(bytes / Math.max(4 * TILE, 32 * rows.outputs)), 1);
    const width = Math.ceil((cols + 1) / Math.ceil((cols + 1) / widest));
    this.chunkTiles = Math.floor(bytes / (4 * TILE * width));
    for (let firstColumn = 0; firstColumn <= cols; firstColumn += width)
      this.#panels.push({ firstColumn, width: Math.min(width, cols + 1 - firstColumn), chunks: [] });
  }

  /** Only a matrix of one panel serves batches. */
  get isOnePanel(): boolean {
    return this.#panels.length === 1;
  }

  get chunks(): GPUBuffer[] {
    return this.#panels[0].chunks;
  }

  async upload(): Promise<this> {
    await uploadDense(this.queue, this.host, this, this.#panels);
    return this;
  }

  select(use: Use, places: Int32Array): Columns {
    const { queue } = this;
    const { outputs } = this.host.rows;
    const features = queue.reserve(`${use} features`, this.centre.length);
    queue.write(features, Int32Array.from(places));
    const isFull = use === 'passes' && this.order.length >= TILE * SEGMENT.longFromTiles;
    const segmentLength = Math.max(isFull ? SEGMENT.long : SEGMENT.short, Math.ceil(Math.sqrt(places.length)));
    let segments = 0;
    const parts = this.#panels.flatMap(({ firstColumn, width, chunks }) => {
      const [firstFeature, endFeature] = [lowerBound(places, firstColumn), lowerBound(places, firstColumn + width)];
      const count = endFeature - firstFeature;
      const own = Math.ceil(count / segmentLength);
      const params = {
        firstColumn,
        width,
        firstFeature,
        endFeature,
        firstSegment: segments,
        segments: own,
        segmentLength: Math.ceil(count / own),
      };
      segments += own;
      return count > 0 ? [{ chunks, count, params }] : [];
    });

    /** The block's draws in each chunk that has any. */
    const visits = ({ tiles, list, tiled }: Block) => {
      const quads = tiled ? TILE / 4 : 1;
      const found = [];
      for (let firstDraw = 0, endDraw = 0; firstDraw < tiles.length; firstDraw = endDraw) {
        const index = Math.floor(tiles[firstDraw] / this.chunkTiles);
        const firstTile = index * this.chunkTiles;
        endDraw = lowerBound(tiles, firstTile + this.chunkTiles);
        for (const { chunks, count, params } of parts) {
          found.push({
            draws: endDraw - firstDraw,
            count,
            work: (endDraw - firstDraw) * 4 * quads * count * outputs,
            params: { ...params, list, firstDraw, endDraw, firstTile, quads },
            bind: { chunk: chunks[index], features },
          });
        }
      }
      return found;
    };

    return {
      segments,
      slicesOf: () => segments,
      workOf: () => TILE * places.length,
      multiply(block) {
        for (const { draws, work, params, bind } of visits(block))
          queue.dispatch('denseProduct', {
            threads: Math.ceil(draws / 4) * params.segments * outputs * params.quads,
            work,
            params,
            bind,
          });
      },
      accumulate(block, squaresAt = 0) {
        for (const { draws, count, work, params, bind } of visits(block)) {
          const variables = count * outputs;
          const mostRuns = Math.max(Math.floor(Math.min(SUMS_BYTES, queue.memory.limit) / (32 * variables)), 1);
          // The square root keeps both this kernel's loop and the fold's short.
          const runLength = Math.ceil(Math.max(Math.sqrt(draws), 4, draws / mostRuns));
          const runs = Math.ceil(draws / runLength);
          const parts = params.quads * runs;
          queue.reserve('sums', parts * variables);
          const threads = parts * Math.ceil(count / 4) * outputs;
          queue.dispatch('denseAccumulate', {
            threads,
            work,
            params: { ...params, runLength },
            bind,
            squared: squaresAt > 0,
          });
          const adding = Number(block.adding || params.firstDraw > 0);
          queue.dispatch('denseFold', {
            threads: variables,
            work: parts * variables,
            params: { variables, parts, offset: squaresAt + params.firstFeature * outputs, adding },
          });
        }
      },
    };
  }
}
