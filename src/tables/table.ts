import type { DenseMatrix, Floats, Matrix } from '../data/matrix.js';
import type { RowSource } from '../data/row-source.js';
import { SvrgError } from '../errors.js';
import { quote } from '../messages/wording.js';
import { type Mark, readNumber } from './cells/numbers.js';
import type { ColumnHints } from './hints.js';

export type { ColumnHints };

/** What is to be predicted, one entry a row: numbers, text labels, or a matrix with one column an output. */
export type Target = Float64Array | string[] | DenseMatrix;

/** Cells as written, trimmed: row i holds `levels[codes[i]]`, or else is missing, and its negative code says how it was spelt. */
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
  /** The cells that hold words, which are NaN in `values`. */
  words?: { rows: number[]; texts: string[] };
  /** Where some cells are digits with a leading zero: the length of the first. */
  padding?: number;
}

export interface TextColumn extends Coded {
  kind: 'text';
  name: string;
  /** Set where the user listed it in `categorical`, or the file's schema says that it holds categories. */
  declared?: boolean;
  /** Where the file's schema says that its categories are ordered: all of them, from the lowest. */
  order?: string[];
  /** What all its values were in JavaScript: booleans, or lists of strings. */
  from?: 'booleans' | 'tags';
  /** A list is spelt with commas between its items. For those levels whose items have commas too: the items. */
  items?: Map<string, string[]>;
}

/** A column without values. It keeps its place, and its fault is an error only for whoever needs the column. */
export interface UnreadColumn {
  kind: 'unread';
  name: string;
  /** The message to give. Absent where the reader was told to ignore the column. */
  fault?: string;
}

/** A list of numbers in each cell, such as an embedding. NaN marks what is missing. */
export interface ListColumn {
  kind: 'list';
  name: string;
  width: number;
  values: Floats;
}

export type PlainColumn = NumberColumn | TextColumn;
export type Column = PlainColumn | ListColumn | UnreadColumn;

/** Whether a column is not needed, and may be left unread. */
export type Skips = (name: string) => boolean;

/** The rows of a table that is too large to hold. */
export interface TableParts {
  /** One pass. A part may lack some columns. */
  read(skips?: Skips): AsyncIterable<Table>;
  /** About how much a pass reads. */
  bytes: number;
  /** The memory with which it was opened. */
  budget?: number;
  /** Present if the parts lie in a temporary file: puts their features in one too, once for each key. */
  store?(key: string, blocks: () => AsyncIterable<Matrix>): Promise<RowSource>;
}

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
  /** If rows have been left out: the number that each row had before. */
  origins?: Int32Array;
  /** If it is a part of a table: the number of rows before it. */
  firstRow?: number;
  /** Present if it is too large to hold. Its columns are then all unread. */
  parts?: TableParts;
  /** The decimal mark that the user gave, or that the columns of numbers agree on. */
  decimal?: Mark;
  /** Set if the last row starts with a word such as Total, and may or may not be data. */
  footer?: boolean;
  /** Set if it was made from JavaScript's values or from a format that holds such. */
  typed?: boolean;
  /** Those that the reader was given. */
  hints?: ColumnHints;
  /** Keys that so few records have that they were given no column. Their cells are here, for a model that needs one. */
  rare?: { name: string; cells: [row: number, value: unknown][] }[];
  /** The cells of the columns in `keep`, exactly as written. */
  kept?: { name: string; cells: string[] }[];
}

export type Places = Pick<Table, 'lines' | 'origins' | 'firstRow'>;

/** Where a user finds a row: `line 12`, or `row 11` in a file without lines. */
export function placeOf(table: Places, row: number): string {
  return table.lines ? `line ${table.lines[row]}` : `row ${(table.origins?.[row] ?? row + (table.firstRow ?? 0)) + 1}`;
}

/** A cell as text, or undefined if it is missing. */
export function cellText(column: Column, row: number): string | undefined {
  if (column.kind === 'unread' || column.kind === 'list') return undefined;
  const coded = column.kind === 'text' ? column : column.spelling;
  if (coded) return coded.levels[coded.codes[row]];
  const value = (column as NumberColumn).values[row];
  return Number.isNaN(value) ? undefined : String(value);
}

/** The number in each row, NaN where it is missing or a word. */
export function numbersOf(column: PlainColumn, decimal: Mark = '.'): Float64Array {
  if (column.kind === 'number') return column.values;
  return spread(
    column,
    column.levels.map((level) => {
      const reading = readNumber(level);
      return reading && (!reading.ambiguous || reading.mark === decimal) ? reading.value : Number.NaN;
    }),
  );
}

/** Gives each row the value of its level, and a missing one NaN. */
export function spread({ codes }: Coded, ofLevel: ArrayLike<number>): Float64Array {
  const values = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) values[row] = codes[row] < 0 ? Number.NaN : ofLevel[codes[row]];
  return values;
}

/** A column that has values, or else its fault as an error. */
export function readable(column: Column): PlainColumn | ListColumn {
  if (column.kind !== 'unread') return column;
  if (column.fault) throw new SvrgError('input', column.fault);
  throw new SvrgError('usage', `column ${quote(column.name)} is needed, so it cannot be in \`ignore\``);
}

/** A column with one value in each cell. */
export function plain(given: Column): PlainColumn {
  const column = readable(given);
  if (column.kind !== 'list') return column;
  throw new SvrgError('input', `column ${quote(column.name)} holds lists, where single values are needed`);
}

export const emptyColumn = (name: string, rows: number): Column => ({
  kind: 'number',
  name,
  values: new Float64Array(rows).fill(Number.NaN),
});

export const hasNoValues = (column: PlainColumn | ListColumn): boolean =>
  column.kind === 'text' ? column.levels.length === 0 : column.values.every(Number.isNaN);

/** The start of a message about a cell. */
export function cite(table: Places, row: number, name: string, text: string): string {
  return `${placeOf(table, row)}: column ${quote(name)} has ${quote(text)}`;
}

export const namesOf = ({ columns }: Table): string[] => columns.map(({ name }) => name);

/** The word, such as Total, that a footer starts with. */
export const lastLabel = ({ columns, rows }: Table): string =>
  cellText(columns[0], rows - 1) ?? cellText(columns[1], rows - 1) ?? '';
