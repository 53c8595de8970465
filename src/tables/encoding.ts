import { allRows, type Roles, type Rows } from './encoding-roles.js';
import { readable, type Table, type TextColumn } from './table.js';

/**
 * How a table becomes a matrix. It is plain JSON and is kept in the model file. Features follow the order of the
 * columns: one for a `number`, and one for each category of a `category`.
 */
export interface Encoding {
  /** Whether the training file named its columns. If either file does not, they are matched by position. */
  header: boolean;
  /** Every column of the training file, in its order. Outputs follow the order of the targets. */
  columns: EncodedColumn[];
}

/** `fill` stands in for a missing cell. A category's is null if the training rows had no value at all. */
export type EncodedColumn =
  | { name: string; role: 'number'; fill: number }
  | { name: string; role: 'category'; categories: string[]; fill: string | null }
  | { name: string; role: 'target' | 'weights' | 'ignored' };

export type FeatureColumn = Extract<EncodedColumn, { fill: unknown }>;

export const isFeature = (column: EncodedColumn): column is FeatureColumn =>
  column.role === 'number' || column.role === 'category';

/** Learns the categories, and the mean or commonest value to impute, from `rows` alone. */
export function learnEncoding(table: Table, roles: Roles, rows: Rows = allRows(table)): Encoding {
  const columns = table.columns.map(({ name }): EncodedColumn => ({ name, role: 'ignored' }));
  for (const at of roles.targets) columns[at].role = 'target';
  if (roles.weights !== undefined) columns[roles.weights].role = 'weights';
  for (const at of roles.features) {
    const column = readable(table.columns[at]);
    const { name } = column;
    columns[at] =
      column.kind === 'number'
        ? { name, role: 'number', fill: mean(column.values, rows) }
        : { name, role: 'category', ...categoriesOf(column, rows) };
  }
  return { header: table.header, columns };
}

/** Summed as differences from one value, so that a constant column is filled with exactly that constant. */
function mean(values: Float64Array, rows: Rows): number {
  let origin = 0;
  let sum = 0;
  let known = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = values[rows[i]];
    if (!Number.isFinite(value)) continue;
    if (known++ === 0) origin = value;
    sum += value - origin;
  }
  const result = origin + sum / known;
  return (Number.isFinite(result) ? result : origin) + 0; // JSON has no negative zero.
}

/** Sorted, and ties go to the first, so that the order of the rows does not matter. */
function categoriesOf({ codes, levels }: TextColumn, rows: Rows): { categories: string[]; fill: string | null } {
  const counts = new Int32Array(levels.length);
  for (let i = 0; i < rows.length; i++) if (codes[rows[i]] >= 0) counts[codes[rows[i]]]++;
  const seen = [...levels.keys()].filter((code) => counts[code] > 0).sort((a, b) => (levels[a] < levels[b] ? -1 : 1));
  const commonest = seen.reduce((best, code) => (counts[code] > counts[best] ? code : best), seen[0]);
  return { categories: seen.map((code) => levels[code]), fill: levels[commonest] ?? null };
}

/** The name of each column of the matrix: `age`, or `colour=red` for a category. */
export function featureNames(encoding: Encoding): string[] {
  return encoding.columns
    .filter(isFeature)
    .flatMap((column) =>
      column.role === 'number' ? column.name : column.categories.map((it) => `${column.name}=${it}`),
    );
}

/** Whether a value from a model file has the shape of an Encoding. */
export function isEncoding(value: unknown): value is Encoding {
  const { header, columns } = Object(value);
  const isText = (entry: unknown) => typeof entry === 'string';
  const isColumn = (column: unknown) => {
    const { name, role, fill, categories } = Object(column);
    if (!isText(name)) return false;
    if (role === 'number') return Number.isFinite(fill);
    if (role !== 'category') return ['target', 'weights', 'ignored'].includes(role);
    return Array.isArray(categories) && categories.every(isText) && (fill === null || categories.includes(fill));
  };
  return typeof header === 'boolean' && Array.isArray(columns) && columns.every(isColumn);
}
