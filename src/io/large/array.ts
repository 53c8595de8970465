// A NumPy or IDX array that is too large to read whole.
import type { DenseMatrix } from '../../data/matrix.js';
import { count } from '../../messages/wording.js';
import { allocate } from '../arrays.js';
import type { Chunks, Input } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import { finite, sidesOf } from '../matrix/checks.js';
import { type ArrayHeader, cutShort, type ElementType, GOES_ON } from '../matrix/ndarray.js';
import type { Format, LargeData } from '../types.js';
import { arraySource } from './array-source.js';
import { bytesOf } from './ranges.js';
import type { Room } from './room.js';

/** Reads of a stream by position, which must ascend. */
function forwardReader(chunks: Chunks, endsEarly: (size: number) => Error) {
  const iterator = chunks[Symbol.asyncIterator]();
  let held: Uint8Array = new Uint8Array(0);
  let start = 0;
  async function reach(position: number): Promise<boolean> {
    while (start + held.length <= position) {
      const { done, value } = await iterator.next();
      if (done) return false;
      [start, held] = [start + held.length, value];
    }
    return true;
  }
  async function readInto(position: number, into: ArrayBufferView): Promise<void> {
    const bytes = bytesOf(into);
    for (let at = 0; at < bytes.length; ) {
      if (!(await reach(position + at))) throw endsEarly(start + held.length);
      const piece = held.subarray(position + at - start, position + bytes.length - start);
      bytes.set(piece, at);
      at += piece.length;
    }
  }
  return { reach, readInto };
}

/** A file is left where it lies. A stream is handed on in parts, or copied if it holds one column after another. */
export async function readLargeArray(
  { chunks, direct, format }: { chunks: Chunks; direct?: Input; format: Format },
  header: ArrayHeader,
  type: ElementType,
  job: Job,
  room: Room,
): Promise<LargeData> {
  const [rows, cols] = sidesOf(header.shape);
  checkShape(rows, cols, 0);
  if (cols * 8 > room.budget) throw badInput(`a row of ${count(cols)} values is larger than \`memory\``);
  const bytes = rows * cols * type.bytes;
  const end = header.dataStart + bytes;
  const endsEarly = (size: number) => cutShort(Math.min(bytes, end - size), bytes);
  const about = { kind: 'matrix', format, indexBase: 0, notes: job.notes } as const;

  if (direct?.ranges || header.isFortran) {
    const file = direct?.ranges ? room.keep(await direct.ranges()) : await room.copyOf(chunks);
    if (file.size < end) throw endsEarly(file.size);
    if (file.size > end) job.notes.push(GOES_ON);
    return { ...about, X: arraySource(file, header, type, [rows, cols]) };
  }
  const stream = forwardReader(chunks, endsEarly);
  const source = arraySource(stream, header, type, [rows, cols]);
  const step = Math.ceil(room.partBytes / (8 * cols));
  const values = allocate<DenseMatrix['values']>(type.isNarrow ? Float32Array : Float64Array, step * cols);
  for (let from = 0; ; from += step) {
    const to = Math.min(from + step, rows);
    const X = { rows: to - from, cols, values: values.subarray(0, (to - from) * cols) };
    await source.read(from, to, X);
    await finite(X, 'X', job, from);
    if (to < rows) await job.give({ ...about, X });
    else {
      if (await stream.reach(end)) job.notes.push(GOES_ON);
      return { ...about, X };
    }
  }
}
