// From a table's columns to the axes along which its curves and pairs may bend.
import type { Work } from '../../data/work.js';
import { type Axis, categoryAxis, LINE, MISSING, positionOf } from '../../tables/encoders/basis.js';
import type { CategoryTerm } from '../../tables/encoders/category.js';
import { positionsOn, valuesOn } from '../../tables/encoders/curve.js';
import type { DateTerm } from '../../tables/encoders/date.js';
import type { NumberTerm } from '../../tables/encoders/number.js';
import type { Context } from '../../tables/encoding/findings.js';
import type { Column } from '../../tables/table.js';

/** An axis, with the position of each row on it, and the levels that its values can tell apart. */
export interface Coordinate {
  axis: Axis;
  positions: Float64Array;
  levels: number[];
  /** 1 if the prediction may only rise along it, and −1 if it may only fall. */
  direction?: number;
}

/** What is asked of a column. Rows whose weight is 0 have no say in its knots. */
interface Request {
  direction: number;
  isStraight: boolean;
  weights?: Float64Array;
}

/** The stretches between knots. The knots only set the scale: a curve may bend between them. */
const STRETCHES = 32;
/** A curve is flat beyond this many of the most extreme rows at each end, or fewer in a small table. */
const TAIL = 15;
const DEEPEST = 10;
/** The finest hats of a curve have about this many rows under each. */
const ROWS_A_HAT = 16;
/** The commonest categories of a column that take part in pairs. */
const PAIRED_CATEGORIES = 32;

const CYCLES = { hour: [0, 24], weekday: [0, 7], month: [1, 13] };
/** Columns of plain numbers whose names and ranges say that they go round. */
const CYCLE_NAMES = {
  hour: /(^|_|\b)(hr|hour)(_?of_?day)?$/i,
  weekday: /(^|_|\b)(weekday|dow|day_?of_?week)$/i,
  month: /(^|_|\b)(mnth|month)$/i,
};

/** At even steps along a scale that is halfway between the values' ranks and the values themselves. */
function knotsOf(sorted: Float64Array): number[] {
  const tail = Math.min(TAIL, Math.floor(Math.sqrt(sorted.length) / 3));
  const trimmed = sorted.subarray(tail, sorted.length - tail);
  // Where nearly all rows have one value, the others are all that there is to learn from.
  const values = trimmed[0] < trimmed[trimmed.length - 1] ? trimmed : sorted;
  const ends: number[] = [];
  for (let k = 0; k < values.length; k++) if (values[k] !== values[k + 1]) ends.push(k);
  if (ends.length <= STRETCHES + 1) return ends.map((k) => values[k]);
  const [least, most] = [values[0], values[values.length - 1]];
  const knots = [least];
  let reached = 0;
  for (const [k, end] of ends.entries()) {
    const rank = ((ends[k - 1] ?? 0) + end) / 2 / values.length;
    const step = Math.floor((STRETCHES * (rank + (values[end] / 2 - least / 2) / (most / 2 - least / 2))) / 2);
    if (k > 0 && (step > reached || k === ends.length - 1)) knots.push(values[end]);
    reached = step;
  }
  return knots;
}

function cycleOf({ name }: NumberTerm, sorted: Float64Array): number[] | undefined {
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const part = (['hour', 'weekday', 'month'] as const).find((it) => CYCLE_NAMES[it].test(name));
  const period = part ? CYCLES[part][1] - CYCLES[part][0] : 0;
  const isCovered = least >= 0 && least <= 1 && most - least >= period - 1 && most - least < period;
  return part && isCovered ? [Math.floor(least), Math.floor(least) + period] : undefined;
}

const mayWrap = ({ direction, isStraight }: Request) => !direction && !isStraight;

/** Undefined if the values do not vary, and none is missing. */
function* numericCoordinate(
  of: NumberTerm | DateTerm,
  part: Axis['part'],
  values: Float64Array,
  request: Request,
): Work<Coordinate | undefined> {
  const { direction, isStraight, weights } = request;
  const sorted = values.filter((value, row) => !Number.isNaN(value) && weights?.[row] !== 0).sort();
  yield;
  if (sorted.length === 0) return undefined;
  const cycle = part ? CYCLES[part] : of.role === 'number' && mayWrap(request) ? cycleOf(of, sorted) : undefined;
  const knots = cycle ?? (isStraight ? [...new Set([sorted[0], sorted[sorted.length - 1]])] : knotsOf(sorted));
  const isConstant = knots.length === 1;
  if (isConstant) knots.push(knots[0] + Math.max(Math.abs(knots[0]), 1));
  const axis: Axis = {
    of,
    ...(part && { part }),
    knots,
    ...(cycle && { ends: 'wrap' }),
    ...(isStraight && !direction && { ends: 'open' }),
    fill: 0,
    centres: [0, 0],
  };
  const positions = yield* positionsOn(axis, values);
  axis.fill = positionOf(axis, sorted[sorted.length >> 1]);
  const isTaken = new Uint8Array(2 ** (DEEPEST + 4) + 1);
  let [distinct, along, inside] = [0, 0, 0];
  for (let row = 0; row < positions.length; row++) {
    const position = Number.isNaN(positions[row]) ? axis.fill : positions[row];
    const cell = Math.round(position * (isTaken.length - 1));
    along += position;
    inside += 1 - Math.abs(2 * position - 1);
    if (isTaken[cell] === 0) distinct++;
    isTaken[cell] = 1;
  }
  axis.centres = [along / positions.length, inside / positions.length];
  const stretches = Math.min(distinct - Number(!cycle), Math.max((2 * sorted.length) / ROWS_A_HAT, STRETCHES));
  const depth = isConstant ? -1 : Math.min(Math.ceil(Math.log2(stretches)), isStraight ? 0 : DEEPEST);
  const levels = [
    ...(!part && values.some(Number.isNaN) ? [MISSING] : []),
    ...(depth > 1 && !cycle ? [LINE] : []),
    ...Array.from({ length: depth + 1 }, (_, level) => level).slice(cycle ? 1 : 0),
  ];
  return levels.length > 0 ? { axis, positions, levels, direction } : undefined;
}

/** A number has one. A date has its time, and whichever of its hour, weekday and month vary. */
export function* numericCoordinates(
  of: NumberTerm | DateTerm,
  column: Column,
  context: Context,
  request: Request,
): Work<Coordinate[]> {
  let parts: Axis['part'][] = [undefined];
  let reading = of;
  if (of.role === 'date') {
    const cycles = (['hour', 'weekday', 'month'] as const).filter((part) => of[`${part}s`].length > 0);
    if (mayWrap(request)) parts = of.origin === null ? cycles : [undefined, ...cycles];
    reading = { ...of, origin: null, weekdays: [], months: [], hours: [] };
  }
  const found: Coordinate[] = [];
  for (const part of parts) {
    const coordinate = yield* numericCoordinate(
      reading,
      part,
      yield* valuesOn({ of: reading, part }, column, context),
      request,
    );
    if (coordinate) found.push(coordinate);
  }
  return found;
}

export function* categoryCoordinate(of: CategoryTerm, column: Column, context: Context): Work<Coordinate> {
  return { axis: categoryAxis(of), positions: yield* valuesOn({ of }, column, context), levels: [0] };
}

/** What a pair sees of a coordinate. A category that has most of the rows may be left out, as the baseline of the others. */
export function forPairs(coordinate: Coordinate, deepest: number, hasBaseline: boolean): Coordinate {
  const { axis, positions, levels } = coordinate;
  if (axis.of.role !== 'category') return { ...coordinate, levels: levels.filter((it) => it >= 0 && it <= deepest) };
  const { categories } = axis.of;
  const counts = new Float64Array(categories.length);
  for (const place of positions) counts[place]++;
  const ranked = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const kept = ranked
    .slice(Number(hasBaseline && 2 * counts[ranked[0]] >= positions.length))
    .slice(0, PAIRED_CATEGORIES);
  const placeOf = new Int32Array(categories.length).fill(-1);
  for (const [k, place] of kept.entries()) placeOf[place] = k;
  return {
    axis: categoryAxis({ ...axis.of, categories: kept.map((place) => categories[place]) }),
    positions: positions.map((place) => placeOf[place] ?? -1),
    levels: kept.length > 0 ? [0] : [],
  };
}
