import type { Work } from '../data/work.js';
import { gather } from '../linalg/vector.js';
import type { Coded, Column, Table } from './table.js';

/** Levels that no row is left with are dropped. */
function takeCodes({ codes, levels }: Coded, rows: Int32Array): Coded {
  const renumbered = new Int32Array(levels.length).fill(-1);
  const kept: string[] = [];
  const taken = rows.map((row) => {
    const code = codes[row];
    if (code >= 0 && renumbered[code] < 0) renumbered[code] = kept.push(levels[code]) - 1;
    return code < 0 ? code : renumbered[code];
  });
  return { codes: taken, levels: kept };
}

function takeCells(column: Column, rows: Int32Array, newRow: Int32Array): Column {
  if (column.kind === 'unread') return column;
  if (column.kind === 'text') return { ...column, ...takeCodes(column, rows) };
  if (column.kind === 'list') {
    const { width } = column;
    const values = column.values.slice(0, rows.length * width);
    for (const [i, row] of rows.entries())
      values.set(column.values.subarray(row * width, (row + 1) * width), i * width);
    return { ...column, values };
  }
  const { spelling, words } = column;
  const isLeft = (_: unknown, k: number) => newRow[words?.rows[k] ?? -1] >= 0;
  return {
    ...column,
    values: gather(column.values, rows),
    spelling: spelling && takeCodes(spelling, rows),
    words: words?.rows.some(isLeft)
      ? { rows: words.rows.filter(isLeft).map((row) => newRow[row]), texts: words.texts.filter(isLeft) }
      : undefined,
  };
}

/** A table of some of the rows, which must ascend. */
export function* takeTableRows(table: Table, rows: Int32Array): Work<Table> {
  if (rows.length === table.rows) return table;
  const newRow = new Int32Array(table.rows).fill(-1);
  for (let i = 0; i < rows.length; i++) newRow[rows[i]] = i;
  const columns: Column[] = [];
  for (const column of table.columns) {
    columns.push(takeCells(column, rows, newRow));
    yield;
  }
  const { lines, origins, kept, firstRow = 0 } = table;
  return {
    ...table,
    rows: rows.length,
    columns,
    lines: lines && rows.map((row) => lines[row]),
    origins: rows.map((row) => origins?.[row] ?? firstRow + row),
    kept: kept?.map(({ name, cells }) => ({ name, cells: Array.from(rows, (row) => cells[row]) })),
    rare: table.rare?.flatMap(({ name, cells }) => {
      const left = cells.filter(([row]) => newRow[row] >= 0);
      return left.length > 0
        ? { name, cells: left.map(([row, value]): [number, unknown] => [newRow[row], value]) }
        : [];
    }),
    footer: table.footer && newRow[table.rows - 1] >= 0,
  };
}
