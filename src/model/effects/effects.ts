// `effects`: each term of a model, with its importance and its values on a grid. docs/explaining.md has the method.
import { interpolate } from '../../linalg/broken-line.js';
import { lowerBound } from '../../linalg/vector.js';
import type { Axis } from '../../tables/encoders/basis.js';
import type { ModelLike } from '../model.js';
import { callback, checkAgainst, whole } from '../options/option-kinds.js';
import { outputName } from '../prediction/named-weights.js';
import { type Move, movesOf } from './anova.js';
import { type Centred, centred } from './centres.js';
import { featuresAt, productOfRow, type Shape, type Spread, shapeOf, sideOf, stepsAlong } from './shapes.js';
import type { Summand } from './summands.js';
import { strongestItems } from './words.js';

export interface EffectAxis {
  name: string;
  /** A date is ISO text, an hour runs from 0 to 24 and a month from 1 to 13. An item is a word, a tag or a feature. */
  unit: 'number' | 'date' | 'hour' | 'month' | 'category' | 'item';
}

export interface EffectPoint {
  /** Its place on each axis. Null stands for a missing value, or for any other category. */
  at: (number | string | null)[];
  /** Its class or target, where there are several outputs. */
  output?: string;
  /** What it adds to the score of the average training row. Of an item: its weight. */
  value: number;
  /** An approximate 95% band, for the curves and categories of `train`. */
  lower?: number;
  upper?: number;
  /** The share of the training rows that lie here, where it is known. */
  share?: number;
}

export interface Effect {
  name: string;
  /** The table's columns that it reads, or a matrix's feature. */
  columns: string[];
  /** The standard deviation of its contribution over the training rows. Null if the model has no profile of those. */
  importance: number | null;
  /** Two for a pair. */
  axes: EffectAxis[];
  points: EffectPoint[];
}

export interface EffectsOptions {
  /** Only so many of the most important. */
  top?: number;
  onNote?: (note: string) => void;
}

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const ITEMS = 20;
/** Standard errors to each side of a 95% band. */
const BAND = 1.96;

function axisOf({ name, axis, kind }: Summand): EffectAxis {
  if (!axis) return { name, unit: 'item' };
  const { part, of } = axis;
  if (kind === 'categories' || part === 'weekday') return { name, unit: 'category' };
  return { name, unit: part ?? (of.role === 'date' ? 'date' : 'number') };
}

function placeOf({ axis, kind, categories }: Summand, value: number): EffectPoint['at'][number] {
  const { part, of } = axis as Axis;
  if (Number.isNaN(value)) return null;
  if (kind === 'categories') return categories[value];
  if (part === 'weekday') return WEEKDAYS[Math.round(value) % 7];
  return of.role === 'date' && !part ? new Date(value).toISOString().replace(/T00:00:00.000Z|\.000(?=Z)/, '') : value;
}

/** The profile's grid. If that is only steps along an axis, then also every place where the curve may bend. */
function gridOf({ axis, pieces, kind }: Summand, { values, isWhole }: Spread): number[] {
  const grid = values.slice(0, -1);
  if (!axis || kind !== 'curve' || isWhole) return grid;
  const deepest = Math.max(0, ...pieces.flatMap(({ layers }) => layers.flat()));
  return [...new Set([...grid, ...axis.knots, ...stepsAlong(axis, 2 ** deepest)])].sort((a, b) => a - b);
}

/** For each output, a summand's value at some values of each of its columns. */
function valuesOf({ model, summands, centres }: Centred, place: number, moves: Move[], at: number[][]): number[][] {
  const { pieces, sides: columns = [summands[place]] } = summands[place];
  const totals = centres[place].means.map((mean) => at[0].map(() => 0 - mean));
  function add(shape: Shape, own: Summand[], sign: number) {
    const X = featuresAt(
      shape,
      own,
      own.map((column) => at[columns.indexOf(column)]),
    );
    for (const [c, total] of totals.entries())
      for (let row = 0; row < X.rows; row++) total[row] += sign * productOfRow(X, row, shape.weights[c]);
  }
  for (const piece of pieces) add(shapeOf(piece, model.weights), piece.sides ?? columns, 1);
  for (const { from, to, shape } of moves)
    if (from === place || to === place) add(shape, [summands[to]], to === place ? 1 : -1);
  return totals;
}

function columnPoints(found: Centred, place: number, moves: Move[]): EffectPoint[][] {
  const [column, { errors }] = [found.summands[place], found.centres[place]];
  const { imputed = [], profile } = found.model;
  const spread = found.spreadOf(column);
  const known = spread.values.slice(0, -1);
  const hasMissing =
    spread.shares[known.length] > 0 ||
    (column.kind !== 'categories' && imputed.some((it) => it.column === column.columns[0]));
  const grid = [...gridOf(column, spread), ...(hasMissing ? [Number.NaN] : [])];
  const shares = new Map(profile && spread.shares.map((share, k) => [spread.values[k], share]));
  return valuesOf(found, place, moves, [grid]).map((values, c) =>
    values.map((value, k) => {
      const reach =
        errors && BAND * (Number.isNaN(grid[k]) ? errors[c][known.length] : interpolate(known, errors[c], grid[k]));
      return {
        at: [placeOf(column, grid[k])],
        value,
        ...(reach !== undefined && { lower: value - reach, upper: value + reach }),
        ...(shares.has(grid[k]) && { share: shares.get(grid[k]) }),
      };
    }),
  );
}

function pairPoints(found: Centred, place: number, moves: Move[]): EffectPoint[][] {
  const [{ sides = [] }, { seen }] = [found.summands[place], found.centres[place]];
  const [lefts, rights] = sides.map((side) => sideOf(side, found.spreadOf(side)));
  const at = [lefts.flatMap((left) => rights.map(() => left)), lefts.flatMap(() => rights)];
  const places = at[0].map((_, cell) => sides.map((side, k) => placeOf(side, at[k][cell])));
  return valuesOf(found, place, moves, at).map((values) =>
    values.map((value, cell) => ({ at: places[cell], value, ...(seen?.[cell] === '0' && { share: 0 }) })),
  );
}

function pointsOf(found: Centred, place: number, moves: Move[]): EffectPoint[][] {
  const summand = found.summands[place];
  if (summand.kind !== 'bag') return (summand.sides ? pairPoints : columnPoints)(found, place, moves);
  return strongestItems(found.model, summand, ITEMS).map((own) =>
    own.map(({ name, value }) => ({ at: [name], value })),
  );
}

const hasWeights = ({ model }: Centred, { pieces, isRead }: Summand) =>
  isRead ||
  pieces.some(({ first, end }) => model.weights.some(({ indices }) => indices[lowerBound(indices, first)] < end));

/**
 * What each column and pair adds to a model's score, the most important first. Each is centred on the training rows, and a
 * pair holds only what its two columns' own curves do not.
 */
export function effects(model: ModelLike, options: EffectsOptions = {}): Effect[] {
  checkAgainst({ top: [whole(1)], onNote: [callback()] }, options);
  const found = centred(model, options.onNote);
  const { summands, centres, spreadOf } = found;
  const moves = movesOf(summands, spreadOf, (piece) => shapeOf(piece, model.weights));
  return [...summands.keys()]
    .filter((place) => hasWeights(found, summands[place]))
    .sort((a, b) => (centres[b].importance ?? 0) - (centres[a].importance ?? 0))
    .slice(0, options.top)
    .map((place) => {
      const { name, columns, sides = [summands[place]] } = summands[place];
      const points = pointsOf(found, place, moves).flatMap((own, c, all) =>
        all.length > 1 ? own.map((point) => ({ output: outputName(found.model, c), ...point })) : own,
      );
      return { name, columns, importance: centres[place].importance, axes: sides.map(axisOf), points };
    });
}
