// The functions that curves and pairs are made of. An axis takes a cell to a position from 0 to 1, and has a few functions of
// that position at each level of detail. Under the hats of a sparse grid (Garcke, Griebel and Thess, 2001) a row sets one
// feature a level, and a smooth prior is a plain ridge penalty that grows with the level.
import { lowerBound } from '../../linalg/vector.js';
import type { CategoryTerm } from './category.js';
import type { DateTerm } from './date.js';
import type { NumberTerm } from './number.js';

/** Two levels beside those from 0 up: the value itself, between the outer knots; and whether it is missing. */
export const [LINE, MISSING] = [-1, -2];

export interface Axis {
  /** How the column is read. Each of a category's own has one feature, at level 0. */
  of: NumberTerm | DateTerm | CategoryTerm;
  /** Of a date: what is taken from it, if not the time itself. */
  part?: 'hour' | 'weekday' | 'month';
  /** The values at evenly spaced positions. Beyond them the position stays the same, unless it wraps round or goes on. */
  knots: number[];
  ends?: 'wrap' | 'open';
  /** The position of a missing cell, and what is taken from the functions of levels 0 and 1 to centre them. */
  fill: number;
  centres: number[];
  /** In place of hats: ramps, under which weights of one sign give a monotone curve; or a hat at every point of the level. */
  basis?: 'rising' | 'falling' | 'nodes';
}

export const categoryAxis = (of: Axis['of']): Axis => ({ of, knots: [], fill: -1, centres: [] });

/** NaN for a missing value. */
export function positionOf({ knots, ends }: Axis, value: number): number {
  const last = knots.length - 1;
  if (ends) {
    const turns = (value - knots[0]) / (knots[last] - knots[0]);
    return ends === 'wrap' ? turns - Math.floor(turns) : turns;
  }
  if (!(value > knots[0] && value < knots[last])) return value <= knots[0] ? 0 : value >= knots[last] ? 1 : Number.NaN;
  const k = lowerBound(knots, value) - 1;
  return (k + (value - knots[k]) / (knots[k + 1] - knots[k])) / last;
}

export function valueAtPosition({ knots }: Axis, position: number): number {
  const k = Math.min(Math.floor(position * (knots.length - 1)), knots.length - 2);
  return knots[k] + (position * (knots.length - 1) - k) * (knots[k + 1] - knots[k]);
}

/** How many functions a level has. */
export function sizeOf({ of, basis }: Axis, level: number): number {
  if (of.role === 'category') return of.categories.length;
  if (level < 0) return 1;
  return basis ? 2 ** level + Number(basis === 'nodes') : 2 ** Math.max(level - 1, 0);
}

/** The most of them that are not zero at one position. */
export const mostAtOnce = (axis: Axis, level: number): number =>
  !axis.basis || level < 0 ? 1 : axis.basis === 'nodes' ? 2 : sizeOf(axis, level);

/** The functions of one level of an axis. A category's position is its place. */
export class Level {
  readonly #kind: 'category' | 'missing' | 'line' | 'position' | 'hats' | NonNullable<Axis['basis']>;
  readonly #fill: number;
  readonly #centre: number;
  /** The stretches that it cuts the axis into. */
  readonly #count: number;

  constructor(
    private readonly axis: Axis,
    level: number,
  ) {
    const { of, basis, fill, centres } = axis;
    const own =
      level === MISSING ? 'missing' : level === LINE ? 'line' : (basis ?? (level === 0 ? 'position' : 'hats'));
    this.#kind = of.role === 'category' ? 'category' : own;
    this.#fill = fill;
    this.#centre = centres[level] ?? 0;
    this.#count = 2 ** Math.max(basis ? level : level - 1, 0);
  }

  /** Writes those that a position sets, from `at` on, and returns the end. */
  write(given: number, indices: Int32Array, values: Float64Array, at: number): number {
    const kind = this.#kind;
    const position = Number.isNaN(given) ? this.#fill : given;
    const scaled = (kind === 'falling' ? 1 - position : position) * this.#count;
    let index = Math.max(Math.min(Math.floor(scaled), this.#count - 1), 0);
    let value = scaled - index;
    if (kind === 'hats') value = 1 - Math.abs(2 * value - 1) - this.#centre;
    else if (kind === 'position') value -= this.#centre;
    else if (kind === 'missing') value = Number.isNaN(given) ? 1 : 0;
    else if (kind === 'category') {
      index = position;
      value = position >= 0 ? 1 : 0;
    } else if (kind === 'line') {
      const { knots } = this.axis;
      value = (valueAtPosition(this.axis, position) - knots[0]) / (knots[knots.length - 1] - knots[0]);
    } else {
      // The ramps before this one have risen all the way.
      for (let k = kind === 'nodes' ? index++ : 0, end = index; k < end; k++) {
        indices[at] = k;
        values[at++] = kind === 'nodes' ? 1 - value : 1;
      }
    }
    if (value === 0) return at;
    indices[at] = index;
    values[at] = value;
    return at + 1;
  }
}
