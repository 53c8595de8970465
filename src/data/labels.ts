// A user's y: its check, and its classes.
import {
  checkMatrix,
  checkRange,
  checkRowCount,
  invalid,
  isList,
  isRecord,
  type MatrixInput,
  type Numbers,
  show,
  toFloats,
} from './input.js';
import { isSparse } from './matrix.js';

export type Label = number | string | boolean;

/** One label or number a row, or several numbers a row for several outputs. */
export type TargetInput = ArrayLike<Label> | Exclude<MatrixInput, { indptr: Numbers }>;

/** `columns` values a row. Only numbers come in more than one column. */
export interface Labels {
  values: Float64Array | readonly (string | boolean)[];
  columns: number;
}

export const isNumeric = (values: Labels['values']): values is Float64Array => !Array.isArray(values);

export function checkLabels(y: unknown, rows: number): Labels {
  if (isRecord(y) || (Array.isArray(y) && isList(y[0]))) {
    const matrix = checkMatrix(y, 'y');
    const columns = matrix.cols;
    if (isSparse(matrix) || columns === 0) throw invalid('y must be dense, with a column for each output');
    checkRowCount('y', matrix.rows, rows);
    const values = toFloats(matrix.values, 'y');
    checkRange(values, (at) => `y[${Math.floor(at / columns)}][${at % columns}]`);
    return { values, columns };
  }
  if (!isList(y)) throw invalid(`y must be an array with a label or a number for each row, not ${show(y)}`);
  checkRowCount('y', y.length, rows);
  const type = typeof y[0];
  if (type === 'string' || type === 'boolean') {
    for (let row = 0; row < rows; row++) {
      if (typeof y[row] !== type) throw invalid(`y[${row}] is ${show(y[row])}, but y[0] is a ${type}`);
    }
    return { values: y as string[], columns: 1 };
  }
  const values = toFloats(y, 'y');
  checkRange(values, (row) => `y[${row}]`);
  return { values, columns: 1 };
}

/** The distinct labels in the order first seen, and for each value its place among them. */
export interface Coding {
  seen: Label[];
  codes: Uint16Array;
}

/**
 * Undefined if there are more than `most` labels, which is below 2¹⁵. A row of weight zero brings no label of its own,
 * just as a row that is left out would not, and gets the code 0.
 */
export function codeLabels({ values, columns }: Labels, most: number, weights?: Float64Array): Coding | undefined {
  const codes = new Uint16Array(values.length);
  const seen = isNumeric(values)
    ? codeNumbers(values, columns, codes, most, weights)
    : codeWords(values, codes, most, weights);
  return seen && { seen, codes };
}

/** By an open hash table, since this is a visible part of a fit that takes milliseconds. */
function codeNumbers(values: Float64Array, columns: number, codes: Uint16Array, most: number, weights?: Float64Array) {
  const shift = Math.clz32(most) - 1;
  const slots = new Int16Array(2 ** (32 - shift)).fill(-1);
  const seen = new Float64Array(most);
  let size = 0;
  for (let at = 0; at < values.length; at++) {
    if (weights !== undefined && weights[Math.floor(at / columns)] === 0) continue;
    const value = values[at];
    let slot = Math.imul((value * 4093) | 0, 0x9e3779b1) >>> shift;
    while (slots[slot] >= 0 && seen[slots[slot]] !== value) slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] < 0) {
      if (size === most) return undefined;
      seen[size] = value + 0; // JSON has no negative zero.
      slots[slot] = size++;
    }
    codes[at] = slots[slot];
  }
  return Array.from(seen.subarray(0, size));
}

function codeWords(values: readonly Label[], codes: Uint16Array, most: number, weights?: Float64Array) {
  const places = new Map<Label, number>();
  for (let row = 0; row < values.length; row++) {
    if (weights !== undefined && weights[row] === 0) continue;
    let code = places.get(values[row]);
    if (code === undefined) {
      code = places.size;
      if (code === most) return undefined;
      places.set(values[row], code);
    }
    codes[row] = code;
  }
  return [...places.keys()];
}

/** By value if all read as numbers, and otherwise by character code. */
export function sortLabels(labels: readonly Label[]): Label[] {
  const numeric = labels.every((label) => label !== '' && Number.isFinite(Number(label)));
  return labels.toSorted((a, b) => (numeric && Number(a) - Number(b)) || (a < b ? -1 : 1));
}
