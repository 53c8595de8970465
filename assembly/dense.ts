// Products with a row-major matrix of T, summed in float64. Four rows go together, to share the loads of the vector.
// They come from the four quarters of the range: the prefetcher follows four long streams twice as fast as short ones.
// The rows t, t + gap, t + 2 gap and t + 3 gap of the list are taken, as far as they are below `to`, for from ≤ t < stop.
import {
  addFloat,
  addPair,
  entry,
  entryPair,
  floatAt,
  type Matrix,
  nextPair,
  rowAt,
  setFloat,
  sumLanes,
  weightAt,
} from './memory';

export function rowAddress<T>(X: Matrix, row: usize): usize {
  return X.values + ((row * X.cols) << alignof<T>());
}

/** WebAssembly has no prefetch. A loop that only reads a word of each cache line keeps many misses in flight at once. */
export function touchRows(X: Matrix, list: usize, from: usize, to: usize): u32 {
  const bytes = X.cols << (X.isFloat32 ? 2 : 3);
  let words: u32 = 0;
  for (let t = from; t < to; t++) {
    const row = X.values + rowAt(list, t) * bytes;
    for (let at = row; at < row + bytes; at += 64) words ^= load<u32>(at);
  }
  return words;
}

export function quarter(from: usize, to: usize): usize {
  return (to - from + 3) >>> 2;
}

/** The address of row t of the list, or of its last row for a t past the end: that pads a group of four. */
function paddedRow<T>(X: Matrix, list: usize, t: usize, to: usize): usize {
  return rowAddress<T>(X, rowAt(list, t < to ? t : to - 1));
}

/** The products of a row's next four entries with `low` and `high`, added in pairs. */
// @inline
function dotFour<T>(address: usize, low: v128, high: v128): v128 {
  return f64x2.add(f64x2.mul(low, entryPair<T>(address)), f64x2.mul(high, nextPair<T>(address)));
}

/** out[t] = x · w + b for those rows, where `point` is w followed by b. */
export function denseMargins<T>(
  X: Matrix,
  list: usize,
  from: usize,
  stop: usize,
  gap: usize,
  to: usize,
  point: usize,
  out: usize,
): void {
  const cols = X.cols;
  const intercept = floatAt(point, cols);
  const quadBytes = (cols & ~3) << alignof<T>();
  for (let t = from; t < stop; t++) {
    const row0 = paddedRow<T>(X, list, t, to);
    const row1 = paddedRow<T>(X, list, t + gap, to);
    const row2 = paddedRow<T>(X, list, t + 2 * gap, to);
    const row3 = paddedRow<T>(X, list, t + 3 * gap, to);
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at: usize = 0, w = point; at < quadBytes; at += 4 * sizeof<T>(), w += 32) {
      const low = v128.load(w);
      const high = v128.load(w, 16);
      sum0 = f64x2.add(sum0, dotFour<T>(row0 + at, low, high));
      sum1 = f64x2.add(sum1, dotFour<T>(row1 + at, low, high));
      sum2 = f64x2.add(sum2, dotFour<T>(row2 + at, low, high));
      sum3 = f64x2.add(sum3, dotFour<T>(row3 + at, low, high));
    }
    let z0 = sumLanes(sum0);
    let z1 = sumLanes(sum1);
    let z2 = sumLanes(sum2);
    let z3 = sumLanes(sum3);
    for (let j = cols & ~3; j < cols; j++) {
      z0 += floatAt(point, j) * entry<T>(row0, j);
      z1 += floatAt(point, j) * entry<T>(row1, j);
      z2 += floatAt(point, j) * entry<T>(row2, j);
      z3 += floatAt(point, j) * entry<T>(row3, j);
    }
    setFloat(out, t, z0 + intercept);
    if (t + gap < to) setFloat(out, t + gap, z1 + intercept);
    if (t + 2 * gap < to) setFloat(out, t + 2 * gap, z2 + intercept);
    if (t + 3 * gap < to) setFloat(out, t + 3 * gap, z3 + intercept);
  }
}

function paddedFactor(factors: usize, weights: usize, t: usize, to: usize): f64 {
  return t < to ? floatAt(factors, t) * weightAt(weights, t) : 0;
}

// @inline
function weigh(a: v128, aFactor: v128, b: v128, bFactor: v128): v128 {
  return f64x2.add(f64x2.mul(aFactor, a), f64x2.mul(bFactor, b));
}

/** sum += Σ factors[t] · weights[t] · (x, 1) over those rows. */
export function denseAccumulate<T>(
  X: Matrix,
  list: usize,
  from: usize,
  stop: usize,
  gap: usize,
  to: usize,
  factors: usize,
  weights: usize,
  sum: usize,
): void {
  const cols = X.cols;
  const quadBytes = (cols & ~3) << alignof<T>();
  let total: f64 = 0;
  for (let t = from; t < stop; t++) {
    const row0 = paddedRow<T>(X, list, t, to);
    const row1 = paddedRow<T>(X, list, t + gap, to);
    const row2 = paddedRow<T>(X, list, t + 2 * gap, to);
    const row3 = paddedRow<T>(X, list, t + 3 * gap, to);
    const c0 = paddedFactor(factors, weights, t, to);
    const c1 = paddedFactor(factors, weights, t + gap, to);
    const c2 = paddedFactor(factors, weights, t + 2 * gap, to);
    const c3 = paddedFactor(factors, weights, t + 3 * gap, to);
    total += c0 + c1 + (c2 + c3);
    for (let j = cols & ~3; j < cols; j++) {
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
    for (let at: usize = 0, to = sum; at < quadBytes; at += 4 * sizeof<T>(), to += 32) {
      const x0 = row0 + at;
      const x1 = row1 + at;
      const x2 = row2 + at;
      const x3 = row3 + at;
      const low = weigh(entryPair<T>(x0), v0, entryPair<T>(x1), v1);
      const high = weigh(nextPair<T>(x0), v0, nextPair<T>(x1), v1);
      addPair(to, f64x2.add(low, weigh(entryPair<T>(x2), v2, entryPair<T>(x3), v3)));
      addPair(to + 16, f64x2.add(high, weigh(nextPair<T>(x2), v2, nextPair<T>(x3), v3)));
    }
  }
  addFloat(sum, cols, total);
}

/** moments[2j] += Σ weights[i] · factors[i] · xᵢⱼ and moments[2j + 1] += Σ weights[i] · xᵢⱼ², over the listed rows. */
export function denseMoments<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  factors: usize,
  weights: usize,
  moments: usize,
): void {
  const cols = X.cols;
  const pairBytes = (cols & ~1) << alignof<T>();
  const gap = quarter(from, to);
  for (let i = from; i < from + gap; i++) {
    const row0 = paddedRow<T>(X, list, i, to);
    const row1 = paddedRow<T>(X, list, i + gap, to);
    const row2 = paddedRow<T>(X, list, i + 2 * gap, to);
    const row3 = paddedRow<T>(X, list, i + 3 * gap, to);
    const v0 = f64x2.splat(paddedFactor(weights, 0, i, to));
    const v1 = f64x2.splat(paddedFactor(weights, 0, i + gap, to));
    const v2 = f64x2.splat(paddedFactor(weights, 0, i + 2 * gap, to));
    const v3 = f64x2.splat(paddedFactor(weights, 0, i + 3 * gap, to));
    const u0 = f64x2.splat(paddedFactor(weights, factors, i, to));
    const u1 = f64x2.splat(paddedFactor(weights, factors, i + gap, to));
    const u2 = f64x2.splat(paddedFactor(weights, factors, i + 2 * gap, to));
    const u3 = f64x2.splat(paddedFactor(weights, factors, i + 3 * gap, to));
    for (let at: usize = 0, to = moments; at < pairBytes; at += 2 * sizeof<T>(), to += 32) {
      const x0 = entryPair<T>(row0 + at);
      const x1 = entryPair<T>(row1 + at);
      let sums = weigh(x0, u0, x1, u1);
      let squares = weigh(f64x2.mul(x0, x0), v0, f64x2.mul(x1, x1), v1);
      const x2 = entryPair<T>(row2 + at);
      const x3 = entryPair<T>(row3 + at);
      sums = f64x2.add(sums, weigh(x2, u2, x3, u3));
      squares = f64x2.add(squares, weigh(f64x2.mul(x2, x2), v2, f64x2.mul(x3, x3), v3));
      addPair(to, f64x2.shuffle(sums, squares, 0, 2));
      addPair(to + 16, f64x2.shuffle(sums, squares, 1, 3));
    }
  }
  for (let i = from; cols & 1 && i < to; i++) {
    const x = entry<T>(rowAddress<T>(X, rowAt(list, i)), cols - 1);
    addFloat(moments, 2 * cols - 2, floatAt(weights, i) * weightAt(factors, i) * x);
    addFloat(moments, 2 * cols - 1, floatAt(weights, i) * x * x);
  }
}
