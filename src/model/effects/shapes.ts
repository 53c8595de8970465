// Curves and surfaces as functions of their columns' values, and the main effects that a pair holds.
import { type CsrMatrix, forEachInRow, isSparse, type Matrix } from '../../data/matrix.js';
import { finish } from '../../data/work.js';
import { lowerBound } from '../../linalg/vector.js';
import { type Axis, positionOf, sizeOf, valueAtPosition } from '../../tables/encoders/basis.js';
import { curveBlock } from '../../tables/encoders/curve.js';
import { once } from '../../tables/encoders/encoder.js';
import { assemble } from '../../tables/encoding/blocks.js';
import type { SparseVector } from '../model.js';
import type { Piece, Summand } from './summands.js';

/** How the training rows lie along a column: its values or its categories' places, and last NaN for rows that have none. */
export interface Spread {
  values: number[];
  shares: number[];
  /** Set if those are all the values that the rows have. */
  isWhole?: boolean;
}

/** A function of one column or two, with a list of weights for each output. */
export interface Shape extends Pick<Piece, 'axes' | 'layers'> {
  weights: Float64Array[];
}

/** The weights of the features `first` ≤ j < `end`, zeros included. */
export function weightsBetween({ indices, values }: SparseVector, first: number, end: number): Float64Array {
  const full = new Float64Array(end - first);
  for (let k = lowerBound(indices, first); k < indices.length && indices[k] < end; k++)
    full[indices[k] - first] = values[k];
  return full;
}

export const shapeOf = ({ first, end, axes, layers }: Piece, weights: SparseVector[]): Shape => ({
  axes,
  layers,
  weights: weights.map((own) => weightsBetween(own, first, end)),
});

/** A term may know only some of a column's categories. */
export function positionsOf(axis: Axis, { categories }: Summand, values: ArrayLike<number>): Float64Array {
  if (axis.of.role !== 'category') return new Float64Array(values).map((value) => positionOf(axis, value));
  const places = new Map(axis.of.categories.map((category, k) => [category, k]));
  const own = categories.map((category) => places.get(category) ?? -1);
  return new Float64Array(values).map((place) => own[place] ?? -1);
}

/** A row for each of some values of the `columns`. */
export function featuresAt(shape: Omit<Shape, 'weights'>, columns: Summand[], values: ArrayLike<number>[]): CsrMatrix {
  const positions = shape.axes.map((axis, k) => positionsOf(axis, columns[k], values[k]));
  return finish(assemble([curveBlock(shape, positions)], values[0].length)) as CsrMatrix;
}

export function productOfRow(X: Matrix, row: number, weights: Float64Array): number {
  const { values, cols } = X;
  let sum = 0;
  if (isSparse(X)) {
    const { indptr, indices } = X;
    for (let at = indptr[row], end = indptr[row + 1]; at < end; at++) sum += values[at] * weights[indices[at]];
  } else for (let j = 0, start = row * cols; j < cols; j++) sum += values[start + j] * weights[j];
  return sum;
}

/** Tells apart the axes of one column, which all have the same knots. */
export const keyOf = ({ of, basis, ends }: Axis, levels: unknown): string =>
  `${levels} ${basis} ${ends} ${of.role === 'category' && of.categories.join('\0')}`;

/** The mean of each function of a level. A column's pairs mostly ask for the same ones. */
function meansOf(axis: Axis, level: number, column: Summand, { values, shares }: Spread): Float64Array {
  const [known, key] = [once(shares, () => new Map<string, Float64Array>()), keyOf(axis, level)];
  if (known.has(key)) return known.get(key) as Float64Array;
  const X = featuresAt({ axes: [axis], layers: [[level]] }, [column], [values]);
  const means = new Float64Array(X.cols);
  for (const [row, share] of shares.entries())
    forEachInRow(X, row, (j, value) => {
      means[j] += share * value;
    });
  known.set(key, means);
  return means;
}

/**
 * A pair as a function of one `side`, averaged over the `spread` of the other. That is a sum over the pair's weights, each
 * times the mean of its function on the other side. With a `power` of 2 the same sum takes variances to variances.
 */
export function averaged(pair: Shape, side: number, other: Summand, spread: Spread, power = 1): Shape {
  const [axis, levels] = [pair.axes[side], [...new Set(pair.layers.map((layer) => layer[side]))]];
  const widthOf = (some: number[]) => some.reduce((sum, level) => sum + sizeOf(axis, level), 0);
  const weights = pair.weights.map(() => new Float64Array(widthOf(levels)));
  let j = 0;
  for (const layer of pair.layers) {
    const start = widthOf(levels.slice(0, levels.indexOf(layer[side])));
    const factors = meansOf(pair.axes[1 - side], layer[1 - side], other, spread);
    const [lefts, rights] = layer.map((level, k) => sizeOf(pair.axes[k], level));
    for (let k = 0; k < lefts * rights; k++, j++) {
      const a = Math.floor(k / rights);
      const b = k % rights;
      const factor = factors[side ? a : b] ** power;
      for (let c = 0; c < weights.length; c++) weights[c][start + (side ? b : a)] += pair.weights[c][j] * factor;
    }
  }
  return { axes: [axis], layers: levels.map((level) => [level]), weights };
}

/** The values at the ends of so many equal steps along an axis. By default the grid of a column that has many values. */
export const stepsAlong = (axis: Axis, steps = 32): number[] => [
  ...new Set(Array.from({ length: steps + 1 }, (_, k) => valueAtPosition(axis, k / steps))),
];

/** The most places on each side of a pair's grid. */
const SIDE = { values: 24, categories: 16 };

/** The part of a column's grid on which its pairs are shown: every other value of a long one, or the commonest categories. */
export function sideOf({ kind }: Summand, { values, shares }: Spread): number[] {
  const places = [...values.keys()];
  const last = values.length - 1;
  const kept =
    kind === 'categories'
      ? places
          .slice(0, last)
          .sort((a, b) => shares[b] - shares[a])
          .slice(0, SIDE.categories)
          .sort((a, b) => a - b)
      : places.slice(0, last).filter((k) => last <= SIDE.values || k % 2 === 0 || k === last - 1);
  return [...kept, ...(shares[last] > 0 ? [last] : [])].map((k) => values[k]);
}
