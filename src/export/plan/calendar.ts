// The Gregorian calendar as arithmetic. Years are counted from March, so that a leap day comes last.
import { DAY, HOUR, type NumberForm, TIME_UNITS } from '../../tables/cells/dates.js';
import {
  add,
  and,
  between,
  div,
  type Expression,
  equal,
  floor,
  less,
  modulo,
  mul,
  NONE,
  orElse,
  pick,
  quotient,
  rank,
  round,
  sub,
  when,
} from './expression.js';

/** From 1 March of the year 0 to 1970, and from a spreadsheet's day 0 to 1970. */
const [DAYS_TO_1970, SPREADSHEET_DAYS] = [719_468, 25_569];
const DAYS_IN = { fourYears: 1461, fourCenturies: 146_097 };

/** January is 0. */
export function monthOf(time: Expression): Expression {
  const dayWithin = (day: Expression, fourPeriods: number) => quotient(modulo(add(mul(day, 4), 3), fourPeriods), 4);
  const ofCentury = dayWithin(add(quotient(time, DAY), DAYS_TO_1970), DAYS_IN.fourCenturies);
  return modulo(add(quotient(add(mul(dayWithin(ofCentury, DAYS_IN.fourYears), 5), 2), 153), 2), 12);
}

/** From the year, month and day as they are written. Missing if there is no such day. */
export function timeOfDay(year: Expression, month: Expression, day: Expression): Expression {
  const years = sub(year, when(less(month, 3), 1, 0));
  const leapDays = add(sub(quotient(years, 4), quotient(years, 100)), quotient(years, 400));
  const ofYear = add(quotient(add(mul(modulo(add(month, 9), 12), 153), 2), 5), day);
  const time = mul(sub(add(add(mul(years, 365), leapDays), ofYear), DAYS_TO_1970 + 1), DAY);
  return when(equal(add(monthOf(time), 1), month), time, NONE);
}

/** From 2024 to 20240131143000. */
function timeOfDigits(value: Expression): Expression {
  const pairs = rank(orElse(value, 0), [1e4, 1e6, 1e8, 1e10, 1e12]);
  const digits = add(mul(value, pick(pairs, [1e10, 1e8, 1e6, 1e4, 100, 1])), pick(pairs, [101e6, 1e6, 0, 0, 0, 0]));
  const [month, day, hour, minute, second] = [1e8, 1e6, 1e4, 100, 1].map((it) => modulo(quotient(digits, it), 100));
  const clock = add(mul(hour, HOUR), add(mul(minute, 60_000), mul(second, 1000)));
  const isReal = [between(digits, 1e13, 2.3e13), less(hour, 25), less(minute, 60), less(second, 61)].reduce(
    (all, test) => and(all, test),
    equal(value, floor(value)),
  );
  return when(isReal, add(timeOfDay(quotient(digits, 1e10), month, day), clock), NONE);
}

/** As `dateInForm`, or without a form as `dateOfNumber`. */
export function timeOfNumber(value: Expression, form?: NumberForm): Expression {
  if (form === 'digits') return timeOfDigits(value);
  if (form) {
    const days = when(less(value, 1), NONE, sub(value, SPREADSHEET_DAYS));
    const time = round(mul(form === 'days' ? days : value, TIME_UNITS[form]));
    return when(between(time, -3.06e13, 1.04e13), time, NONE);
  }
  const unit = pick(rank(orElse(value, 0), [4e9, 4e12, 4e15]), [1, 1e3, 1e6, 1e9]);
  const counted = when(between(div(value, unit), 5e8, 4e9), div(mul(value, 1000), unit), NONE);
  const written = when(between(value, 1.9e7, 2.2e7), timeOfDigits(value), counted);
  return when(between(value, 25_000, 55_000), timeOfNumber(value, 'days'), written);
}
