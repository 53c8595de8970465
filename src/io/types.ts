import type { Matrix } from '../data/matrix.js';
import type { Design } from '../data/row-source.js';
import type { ColumnHints } from '../tables/hints.js';
import type { ColumnList } from '../tables/names.js';
import type { Table, Target } from '../tables/table.js';

/** The bytes of a file, packed or not. */
export type Source = Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Uint8Array | ArrayBuffer;

export const FORMATS = [
  'libsvm',
  'csv',
  'json',
  'xlsx',
  'parquet',
  'arrow',
  'npy',
  'npz',
  'idx',
  'matrix-market',
  'cluto',
] as const;
export type Format = (typeof FORMATS)[number];

export const ORIENTS = ['columns', 'index'] as const;

export interface ReadProgress {
  /** Bytes of the source read so far, counted before unpacking. */
  bytes: number;
  /** The size of the source, unless it is a stream. */
  total?: number;
}

/**
 * Whatever is left out is told from the content. `sheet` and `orient` are refused for a file that has no such thing. Any
 * other option that does not concern the format has no effect.
 */
export interface ReadOptions<File = Source> extends ColumnHints {
  /** `csv` stands for delimited text of every kind, `json` for JSON Lines too, and `arrow` for Feather too. */
  format?: Format;
  /** LIBSVM: the index of the first feature. By default 1, unless the file has an index 0. */
  indexBase?: 0 | 1;
  /** CSV: one character, or `comma`, `semicolon`, `tab` or `space` (any run of spaces and tabs). */
  delimiter?: string;
  /** The decimal mark. The other of the two then separates thousands. */
  decimal?: '.' | ',';
  /** The text encoding, by its WHATWG label, such as `windows-1251` or `shift_jis`. */
  encoding?: string;
  /** Whether the first row names the columns. */
  header?: boolean;
  /** CSV: the number of lines above the table. */
  skipLines?: number;
  /** Excel: the sheet, by its name or its position from 1. By default the longest that is visible. */
  sheet?: string | number;
  /** JSON that is one object of objects: whether its keys name the columns or, as `index`, the rows. */
  orient?: (typeof ORIENTS)[number];
  /** Tables: columns to leave unread. */
  ignore?: ColumnList;
  /** Tables: columns that `predictCsv` copies into its output. */
  keep?: ColumnList;
  /** CSV: how a quote is written inside a quoted cell. With `none`, quotes are ordinary characters. */
  quote?: 'doubled' | 'backslash' | 'none';
  /** Matrix formats: a file with one label a row. */
  labels?: File;
  signal?: AbortSignal;
  onProgress?: (progress: ReadProgress) => void;
}

export interface OpenOptions<File = Source> extends ReadOptions<File> {
  /** The memory that the fit will have, in bytes or as a text such as `1GB`. It decides what is read whole. */
  memory?: number | string;
  /** Node: where temporary files go. By default the system's folder for them. */
  temporaryFolder?: string;
}

export interface MatrixData {
  kind: 'matrix';
  format: Format;
  /** If sparse, with ascending and distinct indices in each row. Every value is finite. */
  X: Matrix;
  /** Absent where the file has no labels and `labels` was not given. */
  y?: Target;
  /** The number by which the file calls column 0 of X. */
  indexBase: 0 | 1;
  /** What the user should be told about how the file was read. */
  notes: string[];
}

export interface TableData {
  kind: 'table';
  format: Format;
  /** For passing on to `fit`, `predict` and the rest. Its layout is internal, and may change. */
  table: Table;
  /** Excel: the name of the sheet that was read, and those of all sheets in the order of their tabs. */
  sheet?: string;
  sheets?: string[];
  notes: string[];
}

export type Data = MatrixData | TableData;

/** Data whose rows may lie outside memory. The X of such a matrix then has `rows` and `cols`, and no `values`. */
export type LargeData = TableData | (Omit<MatrixData, 'X'> & { X: Design });

/** What `openData` gives. `close` lets go of the file, and removes any temporary one. */
export type OpenedData = LargeData & { close(): Promise<void> };

/** What each kind of value file gives. */
export interface ValueTypes {
  /** Finite numbers. */
  numbers: Float64Array;
  /** Finite numbers, none negative. */
  weights: Float64Array;
  /** Numbers, infinite ones too. */
  bounds: Float64Array;
  /** Numbers if all are numbers, else text. A NumPy matrix gives one column an output. */
  labels: Target;
  /** Text as written, so that `1.1` and `1.10` differ. */
  ids: string[];
}

export type ValueKind = keyof ValueTypes;

export interface ValueOptions extends Pick<ReadOptions, 'decimal' | 'encoding' | 'signal'> {
  /** How many values there must be. It also shows whether a first line of text is a header. */
  count?: number;
}

export interface Values<Kind extends ValueKind> {
  values: ValueTypes[Kind];
  notes: string[];
}
