// From a source of rows into a matrix in an arena.
import { address } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import { type Floats, isSparse, type Matrix } from '../../data/matrix.js';
import { entryBytes, type RowSource, rowStart, shapeOf, stretchEnd } from '../../data/row-source.js';
import type { PassProgress } from '../host.js';

/** The most entries of one read, so that progress is shown and an abort is felt. */
const READ_ENTRIES = 2 ** 24;
/** The same, where the values must be widened to float64 on the way. */
const WIDENED_ENTRIES = 2 ** 22;

/** The second half of an array, from which the kernel `widen` can fill all of it. */
function upperHalf({ buffer, byteOffset, length }: Floats): Float32Array {
  return new Float32Array(buffer, byteOffset + 4 * length, length);
}

/** Reads a source pass after pass, and counts what it has read. */
export class SourceReader {
  /** In all passes so far. */
  bytes = 0;
  /** In one whole pass. */
  readonly total: number;
  readonly #entryBytes: number;
  #pass = 0;
  #bytesBefore = 0;

  constructor(
    readonly source: RowSource,
    private readonly onRead?: (progress: PassProgress) => void,
  ) {
    const shape = shapeOf(source);
    this.#entryBytes = entryBytes(shape);
    this.total = shape.entries * this.#entryBytes;
  }

  async pass(reading: () => Promise<void>): Promise<void> {
    this.#pass++;
    this.#bytesBefore = this.bytes;
    await reading();
    await this.source.verify?.();
  }

  /** Fills a matrix that lies in a machine with the rows from `first` on. */
  async fill({ kernels, pacer }: Machine, into: Matrix, first: number): Promise<void> {
    const { source } = this;
    const base = rowStart(source, first);
    if (isSparse(into)) for (let i = 0; i <= into.rows; i++) into.indptr[i] = rowStart(source, first + i) - base;
    const widens = source.float32 && into.values.BYTES_PER_ELEMENT === 8;
    for (let from = first, to = first; from < first + into.rows; from = to) {
      if (from > first && pacer.due) await pacer.pause();
      to = Math.min(stretchEnd(source, from, widens ? WIDENED_ENTRIES : READ_ENTRIES), first + into.rows);
      const [start, end] = [rowStart(source, from) - base, rowStart(source, to) - base];
      const own = into.values.subarray(start, end);
      const values = widens ? upperHalf(own) : own;
      await source.read(from, to, isSparse(into) ? { values, indices: into.indices.subarray(start, end) } : { values });
      if (widens) kernels.widen(address(own), own.length);
      this.bytes += (end - start) * this.#entryBytes;
      this.onRead?.({
        pass: this.#pass,
        bytes: Math.min(this.bytes - this.#bytesBefore, this.total),
        total: this.total,
      });
    }
  }
}
