import { invalid, isRecord, type MatrixInput, type Numbers, show } from '../../data/input.js';
import type { TargetInput } from '../../data/labels.js';
import { type Design, isSource } from '../../data/row-source.js';
import type { Work } from '../../data/work.js';
import { areRecords, tableOfRecords } from '../../tables/records.js';
import type { Table } from '../../tables/table.js';
import type { ProblemOptions } from '../options/options.js';

/** Plain objects, which make a table with a column for each field. */
export type Records = readonly object[];

/** What a model can score: a matrix, records, or texts. */
export type Features = MatrixInput | Records | readonly string[];

export const FOLLOW_UP = ['time', 'start', 'strata'] as const;

/** For the cox loss, as the options of these names. New data for a model that was fitted with lists has its own here. */
export type FollowUpFields = Pick<ProblemOptions, (typeof FOLLOW_UP)[number]>;

export interface ArrayData extends FollowUpFields {
  X: Features;
  /** Needed for everything but prediction. Records may hold their target instead. */
  y?: TargetInput;
  /** One a row, none negative. Records may name the field that holds them. */
  weights?: Numbers | string;
  /** One a row, added to its margin: for counts, the log of the exposure. Records may name the field that holds them. */
  offsets?: Numbers | string;
  featureNames?: readonly string[];
  /** These three come from a reader. */
  format?: string;
  indexBase?: 0 | 1;
  notes?: readonly string[];
}

/** A table from a reader. */
export interface TableDataset extends FollowUpFields {
  table: Table;
  /** One a row, or the name or position of the column that holds them. */
  weights?: Numbers | string | number;
  offsets?: Numbers | string | number;
  notes?: readonly string[];
}

/** A matrix from `openData`. */
export interface OpenedMatrix extends Omit<ArrayData, 'X'> {
  X: Design;
}

/** Rows that are fetched a block at a time, and so need never be in memory together. */
export interface BlockData extends Pick<ArrayData, 'weights' | 'offsets' | 'featureNames'> {
  /** It is called again for each pass over the rows, and must give the same blocks in the same order. */
  blocks(): AsyncIterable<ArrayData | TableDataset | Records> | Iterable<ArrayData | TableDataset | Records>;
}

export type Dataset = ArrayData | TableDataset | Records | OpenedMatrix | BlockData;

/** A table, perhaps with its targets beside it. */
export type Tabular = TableDataset & Pick<ArrayData, 'y'>;

export const notData = (value: unknown) =>
  invalid(`the data must be { X, y }, an array of records or the result of reading a file, not ${show(value)}`);

export function isTableData(data: unknown): data is Tabular {
  return isRecord(data) && isRecord(data.table) && Array.isArray(data.table.columns);
}

export function isBlockData(data: unknown): data is BlockData {
  return isRecord(data) && typeof data.blocks === 'function';
}

/** Whether its rows lie outside memory. */
export function isLarge(data: unknown): data is BlockData | Tabular | OpenedMatrix {
  return isTableData(data) ? data.table.parts !== undefined : isBlockData(data) || isSource(Object(Object(data).X));
}

/** Other fields are let be, but weights under another name would be dropped in silence. */
export function checkFieldNames(data: object): void {
  const misnamed = Object.keys(data).find((key) => key !== 'weights' && /^(sample_?|row_?)?weights?$/i.test(key));
  if (misnamed) throw invalid(`the data has a field ${misnamed}; row weights go in \`weights\``);
}

/** Records and texts as a table, and anything else as it is. */
export function* tabulate(data: unknown): Work<unknown> {
  if (areRecords(data)) return { table: yield* tableOfRecords(data) };
  if (!isRecord(data) || !areRecords(data.X)) return data;
  const { X, ...rest } = data;
  return { ...rest, table: yield* tableOfRecords(X) };
}
