// The rows of a JSON file that is one object: the layouts that pandas and web services write.
import { isRecord } from '../../data/input.js';
import { SvrgError } from '../../errors.js';
import { plural, quote } from '../../messages/wording.js';
import { readDate } from '../../tables/cells/dates.js';
import type { Job } from '../job.js';
import { asWritten } from './json-values.js';

type Fields = Record<string, unknown>;

export interface Layout {
  rows: unknown[];
  /** The columns that are a data frame's unnamed index, and those that it holds as categories. */
  indexes?: string[];
  categorical?: string[];
}

/** How many rows and columns are looked at to tell which are which. */
const SAMPLE = 200;

const areRows = (value: unknown): value is object[] =>
  Array.isArray(value) && value.length > 0 && value.every((row) => typeof row === 'object' && row !== null);

/** pandas' `table`, whose schema is a Frictionless Table Schema. */
function withSchema({ fields, primaryKey, pandas_version: isPandas }: Fields, rows: unknown[]): Layout {
  const keys = isPandas ? [primaryKey].flat().map(String) : [];
  return {
    rows,
    indexes: keys.filter((key) => /^(index|level_\d+)$/.test(key)),
    categorical: (fields as Fields[]).filter((field) => Object(field.constraints).enum).map(({ name }) => String(name)),
  };
}

/** How many of some lines of cells hold values of more than one type, as a row may and a column seldom does. */
const shareMixed = (lines: unknown[][]) =>
  lines.filter(
    (cells) => new Set(cells.flatMap((cell) => (cell === null || cell === undefined ? [] : typeof cell))).size > 1,
  ).length / lines.length;

const areRowLabels = (keys: string[]) =>
  keys
    .slice(0, SAMPLE)
    .map(asWritten)
    .every((key) => /^-?[\d.]+$/.test(key) || !Number.isNaN(readDate(key, false)));

/** Whether the outer keys of an object of objects name its rows. */
function isByRows(outer: string[], inner: string[], whole: Record<string, Fields>, job: Job): boolean {
  if (job.options.orient) return job.options.orient === 'index';
  const [some, others] = [outer.slice(0, SAMPLE), inner.slice(0, SAMPLE)];
  const within = shareMixed(some.map((key) => others.map((other) => whole[key][other])));
  const across = shareMixed(others.map((other) => some.map((key) => whole[key][other])));
  if (Math.abs(within - across) > 0.5) return within > across;
  if (areRowLabels(outer) !== areRowLabels(inner)) return areRowLabels(outer);
  const byRows = outer.length > inner.length;
  const [rows, columns] = byRows ? [outer, inner] : [inner, outer];
  job.notes.push(
    `the JSON object was read as ${plural(rows.length, 'row')} and ${plural(columns.length, 'column')}; ` +
      `if it is the other way round, set \`orient\` to ${byRows ? 'columns' : 'index'}`,
  );
  return byRows;
}

/** An object of objects with much the same keys is a table. With other keys in each, it is one record. */
function fromObjects(whole: Record<string, Fields>, job: Job): unknown[] {
  const [outer, lines] = [Object.keys(whole), Object.values(whole)];
  const keys = lines.map(Object.keys);
  const cells = keys.reduce((sum, { length }) => sum + length, 0);
  const areAlike = keys.every((own) => own.length === keys[0].length && own.every((key, at) => key === keys[0][at]));
  const inner = areAlike ? keys[0] : [...new Set(keys.flat())];
  const isRecordAlone = outer.length > 1 && cells < 1.5 * inner.length && !job.options.orient;
  if (isRecordAlone) return areRowLabels(outer) ? lines : [whole];
  if (isByRows(outer, inner, whole, job)) return lines;
  // Only the keys that a column has are visited, since the table may be mostly gaps.
  const rows = inner.map((): [string, unknown][] => []);
  const places = areAlike ? undefined : new Map(inner.map((key, at) => [key, at]));
  for (const [k, name] of outer.entries())
    for (const [at, key] of keys[k].entries()) rows[places?.get(key) ?? at].push([name, lines[k][key]]);
  return rows.map(Object.fromEntries);
}

/** An object of arrays, each a column. Undefined if they differ in length. */
function fromArrays(whole: Record<string, unknown[]>): unknown[] | undefined {
  const columns = Object.entries(whole);
  const [[, first]] = columns;
  if (columns.some(([, cells]) => cells.length !== first.length)) return undefined;
  return first.map((_, row) => Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])));
}

export function refuseOrient({ options }: Job): void {
  if (options.orient)
    throw new SvrgError('usage', '`orient` is for JSON that is one object of objects, and this file is not');
}

export function layoutOf(whole: Fields, job: Job): Layout {
  const values = Object.values(whole);
  if (values.length > 0 && values.every(isRecord)) return { rows: fromObjects(whole as Record<string, Fields>, job) };
  refuseOrient(job);
  const { columns, data, schema } = whole;
  if (Array.isArray(columns) && areRows(data) && Array.isArray(data[0]))
    return { rows: [columns.map(String), ...data] };
  if (isRecord(schema) && areRows(schema.fields) && Array.isArray(data)) return withSchema(schema, data);
  const lists = Object.entries(whole).flatMap(([key, rows]) =>
    areRows(rows) && isRecord(rows[0]) ? { key, rows } : [],
  );
  if (lists.length > 0) {
    const { key, rows } = lists.reduce((longest, other) => (other.rows.length > longest.rows.length ? other : longest));
    job.notes.push(`read the records under ${quote(asWritten(key))}`);
    return { rows };
  }
  const areColumns = values.length > 0 && values.every(Array.isArray);
  return { rows: (areColumns && fromArrays(whole as Record<string, unknown[]>)) || [whole] };
}
