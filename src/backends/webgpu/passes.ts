// Takes draws through the product, the loss and the transposed product, in blocks that fit the buffers.

import type { Draws } from '../backend.js';
import type { Host } from '../host.js';
import type { KernelName } from './kernels.js';
import { type Block, CHUNK_BYTES, type Columns, type DeviceMatrix, TILE, UPLOAD_BYTES } from './matrix.js';
import type { Queue } from './queue.js';

/** As in shaders/derive.wgsl. */
const MODES = { minibatch: 0, snapshot: 1, margins: 2 };
const SCRATCH_BYTES = 2 ** 24;
/** What the loss costs for each margin, in entries of the matrix. */
const LOSS_WORK = 16;

export interface Pass {
  mode: 'minibatch' | 'snapshot' | 'margins';
  columns: Columns;
  /** Which of the two sets of margins to read, and which to write. */
  source?: number;
  destination?: number;
  /** Where in `gradient` a snapshot puts the totals of its remainders, and the Hessian's diagonal if it is wanted. */
  totalsAt?: number;
  squaresAt?: number;
  /** Set if each row's derivative from `omit` is added to its change. */
  whole?: boolean;
}

export class Passes {
  /** The number of running totals that a snapshot leaves. */
  readonly totals: number;
  /** Every tile, once. */
  readonly all: Draws;
  /** What is held for each row lies on *shelves*, buffers of this many tiles. shaders/derive.wgsl has the fields. */
  readonly #shelves: GPUBuffer[] = [];
  readonly #shelfTiles: number;
  readonly #fields: number;
  #positions?: Int32Array;

  constructor(
    private readonly queue: Queue,
    private readonly host: Host,
    private readonly matrix: DeviceMatrix,
  ) {
    const { outputs, loss } = host.rows;
    const tiles = matrix.order.length / TILE;
    this.totals = Math.min(tiles, 1024, queue.memory.limit >> 5);
    this.all = { units: new Int32Array(tiles).map((_, k) => k), scales: new Float64Array(tiles).fill(1), tiled: true };
    this.#fields = loss.quadratic ? 2 : 3 + 3 * outputs;
    const widest = Math.max(this.#fields, outputs);
    this.#shelfTiles = Math.max(Math.floor(Math.min(queue.memory.limit, CHUNK_BYTES) / (4 * TILE * widest)), 1);
    queue.reserve('largest', 1);
  }

  async upload(): Promise<this> {
    const { queue } = this;
    const transposed: KernelName[] = this.host.matrix.sparse ? ['sparseAccumulate'] : ['denseAccumulate'];
    const others: KernelName[] = this.host.matrix.sparse
      ? ['sparseProduct', 'sparseFold']
      : ['denseProduct', 'denseFold'];
    await Promise.all([
      queue.prepare([...transposed, ...others, 'derive', 'total']),
      queue.prepare(this.host.rows.loss.quadratic ? [] : [...transposed, 'derive'], true),
    ]);
    const tileWords = TILE * this.#fields;
    const atOnce = Math.ceil(UPLOAD_BYTES / (4 * tileWords));
    for (let first = 0; first < this.all.units.length; first += this.#shelfTiles) {
      const tiles = Math.min(this.#shelfTiles, this.all.units.length - first);
      const shelf = queue.memory.allocate('rows', 4 * tileWords * tiles);
      this.#shelves.push(shelf);
      for (let from = 0; from < tiles; from += atOnce) {
        queue.write(shelf, this.#pack(first + from, Math.min(atOnce, tiles - from)), 4 * tileWords * from);
        await queue.pace();
      }
    }
    return this;
  }

  /** Uploads each row's derivatives, for minibatches of plain gradients. `unit` is the size of a margin. */
  omit(derivatives: Float64Array, unit: number): void {
    const { outputs, shares } = this.host.rows;
    for (const shelf of this.#shelves.keys()) {
      const rows = this.matrix.order.subarray(shelf * this.#shelfTiles * TILE, (shelf + 1) * this.#shelfTiles * TILE);
      const values = new Float32Array(rows.length * outputs);
      for (let k = 0; k < rows.length; k++) {
        const at = (k - (k % TILE)) * outputs + (k % TILE);
        for (let c = 0; shares[rows[k]] > 0 && c < outputs; c++)
          values[at + c * TILE] = derivatives[rows[k] * outputs + c] / unit;
      }
      this.queue.write(`omitted ${shelf}`, values);
    }
  }

  /** Leaves n · Σ scale · share · factor ⊗ x in `gradient`, for the shifts that `vector` gives. */
  async run(pass: Pass, { units, scales, tiled }: Draws): Promise<void> {
    const { queue } = this;
    const { columns } = pass;
    const { outputs } = this.host.rows;
    const positions = tiled ? units.map((tile) => tile * TILE) : units.map((row) => this.#positionOf(row));
    // In the order of the tiles, each buffer is visited once.
    const sorted = units.map((_, k) => k);
    if (positions.some((position, k) => position < positions[k - 1]))
      sorted.sort((a, b) => positions[a] - positions[b]);
    const tiles = sorted.map((k) => Math.floor(positions[k] / TILE));
    const mostSlices = Math.min(
      Math.min(SCRATCH_BYTES, queue.memory.limit) / (4 * TILE * (outputs + 1)),
      queue.listRoom / 6,
    );

    for (let from = 0, to = 0; from < tiles.length; from = to) {
      const shelfEnd = (Math.floor(tiles[from] / this.#shelfTiles) + 1) * this.#shelfTiles;
      let [slices, work] = [0, 0];
      do {
        slices += columns.slicesOf(tiles[to]);
        work += columns.workOf(tiles[to++]) * outputs;
      } while (tiles[to] < shelfEnd && slices + columns.slicesOf(tiles[to]) <= mostSlices && work < queue.submitWork);

      const count = to - from;
      queue.reserve('partials', TILE * outputs * slices);
      queue.reserve('factors', TILE * (outputs + 1) * count);
      const { offset, words } = queue.list(4 * count + (columns.segments ? 0 : 2 * slices));
      const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
      for (let k = 0, slice = 0; k < count; k++) {
        words[4 * k] = tiles[from + k];
        words[4 * k + 1] = tiled ? TILE : positions[sorted[from + k]] % TILE;
        floats[4 * k + 2] = scales[sorted[from + k]];
        words[4 * k + 3] = slice;
        slice += columns.slicesOf(tiles[from + k]);
      }
      const sliceWords = words.subarray(4 * count);
      this.#runBlock(
        pass,
        { tiles: tiles.subarray(from, to), list: offset, sliceWords, tiled, adding: from > 0 },
        slices,
      );
      await queue.pace();
    }
  }

  #runBlock(
    { mode, columns, source, destination, totalsAt, squaresAt, whole }: Pass,
    block: Block,
    slices: number,
  ): void {
    const { queue, totals } = this;
    const { outputs } = this.host.rows;
    const draws = block.tiles.length;
    const shelf = Math.floor(block.tiles[0] / this.#shelfTiles);
    const fieldOf = (margins?: number) => (margins === undefined ? 0 : 2 + (1 + margins) * outputs);
    const derive = (mode: number, source?: number, destination?: number, squared = false) =>
      queue.dispatch('derive', {
        threads: TILE * draws,
        work: TILE * outputs * (slices + LOSS_WORK * draws),
        bind: { rows: this.#shelves[shelf], omitted: queue.reserve(`omitted ${shelf}`, 1) },
        squared,
        params: {
          mode,
          list: block.list,
          draws,
          segments: columns.segments,
          firstTile: shelf * this.#shelfTiles,
          fields: this.#fields,
          source: fieldOf(source),
          destination: fieldOf(destination),
          whole: Number(whole ?? false),
        },
      });

    columns.multiply(block);
    derive(MODES[mode], source, destination);
    if (mode !== 'margins') columns.accumulate(block);
    if (totalsAt !== undefined) {
      const [start, count] = [TILE * outputs * draws, TILE * draws];
      const params = { lanes: totals, start, count, offset: totalsAt, adding: Number(block.adding) };
      queue.dispatch('total', { threads: totals, work: count, params });
    }
    if (squaresAt !== undefined) {
      derive(MODES.minibatch, destination, undefined, true);
      columns.accumulate(block, squaresAt);
    }
  }

  #positionOf(row: number): number {
    if (!this.#positions) {
      this.#positions = new Int32Array(this.host.rows.count);
      for (let at = 0; at < this.#positions.length; at++) this.#positions[this.matrix.order[at]] = at;
    }
    return this.#positions[row];
  }

  /** The shares are stored times n, which keeps them near 1. */
  #pack(firstTile: number, tiles: number): Float32Array<ArrayBuffer> {
    const { order, pieceEnds } = this.matrix;
    const { shares, targets, outputs, count, loss, offsets } = this.host.rows;
    const out = new Float32Array(tiles * TILE * this.#fields);
    for (let k = 0; k < tiles * TILE; k++) {
      const row = order[firstTile * TILE + k];
      const at = (k - (k % TILE)) * this.#fields + (k % TILE);
      out[at + TILE] = pieceEnds?.[firstTile * TILE + k] ?? 0;
      if (row < 0) continue;
      out[at] = shares[row] * count;
      if (offsets && !loss.quadratic) out[at + (this.#fields - 1) * TILE] = offsets[row];
      for (let c = 0; !loss.quadratic && c < outputs; c++) out[at + (2 + c) * TILE] = targets[row * outputs + c];
    }
    return out;
  }
}
