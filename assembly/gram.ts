// gram += Σ weights[t] · x xᵀ over listed rows, where x is the row's `count` chosen columns followed by a 1.
// `gram` is float64, row-major with `stride` values a row, a multiple of 8. Only its lower triangle is of use.

import { rowAddress } from './dense';
import { addFloat, entry, floatAt, indexAt, type Matrix, rowAt, setFloat } from './memory';
import { selectRow } from './select';
import { addOuterProducts } from './tiles';

function sparseGramOf<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  weights: usize,
  slots: usize,
  count: usize,
  scratch: usize,
  gram: usize,
  stride: usize,
): void {
  const values = scratch;
  const indices = scratch + (stride << 3);
  for (let t = from; t < to; t++) {
    const length = selectRow<T, f64>(X, rowAt(list, t), slots, indices, values, 0, count) + 1;
    store<u32>(indices + ((length - 1) << 2), count);
    setFloat(values, length - 1, 1);
    const weight = floatAt(weights, t);
    let a: usize = length & 1;
    if (a) addFloat(gram, indexAt(indices, 0) * (stride + 1), weight * floatAt(values, 0) * floatAt(values, 0));
    for (; a < length; a += 2) {
      const upper = gram + ((indexAt(indices, a) * stride) << 3);
      const lower = gram + ((indexAt(indices, a + 1) * stride) << 3);
      const upperFactor = weight * floatAt(values, a);
      const lowerFactor = weight * floatAt(values, a + 1);
      for (let b: usize = 0; b <= a; b++) {
        const col = indexAt(indices, b);
        const x = floatAt(values, b);
        addFloat(upper, col, upperFactor * x);
        addFloat(lower, col, lowerFactor * x);
      }
      addFloat(lower, indexAt(indices, a + 1), lowerFactor * floatAt(values, a + 1));
    }
  }
}

/** `scratch` holds 12 · stride bytes. */
export function sparseGram(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  weights: usize,
  slots: usize,
  count: usize,
  scratch: usize,
  gram: usize,
  stride: usize,
): void {
  if (X.isFloat32) sparseGramOf<f32>(X, list, from, to, weights, slots, count, scratch, gram, stride);
  else sparseGramOf<f64>(X, list, from, to, weights, slots, count, scratch, gram, stride);
}

// Dense rows are packed into a panel of type P: strips two vectors wide, each PANEL_ROWS rows of 32 bytes. A spare row
// keeps the strips from falling on the same cache sets.
const PANEL_ROWS: usize = 128;
const STRIP_BYTES: usize = (PANEL_ROWS + 2) * 32;

function panelColumn<P>(panel: usize, col: usize): usize {
  const offset = col << alignof<P>();
  return panel + (offset >>> 5) * STRIP_BYTES + (offset & 31);
}

function packRow<T, P>(
  row: usize,
  root: f64,
  features: usize,
  count: usize,
  shifts: usize,
  scales: usize,
  target: usize,
): void {
  const roots = f64x2.splat(root);
  for (let slot: usize = 0; slot + 1 < count; slot += 2) {
    const given = f64x2(entry<T>(row, indexAt(features, slot)), entry<T>(row, indexAt(features, slot + 1)));
    const scaled = f64x2.mul(f64x2.sub(given, v128.load(shifts + (slot << 3))), v128.load(scales + (slot << 3)));
    const pair = f64x2.mul(scaled, roots);
    if (sizeof<P>() === 8) v128.store(panelColumn<P>(target, slot), pair);
    else v128.store64_lane(panelColumn<P>(target, slot), f32x4.demote_f64x2_zero(pair), 0);
  }
  for (let slot = count & ~1; slot < count; slot++) {
    const x = (entry<T>(row, indexAt(features, slot)) - floatAt(shifts, slot)) * floatAt(scales, slot);
    store<P>(panelColumn<P>(target, slot), (x * root) as P);
  }
  store<P>(panelColumn<P>(target, count), root as P);
}

/** WebAssembly has no prefetch. A loop that only reads a word of each cache line keeps many misses in flight at once. */
function touchRows(X: Matrix, list: usize, from: usize, to: usize): u32 {
  const bytes = X.cols << (X.isFloat32 ? 2 : 3);
  let words: u32 = 0;
  for (let t = from; t < to; t++) {
    const row = X.values + rowAt(list, t) * bytes;
    for (let at = row; at < row + bytes; at += 64) words ^= load<u32>(at);
  }
  return words;
}

function denseGramOf<P>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  weights: usize,
  features: usize,
  count: usize,
  shifts: usize,
  scales: usize,
  panel: usize,
  gram: usize,
  stride: usize,
  top: usize,
  bottom: usize,
): void {
  for (; from < to; from += PANEL_ROWS) {
    const rows = min(PANEL_ROWS, to - from);
    if (count * 8 > X.cols) touchRows(X, list, from, from + rows);
    for (let r: usize = 0; r < rows; r++) {
      const row = rowAt(list, from + r);
      const root = sqrt(floatAt(weights, from + r));
      if (X.isFloat32)
        packRow<f32, P>(rowAddress<f32>(X, row), root, features, count, shifts, scales, panel + (r << 5));
      else packRow<f64, P>(rowAddress<f64>(X, row), root, features, count, shifts, scales, panel + (r << 5));
    }
    for (let a = top; a < bottom; a += 4) {
      for (let b: usize = 0; b < a + 4; b += 32 / sizeof<P>()) {
        const target = gram + ((a * stride + b) << 3);
        addOuterProducts<P>(target, stride << 3, panelColumn<P>(panel, a), 32, 4, panelColumn<P>(panel, b), 32, rows);
      }
    }
  }
}

export function panelBytes(stride: usize): usize {
  return (stride >>> 2) * STRIP_BYTES;
}

/**
 * Of (x − shifts) · scales, and only its rows top ≤ a < bottom. `panel` holds `panelBytes` and starts as zeros. Products
 * are float32 unless `precise`.
 */
export function denseGram(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  weights: usize,
  features: usize,
  count: usize,
  shifts: usize,
  scales: usize,
  precise: bool,
  panel: usize,
  gram: usize,
  stride: usize,
  top: usize,
  bottom: usize,
): void {
  if (precise)
    denseGramOf<f64>(X, list, from, to, weights, features, count, shifts, scales, panel, gram, stride, top, bottom);
  else denseGramOf<f32>(X, list, from, to, weights, features, count, shifts, scales, panel, gram, stride, top, bottom);
}
