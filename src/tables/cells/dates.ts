// Dates and times of day as people write them. A time with a zone becomes UTC, and one without is taken as it stands.

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

const MONTHS = 'janfebmaraprmayjunjulaugsepoctnovdec';
const CLOCK =
  /(?:^|[T ,]+)(\d\d?)(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]m)) ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?(?: \(.*\))?$/i;
const NUMERIC = /^(\d{4}|\d\d?)[-/.年] ?(\d\d?)(?:[-/.月] ?(\d{4}|\d\d?)日?)?$/;
const NAMED =
  /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(\d\d?)(?:st|nd|rd|th)?\.?[- ]?)?([a-z]{3})[a-z]{0,6}\.?[- ,]*(?:(\d\d?)(?:st|nd|rd|th)?[- ,]+)?(\d{4}|\d\d)$/i;

function dayOf(year: string, month: number, day: number): number {
  const fullYear = year.length > 2 ? Number(year) : Number(year) + (Number(year) < 69 ? 2000 : 1900);
  const time = Date.UTC(fullYear, month - 1, day);
  const isReal = month >= 1 && month <= 12 && fullYear >= 1000 && fullYear < 2300;
  return isReal && day >= 1 && (day < 29 || new Date(time).getUTCDate() === day) ? time : Number.NaN;
}

function readDay(text: string, dayFirst: boolean): number {
  const [, first, second, third] = NUMERIC.exec(text) ?? [];
  // Without a day, only 2024-01 is a date: 2024.01 is a number.
  if (first?.length === 4) return third || /-\d\d$/.test(text) ? dayOf(first, +second, +(third ?? 1)) : Number.NaN;
  // Nor is 1.2.10, which is a version.
  if (third?.length > 1 && (third.length > 2 || !/^\d\.|\.\d\./.test(text)))
    return dayFirst ? dayOf(third, +second, +first) : dayOf(third, +first, +second);
  const [, before, name, after, year] = NAMED.exec(text) ?? [];
  const day = before ?? after ?? (year?.length > 2 ? 1 : 0);
  const month = name ? MONTHS.indexOf(name.toLowerCase()) / 3 + 1 : 0;
  return month > 0 && Number.isInteger(month) ? dayOf(year, month, +day) : Number.NaN;
}

/** Milliseconds since 1970, or NaN. A time of day alone falls on the first day. `dayFirst` settles 01/02/2024. */
export function readDate(cell: string, dayFirst: boolean): number {
  if (cell.length > 80) return Number.NaN;
  const clock = CLOCK.exec(cell);
  if (!clock) return readDay(cell, dayFirst);
  const [, hours, minutes = 0, seconds = '0', half, zoneHours = '0', zoneMinutes = 0] = clock;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  const zone = +zoneHours * 60 + (zoneHours[0] === '-' ? -1 : 1) * +zoneMinutes;
  if (+hours > 24 || +minutes > 59) return Number.NaN;
  const day = clock.index > 0 ? readDay(cell.slice(0, clock.index), dayFirst) : 0;
  return day + (hour * 60 + +minutes - zone) * 60_000 + Math.round(1000 * +seconds.replace(',', '.'));
}

/** A date written as a number: 20240131, a spreadsheet's days since 1900, or seconds or finer units since 1970. */
export function dateOfNumber(value: number): number {
  if (value > 25_000 && value < 55_000) return Math.round((value - 25_569) * DAY);
  if (value > 1.9e7 && value < 2.2e7) return readDay(String(value).replace(/(....)(..)/, '$1-$2-'), false);
  const unit = [1, 1e3, 1e6, 1e9].find((size) => value / size > 5e8 && value / size < 4e9);
  return unit ? (1000 * value) / unit : Number.NaN;
}

/** What a number may count, in milliseconds: a spreadsheet's days or part of a day, or time since 1970. */
export const TIME_UNITS = {
  days: DAY,
  clock: DAY,
  seconds: 1e3,
  milliseconds: 1,
  microseconds: 1e-3,
  nanoseconds: 1e-6,
};

/** How a column's numbers stand for dates: by counting, or by `digits` from 2024 to 20240131143000. */
export type NumberForm = keyof typeof TIME_UNITS | 'digits';

/** NaN unless it falls between the years 1000 and 2300. */
export function dateInForm(value: number, form: NumberForm): number {
  if (form === 'digits') {
    const [, year, month = 1, day = 1, hour = 0, minute = '00', second = '00'] =
      /^(\d{4})(\d\d)?(\d\d)?(\d\d)?(\d\d)?(\d\d)?$/.exec(String(value)) ?? [];
    return +second < 61 ? readDate(`${year}-${month}-${day} ${hour}:${minute}:${second}`, false) : Number.NaN;
  }
  if (form === 'days' && value < 1) return Number.NaN;
  const time = Math.round((form === 'days' ? value - 25_569 : value) * TIME_UNITS[form]);
  return time > -3.06e13 && time < 1.04e13 ? time : Number.NaN;
}

/** As a file would spell it. */
export const spellDate = (date: Date): string => (date.toJSON() ?? '').replace('T00:00:00.000Z', '');
