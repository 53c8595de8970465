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

const cycle = (value: number, period: number) => Math.floor(value) - period * Math.floor(value / period);

/** Whole days since the last 1 March. The calendar repeats after 146,097 days, and 1970 began on day 719,468. */
function sinceMarch(time: number): number {
  const day = cycle(Math.floor(time / DAY) + 719_468, 146_097);
  const year = ((day - ((day / 1460) | 0) + ((day / 36_524) | 0) - ((day / 146_096) | 0)) / 365) | 0;
  return day - 365 * year - (year >> 2) + ((year / 100) | 0);
}

const PARTS = ['weekdays', 'months', 'hours'] as const;

/** A time's value for one of the `PARTS`. From March on, five months have 153 days. */
const partOf = (part: number, time: number) =>
  part === 1
    ? (((5 * sinceMarch(time) + 308) / 153) | 0) % 12
    : cycle(part ? time / HOUR : time / DAY + 4, part ? 24 : 7);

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

function* blocks(term: DateTerm, { values: times, isFull }: Values): Work<Block[]> {
  const { origin } = term;
  const blocks: Block[] = [];
  if (origin !== null) {
    const values = new Float64Array(times.length);
    yield* inStretches(times.length, 2, (from, to) => {
      for (let row = from; row < to; row++) values[row] = (times[row] - origin) / YEAR;
    });
    blocks.push({ kind: 'values', width: 1, fill: [0], values, isFull });
  }
  for (const [k, part] of PARTS.entries()) {
    if (term[part].length === 0) continue;
    const [places, placeOf] = [new Int16Array(times.length), new Int32Array(24).map((_, at) => term[part].indexOf(at))];
    yield* inStretches(times.length, 20, (from, to) => {
      for (let row = from; row < to; row++)
        places[row] = Number.isNaN(times[row]) ? -1 : placeOf[partOf(k, times[row])];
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

const ALL_SEEN = [2 ** 7 - 1, 2 ** 12 - 1, 2 ** 24 - 1];

function calendar(name: string, { dayFirst, numbers }: DateReading): Counter<DateTerm, Values> {
  /** For each of the `PARTS`, a bit for each value. */
  const seen = new Int32Array(PARTS.length);
  let [first, last, isMonthly] = [Infinity, -Infinity, true];
  const varying = (bits: number, applies = true) =>
    applies && bits & (bits - 1) ? [...Array(24).keys()].filter((value) => (bits >> value) & 1) : [];
  const means = meanCounter(1, ([mean]): DateTerm => {
    const [isClock, hours] = [first > -DAY && last < 2 * DAY, varying(seen[2])];
    const origin = isClock && hours.length > 0 ? null : Math.round(mean);
    const [weekdays, months] = [varying(seen[0], !isClock && !isMonthly), varying(seen[1], !isClock)];
    return { name, role: 'date', origin, dayFirst, ...(numbers && { numbers }), weekdays, months, hours };
  });
  function* add(cells: Values, weights?: Float64Array) {
    yield* inStretches(cells.values.length, 50, (from, to) => {
      let [least, most] = [first, last];
      for (let row = from; row < to; row++) {
        const time = cells.values[row];
        if (Number.isNaN(time) || weights?.[row] === 0) continue;
        least = Math.min(least, time);
        most = Math.max(most, time);
        isMonthly &&= new Date(time).getUTCDate() === 1;
        for (let k = 0; k < PARTS.length; k++) if (seen[k] !== ALL_SEEN[k]) seen[k] |= 1 << partOf(k, time);
      }
      [first, last] = [least, most];
    });
    yield* means.add(cells, weights);
  }
  return { ...means, add };
}

export function* learnDates(column: PlainColumn, reading: DateReading, context: Context) {
  const times = toImpute(yield* readTimes(column, reading, context.missing), column.name, context);
  return yield* learnByCounting(times, () => calendar(column.name, reading), context.weights);
}
