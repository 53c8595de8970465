import type { Floats } from '../../data/matrix.js';
import { quote } from '../../messages/wording.js';
import { allocate, concatenate } from '../arrays.js';
import { type Chunks, peek, startsWith } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, LIMITS } from '../limits.js';

/** A NumPy array, in row-major order. */
export interface NdArray {
  shape: number[];
  values: Floats | string[];
}

export interface ArrayHeader {
  /** NumPy's name of the type. */
  descr: string;
  isFortran: boolean;
  shape: number[];
  dataStart: number;
}

export interface ElementType {
  bytes: number;
  /** Whether float32 holds every value exactly. */
  isNarrow: boolean;
  decode(buffer: ArrayBuffer, length: number): ArrayLike<number>;
}

const plain = (Type: {
  new (buffer: ArrayBuffer, start: number, length: number): ArrayLike<number>;
  BYTES_PER_ELEMENT: number;
}): ElementType => ({
  bytes: Type.BYTES_PER_ELEMENT,
  isNarrow: Type.BYTES_PER_ELEMENT <= 2 || Type === Float32Array,
  decode: (buffer, length) => new Type(buffer, 0, length),
});

const long = (High: Int32ArrayConstructor | Uint32ArrayConstructor): ElementType => ({
  bytes: 8,
  isNarrow: false,
  decode(buffer, length) {
    const [low, high, values] = [new Uint32Array(buffer), new High(buffer), new Float64Array(length)];
    for (let k = 0; k < values.length; k++) values[k] = high[2 * k + 1] * 2 ** 32 + low[2 * k];
    return values;
  },
});

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

let halves: Float32Array | undefined;

function decodeHalves(buffer: ArrayBuffer, length: number): Float32Array {
  halves ??= new Float32Array(2 ** 16).map((_, bits) => halfFloat(bits));
  const [table, bits, values] = [halves, new Uint16Array(buffer), new Float32Array(length)];
  for (let k = 0; k < length; k++) values[k] = table[bits[k]];
  return values;
}

const ELEMENT_TYPES: Record<string, ElementType> = {
  b1: plain(Uint8Array),
  i1: plain(Int8Array),
  i2: plain(Int16Array),
  i4: plain(Int32Array),
  i8: long(Int32Array),
  u1: plain(Uint8Array),
  u2: plain(Uint16Array),
  u4: plain(Uint32Array),
  u8: long(Uint32Array),
  f2: { bytes: 2, isNarrow: true, decode: decodeHalves },
  f4: plain(Float32Array),
  f8: plain(Float64Array),
};

/** Undefined unless the elements are numbers. */
export const elementType = (descr: string): ElementType | undefined =>
  ELEMENT_TYPES[/^[<>|=]?([a-zA-Z]\d+)/.exec(descr)?.[1] ?? ''];

const HEADER_BYTES = 2 ** 16;

export const GOES_ON = 'the file goes on after its first array, and the rest was not read';

export const cutShort = (lacking: number, bytes: number): Error =>
  badInput(`the array is cut short: it lacks ${lacking} of its ${bytes} bytes`);

export function reverseRuns(bytes: Uint8Array, run: number): void {
  for (let start = 0; start < bytes.length; start += run) {
    for (let low = start, high = start + run - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

/** Reads the .npy format, versions 1 to 3, without ever holding the file beside the array. */
export async function readNdArray(bytes: Chunks, job: Job): Promise<NdArray> {
  const [head, chunks] = await peek(bytes, HEADER_BYTES);
  return readElements(chunks, parseHeader(head), job);
}

export async function readElements(
  chunks: Chunks,
  { descr, isFortran, shape, dataStart }: ArrayHeader,
  job: Job,
): Promise<NdArray> {
  const length = shape.reduce((product, size) => product * size, 1);
  checkLimit(length, LIMITS.values, 'values');

  const [, order, kind, size] = /^([<>|=]?)([a-zA-Z])(\d*)/.exec(descr) ?? [];
  const body = (bytes: number, swapped: number) =>
    wholeElements(chunks, dataStart, length, bytes, order === '>' ? swapped : 1, job);
  if ((kind === 'U' || kind === 'S') && Number(size) > 0 && Number(size) <= 2 ** 16) {
    checkLimit(length, LIMITS.levels * 4, 'texts');
    const [width, unit] = [Number(size), kind === 'U' ? 4 : 1];
    const values: string[] = [];
    for await (const buffer of body(width * unit, unit)) {
      const units = kind === 'U' ? new Uint32Array(buffer) : new Uint8Array(buffer);
      for (let at = 0; at < units.length; at += width) values.push(textOf(units.subarray(at, at + width)));
    }
    return { shape, values };
  }

  const type = elementType(descr);
  if (kind === 'O') throw badInput('the array holds Python objects; save it with astype(float) or astype(str)');
  if (!type) throw badInput(`the array has type ${quote(descr)}; save it with astype(float)`);
  job.checkFits(length * (type.isNarrow ? 4 : 8), 'an array in an archive', 'as .npy, or as LIBSVM if it is sparse');
  const values = allocate<Floats>(type.isNarrow ? Float32Array : Float64Array, length);
  const starts = isFortran && shape.length > 1 ? columnPlaces(shape) : undefined;
  let at = 0;
  for await (const buffer of body(type.bytes, type.bytes)) {
    const part = type.decode(buffer, buffer.byteLength / type.bytes);
    if (starts) placeByColumn(part, at, values, shape[0], starts);
    else values.set(part, at);
    at += part.length;
  }
  return { shape, values };
}

/** For each column in Fortran's order, its place in a row that is flattened in C's. */
export function columnPlaces([, ...sizes]: number[]): Int32Array {
  const cols = sizes.reduce((product, size) => product * size, 1);
  checkLimit(cols, LIMITS.features, 'columns');
  return new Int32Array(cols).map((_, col) => {
    let [place, left] = [0, col];
    for (const size of sizes) [place, left] = [place * size + (left % size), Math.floor(left / size)];
    return place;
  });
}

function placeByColumn(part: ArrayLike<number>, first: number, values: Floats, rows: number, places: Int32Array): void {
  let [row, col] = [first % rows, Math.floor(first / rows)];
  for (let k = 0; k < part.length; k++) {
    values[row * places.length + places[col]] = part[k];
    if (++row < rows) continue;
    row = 0;
    col++;
  }
}

function textOf(units: Uint8Array | Uint32Array): string {
  let length = units.length;
  while (length > 0 && units[length - 1] === 0) length--;
  const used = units.subarray(0, length);
  if (used instanceof Uint8Array) return new TextDecoder().decode(used);
  return String.fromCodePoint(...used.map((point) => (point > 0x10ffff ? 0xfffd : point)));
}

export function parseHeader(head: Uint8Array): ArrayHeader {
  if (!startsWith(head, '\x93NUMPY') || head.length < 12) throw badInput('the NumPy header is damaged or cut short');
  const version = head[6];
  if (version < 1 || version > 3) throw badInput(`the NumPy format has version ${version}, and only 1 to 3 are known`);
  const view = new DataView(head.buffer, head.byteOffset);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const text = new TextDecoder().decode(head.subarray(start, start + length));
  if (/'descr':\s*\[/.test(text)) throw badInput('the array has named fields; save a plain array, or a CSV file');
  const descr = /['"]descr['"]\s*:\s*['"]([^'"]+)/.exec(text)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text)?.[1];
  const sizes = /['"]shape['"]\s*:\s*\(([\dL,\s]*)\)/.exec(text)?.[1];
  if (!descr || !order || sizes === undefined) throw badInput('the NumPy header is damaged or cut short');
  return {
    descr,
    isFortran: order === 'True',
    shape: (sizes.match(/\d+/g) ?? []).map(Number),
    dataStart: start + length,
  };
}

/** Aligned copies of `length` elements from `start` on, with each run of `swapped` bytes reversed. */
async function* wholeElements(chunks: Chunks, start: number, length: number, bytes: number, swapped: number, job: Job) {
  let toSkip = start;
  let wanted = length * bytes;
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    const fresh = chunk.subarray(toSkip);
    toSkip = Math.max(0, toSkip - chunk.length);
    held = held.length > 0 ? concatenate([held, fresh]) : fresh;
    const part = held.slice(0, Math.min(wanted, held.length - (held.length % bytes)));
    held = held.subarray(part.length);
    wanted -= part.length;
    if (swapped > 1) reverseRuns(part, swapped);
    yield part.buffer;
    if (wanted === 0 && held.length > 0) {
      job.notes.push(GOES_ON);
      return;
    }
  }
  if (wanted > 0) throw cutShort(wanted, length * bytes);
}
