// A sparse matrix on the device, in sliced ELLPACK form. shaders/sparse-product.wgsl describes a slice.
import type { CsrMatrix } from '../../data/matrix.js';
import type { Host, RowBlock } from '../host.js';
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
  readonly #blocks: readonly RowBlock[];
  /** With the intercept's entry. A row without weight is stored as empty, whatever it holds. */
  readonly #lengths: Int32Array;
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
    const { cols, blocks = [] } = host;
    this.#blocks = blocks;
    this.#lengths = new Int32Array(host.rows.count);
    this.order = shuffledRows(host);
    this.centre = new Float64Array(cols + 1);
    this.scale = new Float64Array(cols + 1);
    this.peaks = new Float64Array(cols);
    this.pieceEnds = new Uint32Array(this.order.length);
    this.#counts = new Int32Array(cols + 1);
    this.#counts[cols] = host.rows.count;
    this.#firstSlices = new Int32Array(this.order.length / TILE + 1);
    this.#linesBefore = new Float64Array(this.#firstSlices.length);
  }

  async upload(): Promise<this> {
    const { queue, order, host } = this;
    for (const block of this.#blocks) {
      for (let from = 0; from < block.view.rows; from += WINDOW) {
        this.#survey(block, from, Math.min(from + WINDOW, block.view.rows));
        if (queue.pacer.due) await queue.pacer.pause();
      }
    }
    for (let from = 0; from < host.rows.count; from += WINDOW) {
      const to = Math.min(from + WINDOW, host.rows.count);
      order.subarray(from, to).sort((a, b) => this.#lengthOf(b) - this.#lengthOf(a));
      if (queue.pacer.due) await queue.pacer.pause();
    }
    this.scale.set(this.scale.map(powerOfTwo));
    const { depths, chunkLines } = this.#layOut();
    const inverse = this.scale.map((scale) => 1 / scale);
    const deepest = depths.reduce((most, depth) => Math.max(most, depth), 0);
    const staging = new Uint32Array(2 * TILE * Math.max(UPLOAD_BYTES / LINE_BYTES, deepest));
    const floats = new Float32Array(staging.buffer);
    for (let slice = 0, tile = 0; slice < depths.length; ) {
      const chunk = this.#chunkOf[slice];
      const firstLine = this.#lineOf[slice];
      if (firstLine === 0) {
        await queue.finish();
        this.#chunks.push(queue.memory.allocate('matrix', LINE_BYTES * chunkLines[chunk]));
      }
      let used = 0;
      for (; this.#chunkOf[slice] === chunk && used + 2 * TILE * depths[slice] <= staging.length; slice++) {
        while (this.#firstSlices[tile + 1] <= slice) tile++;
        this.#pack(tile, slice - this.#firstSlices[tile], inverse, staging, floats, used);
        used += 2 * TILE * depths[slice];
      }
      queue.write(this.#chunks[chunk], staging.subarray(0, used), LINE_BYTES * firstLine);
      await queue.pace();
    }
    return this;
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

  #lengthOf(row: number): number {
    return row >= 0 ? this.#lengths[row] : 0;
  }

  /** Finds the rows' lengths, and the columns' counts, peaks and largest entries. */
  #survey({ first, view }: RowBlock, from: number, to: number): void {
    const { indptr, indices, values } = view as CsrMatrix;
    const { scale, peaks } = this;
    const counts = this.#counts;
    for (let row = from; row < to; row++) {
      const share = this.host.rows.shares[first + row];
      if (share > 0) this.#lengths[first + row] = indptr[row + 1] - indptr[row] + 1;
      for (let at = indptr[row]; share > 0 && at < indptr[row + 1]; at++) {
        const j = indices[at];
        const size = Math.abs(values[at]);
        counts[j]++;
        if (size > scale[j]) scale[j] = size;
        if (share * size * size > peaks[j]) peaks[j] = share * size * size;
      }
    }
  }

  /** Cuts the rows into pieces and places the slices. A slice's depth is its number of lines, with the header. */
  #layOut(): { depths: number[]; chunkLines: number[] } {
    const room = Math.floor(Math.min(this.queue.memory.limit, CHUNK_BYTES) / LINE_BYTES);
    const depths: number[] = [];
    const chunkLines = [0];
    for (let tile = 0; tile < this.order.length / TILE; tile++) {
      const first = depths.length;
      const longest = Math.min(Math.max(LEAST_PIECE, Math.sqrt(this.#lengthOf(this.order[tile * TILE]))), room - 1);
      depths.push(1);
      for (let at = tile * TILE, pieces = 0; at < (tile + 1) * TILE; at++) {
        const length = this.#lengthOf(this.order[at]);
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

  /** Writes one of a tile's slices from `start` on. A row's pieces take its entries in turn. Padding is never read. */
  #pack(tile: number, slice: number, inverse: Float64Array, words: Uint32Array, floats: Float32Array, start: number) {
    const blocks = this.#blocks;
    const ends = this.pieceEnds.subarray(tile * TILE, (tile + 1) * TILE);
    words.fill(0, start, start + 2 * TILE);
    for (let k = 0, lane = 0; k < TILE && slice * TILE + k < ends[TILE - 1]; k++) {
      const piece = slice * TILE + k;
      while (ends[lane] <= piece) lane++;
      const firstPiece = lane === 0 ? 0 : ends[lane - 1];
      const placed = this.order[tile * TILE + lane];
      const length = this.#lengthOf(placed);
      let block = 0;
      while (block + 1 < blocks.length && blocks[block + 1].first <= placed) block++;
      const { indptr, indices, values, cols } = blocks[block].view as CsrMatrix;
      const row = placed - blocks[block].first;
      const pieces = ends[lane] - firstPiece;
      const from = indptr[row] + Math.floor(((piece - firstPiece) * length) / pieces);
      const to = indptr[row] + Math.floor(((piece - firstPiece + 1) * length) / pieces);
      let out = start + 2 * k;
      words[out] = to - from;
      words[out + 1] = lane;
      for (let at = from, end = indptr[row + 1]; at < to; at++) {
        out += 2 * TILE;
        words[out] = at < end ? indices[at] : cols;
        floats[out + 1] = at < end ? values[at] * inverse[indices[at]] : 1;
      }
    }
  }
}
