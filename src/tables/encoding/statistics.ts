// What an encoding learns of a column by counting. The rows may come in parts.
import type { Floats } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { DAY } from '../cells/dates.js';
import { listedAs, MISSING } from '../cells/numbers.js';
import type { Coded } from '../table.js';
import { PARTS } from './date-column.js';
import type { CategoryFeature, DateFeature } from './encoding.js';

/** Of each place in a list. Summed as differences from one value, so that a constant is filled with exactly that constant. */
export class Means {
  readonly #origins: Float64Array;
  readonly #sums: Float64Array;
  readonly #known: Float64Array;

  constructor(private readonly width: number) {
    [this.#origins, this.#sums, this.#known] = [0, 1, 2].map(() => new Float64Array(width));
  }

  *add(values: Floats, rows?: Int32Array): Work<this> {
    const [width, origins, sums, known] = [this.width, this.#origins, this.#sums, this.#known];
    yield* inStretches(rows?.length ?? values.length / width, width, (from, to) => {
      for (let i = from; i < to; i++) {
        for (let k = 0, at = (rows ? rows[i] : i) * width; k < width; k++, at++) {
          if (!Number.isFinite(values[at])) continue;
          if (known[k]++ === 0) origins[k] = values[at];
          sums[k] += values[at] - origins[k];
        }
      }
    });
    return this;
  }

  values(): number[] {
    return Array.from(this.#origins, (origin, k) => {
      const mean = origin + this.#sums[k] / this.#known[k];
      return (Number.isFinite(mean) ? mean : origin) + 0; // JSON has no negative zero.
    });
  }
}

export class Calendar {
  readonly #seen = { weekdays: new Set<number>(), months: new Set<number>(), hours: new Set<number>() };
  readonly #mean = new Means(1);
  #first = Infinity;
  #last = -Infinity;
  #isMonthly = true;

  *add(times: Float64Array): Work<this> {
    yield* inStretches(times.length, 50, (from, to) => {
      for (const time of times.subarray(from, to)) {
        if (Number.isNaN(time)) continue;
        [this.#first, this.#last] = [Math.min(this.#first, time), Math.max(this.#last, time)];
        this.#isMonthly &&= new Date(time).getUTCDate() === 1;
        for (const part of ['weekdays', 'months', 'hours'] as const) this.#seen[part].add(PARTS[part](time));
      }
    });
    yield* this.#mean.add(times);
    return this;
  }

  feature(name: string, dayFirst: boolean): DateFeature {
    const isClock = this.#first > -DAY && this.#last < 2 * DAY;
    const varying = (values: Set<number>, applies = true) =>
      applies && values.size > 1 ? [...values].sort((a, b) => a - b) : [];
    const hours = varying(this.#seen.hours);
    return {
      name,
      role: 'date',
      origin: isClock && hours.length > 0 ? null : Math.round(this.#mean.values()[0]),
      dayFirst,
      weekdays: varying(this.#seen.weekdays, !isClock && !this.#isMonthly),
      months: varying(this.#seen.months, !isClock),
      hours,
    };
  }
}

/** A merge sort, which can pause. */
function* sorted(texts: string[]): Work<string[]> {
  if (texts.length <= 2 ** 13) return texts.sort();
  const [left, right] = [
    yield* sorted(texts.slice(0, texts.length >> 1)),
    yield* sorted(texts.slice(texts.length >> 1)),
  ];
  let [a, b] = [0, 0];
  yield* inStretches(texts.length, 10, (from, to) => {
    for (let k = from; k < to; k++)
      texts[k] = b === right.length || (a < left.length && left[a] < right[b]) ? left[a++] : right[b++];
  });
  yield;
  return texts;
}

/** The distinct texts of a column, how many rows have each, and the ways in which it spells a missing cell. */
export interface LevelCounts {
  levels: string[];
  counts: ArrayLike<number>;
  blanks: Set<string>;
}

export function blanksIn({ codes }: Coded, blanks = new Set<string>()): Set<string> {
  for (let row = 0; row < codes.length; row++) if (codes[row] < 0) blanks.add(MISSING[-1 - codes[row]]);
  return blanks;
}

/** Ties go to the first in order, so that the order of the rows does not matter. */
function commonest({ levels, counts }: LevelCounts): string | null {
  const isAhead = (code: number, best: number) =>
    counts[code] > counts[best] || (counts[code] === counts[best] && levels[code] < levels[best]);
  return levels[levels.reduce((best, _, code) => (isAhead(code, best) ? code : best), 0)] ?? null;
}

export function* categoryFeature(
  name: string,
  found: LevelCounts,
  missing: string[] | undefined,
  imputes: boolean,
): Work<CategoryFeature> {
  const isListed = listedAs(missing);
  const cells = found.levels.concat(imputes ? [] : [...found.blanks]);
  const categories = yield* sorted(missing ? [...new Set(cells.map((cell) => (isListed(cell) ? '' : cell)))] : cells);
  return { name, role: 'category', categories, fill: imputes ? commonest(found) : null };
}
