import type { Floats } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { plural, quote } from '../../messages/wording.js';
import { numbersInList } from '../cells/lists.js';
import { isPlaceholder, listedAs } from '../cells/numbers.js';
import { type Context, toImpute, type Values } from '../encoding/findings.js';
import { type Column, cite, hasNoValues, placeOf, readable, type TextColumn } from '../table.js';
import { areNumbers, type Encoder, type Named, ready } from './encoder.js';
import { learnMeans } from './means.js';

/** One feature for each place in a list of numbers. */
export interface ListTerm extends Named<'list'> {
  fill: number[];
}

/** Lists that are written out, such as `[0.1, -0.2]`. */
function* readLists({ name, codes, levels }: TextColumn, width: number, { table, missing }: Context): Work<Floats> {
  const [values, isListed] = [new Float64Array(codes.length * width).fill(Number.NaN), listedAs(missing)];
  yield* inStretches(codes.length, 30 * width, (from, to) => {
    for (let row = from; row < to; row++) {
      const cell = levels[codes[row]] ?? '';
      const list = isListed(cell) || isPlaceholder(cell) ? [] : numbersInList(cell);
      if (list?.length === width || list?.length === 0) values.set(list, row * width);
      else {
        const found = /\.\.\.|…/.test(cell) ? 'was cut short with "..." when it was written' : 'is no list of numbers';
        const fault = list ? `has ${plural(list.length, 'number')} where ${width} are needed` : found;
        const advice = 'mend it, or list the column in `ignore`';
        throw new SvrgError('input', `${cite(table, row, name, cell)}, which ${fault}; ${advice}`);
      }
    }
  });
  return values;
}

function* listsIn(given: Column, width: number, context: Context): Work<Floats> {
  const [column, { table, basis }] = [readable(given), context];
  if (column.kind === 'text') return yield* readLists(column, width, context);
  if (column.kind === 'list' && column.width === width) return column.values;
  if (column.kind === 'number' && hasNoValues(column)) return new Float64Array(table.rows * width).fill(Number.NaN);
  const found = column.kind === 'list' ? `lists of ${column.width}` : 'single values';
  throw new SvrgError(
    'input',
    `${table.firstRow ? `from ${placeOf(table, 0)} on: ` : ''}column ${quote(column.name)} holds ${found}, but held lists of ${width} numbers in ${basis}`,
  );
}

export const listEncoder: Encoder<ListTerm, Values> = {
  isValid: ({ fill }) => areNumbers(fill),
  version: () => 2,
  width: ({ fill }) => fill.length,
  names: ({ name, fill }) => fill.map((_, k) => `${name}[${k}]`),
  *read({ name, fill }, [column], context) {
    return toImpute(yield* listsIn(column, fill.length, context), name, context);
  },
  blocks: ({ fill }, cells) => ready([{ kind: 'values', width: fill.length, fill, ...cells }]),
};

export function* learnLists(column: Column, width: number, context: Context) {
  const { name } = column;
  const cells = toImpute(yield* listsIn(column, width, context), name, context);
  return yield* learnMeans(cells, width, (fill): ListTerm => ({ name, role: 'list', fill }), context);
}
