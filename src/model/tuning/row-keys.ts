// `foldIds`, `foldGroups` and `timeOrder` give each row a key, in a list or in a column of a table.
import { checkRowCount, invalid, show } from '../../data/input.js';
import { quote } from '../../messages/wording.js';
import { readDate } from '../../tables/cells/dates.js';
import { provedOrder } from '../../tables/encoding/date-column.js';
import { findColumns } from '../../tables/names.js';
import { cellText, namesOf, placeOf, plain } from '../../tables/table.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions, RowKeys } from '../options/options.js';
import type { Training } from '../training/training.js';

export const KEY_OPTIONS = ['foldIds', 'foldGroups', 'timeOrder'] as const;
export type KeyOption = (typeof KEY_OPTIONS)[number];

export interface Keys {
  values: (number | string)[];
  /** Where a user finds a row's key. */
  placeOf(row: number): string;
}

const isColumn = (given: unknown): given is string | number => typeof given === 'string' || typeof given === 'number';

/** The columns that these options name. They are no features. */
export function keyColumns(options: Pick<CvOptions, KeyOption>): Record<string, string | number> {
  return Object.fromEntries(KEY_OPTIONS.flatMap((name) => (isColumn(options[name]) ? [[name, options[name]]] : [])));
}

function cellsOf(name: string, given: RowKeys, { X, source }: Training): { cells: unknown[] } & Pick<Keys, 'placeOf'> {
  if (!isColumn(given)) {
    checkRowCount(`\`${name}\``, given.length, source?.givenRows ?? X.rows);
    const rowOf = (row: number) => source?.rows[row] ?? row;
    return {
      cells: Array.from({ length: X.rows }, (_, row) => given[rowOf(row)]),
      placeOf: (row) => `\`${name}\`[${rowOf(row)}]`,
    };
  }
  if (!source) throw usage(`\`${name}\` names a column, but this data is a matrix; give a value for each row`);
  const { table } = source;
  const places = findColumns(namesOf(table), given, name);
  if (places.length !== 1) throw usage(`\`${name}\` must name one column`);
  const column = plain(table.columns[places[0]]);
  const cellAt = (row: number) =>
    name === 'timeOrder' && column.kind === 'number' ? column.values[row] : cellText(column, row);
  return {
    cells: Array.from({ length: X.rows }, (_, row) => cellAt(row)),
    placeOf: (row) => `${placeOf(table, row)}: column ${quote(column.name)}`,
  };
}

export function keysOf(name: string, given: RowKeys, training: Training): Keys {
  const { cells, placeOf } = cellsOf(name, given, training);
  const values = cells.map((cell, row) => {
    const key =
      cell instanceof Date
        ? cell.getTime()
        : typeof cell === 'bigint' || typeof cell === 'boolean'
          ? String(cell)
          : cell;
    if ((typeof key === 'string' && key !== '') || (typeof key === 'number' && Number.isFinite(key))) return key;
    const isMissing = key === undefined || key === null || key === '' || Number.isNaN(key);
    throw invalid(
      `${placeOf(row)} is ${isMissing ? 'missing' : show(cell)}, but \`${name}\` needs a value for each row`,
    );
  });
  return { values, placeOf };
}

/** Keys as numbers that rise with time. */
export function timesOf({ values, placeOf }: Keys): Float64Array {
  const texts = values.filter((key): key is string => typeof key === 'string' && !Number.isFinite(Number(key)));
  const dayFirst = provedOrder(texts);
  return Float64Array.from(values, (key, row) => {
    if (typeof key === 'number' || Number.isFinite(Number(key))) return Number(key);
    const time = readDate(key, dayFirst ?? false);
    if (Number.isNaN(time)) throw invalid(`${placeOf(row)} has ${quote(key)}, which is neither a number nor a date`);
    if (dayFirst === undefined && readDate(key, true) !== time)
      throw invalid(
        `${placeOf(row)} has ${quote(key)}, and no date shows whether the day comes first; write them as 2024-01-31`,
      );
    return time;
  });
}
