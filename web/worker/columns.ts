// What the library will make of each column of a table. It asks the code that a fit asks, so the two agree.
import type { Work } from '../../src/data/work.js';
import { SvrgError } from '../../src/errors.js';
import { figure } from '../../src/messages/figures.js';
import { count, plural, quoteAll } from '../../src/messages/wording.js';
import { spellDate } from '../../src/tables/cells/dates.js';
import { listedAs } from '../../src/tables/cells/numbers.js';
import { readTimes } from '../../src/tables/encoding/date-column.js';
import { type Inquiry, type Kind, kindOf } from '../../src/tables/encoding/infer.js';
import { toldKinds } from '../../src/tables/encoding/roles.js';
import { missingTokens } from '../../src/tables/hints.js';
import { codedOf } from '../../src/tables/levels.js';
import { type Column, hasNoValues, type PlainColumn, readable, type Table } from '../../src/tables/table.js';
import type { Understanding } from '../protocol.js';

const withMissing = (text: string, missing: number) => (missing > 0 ? `${text}; ${count(missing)} missing` : text);

function describeRange(values: Float64Array, spell: (value: number) => string): string {
  let [least, most, missing] = [Infinity, -Infinity, 0];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > most) most = values[row];
    if (Number.isNaN(values[row])) missing++;
  }
  if (least > most) return 'no values';
  return withMissing(least === most ? `always ${spell(least)}` : `${spell(least)} to ${spell(most)}`, missing);
}

function* describe(column: PlainColumn, kind: Kind, { missing: tokens }: Inquiry): Work<string> {
  if (kind.role === 'number') return describeRange(kind.numbers.values, (value) => figure(value, 6));
  if (kind.role === 'list') return `${plural(kind.width, 'number')} in each`;
  if (kind.role === 'id') return 'nearly every row differs';
  if (kind.role === 'date')
    return describeRange(yield* readTimes(column, kind, tokens), (time) =>
      spellDate(new Date(time))
        .replace(/^1970-01-01T|(:00)?\.000Z$/g, '')
        .replace('T', ' '),
    );
  const { codes, levels } = yield* codedOf(column);
  const isListed = listedAs(tokens);
  const isMissing = levels.map((level) => isListed(level));
  const values = levels.filter((_, code) => !isMissing[code]);
  let missing = 0;
  for (let row = 0; row < codes.length; row++) if (codes[row] < 0 || isMissing[codes[row]]) missing++;
  if (kind.role === 'text') return withMissing(plural(values.length, 'different text'), missing);
  return withMissing(`${plural(values.length, 'value')}: ${quoteAll(values, 4)}`, missing);
}

function* understand(given: Column, told: Parameters<typeof kindOf>[1], inquiry: Inquiry): Work<Understanding> {
  const { notes } = inquiry;
  try {
    const column = readable(given);
    if (hasNoValues(column)) return { kind: 'empty', about: 'no values', notes };
    if (column.kind === 'list') return { kind: 'list', about: `${plural(column.width, 'number')} in each`, notes };
    const kind = yield* kindOf(column, told, inquiry);
    return { kind: kind.role, about: yield* describe(column, kind, inquiry), notes };
  } catch (error) {
    if (!(error instanceof SvrgError)) throw error;
    return { kind: 'unreadable', about: '', notes: [error.message] };
  }
}

export function* understandColumns(table: Table, onColumn: (at: number) => void): Work<Understanding[]> {
  const [told, missing] = [toldKinds(table), missingTokens(table.hints?.missing)];
  const understood: Understanding[] = [];
  for (const [at, column] of table.columns.entries()) {
    onColumn(at);
    understood.push(yield* understand(column, told.get(at), { table, missing, notes: [] }));
    yield;
  }
  return understood;
}
