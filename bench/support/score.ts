// The judge of everybody's weights, for (1/n) Σ loss(yᵢ, xᵢ·w) + λ‖w‖₁. It shares no arithmetic with any solver.
import { isSparse, type Matrix } from '../../src/data/matrix.js';

export interface Dataset {
  X: Matrix;
  /** ±1 for the logistic loss. */
  y: Float64Array;
}

/** The relative error in the objective that every solver must reach. */
export const TARGET_ERROR = 1e-6;

const xLogX = (x: number) => (x > 0 ? x * Math.log(x) : 0);

export const LOSSES = {
  logistic: {
    value: (z: number, y: number) => (y * z > 0 ? Math.log1p(Math.exp(-y * z)) : Math.log1p(Math.exp(y * z)) - y * z),
    slope: (z: number, y: number) => -y / (1 + Math.exp(y * z)),
    curvature: (slope: number) => Math.abs(slope) * (1 - Math.abs(slope)),
    conjugate: (u: number, y: number) => xLogX(-y * u) + xLogX(1 + y * u),
  },
  squared: {
    value: (z: number, y: number) => (z - y) ** 2 / 2,
    slope: (z: number, y: number) => z - y,
    curvature: () => 1,
    conjugate: (u: number, y: number) => (u * u) / 2 + u * y,
  },
};

export type LossName = keyof typeof LOSSES;

/** X·w. */
export function multiply(X: Matrix, w: Float64Array): Float64Array {
  const { rows, cols, values } = X;
  const product = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    if (isSparse(X)) for (let at = X.indptr[i]; at < X.indptr[i + 1]; at++) sum += values[at] * w[X.indices[at]];
    else for (let j = 0; j < cols; j++) sum += values[i * cols + j] * w[j];
    product[i] = sum;
  }
  return product;
}

/** Xᵀu / n. */
export function correlations(X: Matrix, u: Float64Array): Float64Array {
  const { rows, cols, values } = X;
  const sums = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    if (isSparse(X)) for (let at = X.indptr[i]; at < X.indptr[i + 1]; at++) sums[X.indices[at]] += values[at] * u[i];
    else for (let j = 0; j < cols; j++) sums[j] += values[i * cols + j] * u[i];
  }
  return sums.map((sum) => sum / rows);
}

function largestCorrelation(X: Matrix, u: Float64Array): number {
  return correlations(X, u).reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

function meanOverRows(term: (value: number, y: number) => number, values: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < y.length; i++) sum += term(values[i], y[i]);
  return sum / y.length;
}

export function objective({ X, y }: Dataset, loss: LossName, lambda: number, w: Float64Array): number {
  return meanOverRows(LOSSES[loss].value, multiply(X, w), y) + lambda * w.reduce((sum, v) => sum + Math.abs(v), 0);
}

/** A value that no weights can beat, by weak duality. It holds for any `w`, and is tight for the best. */
export function lowerBound({ X, y }: Dataset, loss: LossName, lambda: number, w: Float64Array): number {
  const { slope, conjugate } = LOSSES[loss];
  const slopes = multiply(X, w).map((z, i) => slope(z, y[i]));
  const shrink = Math.min(1, lambda / largestCorrelation(X, slopes));
  return -meanOverRows((u, target) => conjugate(shrink * u, target), slopes, y);
}

/** The least λ at which all weights are zero. */
export function lambdaMax({ X, y }: Dataset, loss: LossName): number {
  const slopes = y.map((target) => LOSSES[loss].slope(0, target));
  return largestCorrelation(X, slopes);
}
