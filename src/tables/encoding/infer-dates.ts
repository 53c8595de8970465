// Whether a column holds dates, and how they are written.
import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import { dateInForm, dateOfNumber, type NumberForm, readDate, spellDate, TIME_UNITS } from '../cells/dates.js';
import { isPlaceholder, listedAs } from '../cells/numbers.js';
import { sampleOf } from '../levels.js';
import { cellText, cite, type PlainColumn, type Table } from '../table.js';
import { type DateReading, firstStray, provedOrder, readTimes } from './date-column.js';
import { readNumbers } from './number-column.js';

type Inquiry = { table: Table; missing?: string[]; notes: string[] };
type DateKind = { role: 'date' } & DateReading;

/** Names that say that numbers are dates, and names that only suggest it. */
const TIME_NAME = /date|time|epoch|created|updated|_at$/i;
const DAY_NAME =
  /day(?!s)|birth|week(?!s)|month(?!s)|period|stamp|fecha|datum|(^|[\s_.-])(dte?|dob|ts|on|when|start|end|due)($|[\s_.-])/i;

const isDate = (text: string) => !Number.isNaN(readDate(text, true)) || !Number.isNaN(readDate(text, false));

/** Whether nine in ten of some texts are dates. */
export function areDates(texts: string[], missing?: string[]): boolean {
  const isListed = listedAs(missing);
  const sample = sampleOf(texts).filter((text) => !isListed(text) && !isPlaceholder(text));
  const dates = sample.filter(isDate);
  return dates.length > 0 && dates.length >= 0.9 * sample.length - Number(dates.length > 2);
}

export const areNamedDates = (name: string, values: Float64Array): boolean =>
  TIME_NAME.test(name) &&
  values.every((value) => Number.isNaN(value) || (dateOfNumber(value) > 0 && (value > 1e6 || /date/i.test(name))));

/** The distinct numbers, ascending, of some rows that are spread over the column. */
function someOf(values: Float64Array): Float64Array {
  const stride = Math.ceil(values.length / 5000);
  const some: number[] = [];
  for (let row = 0; row < values.length; row += stride) if (!Number.isNaN(values[row])) some.push(values[row]);
  return Float64Array.from(new Set(some.length > 0 ? some : values.filter((value) => !Number.isNaN(value)))).sort();
}

/** The form in which nine in ten of some ascending numbers are dates, if there is one. */
function formOf(values: Float64Array): NumberForm | undefined {
  const fits = (form: NumberForm) =>
    values.filter((value) => !Number.isNaN(dateInForm(value, form))).length >=
    0.9 * values.length - Number(values.length > 2);
  if (values.length === 0) return 'days';
  if (fits('digits')) return 'digits';
  if (values[0] >= 0 && values[values.length - 1] <= 1) return 'clock';
  const size = Math.max(...[0.1, 0.9].map((share) => Math.abs(values[Math.floor(share * values.length)])));
  if (size < 1e8) return fits('days') ? 'days' : undefined;
  return (['seconds', 'milliseconds', 'microseconds', 'nanoseconds'] as const).find(
    (it) => size * TIME_UNITS[it] < 1e13,
  );
}

const textsOf = (column: PlainColumn) => (column.kind === 'text' ? column.levels : (column.words?.texts ?? []));
const orderExample = (texts: string[]) => texts.find((text) => /^\d\d?[-/.] ?\d\d?[-/.]/.test(text));

/** The form of its numbers is recorded only where it matters, since that takes version 3 of the model file. */
export function* dateKind(column: PlainColumn, { table, missing }: Inquiry, isTold = false): Work<DateKind> {
  const texts = textsOf(column);
  const dayFirst = provedOrder(texts) ?? (table.decimal === ',' || /^\d+\./.test(orderExample(texts) ?? ''));
  const isMixed = column.kind === 'number' && texts.some(isDate);
  const hasNumbers = column.kind === 'number' || texts.some((text) => /^-?\d+(\.\d+)?$/.test(text));
  if (
    !(isTold && hasNumbers) &&
    !isMixed &&
    !missing?.some((token) => isDate(token) || dateOfNumber(+token) < Infinity)
  )
    return { role: 'date', dayFirst };
  const values = someOf((yield* readNumbers(column, { unit: '?', decimal: table.decimal }, missing)).values);
  const numbers = formOf(values);
  if (numbers || !isTold) return { role: 'date', dayFirst, numbers: numbers ?? 'days' };
  const fault = `is in \`dates\`, but its numbers, such as ${values[values.length >> 1]}, stand for no dates`;
  throw new SvrgError('input', `column ${quote(column.name)} ${fault}; write them as 2024-01-31`);
}

/** The end of a note, if no cell shows whether the day comes first. */
export function doubtOnOrder(column: PlainColumn, { dayFirst }: DateReading): string {
  const texts = textsOf(column);
  const example = provedOrder(texts) === undefined && orderExample(texts);
  return example ? `, ${quote(example)} with the ${dayFirst ? 'day' : 'month'} first` : '';
}

/** For a column that is in `dates`. What had to be guessed all the same gets a note. */
export function* toldDates(column: PlainColumn, inquiry: Inquiry): Work<DateKind> {
  const { table, missing, notes } = inquiry;
  const kind = yield* dateKind(column, inquiry, true);
  const times = yield* readTimes(column, kind, missing);
  const row = times.findIndex((time) => !Number.isNaN(time));
  if (row < 0) throw new SvrgError('input', `column ${quote(column.name)} is in \`dates\`, but has no date`);
  const [cell, stray] = [Number(cellText(column, row)), firstStray(column, times, missing)];
  const guess = Number.isNaN(cell) ? doubtOnOrder(column, kind) : `, ${cell} as ${spellDate(new Date(times[row]))}`;
  if (guess) notes.push(`column ${quote(column.name)} is read as dates${guess}`);
  if (stray) notes.push(`${cite(table, stray.row, column.name, stray.text)} among dates; such cells count as missing`);
  return kind;
}

/** Whether some ascending numbers of days step as a calendar does: by days, working days, weeks or months. */
function areCalendar(days: Float64Array): boolean {
  const whole = [...new Set(days.map(Math.floor))];
  const steps = whole.slice(1).map((day, k) => day - whole[k]);
  return [
    [1, 3],
    [7, 7],
    [28, 31],
  ].some(
    ([least, most]) => steps.filter((step) => step >= least && step <= most).length >= Math.max(9, 0.9 * steps.length),
  );
}

/** A note on numbers that may well be dates, but may also be sums of money. */
export function doubtOnDates(name: string, all: Float64Array): string | undefined {
  const isNamed = TIME_NAME.test(name) || DAY_NAME.test(name);
  const first = all.find((value) => !Number.isNaN(value)) ?? 0;
  if (!isNamed && !(dateOfNumber(first) > 0)) return undefined;
  const values = someOf(all);
  const [form, middle] = [formOf(values), values[values.length >> 1]];
  const time = form ? dateInForm(middle, form) : Number.NaN;
  // Years are as good as numbers, and what falls outside these is seldom a date.
  if (middle < 10_000 || !(time > Date.UTC(form === 'days' ? 1930 : 1980, 0) && time < Date.UTC(2050, 0)))
    return undefined;
  if (!isNamed && (form === 'digits' ? values.length < 10 : form !== 'days' || !areCalendar(values))) return undefined;
  const example = `${middle} would be ${spellDate(new Date(time))}`;
  return `column ${quote(name)} is read as numbers, but may hold dates: ${example}; if so, list it in \`dates\``;
}
