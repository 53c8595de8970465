// Seeded problems with planted weights. Billions of bytes take seconds.
import { type CsrMatrix, forEachInRow, type Matrix } from '../../src/data/matrix.js';
import { Random } from '../../src/data/random.js';

export interface Dataset {
  X: Matrix;
  /** ±1 for the logistic loss. */
  y: Float64Array;
}

export interface Recipe {
  rows: number;
  cols: number;
  loss: 'squared' | 'logistic' | 'poisson';
  /** Makes the matrix sparse, with this many entries in each row. */
  perRow?: number;
  /** Of neighbouring dense columns. */
  correlation?: number;
  float32?: boolean;
  seed?: number;
}

const NONZERO_SHARE = 0.3;
/** The standard deviation of the planted margins. The noise is standard normal, or logistic. */
const SIGNAL = 3;

function denseMatrix({ rows, cols, correlation = 0.7, float32 }: Recipe, random: Random): Matrix {
  // Drawing from a table saves a logarithm and a cosine an entry.
  const normals = Float64Array.from({ length: 2 ** 15 }, () => random.normal());
  const values = new (float32 ? Float32Array : Float64Array)(rows * cols);
  const fresh = Math.sqrt(1 - correlation ** 2);
  for (let i = 0, at = 0; i < rows; i++) {
    let value = normals[random.below(normals.length)];
    for (let j = 0; j < cols; j++) {
      values[at++] = value;
      value = correlation * value + fresh * normals[random.below(normals.length)];
    }
  }
  return { rows, cols, values };
}

/** Like text: positive entries, and the k-th commonest column, which may lie anywhere, is drawn in proportion to 1/k. */
function zipfMatrix({ rows, cols, float32 }: Recipe, perRow: number, random: Random): CsrMatrix {
  const columnOfRank = random.shuffle(Int32Array.from({ length: cols }, (_, j) => j));
  const lastRowOfRank = new Int32Array(cols).fill(-1);
  const indptr = Int32Array.from({ length: rows + 1 }, (_, i) => i * perRow);
  const indices = new Int32Array(rows * perRow);
  const values = new (float32 ? Float32Array : Float64Array)(rows * perRow);
  const logRange = Math.log(cols + 1);
  for (let i = 0, at = 0; i < rows; i++) {
    while (at < indptr[i + 1]) {
      const rank = Math.floor(Math.exp(random.uniform() * logRange)) - 1;
      if (lastRowOfRank[rank] === i) continue;
      lastRowOfRank[rank] = i;
      indices[at] = columnOfRank[rank];
      values[at++] = (0.5 + random.uniform()) / Math.sqrt(perRow);
    }
    indices.subarray(indptr[i], at).sort();
  }
  return { rows, cols, values, indptr, indices };
}

function drawCount(rate: number, random: Random): number {
  let count = -1;
  for (let left = rate; left > 0; left -= Math.log(1 / (1 - random.uniform()))) count++;
  return count;
}

function plantTargets(X: Matrix, loss: Recipe['loss'], weights: Float64Array, random: Random): Float64Array {
  const margins = new Float64Array(X.rows);
  for (let i = 0; i < X.rows; i++) {
    forEachInRow(X, i, (j, x) => {
      margins[i] += x * weights[j];
    });
  }
  const mean = margins.reduce((sum, z) => sum + z, 0) / X.rows;
  const deviation = Math.sqrt(margins.reduce((sum, z) => sum + (z - mean) ** 2, 0) / X.rows);
  return margins.map((margin) => {
    const z = (SIGNAL * (margin - mean)) / deviation;
    if (loss === 'squared') return z + random.normal();
    if (loss === 'poisson') return drawCount(Math.exp(z / (2 * SIGNAL)), random);
    return random.uniform() < 1 / (1 + Math.exp(-z)) ? 1 : -1;
  });
}

/** Recipes that differ only in `rows` share their planted weights. */
export function generate(recipe: Recipe): Dataset {
  const { cols, loss, perRow, seed = 1 } = recipe;
  const random = new Random(seed);
  const weights = new Float64Array(cols);
  for (let j = 0; j < NONZERO_SHARE * cols; j++) weights[j] = random.normal();
  const planted = new Float64Array(random.shuffle([...weights]));
  const X = perRow ? zipfMatrix(recipe, perRow, random) : denseMatrix(recipe, random);
  return { X, y: plantTargets(X, loss, planted, random) };
}

/** The least l1 penalty at which all weights are zero, with no intercept. */
export function lambdaMax({ X, y }: Dataset, loss: string): number {
  const sums = new Float64Array(X.cols);
  for (let i = 0; i < X.rows; i++) {
    forEachInRow(X, i, (j, x) => {
      sums[j] += x * y[i];
    });
  }
  const largest = sums.reduce((most, sum) => Math.max(most, Math.abs(sum)), 0);
  return largest / X.rows / (loss === 'logistic' ? 2 : 1);
}

export function describe({ rows, cols, loss, perRow, correlation, float32 }: Recipe): string {
  const kind = `${perRow ? 'sparse' : 'dense'} ${loss}`;
  const details = [perRow && `${perRow} a row`, correlation && `correlation ${correlation}`, float32 && 'float32'];
  return [kind, [rows, cols].map((side) => side.toLocaleString('en-US')).join(' × '), ...details.filter(Boolean)].join(
    ', ',
  );
}
