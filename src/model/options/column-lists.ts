// The lists that hold a value for each feature of a table. Such a list may follow the encoding's features, or the columns,
// or the *literal* features: one for a column of numbers, and one for each distinct text of any other column.
import { isList } from '../../data/input.js';
import { encoderOf, isFeature, type Term } from '../../tables/encoding/encoding.js';
import type { Roles } from '../../tables/encoding/roles.js';
import type { Column, Table } from '../../tables/table.js';
import type { Training } from '../training/training.js';
import type { ProblemOptions } from './options.js';

const literalWidth = (column: Column) => (column.kind === 'text' ? column.levels.length : 1);

/** Undefined for a table that has no literal features. */
function literalCount(table: Table, { features }: Roles): number | undefined {
  const columns = features.map((at) => table.columns[at]);
  if (table.typed || columns.some(({ kind }) => kind === 'list')) return undefined;
  return columns.reduce((sum, column) => sum + literalWidth(column), 0);
}

/** The option, if any, that is written for the literal features and cannot be carried over to others. */
export function needsLiteralColumns(
  table: Table,
  roles: Roles,
  { prox, polyhedron }: ProblemOptions,
): string | undefined {
  const count = literalCount(table, roles);
  if (count === undefined || roles.missing || roles.told.size > 0) return undefined;
  const row = polyhedron?.C?.[0] ?? polyhedron?.Aeq?.[0];
  return prox ? 'prox' : isList(row) && row.length % count === 0 ? 'polyhedron' : undefined;
}

/** Each feature gets its namesake's value, or else the value that all of its column shares, or else `none`'s. */
function carryOver<Value>(column: Column, feature: Term, values: Value[], none: (name: string) => Value): Value[] {
  const names = encoderOf(feature).names(feature, false);
  if (values.every((value) => Object.is(value, values[0]))) return names.map(() => values[0]);
  const levels = column.kind === 'text' ? column.levels.toSorted() : [];
  const byName = new Map(levels.map((level, k) => [`${column.name}=${level}`, values[k]]));
  return names.map((name) => (byName.has(name) ? (byName.get(name) as Value) : none(name)));
}

/** A value for each of the encoding's features. Undefined if the list's length fits nothing. */
export function spreadOverFeatures<Value>(
  list: ArrayLike<Value>,
  { X, origin, source }: Training,
  none: (name: string) => Value,
): ArrayLike<Value> | undefined {
  if (!source || !origin.encoding) return list.length === X.cols ? list : undefined;
  const { table, roles } = source;
  const { columns } = origin.encoding;
  const spread = (places: number[], widthOf: (column: Column) => number) => {
    let next = 0;
    return places.flatMap((at) => {
      const values = Array.from({ length: widthOf(table.columns[at]) }, () => list[next++]);
      const feature = columns[at];
      return isFeature(feature) ? carryOver(table.columns[at], feature, values, none) : [];
    });
  };
  if (list.length === literalCount(table, roles)) return spread(roles.features, literalWidth);
  if (list.length === roles.features.length) return spread(roles.features, () => 1);
  if (list.length === X.cols) return list;
  const used = roles.features.filter((at) => isFeature(columns[at]));
  return list.length === used.length ? spread(used, () => 1) : undefined;
}
