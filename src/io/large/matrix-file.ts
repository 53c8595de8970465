// A matrix in temporary files: one of values and, if it is sparse, one of indices. Rows are read back by position.
import { type Floats, isSparse, type Matrix } from '../../data/matrix.js';
import { type RowSource, rowStart } from '../../data/row-source.js';
import { trimmed, withRoom } from '../arrays.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { TemporaryFile } from './ranges.js';
import type { Room } from './room.js';

/** Entries are converted this many at a time. */
const STAGED = 2 ** 18;

function fitsFloat32(values: Floats): boolean {
  if (values.BYTES_PER_ELEMENT === 4) return true;
  for (let at = 0; at < values.length; at++) if (Math.fround(values[at]) !== values[at]) return false;
  return true;
}

export class MatrixFile {
  rows = 0;
  #cols = 0;
  #entries = 0;
  #starts = new Float64Array(1);
  /** Float32 until a value needs more. */
  #staging: Floats = new Float32Array(STAGED);
  #values?: TemporaryFile;
  #indices?: TemporaryFile;

  constructor(private readonly room: Room) {}

  /** The parts must all be dense, and as wide, or all be sparse. */
  async append(X: Matrix): Promise<void> {
    checkLimit(this.rows + X.rows, LIMITS.rows, 'rows or more');
    if (this.#staging.BYTES_PER_ELEMENT === 4 && !fitsFloat32(X.values)) await this.#widen();
    this.#values ??= await this.room.temporary();
    if (X.values.BYTES_PER_ELEMENT === this.#staging.BYTES_PER_ELEMENT) await this.#values.append(X.values);
    else {
      for (let at = 0; at < X.values.length; at += STAGED)
        await this.#values.append(this.#staged(X.values.subarray(at, at + STAGED)));
    }
    if (isSparse(X)) {
      this.#indices ??= await this.room.temporary();
      await this.#indices.append(X.indices);
      this.#starts = withRoom(this.#starts, this.rows + 1, X.rows);
      for (let i = 1; i <= X.rows; i++) this.#starts[this.rows + i] = this.#entries + X.indptr[i];
    }
    this.rows += X.rows;
    this.#cols = Math.max(this.#cols, X.cols);
    this.#entries += X.values.length;
  }

  /** Moves every entry so far one column to the right. */
  async shiftColumns(): Promise<void> {
    this.#cols++;
    this.#indices = await this.#rewritten(this.#indices, new Int32Array(STAGED), (indices) => {
      for (let at = 0; at < indices.length; at++) indices[at]++;
      return indices;
    });
  }

  #staged(values: Floats): Floats {
    this.#staging.set(values);
    return this.#staging.subarray(0, values.length);
  }

  async #widen(): Promise<void> {
    const narrow = this.#staging;
    this.#staging = new Float64Array(STAGED);
    this.#values = await this.#rewritten(this.#values, narrow, (values) => this.#staged(values));
  }

  async #rewritten<Values extends Floats | Int32Array>(
    old: TemporaryFile | undefined,
    buffer: Values,
    change: (values: Values) => ArrayBufferView,
  ): Promise<TemporaryFile | undefined> {
    if (!old) return undefined;
    const file = await this.room.temporary();
    for (let at = 0; at < this.#entries; at += STAGED) {
      const values = buffer.subarray(0, Math.min(STAGED, this.#entries - at)) as Values;
      await old.readInto(at * buffer.BYTES_PER_ELEMENT, values);
      await file.append(change(values));
    }
    await old.close();
    return file;
  }

  async discard(): Promise<void> {
    await Promise.all([this.#values?.close(), this.#indices?.close()]);
  }

  source(): RowSource {
    const [values, indices, width] = [this.#values, this.#indices, this.#staging.BYTES_PER_ELEMENT];
    const source: RowSource = {
      rows: this.rows,
      cols: this.#cols,
      float32: width === 4,
      seeks: true,
      ...(indices && { starts: trimmed(this.#starts, this.rows + 1) }),
      async read(from, _to, into) {
        const first = rowStart(source, from);
        // Both start at once, so that neither waits for a busy thread, and both end before a failure is told.
        const reads = [
          values?.readInto(width * first, into.values),
          into.indices && indices?.readInto(4 * first, into.indices),
        ];
        await Promise.allSettled(reads);
        await Promise.all(reads);
      },
    };
    return source;
  }
}
