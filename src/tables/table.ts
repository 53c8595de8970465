import type { DenseMatrix } from '../data/matrix.js';
import { SvrgError } from '../errors.js';
import { quote } from '../messages/wording.js';

/** What is to be predicted, one entry a row: numbers, text labels, or a matrix with one column an output. */
export type Target = Float64Array | string[] | DenseMatrix;

/** Cells as written, trimmed: row i holds `levels[codes[i]]`, or is missing where the code is negative. */
export interface Coded {
  codes: Int16Array | Int32Array;
  levels: string[];
}

export interface NumberColumn {
  kind: 'number';
  name: string;
  /** NaN marks a missing cell. */
  values: Float64Array;
  /** Kept while the column has few distinct cells, since `007` may prove to be a label or a category. */
  spelling?: Coded;
  /** The first cell that holds a word. Such cells count as missing. */
  stray?: { row: number; text: string };
}

export interface TextColumn extends Coded {
  kind: 'text';
  name: string;
  /** Where some levels read as numbers: the value of each level, NaN for a word. */
  numbers?: Float64Array;
  /** True where the user or the file's schema says that this is text, so that it is no guess. */
  declared?: boolean;
}

/** A column without values. It keeps its place, and its fault is an error only for whoever needs the column. */
export interface UnreadColumn {
  kind: 'unread';
  name: string;
  /** The message to give. Absent where the reader was told to ignore the column. */
  fault?: string;
}

export type Column = NumberColumn | TextColumn | UnreadColumn;

export interface Table {
  rows: number;
  /** In file order, with distinct names. */
  columns: Column[];
  /** False where the file names no columns. They are then called `column1`, `column2` and so on. */
  header: boolean;
  /** How many nameless, empty columns after the last were dropped, as a delimiter at the end of each line makes. */
  blankTail?: number;
  /** The line of the file on which each row starts. Absent for a binary format. */
  lines?: Int32Array;
}

/** Where a user finds a row: `line 12`, or `row 11` in a file without lines. */
export function placeOf(table: Pick<Table, 'lines'>, row: number): string {
  return table.lines ? `line ${table.lines[row]}` : `row ${row + 1}`;
}

/** A cell as text, or undefined if it is missing. */
export function cellText(column: Column, row: number): string | undefined {
  if (column.kind === 'unread') return undefined;
  const coded = column.kind === 'text' ? column : column.spelling;
  if (coded) return coded.codes[row] < 0 ? undefined : coded.levels[coded.codes[row]];
  const value = (column as NumberColumn).values[row];
  return Number.isNaN(value) ? undefined : String(value);
}

/** The number in each row, NaN where it is missing or a word. */
export function numbersOf(column: NumberColumn | TextColumn): Float64Array {
  if (column.kind === 'number') return column.values;
  return Float64Array.from(column.codes, (code) => (code < 0 ? Number.NaN : (column.numbers?.[code] ?? Number.NaN)));
}

/** A column that has values, or else its fault as an error. */
export function readable(column: Column): NumberColumn | TextColumn {
  if (column.kind !== 'unread') return column;
  if (column.fault) throw new SvrgError('input', column.fault);
  throw new SvrgError('usage', `column ${quote(column.name)} is needed, so it cannot be in \`ignore\``);
}
