// A sparse matrix on the device, in sliced ELLPACK form. shaders/sparse-product.wgsl describes a slice.
import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Host } from '../host.js';
import {
  type Block,
  CHUNK_BYTES,
  type Columns,
  type DeviceMatrix,
  powerOfTwo,
  shuffledRows,
  TILE,
  UPLOAD_BYTES,
  type Use,
} from './matrix.js';
import type { Dispatch, Queue } from './queue.js';
import { SparseTiles } from './sparse-tiles.js';

/** Rows are sorted by length within windows of this many, so that a tile's are alike and a window is still random. */
const WINDOW = 512;
/** Rows up to this long are one piece. Longer ones are cut at their square root, which also bounds their sum's loop. */
const LEAST_PIECE = 64;
/** A column gets a slot for this many entries, up to 2⁷ slots. */
const ENTRIES_A_SLOT = 512;
/** One (column, value) pair in each lane. */
const LINE_BYTES = 8 * TILE;

type Visit = Required<Omit<Dispatch, 'squared'>>;

export class SparseMatrix implements DeviceMatrix {
  readonly order: Int32Array;
  readonly centre: Float64Array;
  readonly scale: Float64Array;
  readonly peaks: Float64Array;
  readonly pieceEnds: Uint32Array;
  /** Entries in each column. */
  readonly #counts: Int32Array;
  /** For each tile, and one more: its first slice, and the lines before it. */
  readonly #firstSlices: Int32Array;
  readonly #linesBefore: Float64Array;
  /** For each slice: its chunk, and its first line there. */
  readonly #chunkOf: number[] = [];
  readonly #lineOf: number[] = [];
  readonly #chunks: GPUBuffer[] = [];

  constructor(
    private readonly queue: Queue,
    private readonly host: Host,
  ) {
    const { cols } = host;
    this.order = shuffledRows(host);
    this.centre = new Float64Array(cols + 1);
    this.scale = new Float64Array(cols + 1);
    this.peaks = new Float64Array(cols);
    this.pieceEnds = new Uint32Array(this.order.length);
    this.#counts = new Int32Array(cols + 1);
    this.#firstSlices = new Int32Array(this.order.length / TILE + 1);
    this.#linesBefore = new Float64Array(this.#firstSlices.length);
  }

  upload(): Promise<void> {
    const { queue, order, host } = this;
    return host.machine.scoped(async (scope) => {
      const tiles = new SparseTiles(host, scope);
      for (let from = 0; from < host.rows.count; from += WINDOW) {
        longestFirst(order.subarray(from, Math.min(from + WINDOW, host.rows.count)), tiles.lengths);
        if (queue.pacer.due) await queue.pacer.pause();
      }
      await this.#survey(tiles, scope);
      await this.#pack(tiles, scope);
    });
  }

  select(use: Use, columns: Int32Array): Columns {
    const { queue } = this;
    const { outputs } = this.host.rows;
    const placeOf = new Int32Array(this.centre.length).fill(-1);
    const slotsOf = new Uint32Array(columns.length);
    let slotCount = 0;
    for (let k = 0; k < columns.length; k++) {
      const doublings = Math.min(32 - Math.clz32(this.#counts[columns[k]] / ENTRIES_A_SLOT), 7);
      placeOf[columns[k]] = k;
      slotsOf[k] = 8 * slotCount + doublings;
      slotCount += 1 << doublings;
    }
    const [places, slots] = ['places', 'slots'].map((role) => queue.reserve(`${use} ${role}`, placeOf.length));
    queue.write(places, placeOf);
    queue.write(slots, slotsOf);
    queue.reserve('sums', 2 * slotCount * outputs);

    const workOf = (tile: number) => TILE * (this.#linesBefore[tile + 1] - this.#linesBefore[tile]);
    let visits: Visit[] = [];
    return {
      segments: 0,
      slicesOf: (tile) => this.#firstSlices[tile + 1] - this.#firstSlices[tile],
      workOf,
      multiply: (block) => {
        visits = this.#listSlices(block, workOf).map((visit) => ({ ...visit, bind: { ...visit.bind, places, slots } }));
        for (const visit of visits) queue.dispatch('sparseProduct', visit);
      },
      accumulate({ adding }, squaresAt = 0) {
        for (const visit of visits) queue.dispatch('sparseAccumulate', { ...visit, squared: squaresAt > 0 });
        const params = { offset: squaresAt, adding: Number(adding) };
        queue.dispatch('sparseFold', { threads: columns.length * outputs, params, bind: { slots } });
      },
    };
  }

  /** Lists a block's slices, and gives a dispatch for each run of them that lies in one chunk. */
  #listSlices({ tiles, list, sliceWords }: Block, workOf: (tile: number) => number) {
    const { outputs } = this.host.rows;
    const visits: Visit[] = [];
    const sliceList = list + 4 * tiles.length;
    for (let draw = 0, listed = 0; draw < tiles.length; draw++) {
      const [first, end] = [this.#firstSlices[tiles[draw]], this.#firstSlices[tiles[draw] + 1]];
      for (let slice = first; slice < end; slice++, listed++) {
        const chunk = this.#chunks[this.#chunkOf[slice]];
        if (visits.at(-1)?.bind.chunk !== chunk)
          visits.push({ threads: 0, work: 0, params: { list, sliceList, firstSlice: listed }, bind: { chunk } });
        const visit = visits[visits.length - 1];
        visit.threads += TILE * outputs;
        visit.work += (outputs * workOf(tiles[draw])) / (end - first);
        sliceWords[2 * listed] = TILE * this.#lineOf[slice];
        sliceWords[2 * listed + 1] = draw;
      }
    }
    return visits;
  }

  #lanesOf(tile: number): Int32Array {
    return this.order.subarray(tile * TILE, (tile + 1) * TILE);
  }

  /** Finds the columns' counts, scales and peaks. */
  async #survey(tiles: SparseTiles, scope: Scope): Promise<void> {
    const { cols, rows, machine } = this.host;
    const counts = scope.zeros(Int32Array, cols + 1).fill(rows.count, cols);
    const [largest, peaks] = [cols + 1, cols].map((length) => scope.zeros(Float64Array, length));
    for (let tile = 0; tile < this.order.length / TILE; tile++) {
      tiles.visit(this.#lanesOf(tile), (...own) =>
        machine.kernels.surveyTile(...own, address(counts), address(largest), address(peaks)),
      );
      if (machine.pacer.due) await machine.pacer.pause();
    }
    this.#counts.set(counts);
    this.scale.set(largest.map(powerOfTwo));
    this.peaks.set(peaks);
  }

  /** Cuts the rows into pieces and places the slices. A slice's depth is its number of lines, with the header. */
  #layOut(lengths: Int32Array): { depths: number[]; chunkLines: number[] } {
    const room = Math.floor(Math.min(this.queue.memory.limit, CHUNK_BYTES) / LINE_BYTES);
    const depths: number[] = [];
    const chunkLines = [0];
    for (let tile = 0; tile < this.order.length / TILE; tile++) {
      const first = depths.length;
      const longest = Math.min(Math.max(LEAST_PIECE, Math.sqrt(lengths[this.order[tile * TILE]])), room - 1);
      depths.push(1);
      for (let at = tile * TILE, pieces = 0; at < (tile + 1) * TILE; at++) {
        const length = this.order[at] < 0 ? 0 : lengths[this.order[at]];
        const own = Math.ceil(length / longest);
        for (const end = pieces + own; pieces < end; pieces++) {
          const slice = first + Math.floor(pieces / TILE);
          depths[slice] = Math.max(depths[slice] ?? 0, 1 + Math.ceil(length / own));
        }
        this.pieceEnds[at] = pieces;
      }
      this.#firstSlices[tile + 1] = depths.length;
      this.#linesBefore[tile + 1] = this.#linesBefore[tile];
      for (const depth of depths.slice(first)) {
        if (chunkLines[chunkLines.length - 1] + depth > room) chunkLines.push(0);
        this.#chunkOf.push(chunkLines.length - 1);
        this.#lineOf.push(chunkLines[chunkLines.length - 1]);
        chunkLines[chunkLines.length - 1] += depth;
        this.#linesBefore[tile + 1] += depth;
      }
    }
    return { depths, chunkLines };
  }

  async #pack(tiles: SparseTiles, scope: Scope): Promise<void> {
    const { queue } = this;
    const { kernels } = this.host.machine;
    const { depths, chunkLines } = this.#layOut(tiles.lengths);
    const inverse = address(scope.floats(this.scale.map((scale) => 1 / scale)));
    const ends = address(scope.ints(this.pieceEnds));
    const room = depths.reduce((most, depth) => Math.max(most, depth), UPLOAD_BYTES / LINE_BYTES);
    const staging = scope.raw(Uint8Array, LINE_BYTES * room);
    // Dawn in Node cannot read from shared memory.
    const unshared = new Uint8Array(staging.length);
    for (let slice = 0, tile = 0; slice < depths.length; ) {
      const [chunk, firstLine] = [this.#chunkOf[slice], this.#lineOf[slice]];
      if (firstLine === 0) {
        await queue.finish();
        this.#chunks.push(queue.memory.allocate('matrix', LINE_BYTES * chunkLines[chunk]));
      }
      let lines = 0;
      const fits = () => this.#chunkOf[slice] === chunk && lines + depths[slice] <= room;
      while (fits()) {
        while (this.#firstSlices[tile + 1] <= slice) tile++;
        tiles.visit(this.#lanesOf(tile), (X, rows) => {
          for (; slice < this.#firstSlices[tile + 1] && fits(); lines += depths[slice++]) {
            const out = address(staging) + LINE_BYTES * lines;
            kernels.packSlice(X, rows, ends + 4 * TILE * tile, slice - this.#firstSlices[tile], inverse, out);
          }
        });
      }
      unshared.set(staging.subarray(0, LINE_BYTES * lines));
      queue.write(this.#chunks[chunk], unshared.subarray(0, LINE_BYTES * lines), LINE_BYTES * firstLine);
      await queue.pace();
    }
  }
}

/** Sorts a window of rows by keys that hold their places, which needs no function to compare them. */
function longestFirst(rows: Int32Array, lengths: Int32Array): void {
  const [given, keys] = [rows.slice(), new Float64Array(rows.length)];
  for (let k = 0; k < rows.length; k++) keys[k] = (2 ** 31 - lengths[rows[k]]) * WINDOW + k;
  keys.sort();
  for (let k = 0; k < rows.length; k++) rows[k] = given[keys[k] % WINDOW];
}
