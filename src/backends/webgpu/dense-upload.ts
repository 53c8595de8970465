// A dense matrix goes up as the host holds it, and shaders/dense-pack.wgsl centres, scales and shuffles it.
import { Random } from '../../data/random.js';
import { lowerBound, range } from '../../linalg/vector.js';
import type { Host, RowBlock } from '../host.js';
import type { DenseMatrix, Panel } from './dense.js';
import { TILE } from './matrix.js';
import type { Queue } from './queue.js';

const RAW_BYTES = 2 ** 22;
/** A chunk is filled with random stretches of about this many entries, so that it is a fair sample even of sorted data. */
const STRETCH_ENTRIES = 2 ** 16;

/** All rows, by stretches in a random order. */
function sequenceOf(rows: number, stretch: number, random: Random): Int32Array {
  const sequence = new Int32Array(rows);
  let next = 0;
  for (const k of random.shuffle(range(Math.ceil(rows / stretch))))
    for (let row = k * stretch; row < Math.min((k + 1) * stretch, rows); row++) sequence[next++] = row;
  return sequence;
}

function mapsOf({ centre, scale }: DenseMatrix, { firstColumn, width }: Panel): Float32Array<ArrayBuffer> {
  const maps = new Float32Array(3 * width);
  const words = new Int32Array(maps.buffer);
  for (let k = 0, j = firstColumn; k < width; k++, j++) {
    maps[3 * k] = centre[j] / scale[j];
    maps[3 * k + 1] = centre[j] / scale[j] - maps[3 * k];
    words[3 * k + 2] = Math.round(Math.log2(scale[j]));
  }
  return maps;
}

function placingsOf(shares: Float64Array, rows: Int32Array, positions: Int32Array): Float32Array<ArrayBuffer> {
  const placings = new Float32Array(2 * rows.length);
  const words = new Uint32Array(placings.buffer);
  for (let t = 0; t < rows.length; t++) {
    words[2 * t] = positions[t];
    placings[2 * t + 1] = shares[rows[t]] && Math.max(shares[rows[t]], 1e-37);
  }
  return placings;
}

/** Writes a panel's part of some rows, neighbours at once. Dawn in Node cannot read from shared memory, so that is copied. */
function writeRaw(queue: Queue, block: RowBlock, rows: Int32Array, firstColumn: number, rawWidth: number): void {
  const { cols } = block.view;
  const values = block.original ?? block.view.values;
  const bytes = values.BYTES_PER_ELEMENT;
  const raw = queue.reserve('raw', Math.max((rows.length * rawWidth * bytes) / 4, 1));
  for (let from = 0, to = 1; rawWidth > 0 && from < rows.length; from = to++) {
    while (rawWidth === cols && rows[to] === rows[to - 1] + 1) to++;
    const start = (rows[from] - block.first) * cols + firstColumn;
    const run = values.subarray(start, start + (to - from) * rawWidth);
    queue.write(
      raw,
      (run.buffer instanceof ArrayBuffer ? run : run.slice()) as Float32Array<ArrayBuffer>,
      from * rawWidth * bytes,
    );
  }
}

/** The rows of a chunk, and the position of each in it. */
interface Share {
  rows: Int32Array;
  positions: Int32Array;
}

/** Shares the rows out among the chunks, and writes the matrix's `order`. */
function shareOut({ cols, rows, whole }: Host, { order, chunkTiles }: DenseMatrix): Share[] {
  const random = new Random(0);
  const chunkRows = TILE * chunkTiles;
  const stretch = rows.count <= chunkRows ? rows.count : Math.ceil(Math.min(STRETCH_ENTRIES / cols, chunkRows / 64));
  const sequence = sequenceOf(rows.count, stretch, random);
  return Array.from({ length: Math.ceil(rows.count / chunkRows) }, (_, k) => {
    const own = sequence.subarray(k * chunkRows, (k + 1) * chunkRows);
    // Each block's rows must be found in it.
    if (!whole) own.sort();
    const positions = random.shuffle(range(own.length));
    for (let t = 0; t < own.length; t++) order[k * chunkRows + positions[t]] = own[t];
    return { rows: own, positions };
  });
}

function partIn({ first, view }: RowBlock, { rows, positions }: Share): Share {
  const [from, to] = [lowerBound(rows, first), lowerBound(rows, first + view.rows)];
  return { rows: rows.subarray(from, to), positions: positions.subarray(from, to) };
}

/** Fills the panels' chunks, and the matrix's `order` and `peaks`, in one pass over the host's blocks. */
export async function uploadDense(queue: Queue, host: Host, matrix: DenseMatrix, panels: Panel[]): Promise<void> {
  const { cols } = host;
  const { peaks, scale } = matrix;
  const shares = shareOut(host, matrix);
  await queue.prepare(['densePack']);
  queue.reserve('peaks', cols + 1);
  for (const { chunks, width } of panels)
    for (const { rows } of shares)
      chunks.push(queue.memory.allocate('matrix', 4 * TILE * Math.ceil(rows.length / TILE) * width));
  await host.visitRows(async (block) => {
    const bytes = block.view.values.BYTES_PER_ELEMENT;
    for (const panel of panels) {
      const { firstColumn, width } = panel;
      const rawWidth = Math.min(width, cols - firstColumn);
      const atOnce = Math.max(Math.floor(Math.min(RAW_BYTES, queue.memory.limit) / Math.max(bytes * width, 8)), 1);
      queue.write('maps', mapsOf(matrix, panel));
      for (const [k, share] of shares.entries()) {
        const { rows, positions } = partIn(block, share);
        for (let from = 0; from < rows.length; from += atOnce) {
          const some = rows.subarray(from, from + atOnce);
          writeRaw(queue, block, some, firstColumn, rawWidth);
          queue.write('placings', placingsOf(host.rows.shares, some, positions.subarray(from)));
          const params = { rows: some.length, rawWidth, width, firstColumn, isDouble: Number(bytes === 8) };
          queue.dispatch('densePack', {
            threads: Math.ceil(some.length / 8) * width,
            work: some.length * width,
            params,
            bind: { chunk: panel.chunks[k] },
          });
          await queue.pace();
        }
      }
    }
  });
  const found = await queue.read('peaks', cols);
  for (let j = 0; j < cols; j++) peaks[j] = found[j] * scale[j] ** 2;
}
