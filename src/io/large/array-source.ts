// The rows of a NumPy or IDX array, read from its file when they are wanted.
import type { Floats } from '../../data/matrix.js';
import type { RowSource } from '../../data/row-source.js';
import { type ArrayHeader, columnPlaces, type ElementType, reverseRuns } from '../matrix/ndarray.js';
import type { Ranges } from './ranges.js';

/** Elements that need converting are read this many bytes at a time. */
const STAGED_BYTES = 2 ** 20;
/** Columns are read for this many bytes of rows at a time, so that each read is worth its cost. */
const BAND_BYTES = 2 ** 24;

export function arraySource(
  file: Pick<Ranges, 'readInto' | 'verify'>,
  { descr, isFortran, shape, dataStart }: ArrayHeader,
  type: ElementType,
  [rows, cols]: [number, number],
): RowSource {
  const isSwapped = descr[0] === '>' && type.bytes > 1;
  const isAsStored = /f[48]$/.test(descr) && !isSwapped;
  let staging: Uint8Array<ArrayBuffer> | undefined;

  async function readRun(first: number, into: Floats): Promise<void> {
    if (isAsStored) return file.readInto(dataStart + first * type.bytes, into);
    staging ??= new Uint8Array(STAGED_BYTES);
    for (let at = 0, step = STAGED_BYTES / type.bytes; at < into.length; at += step) {
      const bytes = staging.subarray(0, Math.min(step, into.length - at) * type.bytes);
      await file.readInto(dataStart + (first + at) * type.bytes, bytes);
      if (isSwapped) reverseRuns(bytes, type.bytes);
      into.set(type.decode(bytes.buffer, bytes.length / type.bytes), at);
    }
  }

  const places = isFortran && cols > 1 ? columnPlaces(shape) : undefined;
  const band = Math.min(Math.max(Math.floor(BAND_BYTES / 8 / cols), 2 ** 12), 2 ** 17);
  const column = new (type.isNarrow ? Float32Array : Float64Array)(places ? band : 0);

  async function readByColumns(places: Int32Array, from: number, to: number, into: Floats): Promise<void> {
    for (let first = from; first < to; first += band) {
      const run = column.subarray(0, Math.min(band, to - first));
      for (let col = 0; col < cols; col++) {
        await readRun(col * rows + first, run);
        for (let i = 0, at = (first - from) * cols + places[col]; i < run.length; i++, at += cols) into[at] = run[i];
      }
    }
  }

  return {
    rows,
    cols,
    float32: type.isNarrow,
    seeks: !places,
    read: (from, to, { values }) => (places ? readByColumns(places, from, to, values) : readRun(from * cols, values)),
    verify: async () => file.verify?.(),
  };
}
