// Tables from JavaScript's own forms: an array of objects, or of strings.
import { invalid, isList, isRecord, show } from '../data/input.js';
import { inStretches, type Work } from '../data/work.js';
import type { Table } from './table.js';
import { isDate, ValueColumn } from './value-column.js';

/** Deeper objects are passed over, which also ends a cycle. */
const DEEPEST = 8;

/** The name of the one column that an array of strings makes. */
export const TEXT = 'text';

/** Visits a record's fields. That of a nested object is called `outer.inner`. */
export function forEachField(
  record: Record<string, unknown>,
  visit: (name: string, value: unknown) => void,
  prefix = '',
  depth = 0,
): void {
  for (const key of Object.keys(record)) {
    const value = record[key];
    if (typeof value === 'function') continue;
    if (!isRecord(value) || isDate(value)) visit(prefix + key, value);
    else if (isList(value.data) && isList(value.dims)) visit(prefix + key, value.data);
    else if (depth < DEEPEST) forEachField(value, visit, `${prefix}${key}.`, depth + 1);
  }
}

/** Whether an array holds records or texts, rather than rows of numbers. */
export function areRecords(data: unknown): data is readonly unknown[] {
  if (!Array.isArray(data)) return false;
  const first = data.find((entry) => entry !== null && entry !== undefined);
  return typeof first === 'string' || isRecord(first);
}

/** Columns come in the order in which they are first seen. */
export function* tableOfRecords(records: readonly unknown[]): Work<Table> {
  const [rows, fields] = [records.length, new Map<string, ValueColumn>()];
  const areTexts = typeof records.find((entry) => entry !== null && entry !== undefined) === 'string';
  const cost = areTexts
    ? 200
    : Object.values(records[0] ?? {}).reduce((sum: number, value) => sum + 50 + (isList(value) ? value.length : 0), 1);
  yield* inStretches(records.length, cost, (from, to) => {
    for (let row = from; row < to; row++) {
      const record = records[row];
      if (areTexts ? typeof (record ?? '') !== 'string' : !isRecord(record))
        throw invalid(
          `entry ${row} of the data, counted from 0, is ${show(record)}, but others are ${areTexts ? 'strings' : 'objects'}`,
        );
      forEachField(areTexts ? { [TEXT]: record } : (record as Record<string, unknown>), (name, value) =>
        (fields.get(name) ?? fields.set(name, new ValueColumn(name, rows)).get(name))?.set(row, value),
      );
    }
  });
  const columns = Array.from(fields.values(), (column) => column.finish(rows));
  return { rows, columns, header: true, typed: true, ...(areTexts && { hints: { text: TEXT } }) };
}
