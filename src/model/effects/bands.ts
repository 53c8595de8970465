// Standard errors for the curves and categories of `train`, by Laplace's approximation. A column's effect on its grid has a
// Gaussian prior, which its own terms and the main effects of its pairs add up to, and the loss's curvature at each place on
// the grid says how much the rows there tell of it. The other summands are taken as known.
import { forEachInRow } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { sum } from '../../linalg/vector.js';
import { Corner } from '../../problem/losses/corner.js';
import { addOffsets } from '../../problem/problem.js';
import { layerWidth } from '../../tables/encoders/curve.js';
import { layersOf, outcomesOf } from '../additive/design.js';
import type { Final } from '../additive/final-fit.js';
import { noiseOf, rounded as roundedCorner } from '../additive/residuals.js';
import type { TrainOptions } from '../options/options.js';
import { scoresOf } from '../prediction/scores.js';
import { problemOf } from '../training/solver.js';
import { movesOf } from './anova.js';
import { rounded } from './lines.js';
import { binned, type Survey, withProfile } from './measure.js';
import { featuresAt, keyOf, type Shape, type Spread } from './shapes.js';
import type { Piece, Summand } from './summands.js';

/** More categories than this are taken one by one. */
const MOST_JOINT = 64;
/** The prior variance of the intercept, over what the rows leave of it. */
const VAGUE = 1e6;

/** Variances on the same functions add up. */
function merged(shapes: Shape[]): Shape[] {
  const levels = new Map<string, Shape>();
  for (const { axes, layers, weights } of shapes) {
    let at = 0;
    for (const layer of layers) {
      const [key, width] = [keyOf(axes[0], layer), layerWidth(axes, layer)];
      const level = levels.get(key) ?? { axes, layers: [layer], weights: [new Float64Array(width)] };
      levels.set(key, level);
      for (let k = 0; k < width; k++) level.weights[0][k] += weights[0][at++];
    }
  }
  return [...levels.values()];
}

/** The prior covariance on a column's grid, or only its diagonal. */
function priorOn(column: Summand, grid: number[], shapes: Shape[], isJoint: boolean): Float64Array {
  const size = grid.length;
  const prior = new Float64Array(isJoint ? size * size : size);
  for (const shape of merged(shapes)) {
    const X = featuresAt(shape, [column], [grid]);
    const scaled = new Float64Array(X.cols);
    for (let a = 0; a < size; a++) {
      forEachInRow(X, a, (j, value) => {
        scaled[j] = value * shape.weights[0][j];
      });
      for (let b = isJoint ? 0 : a; b < (isJoint ? size : a + 1); b++)
        for (let at = X.indptr[b]; at < X.indptr[b + 1]; at++)
          prior[isJoint ? a * size + b : a] += X.values[at] * scaled[X.indices[at]];
      for (let at = X.indptr[a]; at < X.indptr[a + 1]; at++) scaled[X.indices[at]] = 0;
    }
  }
  return prior;
}

function observe(covariance: Float64Array, row: Float64Array, gain: number): void {
  for (let a = 0, at = 0; a < row.length; a++)
    for (let b = 0; b < row.length; b++) covariance[at++] -= gain * row[a] * row[b];
}

/** The variances about the mean under `shares`, once each place has been observed with its `information`. */
function posterior(prior: Float64Array, information: number[], shares: number[]): number[] {
  const size = shares.length;
  const intercept = VAGUE / information.reduce((total, own) => total + own);
  const covariance = prior.map((value) => value + intercept);
  const rowOf = (a: number) => covariance.slice(a * size, (a + 1) * size);
  for (const [k, own] of information.entries())
    observe(covariance, rowOf(k), own / (1 + own * covariance[k * (size + 1)]));
  const total = shares.reduce((all, share) => all + share);
  const meanOf = (values: Float64Array) => values.reduce((mean, value, k) => mean + (value * shares[k]) / total, 0);
  const withMean = Float64Array.from(shares, (_, a) => meanOf(rowOf(a)));
  const ofMean = meanOf(withMean);
  return shares.map((_, a) => covariance[a * (size + 1)] - 2 * withMean[a] + ofMean);
}

function* errorsOf(
  { model, training, parts }: Final,
  options: TrainOptions,
  survey: Survey,
): Work<Map<string, number[][]>> {
  const { summands, X, rows, values, spreads } = survey;
  const errors = new Map<string, number[][]>();
  if (spreads.size === 0) return errors;
  const outcomes = outcomesOf(problemOf(training, options), rows);
  const { outputs, offsets, loss } = outcomes;
  const margins = addOffsets(scoresOf(model, { X }), outputs, offsets);
  if (loss instanceof Corner) outcomes.loss = roundedCorner(loss, outcomes, margins);
  const { sums, curvature, deviations } = noiseOf(outcomes, margins, 0);
  const counted = training.weights ? sum(training.weights.map(Math.sign)) : training.X.rows;
  const curvatures = model.weights.map((_, c) =>
    Float64Array.from(rows, (_, row) => (sums[2 * (row * outputs + c) + 1] * curvature * counted) / rows.length),
  );

  const variances = new Float64Array(model.features);
  let at = 0;
  for (const { width, precision, factors } of layersOf(parts))
    for (let k = 0; k < width; k++) variances[at++] = 1 / (precision * (factors?.[k] ?? 1));
  const priorOf = (piece: Piece): Shape => ({ ...piece, weights: [variances.subarray(piece.first, piece.end)] });
  const moves = movesOf(summands, (column) => spreads.get(column) as Spread, priorOf, 2);

  for (const [column, { values: grid, shares }] of spreads) {
    const moved = moves.filter(({ to }) => summands[to] === column).map(({ shape }) => shape);
    const isJoint = grid.length <= MOST_JOINT;
    const prior = priorOn(column, grid, [...column.pieces.map(priorOf), ...moved], isJoint);
    const own = curvatures.map((amounts, c) => {
      const information = binned(grid, values.get(column) as Float64Array, amounts);
      const left = isJoint
        ? posterior(prior, information, shares)
        : information.map((told, k) => prior[k] / (1 + told * prior[k]));
      return left.map((variance) => rounded(deviations[c] * Math.sqrt(Math.max(variance, 0) * curvature), 2));
    });
    errors.set(column.name, own);
    yield;
  }
  return errors;
}

/** The final model of `train`, with a profile that has standard errors. */
export const withBands = (final: Final, options: TrainOptions) =>
  withProfile(final.model, final.training, (survey) => errorsOf(final, options, survey));
