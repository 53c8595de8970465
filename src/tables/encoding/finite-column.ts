// A column that is no feature, and so is never imputed.
import { SvrgError } from '../../errors.js';
import { gather } from '../../linalg/vector.js';
import { quote } from '../../messages/wording.js';
import { cellText, numbersOf, placeOf, plain, type Table } from '../table.js';

export function cellError(table: Table, row: number, role: string, name: string, fault: string): SvrgError {
  return new SvrgError('input', `${placeOf(table, row)}: the ${role} ${quote(name)} ${fault}`);
}

/** A column that must have a number in each of some rows. `role` names it in a message. */
export function finiteNumbers(table: Table, at: number, rows: Int32Array, role: string): Float64Array {
  const column = plain(table.columns[at]);
  const values = gather(numbersOf(column, table.decimal), rows);
  const row = rows[values.findIndex((value) => !Number.isFinite(value))];
  if (row === undefined) return values;
  const word = column.kind === 'number' ? column.words?.texts[column.words.rows.indexOf(row)] : undefined;
  const text = word ?? cellText(column, row);
  throw cellError(
    table,
    row,
    role,
    column.name,
    text === undefined ? 'has no value' : `is ${quote(text)}, which is not a finite number`,
  );
}
