// A column's cells as times.
import { inStretches, type Work } from '../../data/work.js';
import { dateOfNumber, readDate } from '../cells/dates.js';
import { sampleOf } from '../levels.js';
import { type PlainColumn, spread } from '../table.js';

/** Whether some of the dates can be read only with the day first, or only with the month first. Undefined if neither. */
export function provedOrder(texts: string[]): boolean | undefined {
  for (const text of texts) {
    const [, first, second] = /^(\d\d?)[-/.] ?(\d\d?)[-/.]/.exec(text) ?? [];
    if (first === undefined && /^\d{4}/.test(text)) return undefined;
    if (+first > 12 !== +second > 12) return +first > 12;
  }
  return undefined;
}

/** Each row's time, or NaN. */
export function* readTimes(column: PlainColumn, reading: boolean | { dayFirst: boolean }): Work<Float64Array> {
  const dayFirst = typeof reading === 'object' ? reading.dayFirst : reading;
  const source = column.kind === 'number' ? column.values : column.levels;
  const times = new Float64Array(source.length);
  const timeOf = (cell: string | number) =>
    typeof cell === 'number' || /^\d+$/.test(cell) ? dateOfNumber(+cell) : readDate(cell, dayFirst);
  yield* inStretches(times.length, 100, (from, to) => {
    for (let k = from; k < to; k++) times[k] = timeOf(source[k]);
  });
  return column.kind === 'number' ? times : spread(column, times);
}

/** Whether nine in ten of some texts are dates. */
export function areDates(texts: string[]): boolean {
  const sample = sampleOf(texts);
  const dates = sample.filter((text) => !Number.isNaN(readDate(text, true)) || !Number.isNaN(readDate(text, false)));
  return dates.length > 0 && dates.length >= 0.9 * sample.length - Number(dates.length > 2);
}
