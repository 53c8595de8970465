import { inStretches, type Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import { DAY, HOUR, TIME_UNITS } from '../cells/dates.js';
import type { Block } from '../encoding/blocks.js';
import { type DateReading, firstStray, provedOrder, readTimes } from '../encoding/date-column.js';
import { type Context, remark, toImpute, type Values } from '../encoding/findings.js';
import { cite, type PlainColumn, placeOf, plain } from '../table.js';
import { areNumbers, type Counter, type Encoder, learnByCounting, type Named } from './encoder.js';
import { meanCounter } from './means.js';

/** The years since `origin`, if it has one, and then one feature for each of the listed weekdays, months and hours. */
export interface DateTerm extends Named<'date'>, DateReading {
  origin: number | null;
  /** Sunday and January are 0. */
  weekdays: number[];
  months: number[];
  hours: number[];
}

const YEAR = 365.25 * DAY;
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const cycle = (value: number, period: number) => ((Math.floor(value) % period) + period) % period;

const PARTS = {
  weekdays: (time: number) => cycle(time / DAY + 4, 7),
  months: (time: number) => new Date(time).getUTCMonth(),
  hours: (time: number) => cycle(time / HOUR, 24),
};

function* timesFor({ dayFirst, numbers }: DateTerm, column: PlainColumn, context: Context): Work<Float64Array> {
  const { table, missing, basis } = context;
  const before = basis === 'the sample' ? dayFirst : context.dayFirst.get(column.name);
  const order = (column.kind === 'text' ? provedOrder(column.levels) : undefined) ?? before ?? dayFirst;
  if (order !== (before ?? order)) {
    const found = `column ${quote(column.name)} has dates with the ${order ? 'day' : 'month'} first`;
    throw new SvrgError('input', `from ${placeOf(table, 0)} on: ${found}, unlike other rows; write them as 2024-01-31`);
  }
  context.dayFirst.set(column.name, order);
  const times = yield* readTimes(column, { dayFirst: order, numbers }, missing);
  const stray = firstStray(column, times, missing);
  if (!stray) return times;
  const fault = `${cite(table, stray.row, column.name, stray.text)}, but held dates in ${basis}`;
  remark(column.name, fault, times, 'such cells', context);
  return times;
}

function* blocks(term: DateTerm, { values: times }: Values): Work<Block[]> {
  const { origin } = term;
  const blocks: Block[] = [];
  if (origin !== null) {
    const values = new Float64Array(times.length);
    yield* inStretches(times.length, 2, (from, to) => {
      for (let row = from; row < to; row++) values[row] = (times[row] - origin) / YEAR;
    });
    blocks.push({ kind: 'values', width: 1, values, fill: [0] });
  }
  for (const part of ['weekdays', 'months', 'hours'] as const) {
    if (term[part].length === 0) continue;
    const places = new Int32Array(times.length);
    yield* inStretches(times.length, 20, (from, to) => {
      for (let row = from; row < to; row++) places[row] = term[part].indexOf(PARTS[part](times[row]));
    });
    blocks.push({ kind: 'one-hot', width: term[part].length, places });
  }
  return blocks;
}

export const dateEncoder: Encoder<DateTerm, Values> = {
  isValid: ({ origin, weekdays, months, hours, numbers = 'digits' }) =>
    [[origin ?? 0], weekdays, months, hours].every(areNumbers) &&
    (numbers === 'digits' || Object.hasOwn(TIME_UNITS, numbers)),
  version: ({ numbers }) => (numbers ? 3 : 2),
  width: ({ origin, weekdays, months, hours }) =>
    Number(origin !== null) + weekdays.length + months.length + hours.length,
  names: ({ name, origin, weekdays, months, hours }) => [
    ...(origin === null ? [] : [`${name}:trend`]),
    ...weekdays.map((day) => `${name}:weekday=${WEEKDAYS[day]}`),
    ...months.map((month) => `${name}:month=${MONTHS[month]}`),
    ...hours.map((hour) => `${name}:hour=${hour}`),
  ],
  *read(term, [column], context) {
    return toImpute(yield* timesFor(term, plain(column), context), term.name, context);
  },
  blocks,
  scaled: ({ origin }) => Number(origin !== null),
};

function calendar(name: string, { dayFirst, numbers }: DateReading): Counter<DateTerm, Values> {
  const seen = { weekdays: new Set<number>(), months: new Set<number>(), hours: new Set<number>() };
  let [first, last, isMonthly] = [Infinity, -Infinity, true];
  const varying = (values: Set<number>, applies = true) =>
    applies && values.size > 1 ? [...values].sort((a, b) => a - b) : [];
  const means = meanCounter(1, ([mean]): DateTerm => {
    const [isClock, hours] = [first > -DAY && last < 2 * DAY, varying(seen.hours)];
    const origin = isClock && hours.length > 0 ? null : Math.round(mean);
    const [weekdays, months] = [varying(seen.weekdays, !isClock && !isMonthly), varying(seen.months, !isClock)];
    return { name, role: 'date', origin, dayFirst, ...(numbers && { numbers }), weekdays, months, hours };
  });
  function* add(cells: Values, weights?: Float64Array) {
    yield* inStretches(cells.values.length, 50, (from, to) => {
      for (let row = from; row < to; row++) {
        const time = cells.values[row];
        if (Number.isNaN(time) || weights?.[row] === 0) continue;
        [first, last] = [Math.min(first, time), Math.max(last, time)];
        isMonthly &&= new Date(time).getUTCDate() === 1;
        for (const part of ['weekdays', 'months', 'hours'] as const) seen[part].add(PARTS[part](time));
      }
    });
    yield* means.add(cells, weights);
  }
  return { ...means, add };
}

export function* learnDates(column: PlainColumn, reading: DateReading, context: Context) {
  const times = toImpute(yield* readTimes(column, reading, context.missing), column.name, context);
  return yield* learnByCounting(times, () => calendar(column.name, reading), context.weights);
}
