// Checks of the arrays that a user hands over. The entries of a typed matrix are left to whoever first reads them.
import { SvrgError } from '../errors.js';
import { count, quote } from '../messages/wording.js';
import { LARGEST_VALUE } from './entries.js';
import type { Floats, Matrix } from './matrix.js';

export type Numbers = ArrayLike<number>;

/** Rows, a dense row-major matrix, compressed sparse rows, or a tensor. Float and 32-bit index arrays are used without a copy. */
export type MatrixInput =
  | readonly Numbers[]
  | { rows: number; cols: number; values: Numbers }
  | { rows: number; cols: number; values: Numbers; indptr: Numbers; indices: Numbers }
  | { data: ArrayLike<unknown>; dims: readonly number[] };

export const invalid = (message: string): SvrgError => new SvrgError('input', message);

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** Any value, made fit for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (isList(value)) return value.length === 0 ? 'an empty array' : 'an array';
  if (isRecord(value)) return typeof value.then === 'function' ? 'a promise' : 'an object';
  return String(value);
}

/** Unlike `instanceof`, this knows the arrays of another realm, such as a frame. */
const typeOf = (list: unknown): string | undefined => Object(list)[Symbol.toStringTag];

/** The list itself if it is a Float64Array, or else a copy. */
export function toFloats(list: unknown, name: string): Float64Array {
  if (typeOf(list) === 'Float64Array') return list as Float64Array;
  if (!isList(list)) throw invalid(`${name} must be an array of numbers, not ${show(list)}`);
  const floats = new Float64Array(list.length);
  copyNumbers(list, floats, 0, () => name);
  return floats;
}

function copyNumbers(list: ArrayLike<unknown>, out: Float64Array, offset: number, name: () => string): void {
  for (let k = 0; k < list.length; k++) {
    const value = list[k];
    if (typeof value === 'number') out[offset + k] = value;
    else if (typeof value === 'bigint') out[offset + k] = Number(value);
    else throw invalid(`${name()}[${k}] is ${show(value)}, not a number`);
  }
}

/** Throws for the first value that is not finite, is too large, or is below `least`. */
export function checkRange(values: Float64Array, place: (at: number) => string, least = -LARGEST_VALUE): void {
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value >= least && value <= LARGEST_VALUE) continue;
    if (!Number.isFinite(value)) throw invalid(`${place(at)} is ${value}; it must be finite`);
    if (Math.abs(value) <= LARGEST_VALUE) throw invalid(`${place(at)} is ${value}; it cannot be negative`);
    throw invalid(`${place(at)} is ${value}; values beyond ±${LARGEST_VALUE} must be rescaled`);
  }
}

export function checkRowCount(name: string, length: number, rows: number): void {
  if (length !== rows) throw invalid(`${name} has length ${count(length)}, but the data's row count is ${count(rows)}`);
}

export function checkWeights(given: unknown, rows: number): Float64Array {
  const weights = toFloats(given, '`weights`');
  checkRowCount('`weights`', weights.length, rows);
  checkRange(weights, (row) => `\`weights\`[${row}]`, 0);
  for (let row = 0; row < rows; row++) if (weights[row] > 0) return weights;
  throw invalid('`weights` are all zero; some row must count');
}

/** A matrix whose shape and row pointers are sound. */
export function checkMatrix(X: unknown, name = 'X'): Matrix {
  if (Array.isArray(X)) return fromRows(X, name);
  if (isTensor(X)) return fromTensor(X, name);
  if (!isRecord(X) || X.values === undefined) {
    throw invalid(
      `${name} must be an array of rows, { data, dims }, { rows, cols, values } or { rows, cols, values, indptr, indices }, not ${show(X)}`,
    );
  }
  const [rows, cols] = ['rows', 'cols'].map((side) => {
    const size = X[side];
    if (typeof size === 'number' && Number.isInteger(size) && size >= 0 && size < 2 ** 31) return size;
    throw invalid(`${name}.${side} must be a whole number from 0 to 2³¹ − 1, not ${show(size)}`);
  });
  const values = typeOf(X.values) === 'Float32Array' ? (X.values as Floats) : toFloats(X.values, `${name}.values`);
  if (X.indptr === undefined && X.indices === undefined) {
    if (values.length === rows * cols) return { rows, cols, values };
    throw invalid(`${name}.values has length ${count(values.length)}, but ${name} is ${count(rows)} × ${count(cols)}`);
  }
  const indptr = toIndices(X.indptr, `${name}.indptr`);
  const indices = toIndices(X.indices, `${name}.indices`);
  checkPointers(indptr, rows, `${name}.indptr`);
  if (indices.length !== indptr[rows] || values.length !== indptr[rows]) {
    throw invalid(
      `${name}.indptr ends at ${indptr[rows]}, but ${name}.indices has length ${indices.length} and ${name}.values ${values.length}`,
    );
  }
  return { rows, cols, values, indptr, indices };
}

export function isTensor(value: unknown): value is { data: unknown; dims: ArrayLike<number>; type?: unknown } {
  return isRecord(value) && isList(value.dims) && 'data' in value;
}

/** The first dimension counts the rows, and the others are flattened. A vector is one column. */
function fromTensor(
  { data, dims, type }: { data: unknown; dims: ArrayLike<number>; type?: unknown },
  name: string,
): Matrix {
  if (type === 'float16' && typeOf(data) === 'Uint16Array')
    throw invalid(`${name} holds the bits of float16 numbers; convert it to float32`);
  const [rows = 1, ...rest] = Array.from(dims, Number);
  const cols = rest.reduce((product, size) => product * size, 1);
  if (!isList(data) || data.length !== rows * cols)
    throw invalid(
      `${name}.data must be an array of ${count(rows * cols)} numbers, since ${name}.dims is [${Array.from(dims)}]`,
    );
  return checkMatrix(
    { rows, cols, values: Object(data).BYTES_PER_ELEMENT <= 2 ? Float32Array.from(data as Numbers) : data },
    name,
  );
}

function fromRows(rows: unknown[], name: string): Matrix {
  const cols = isList(rows[0]) ? rows[0].length : 0;
  const values = new Float64Array(rows.length * cols);
  let i = 0;
  const place = () => `${name}[${i}]`;
  for (; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw invalid(`${place()} must be a row, which is an array of numbers, not ${show(row)}`);
    if (row.length !== cols) throw invalid(`${place()} has length ${row.length}, but ${name}[0] has length ${cols}`);
    copyNumbers(row, values, i * cols, place);
  }
  return { rows: rows.length, cols, values };
}

function toIndices(list: unknown, name: string): Int32Array | Uint32Array {
  if (typeOf(list) === 'Int32Array' || typeOf(list) === 'Uint32Array') return list as Int32Array | Uint32Array;
  const floats = toFloats(list, name);
  const indices = new Int32Array(floats);
  for (let at = 0; at < floats.length; at++) {
    if (indices[at] !== floats[at]) throw invalid(`${name}[${at}] is ${floats[at]}, not a whole number below 2³¹`);
  }
  return indices;
}

function checkPointers(indptr: Int32Array | Uint32Array, rows: number, name: string): void {
  if (indptr.length !== rows + 1)
    throw invalid(`${name} has length ${indptr.length}; it needs one more than the rows, ${rows + 1}`);
  if (indptr[0] !== 0) throw invalid(`${name} must start at 0, not ${indptr[0]}`);
  for (let row = 0; row < rows; row++) {
    if (indptr[row + 1] < indptr[row])
      throw invalid(`${name} falls from ${indptr[row]} to ${indptr[row + 1]} at row ${row}`);
  }
}
