import type { DenseMatrix } from './matrix.js';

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

/** Text from a file, made fit for a message: quoted, short, and without control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** The first few of some names, for a message. */
export function quoteAll(names: readonly string[], most = 12): string {
  const shown = names.slice(0, most).map(quote).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** A name without regard to letter case, character width, or spaces against underscores. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_]+/g, ' ')
    .trim();
}

/** A label or category without regard to letter case, spaces or a final full stop. */
export function foldLabel(label: string): string {
  return label.normalize('NFKC').toLowerCase().replace(/\s+/g, '').replace(/\.$/, '');
}

/** A search of `names` that gives the places of the exact name, or else of all that fold to the same. */
export function nameFinder(names: readonly string[], fold = foldName): (name: string) => number[] {
  const exact = new Map(names.map((name, at) => [name, at]));
  let folded: Map<string, number[]> | undefined;
  return (name) => {
    const at = exact.get(name);
    if (at !== undefined) return [at];
    if (!folded) {
      folded = new Map();
      for (const [place, key] of names.map(fold).entries()) folded.set(key, [...(folded.get(key) ?? []), place]);
    }
    return folded.get(fold(name)) ?? [];
  };
}

/** As `nameFinder`, for what a user types: failing a name, a position counted from 1, `first` or `last`. */
export function columnFinder(names: readonly string[]): (typed: string | number) => number[] {
  const byName = nameFinder(names);
  return (typed) => {
    const named = typeof typed === 'string' ? byName(typed) : [];
    if (named.length > 0) return named;
    const word = foldName(String(typed));
    const position = word === 'first' ? 1 : word === 'last' ? names.length : /^\d+$/.test(word) ? Number(word) : 0;
    return position >= 1 && position <= names.length ? [position - 1] : [];
  };
}

/** One column or several, each by name or by position from 1. One string may list several, with commas. */
export type ColumnList = string | number | readonly (string | number)[];

/** The entries of a list. A string is split at its commas unless it is itself a column's name. */
export function listEntries(list: ColumnList | undefined, find: (typed: string) => number[]): (string | number)[] {
  if (list === undefined) return [];
  return [list]
    .flat()
    .flatMap((entry): (string | number)[] =>
      typeof entry === 'string' && find(entry).length === 0 ? entry.split(',').filter((part) => part.trim()) : [entry],
    );
}
