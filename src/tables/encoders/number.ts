import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import type { Mark } from '../cells/numbers.js';
import { type Context, remark, toImpute, type Values } from '../encoding/findings.js';
import { type Numbers, readNumbers } from '../encoding/number-column.js';
import { cite, numbersOf, type PlainColumn, plain } from '../table.js';
import { type Encoder, type Named, ready } from './encoder.js';
import { learnMeans } from './means.js';

/** One feature. `fill` stands in for a missing cell. With a `unit`, cells such as $5 and 3K are numbers too. */
export interface NumberTerm extends Named<'number'> {
  fill: number;
  unit?: string;
  decimal?: Mark;
}

/** Words count as missing, unless the column has nothing else. */
function* numbersFor({ unit, decimal }: NumberTerm, column: PlainColumn, context: Context): Work<Float64Array> {
  const { table, missing, basis } = context;
  if (column.kind === 'number' && !column.words && !missing) return column.values;
  // A column that held bare numbers is read as such, if it has any.
  const bare = unit === undefined && !missing ? numbersOf(column, table.decimal) : undefined;
  const read = yield* readNumbers(column, { unit, decimal: decimal ?? table.decimal }, missing, true);
  const values = bare && !bare.every(Number.isNaN) ? bare : read.values;
  const word = read.words.first ?? (values === bare ? read.marked.first : undefined);
  if (!word) return values;
  const foreign = values === bare ? undefined : read.foreign.first;
  const { row, text } = foreign ?? word;
  const fault = `${cite(table, row, column.name, text)}, but held numbers${unit ? ` in ${quote(unit)}` : ''} in ${basis}`;
  if (foreign) throw new SvrgError('input', fault);
  remark(column.name, fault, values, 'its words', context);
  return values;
}

export const numberEncoder: Encoder<NumberTerm, Values> = {
  isValid: ({ fill, unit = '' }) => Number.isFinite(fill) && typeof unit === 'string',
  version: ({ unit }) => (unit === undefined ? 1 : 2),
  width: () => 1,
  names: ({ name }) => [name],
  *read(term, [column], context) {
    return toImpute(yield* numbersFor(term, plain(column), context), term.name, context);
  },
  blocks: ({ fill }, cells) => ready([{ kind: 'values', width: 1, fill: [fill], ...cells }]),
};

export function learnNumbers({ name, kind }: PlainColumn, { values, notation, marked }: Numbers, context: Context) {
  const written = (marked.cells > 0 || kind === 'text') && notation;
  const termOf = ([fill]: number[]): NumberTerm => ({ name, role: 'number', fill, ...written });
  return learnMeans(toImpute(values, name, context), 1, termOf, context);
}
