// Row offsets, from a list or from a column of a table.
import { checkRange, checkRowCount, invalid, toFloats } from '../../data/input.js';
import { finiteNumbers } from '../../tables/encoding/finite-column.js';
import { findColumns } from '../../tables/names.js';
import { namesOf, type Table } from '../../tables/table.js';

export const isColumnKey = (given: unknown): given is string | number =>
  typeof given === 'string' || typeof given === 'number';

export function listedOffsets(given: unknown, rows: number): Float64Array {
  if (isColumnKey(given))
    throw invalid('`offsets` names a column, but this data is a matrix; give a number for each row');
  const offsets = toFloats(given, '`offsets`');
  checkRowCount('`offsets`', offsets.length, rows);
  checkRange(offsets, (row) => `\`offsets\`[${row}]`);
  return offsets;
}

/** The column's name, and its values in some rows. */
export function offsetsIn(
  table: Table,
  column: string | number,
  rows: Int32Array,
): [name: string, values: Float64Array] {
  const places = findColumns(namesOf(table), column, 'offsets');
  if (places.length !== 1) throw invalid('`offsets` must name one column');
  const { name } = table.columns[places[0]];
  return [name, listedOffsets(finiteNumbers(table, places[0], rows, 'offset'), rows.length)];
}
