// The full gradient, a block of rows at a time so that the matrix is read from memory once.
import { denseAccumulate, denseMargins, quarter } from './dense';
import { applyCurvature, evaluateLoss, type LossTerms } from './losses';
import { addFloat, type Matrix } from './memory';
import { accumulate, margins, moments, rowStart } from './products';
import { checkIndices } from './sparse';

/** Entries in a block: it stays in the second-level cache between its two uses. */
const BLOCK_ENTRIES: usize = 32768;

function blockEnd(X: Matrix, from: usize, to: usize): usize {
  if (!X.indptr) return min(from + 4 + ((BLOCK_ENTRIES / X.cols) & ~3), to);
  const limit = rowStart(X, from) + BLOCK_ENTRIES;
  let end = from + 16;
  while (end + 16 <= to && rowStart(X, end + 16) <= limit) end += 16;
  return min(end, to);
}

/** A block takes rows from each quarter of the whole range, so that the next one goes on with the same four streams. */
function denseSnapshot<T>(
  X: Matrix,
  from: usize,
  to: usize,
  terms: LossTerms,
  point: usize,
  targets: usize,
  shares: usize,
  derivatives: usize,
  sum: usize,
): f64 {
  const gap = quarter(from, to);
  const rows = (BLOCK_ENTRIES / 4 / X.cols + 2) & ~1;
  let loss: f64 = 0;
  for (let start = from; start < from + gap; start += rows) {
    const stop = min(start + rows, from + gap);
    denseMargins<T>(X, 0, start, stop, gap, to, point, derivatives);
    for (let offset: usize = 0; offset < 4 * gap; offset += gap) {
      loss += evaluateLoss(terms, min(start + offset, to), min(stop + offset, to), 1, derivatives, targets, shares);
    }
    denseAccumulate<T>(X, 0, start, stop, gap, to, derivatives, shares, sum);
  }
  return loss;
}

/**
 * For the rows from ≤ i < to: writes the loss's derivatives at `point`, and adds the gradient, and after it the loss,
 * to `sum`.
 */
export function snapshot(
  X: Matrix,
  from: usize,
  to: usize,
  outputs: usize,
  terms: LossTerms,
  point: usize,
  targets: usize,
  shares: usize,
  derivatives: usize,
  sum: usize,
): void {
  let loss: f64 = 0;
  if (X.indptr || outputs > 1) {
    for (let end = from; from < to; from = end) {
      end = blockEnd(X, from, to);
      margins(X, 0, from, end, outputs, point, derivatives);
      loss += evaluateLoss(terms, from, end, outputs, derivatives, targets, shares);
      accumulate(X, 0, from, end, outputs, derivatives, shares, sum);
    }
  } else if (X.isFloat32) loss = denseSnapshot<f32>(X, from, to, terms, point, targets, shares, derivatives, sum);
  else loss = denseSnapshot<f64>(X, from, to, terms, point, targets, shares, derivatives, sum);
  addFloat(sum, (X.cols + 1) * outputs, loss);
}

/** Rows whose entries stay in the first-level cache between their two uses. `room` holds their margins. */
const PRODUCT_ROWS: usize = 16;

/** Adds to `sum` the Hessian of the listed rows from ≤ t < to, times `vector`. */
export function hessianProduct(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  outputs: usize,
  vector: usize,
  curvatures: usize,
  coupled: bool,
  weights: usize,
  room: usize,
  sum: usize,
): void {
  for (; from < to; from += PRODUCT_ROWS) {
    const count = min(PRODUCT_ROWS, to - from);
    const rows = list + (from << 2);
    margins(X, rows, 0, count, outputs, vector, room);
    applyCurvature(count, outputs, room, curvatures + ((from * outputs) << 3), coupled);
    accumulate(X, rows, 0, count, outputs, room, weights + (from << 3), sum);
  }
}

/**
 * Adds to `sum` two moments for each column. If the derivatives of one output are given it adds their gradient too:
 * after the moments if `beside`, and otherwise in place of the means. If the column indices are out of order or range, it
 * only sets the word at `flag`.
 */
export function survey(
  X: Matrix,
  from: usize,
  to: usize,
  beside: bool,
  shares: usize,
  derivatives: usize,
  flag: usize,
  sum: usize,
): void {
  if (X.indptr) checkIndices(X, from, to, flag);
  if (load<u32>(flag)) return;
  for (let end = from; from < to; from = end) {
    end = blockEnd(X, from, to);
    moments(X, 0, from, end, beside ? 0 : derivatives, shares, sum);
    if (beside) accumulate(X, 0, from, end, 1, derivatives, shares, sum + (X.cols << 4));
  }
}
