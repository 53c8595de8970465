// Changes to a matrix in place.
import { entry, floatAt, indexAt, type Matrix, setFloat, sumLanes } from './memory';
import { rowStart } from './products';

/** Turns the float32 values in the second half of `count` float64 places into those. */
export function widen(values: usize, count: usize): void {
  const narrow = values + (count << 2);
  let at: usize = 0;
  for (; at + 2 <= count; at += 2)
    v128.store(values + (at << 3), f64x2.promote_low_f32x4(v128.load64_zero(narrow + (at << 2))));
  if (at < count) setFloat(values, at, entry<f32>(narrow, at));
}

function divide(start: usize, end: usize, divisor: f64): void {
  const divisors = f64x2.splat(divisor);
  let at = start;
  for (; at + 16 <= end; at += 16) v128.store(at, f64x2.div(v128.load(at), divisors));
  if (at < end) store<f64>(at, load<f64>(at) / divisor);
}

function sumOfSquares(start: usize, end: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let at = start;
  for (; at + 32 <= end; at += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(at), v128.load(at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(at, 16), v128.load(at, 16)));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; at < end; at += 8) sum += load<f64>(at) * load<f64>(at);
  return sum;
}

/** Scales float64 rows to unit length. A row of zeros stays, and so does one with a value that is not finite. */
export function normalizeRows(X: Matrix, from: usize, to: usize): void {
  for (let i = from; i < to; i++) {
    const start = X.values + (rowStart(X, i) << 3);
    const end = X.values + (rowStart(X, i + 1) << 3);
    let sum = sumOfSquares(start, end);
    if (!(sum > 1e-280 && sum < Infinity)) {
      let largest: f64 = 0;
      for (let at = start; at < end; at += 8) largest = max(largest, abs(load<f64>(at)));
      if (!(largest > 0 && largest < Infinity)) continue;
      divide(start, end, largest);
      sum = sumOfSquares(start, end);
    }
    divide(start, end, sqrt(sum));
  }
}

function mapRow<T>(X: Matrix, row: usize, shift: usize, scale: usize): void {
  const values = X.values;
  const start = rowStart(X, row);
  const end = rowStart(X, row + 1);
  let at = start;
  if (!X.indptr && sizeof<T>() === 8) {
    for (let col: usize = 0; at + 2 <= end; at += 2, col += 16) {
      const shifted = f64x2.sub(v128.load(values + (at << 3)), v128.load(shift + col));
      v128.store(values + (at << 3), f64x2.mul(shifted, v128.load(scale + col)));
    }
  }
  for (; at < end; at++) {
    const col = X.indptr ? indexAt(X.indices, at) : at - start;
    store<T>(values + (at << alignof<T>()), ((entry<T>(values, at) - floatAt(shift, col)) * floatAt(scale, col)) as T);
  }
}

/** Replaces each stored x by (x − shift) · scale of its column. */
export function shiftAndScale(X: Matrix, from: usize, to: usize, shift: usize, scale: usize): void {
  for (let i = from; i < to; i++) {
    if (X.isFloat32) mapRow<f32>(X, i, shift, scale);
    else mapRow<f64>(X, i, shift, scale);
  }
}
