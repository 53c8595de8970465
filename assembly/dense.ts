// Products with a row-major matrix of T, summed in float64. Four rows go together, to share the loads of the vector.
import {
  addFloat,
  addPair,
  entry,
  entryPair,
  floatAt,
  type Matrix,
  rowAt,
  setFloat,
  sumLanes,
  weightAt,
} from './memory';

export function rowAddress<T>(X: Matrix, row: usize): usize {
  return X.values + ((row * X.cols) << alignof<T>());
}

/** The address of row t of the list, or of its last row for a t past the end: that pads a group of four. */
function paddedRow<T>(X: Matrix, list: usize, t: usize, to: usize): usize {
  return rowAddress<T>(X, rowAt(list, t < to ? t : to - 1));
}

/** out[t] = x · w + b for the rows from ≤ t < to of the list, where `point` is w followed by b. */
export function denseMargins<T>(X: Matrix, list: usize, from: usize, to: usize, point: usize, out: usize): void {
  const cols = X.cols;
  const intercept = floatAt(point, cols);
  const pairBytes = (cols & ~1) << alignof<T>();
  for (let t = from; t < to; t += 4) {
    const row0 = paddedRow<T>(X, list, t, to);
    const row1 = paddedRow<T>(X, list, t + 1, to);
    const row2 = paddedRow<T>(X, list, t + 2, to);
    const row3 = paddedRow<T>(X, list, t + 3, to);
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at: usize = 0, w = point; at < pairBytes; at += 2 * sizeof<T>(), w += 16) {
      const weights = v128.load(w);
      sum0 = f64x2.add(sum0, f64x2.mul(weights, entryPair<T>(row0 + at)));
      sum1 = f64x2.add(sum1, f64x2.mul(weights, entryPair<T>(row1 + at)));
      sum2 = f64x2.add(sum2, f64x2.mul(weights, entryPair<T>(row2 + at)));
      sum3 = f64x2.add(sum3, f64x2.mul(weights, entryPair<T>(row3 + at)));
    }
    const odd = cols & 1 ? floatAt(point, cols - 1) : 0;
    setFloat(out, t, sumLanes(sum0) + odd * entry<T>(row0, cols - 1) + intercept);
    if (t + 1 < to) setFloat(out, t + 1, sumLanes(sum1) + odd * entry<T>(row1, cols - 1) + intercept);
    if (t + 2 < to) setFloat(out, t + 2, sumLanes(sum2) + odd * entry<T>(row2, cols - 1) + intercept);
    if (t + 3 < to) setFloat(out, t + 3, sumLanes(sum3) + odd * entry<T>(row3, cols - 1) + intercept);
  }
}

function paddedFactor(factors: usize, weights: usize, t: usize, to: usize): f64 {
  return t < to ? floatAt(factors, t) * weightAt(weights, t) : 0;
}

// @inline
function weighPairs<T>(a: usize, aFactor: v128, b: usize, bFactor: v128): v128 {
  return f64x2.add(f64x2.mul(aFactor, entryPair<T>(a)), f64x2.mul(bFactor, entryPair<T>(b)));
}

/** sum += Σ factors[t] · weights[t] · (x, 1) over the rows from ≤ t < to of the list. */
export function denseAccumulate<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  factors: usize,
  weights: usize,
  sum: usize,
): void {
  const cols = X.cols;
  const pairBytes = (cols & ~1) << alignof<T>();
  let total: f64 = 0;
  for (let t = from; t < to; t += 4) {
    const row0 = paddedRow<T>(X, list, t, to);
    const row1 = paddedRow<T>(X, list, t + 1, to);
    const row2 = paddedRow<T>(X, list, t + 2, to);
    const row3 = paddedRow<T>(X, list, t + 3, to);
    const c0 = paddedFactor(factors, weights, t, to);
    const c1 = paddedFactor(factors, weights, t + 1, to);
    const c2 = paddedFactor(factors, weights, t + 2, to);
    const c3 = paddedFactor(factors, weights, t + 3, to);
    total += c0 + c1 + (c2 + c3);
    if (cols & 1) {
      const j = cols - 1;
      addFloat(
        sum,
        j,
        c0 * entry<T>(row0, j) + c1 * entry<T>(row1, j) + c2 * entry<T>(row2, j) + c3 * entry<T>(row3, j),
      );
    }
    const v0 = f64x2.splat(c0);
    const v1 = f64x2.splat(c1);
    const v2 = f64x2.splat(c2);
    const v3 = f64x2.splat(c3);
    for (let at: usize = 0, to = sum; at < pairBytes; at += 2 * sizeof<T>(), to += 16) {
      addPair(to, f64x2.add(weighPairs<T>(row0 + at, v0, row1 + at, v1), weighPairs<T>(row2 + at, v2, row3 + at, v3)));
    }
  }
  addFloat(sum, cols, total);
}

/** moments[2j] += Σ weights[i] · xᵢⱼ and moments[2j + 1] += Σ weights[i] · xᵢⱼ², over the listed rows. */
export function denseMoments<T>(X: Matrix, list: usize, from: usize, to: usize, weights: usize, moments: usize): void {
  const cols = X.cols;
  const pairBytes = (cols & ~1) << alignof<T>();
  for (let i = from; i < to; i += 4) {
    const row0 = paddedRow<T>(X, list, i, to);
    const row1 = paddedRow<T>(X, list, i + 1, to);
    const row2 = paddedRow<T>(X, list, i + 2, to);
    const row3 = paddedRow<T>(X, list, i + 3, to);
    const v0 = f64x2.splat(paddedFactor(weights, 0, i, to));
    const v1 = f64x2.splat(paddedFactor(weights, 0, i + 1, to));
    const v2 = f64x2.splat(paddedFactor(weights, 0, i + 2, to));
    const v3 = f64x2.splat(paddedFactor(weights, 0, i + 3, to));
    for (let at: usize = 0, to = moments; at < pairBytes; at += 2 * sizeof<T>(), to += 32) {
      const x0 = entryPair<T>(row0 + at);
      const x1 = entryPair<T>(row1 + at);
      const x2 = entryPair<T>(row2 + at);
      const x3 = entryPair<T>(row3 + at);
      const y0 = f64x2.mul(v0, x0);
      const y1 = f64x2.mul(v1, x1);
      const y2 = f64x2.mul(v2, x2);
      const y3 = f64x2.mul(v3, x3);
      const sums = f64x2.add(f64x2.add(y0, y1), f64x2.add(y2, y3));
      const squares = f64x2.add(
        f64x2.add(f64x2.mul(y0, x0), f64x2.mul(y1, x1)),
        f64x2.add(f64x2.mul(y2, x2), f64x2.mul(y3, x3)),
      );
      addPair(to, f64x2.shuffle(sums, squares, 0, 2));
      addPair(to + 16, f64x2.shuffle(sums, squares, 1, 3));
    }
  }
  for (let i = from; cols & 1 && i < to; i++) {
    const x = entry<T>(rowAddress<T>(X, rowAt(list, i)), cols - 1);
    addFloat(moments, 2 * cols - 2, floatAt(weights, i) * x);
    addFloat(moments, 2 * cols - 1, floatAt(weights, i) * x * x);
  }
}
