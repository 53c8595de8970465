// Tables that are too large to hold, and come a stretch of rows at a time.
import { finish } from '../data/work.js';
import { range } from '../linalg/vector.js';
import { count } from '../messages/wording.js';
import { type Column, emptyColumn, type Skips, type Table, type TableParts } from './table.js';
import { takeTableRows } from './take-rows.js';
import { withRareKeys } from './value-column.js';

/** What stands for a large table: its size and its columns' names, from its last part. */
export function outlineOf(last: Table, rows: number, parts: TableParts): Table {
  const { header, blankTail, decimal, footer, typed, hints } = last;
  const columns = last.columns.map(({ name }): Column => ({ kind: 'unread', name }));
  return { rows, columns, header, blankTail, decimal, footer, typed, hints, parts };
}

/** The part with just these columns, in this order. One that it lacks has no values. */
export function withColumns(part: Table, names: readonly string[]): Table {
  if (names.length === part.columns.length && names.every((name, at) => name === part.columns[at].name)) return part;
  const whole = withRareKeys(part, names);
  const byName = new Map(whole.columns.map((column) => [column.name, column]));
  return { ...whole, columns: names.map((name) => byName.get(name) ?? emptyColumn(name, part.rows)) };
}

/** One pass over a table. Every part has the outline's columns, and knows what only the whole file could tell. */
export async function* partsOfTable(table: Table, skips?: Skips): AsyncGenerator<Table> {
  if (!table.parts) return yield table;
  const { decimal, hints, columns } = table;
  const names = columns.map(({ name }) => name);
  let firstRow = 0;
  for await (const part of table.parts.read(skips)) {
    if (part.rows > 0) yield { ...withColumns(part, names), decimal, hints, firstRow };
    firstRow += part.rows;
  }
  if (firstRow !== table.rows) throw new Error(`a pass gave ${count(firstRow)} of ${count(table.rows)} rows`);
}

/** The table in stretches of at most so many rows. */
export function* stretchesOf(table: Table, most: number): Generator<Table> {
  if (table.rows <= most) return yield table;
  for (let from = 0; from < table.rows; from += most) {
    const rows = range(Math.min(most, table.rows - from)).map((row) => from + row);
    yield { ...finish(takeTableRows(table, rows)), firstRow: (table.firstRow ?? 0) + from };
  }
}

/** About how much memory a table's cells take. */
export function bytesOfTable({ rows, columns }: Table): number {
  let bytes = 0;
  for (const column of columns) {
    if (column.kind === 'text') bytes += column.levels.reduce((sum, level) => sum + 32 + level.length, 4 * rows);
    else if (column.kind !== 'unread') bytes += column.values.byteLength;
  }
  return bytes;
}
