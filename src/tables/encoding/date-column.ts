// A column's cells as times.
import { inStretches, type Work } from '../../data/work.js';
import { dateInForm, dateOfNumber, type NumberForm, readDate } from '../cells/dates.js';
import { listedAs } from '../cells/numbers.js';
import { cellText, type PlainColumn, spread } from '../table.js';
import type { Example } from './number-column.js';

/** Whether some of the dates can be read only with the day first, or only with the month first. Undefined if neither. */
export function provedOrder(texts: string[]): boolean | undefined {
  for (const text of texts) {
    const [, first, second] = /^(\d\d?)[-/.] ?(\d\d?)[-/.]/.exec(text) ?? [];
    if (first === undefined && /^\d{4}/.test(text)) return undefined;
    if (+first > 12 !== +second > 12) return +first > 12;
  }
  return undefined;
}

export interface DateReading {
  dayFirst: boolean;
  /** Without it, as in files before version 3, each number is judged by its own size, and no date is ever `missing`. */
  numbers?: NumberForm;
}

/** Each row's time, or NaN. */
export function* readTimes(
  column: PlainColumn,
  { dayFirst, numbers }: DateReading,
  missing?: string[],
): Work<Float64Array> {
  const source = column.kind === 'number' ? column.values : column.levels;
  const times = new Float64Array(source.length);
  const isListed = numbers && missing && listedAs(missing);
  const timeOf = (cell: string | number) => {
    if (isListed?.(String(cell))) return Number.NaN;
    if (typeof cell === 'string' && !(numbers ? /^-?\d+(\.\d+)?$/ : /^\d+$/).test(cell))
      return readDate(cell, dayFirst);
    const time = numbers ? dateInForm(+cell, numbers) : Number.NaN;
    return Number.isNaN(time) ? dateOfNumber(+cell) : time;
  };
  yield* inStretches(times.length, 100, (from, to) => {
    for (let k = from; k < to; k++) times[k] = timeOf(source[k]);
  });
  if (column.kind === 'text') return spread(column, times);
  const { words } = column;
  if (numbers && words) for (const [k, row] of words.rows.entries()) times[row] = timeOf(words.texts[k]);
  return times;
}

/** The first cell that has a value, yet is no date. */
export function firstStray(column: PlainColumn, times: Float64Array, missing?: string[]): Example | undefined {
  const isListed = listedAs(missing);
  const textAt = (row: number) => {
    const text = cellText(column, row);
    return text === undefined || isListed(text) ? undefined : text;
  };
  const row = times.findIndex((time, at) => Number.isNaN(time) && textAt(at) !== undefined);
  return row < 0 ? undefined : { row, text: textAt(row) ?? '' };
}
