import type { Floats } from '../../data/matrix.js';
import { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import { type Context, toImpute, type Values } from '../encoding/findings.js';
import { type Column, type ListColumn, placeOf, readable } from '../table.js';
import { areNumbers, type Encoder, type Named, ready } from './encoder.js';
import { learnMeans } from './means.js';

/** One feature for each place in a list of numbers. */
export interface ListTerm extends Named<'list'> {
  fill: number[];
}

function listsFor({ name, fill }: ListTerm, given: Column, { table, basis }: Context): Floats {
  const column = readable(given);
  if (column.kind === 'list' && column.width === fill.length) return column.values;
  if (column.kind === 'number' && column.values.every(Number.isNaN))
    return new Float64Array(table.rows * fill.length).fill(Number.NaN);
  const found = column.kind === 'list' ? `lists of ${column.width}` : 'single values';
  throw new SvrgError(
    'input',
    `${table.firstRow ? `from ${placeOf(table, 0)} on: ` : ''}column ${quote(name)} holds ${found}, but held lists of ${fill.length} numbers in ${basis}`,
  );
}

export const listEncoder: Encoder<ListTerm, Values> = {
  isValid: ({ fill }) => areNumbers(fill),
  version: () => 2,
  width: ({ fill }) => fill.length,
  names: ({ name, fill }) => fill.map((_, k) => `${name}[${k}]`),
  read: (term, [column], context) => ready(toImpute(listsFor(term, column, context), term.name, context)),
  blocks: ({ fill }, cells) => ready([{ kind: 'values', width: fill.length, fill, ...cells }]),
};

export const learnLists = ({ name, values, width }: ListColumn, context: Context) =>
  learnMeans(toImpute(values, name, context), width, (fill): ListTerm => ({ name, role: 'list', fill }));
