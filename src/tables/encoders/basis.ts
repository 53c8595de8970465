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

export interface Entries {
  indices: Int32Array;
  values: Float64Array;
}

/** Writes the functions of a level that a position sets, from `at` on, and returns the end. A category's position is its place. */
export function evaluate(axis: Axis, level: number, given: number, { indices, values }: Entries, at: number): number {
  const { basis, knots } = axis;
  const isMissing = Number.isNaN(given);
  const position = isMissing ? axis.fill : given;
  let [index, value] = [0, 1];
  if (axis.of.role === 'category') [index, value] = [position, Number(position >= 0)];
  else if (level === MISSING) value = Number(isMissing);
  else if (level === LINE) value = (valueAtPosition(axis, position) - knots[0]) / (knots[knots.length - 1] - knots[0]);
  else if (basis) {
    const scaled = (basis === 'falling' ? 1 - position : position) * (1 << level);
    index = Math.min(Math.floor(scaled), (1 << level) - 1);
    value = scaled - index;
    // The ramps before this one have risen all the way.
    for (let k = basis === 'nodes' ? index++ : 0, end = index; k < end; k++) {
      indices[at] = k;
      values[at++] = basis === 'nodes' ? 1 - value : 1;
    }
  } else if (level === 0) value = position - axis.centres[0];
  else {
    const scaled = position * (1 << (level - 1));
    index = Math.min(Math.floor(scaled), (1 << (level - 1)) - 1);
    value = 1 - Math.abs(2 * (scaled - index) - 1) - (level === 1 ? axis.centres[1] : 0);
  }
  if (value === 0) return at;
  indices[at] = index;
  values[at] = value;
  return at + 1;
}
