// The margins x·w + b of a model on rows of data.

import { checkEntries } from '../../data/entries.js';
import { invalid } from '../../data/input.js';
import { type CsrMatrix, type DenseMatrix, forEachInRow, isSparse, type Matrix } from '../../data/matrix.js';
import { rowStart } from '../../data/row-source.js';
import { euclideanLength } from '../../data/scaling.js';
import { addOffsets } from '../../problem/problem.js';
import type { Model, SparseVector } from '../model.js';

/** A model's first `features` features and its intercepts, laid out as a solver's point. */
export function pointOf({ weights, intercepts, features: all }: Model, features = all): Float64Array {
  const outputs = weights.length;
  const point = new Float64Array((features + 1) * outputs);
  for (const [c, { indices, values }] of weights.entries()) {
    for (let k = 0; k < indices.length && indices[k] < features; k++) point[indices[k] * outputs + c] = values[k];
  }
  point.set(intercepts, features * outputs);
  return point;
}

// In both products a bad entry spoils its row's sum, even where its weight is zero, so the sums are all that is checked.

function denseProducts({ rows, cols, values }: DenseMatrix, w: Float64Array, outputs: number, out: Float64Array) {
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < outputs; c++) {
      let sum = 0;
      for (let j = 0; j < cols; j++) sum += values[i * cols + j] * w[j * outputs + c];
      out[i * outputs + c] = sum;
    }
  }
}

function sparseProducts(X: CsrMatrix, w: Float64Array, outputs: number, out: Float64Array) {
  const { rows, cols, indptr, indices, values } = X;
  const known = Math.min(w.length / outputs - 1, cols);
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < outputs; c++) {
      let sum = 0;
      for (let at = indptr[i], end = indptr[i + 1]; at < end; at++) {
        const j = indices[at];
        if (j >= 0 && j < known) sum += values[at] * w[j * outputs + c];
        else sum += j >= 0 && j < cols ? 0 * values[at] : Number.NaN;
      }
      out[i * outputs + c] = sum;
    }
  }
}

/** The length of each row, or 1 for a row of zeros. */
export function rowLengths(X: Matrix): Float64Array {
  return new Float64Array(X.rows).map((_, row) => {
    const [from, to] = [rowStart(X, row), rowStart(X, row + 1)];
    let isSorted = true;
    for (let at = from + 1; isSparse(X) && at < to; at++) isSorted &&= X.indices[at] > X.indices[at - 1];
    if (isSorted) return euclideanLength(X.values, from, to) || 1;
    // The values of a repeated index add up before they are squared.
    const sums = new Map<number, number>();
    forEachInRow(X, row, (j, value) => sums.set(j, (sums.get(j) ?? 0) + value));
    return euclideanLength([...sums.values()], 0, sums.size) || 1;
  });
}

/** The weight of a feature, by bisection. */
export function weightOf({ indices, values }: SparseVector, feature: number): number {
  if (indices[feature] === feature) return values[feature];
  let low = 0;
  for (let high = indices.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < feature) low = middle + 1;
    else high = middle;
  }
  return indices[low] === feature ? values[low] : 0;
}

/** The same sums from the model's own lists, for too few entries to pay for laying out a point. */
function lookedUpProducts(X: Matrix, { weights }: Model, out: Float64Array): void {
  for (let i = 0; i < X.rows; i++) {
    for (const [c, vector] of weights.entries()) {
      let sum = 0;
      forEachInRow(X, i, (j, value) => {
        sum += j >= 0 && j < X.cols ? value * weightOf(vector, j) : Number.NaN;
      });
      out[i * weights.length + c] = sum;
    }
  }
}

/** x·w + b + offset, for each row and output. The features of a sparse X that the model lacks have no weight. */
export function scoresOf(model: Model, { X, offsets }: { X: Matrix; offsets?: Float64Array }): Float64Array {
  const { intercepts } = model;
  const outputs = intercepts.length;
  const features = Math.min(model.features, X.cols);
  const margins = new Float64Array(X.rows * outputs);
  if (X.rows === 1 || 8 * X.values.length < features) lookedUpProducts(X, model, margins);
  else if (isSparse(X)) sparseProducts(X, pointOf(model, features), outputs, margins);
  else denseProducts(X, pointOf(model, features), outputs, margins);
  finishMargins(X, margins, intercepts, model.options.normalizeRows ? rowLengths(X) : undefined);
  return addOffsets(margins, outputs, offsets);
}

export function marginsAt(X: Matrix, point: Float64Array, outputs: number, lengths?: Float64Array): Float64Array {
  const margins = new Float64Array(X.rows * outputs);
  if (isSparse(X)) sparseProducts(X, point, outputs, margins);
  else denseProducts(X, point, outputs, margins);
  return finishMargins(X, margins, point.subarray(point.length - outputs), lengths);
}

function finishMargins(
  X: Matrix,
  margins: Float64Array,
  intercepts: ArrayLike<number>,
  lengths?: Float64Array,
): Float64Array {
  for (let i = 0, at = 0; i < X.rows; i++) {
    for (let c = 0; c < intercepts.length; c++, at++) {
      margins[at] = margins[at] / (lengths ? lengths[i] : 1) + intercepts[c];
      if (Number.isFinite(margins[at])) continue;
      checkEntries(X);
      throw invalid(`the score of row ${i}, counted from 0, overflows`);
    }
  }
  return margins;
}
