// What the library will make of each column of a table. It asks the code that a fit asks, so the two agree.
import type { Work } from '../../src/data/work.js';
import { SvrgError } from '../../src/errors.js';
import { figure } from '../../src/messages/figures.js';
import { count, plural, quoteAll } from '../../src/messages/wording.js';
import { isMissing, listedAs, MISSING } from '../../src/tables/cells/numbers.js';
import { readTimes } from '../../src/tables/encoding/date-column.js';
import { type Inquiry, type Kind, kindOf } from '../../src/tables/encoding/infer.js';
import { toldKinds } from '../../src/tables/encoding/roles.js';
import { targetOf } from '../../src/tables/encoding/targets.js';
import { missingTokens } from '../../src/tables/hints.js';
import { codedOf } from '../../src/tables/levels.js';
import { type Column, hasNoValues, type PlainColumn, readable, type Table } from '../../src/tables/table.js';
import type { Understanding } from '../protocol.js';
import { timeText } from './cells.js';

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

function hasTwoNumbers(values: Float64Array): boolean {
  const seen = new Set<number>();
  for (let row = 0; row < values.length && seen.size <= 2; row++) if (!Number.isNaN(values[row])) seen.add(values[row]);
  return seen.size === 2;
}

const listed = (values: string[]) => `${plural(values.length, 'value')}: ${quoteAll(values, 4)}`;

type Described = Pick<Understanding, 'about' | 'asTarget' | 'hasTwoNumbers'>;

/** Among categories, NA is one like any other, and so is a blank. A target has rules of its own. */
function* describeLevels(column: PlainColumn, role: Kind['role'], inquiry: Inquiry): Work<Described> {
  const { codes, levels } = yield* codedOf(column);
  const isListed = listedAs(inquiry.missing);
  const cells = [...MISSING.toReversed(), ...levels];
  const counts = new Int32Array(cells.length);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + MISSING.length]++;
  const isBlank = (cell: string) => !cell || isListed(cell) || (role !== 'category' && isMissing(cell));
  const blanks = cells.reduce((sum, cell, k) => sum + (isBlank(cell) ? counts[k] : 0), 0);
  const values = [...levels, ...MISSING.filter((_, k) => counts[MISSING.length - 1 - k])].filter((it) => !isBlank(it));
  if (role === 'text') return { about: withMissing(plural(values.length, 'different text'), blanks) };
  if (role !== 'category') return { about: withMissing(listed(values), blanks) };
  const about = `${withMissing(listed(values), blanks)}${blanks > 0 ? ', which is a category too' : ''}`;
  if (blanks === 0 && !values.some(isMissing)) return { about };
  const table = { ...inquiry.table, columns: [column] };
  const { rows, y } = yield* targetOf([0], { ...inquiry, table, notes: [], told: new Map([[0, role]]) });
  return { about, asTarget: withMissing(listed([...new Set(y as string[])]), table.rows - rows.length) };
}

function* describe(column: PlainColumn, kind: Kind, inquiry: Inquiry): Work<Described> {
  if (kind.role === 'number') {
    const { values } = kind.numbers;
    return { about: describeRange(values, (value) => figure(value, 6)), hasTwoNumbers: hasTwoNumbers(values) };
  }
  if (kind.role === 'list') return { about: `${plural(kind.width, 'number')} in each` };
  if (kind.role === 'id') return { about: 'nearly every row differs' };
  if (kind.role === 'date') return { about: describeRange(yield* readTimes(column, kind, inquiry.missing), timeText) };
  return yield* describeLevels(column, kind.role, inquiry);
}

function* understand(given: Column, told: Parameters<typeof kindOf>[1], inquiry: Inquiry): Work<Understanding> {
  const { notes } = inquiry;
  try {
    const column = readable(given);
    if (hasNoValues(column)) return { kind: 'empty', about: 'no values', notes };
    if (column.kind === 'list') return { kind: 'list', about: `${plural(column.width, 'number')} in each`, notes };
    const kind = yield* kindOf(column, told, inquiry);
    return { kind: kind.role, ...(yield* describe(column, kind, inquiry)), notes };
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
