// The mean, deviation and range of each number that enters a model as a straight line. Most fits measure nothing else, and
// some take only milliseconds, so this is one pass in plain loops.
import { isSparse, type Matrix } from '../../data/matrix.js';
import type { Axis } from '../../tables/encoders/basis.js';
import type { Model } from '../model.js';
import { ownersOf } from './anova.js';
import type { LineProfile } from './profile.js';
import type { Summand } from './summands.js';

/** To so many digits of `size`, which keeps the file short. */
export function rounded(value: number, digits: number, size = value): number {
  const places = digits - 1 - Math.floor(Math.log10(Math.abs(size)));
  if (!(Math.abs(places) <= 22)) return value + 0;
  const scale = 10 ** Math.abs(places);
  return (places < 0 ? Math.round(value / scale) * scale : Math.round(value * scale) / scale) + 0;
}

/** What is kept of a line: an origin near its values; the share of its entries, their sum and squares about that; their ends. */
const [ORIGIN, SHARE, SUM, SQUARES, LEAST, MOST, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

function add(sums: Float64Array, at: number, value: number, share: number): void {
  if (sums[at + SHARE] === 0) sums[at + ORIGIN] = sums[at + LEAST] = sums[at + MOST] = value;
  const away = value - sums[at + ORIGIN];
  sums[at + SHARE] += share;
  sums[at + SUM] += share * away;
  sums[at + SQUARES] += share * away * away;
  sums[at + LEAST] = Math.min(sums[at + LEAST], value);
  sums[at + MOST] = Math.max(sums[at + MOST], value);
}

function addDenseRow(sums: Float64Array, { values, cols }: Matrix, row: number, share: number, features: Int32Array) {
  for (let k = 0; k < features.length; k++) add(sums, k * FIELDS, values[row * cols + features[k]], share);
}

/** `shares` has each row's share of the weight. */
export function linesOf(model: Model, summands: Summand[], X: Matrix, shares: Float64Array): LineProfile[] {
  const lines = summands.filter(({ kind }) => kind === 'line');
  if (lines.length === 0) return [];
  const sums = new Float64Array(lines.length * FIELDS);
  if (isSparse(X)) {
    const [ownerOf, { indptr, indices, values }] = [ownersOf(model, lines), X];
    for (let row = 0; row < X.rows; row++) {
      for (let at = indptr[row]; at < indptr[row + 1]; at++) {
        const line = ownerOf(indices[at]);
        if (line >= 0) add(sums, line * FIELDS, values[at], shares[row]);
      }
    }
  } else {
    const features = Int32Array.from(lines, ({ pieces }) => pieces[0].first);
    for (let row = 0; row < X.rows; row++) addDenseRow(sums, X, row, shares[row], features);
  }
  return lines.map(({ name, axis }, k) => {
    const at = k * FIELDS;
    const { knots, fill } = axis as Axis;
    const unit = knots[1] - knots[0];
    // The other rows have zeros.
    if (sums[at + SHARE] < 1 - 1e-9) add(sums, at, 0, 1 - sums[at + SHARE]);
    const deviation = rounded(unit * Math.sqrt(Math.max(sums[at + SQUARES] - sums[at + SUM] ** 2, 0)), 4);
    const valueAt = (feature: number, digits: number) => rounded(knots[0] + unit * feature, digits, deviation);
    // A table's blanks are filled with the mean of all its rows.
    const isKnown = model.encoding && !model.options.normalizeRows;
    const mean = isKnown ? knots[0] + unit * fill : valueAt(sums[at + ORIGIN] + sums[at + SUM], 6);
    return [name, mean, deviation, valueAt(sums[at + LEAST], 4), valueAt(sums[at + MOST], 4)];
  });
}
