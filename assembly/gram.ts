// gram += Σ weights[t] · x xᵀ over listed rows, where x is the row's `count` chosen columns followed by a 1.
// `gram` is float64, row-major with `stride` values a row, a multiple of 8. Only its lower triangle is of use.

import { rowAddress, touchRows } from './dense';
import { addFloat, entry, entryPair, floatAt, indexAt, type Matrix, rowAt, setFloat } from './memory';
import { selectRow } from './select';
import { addIntegerProducts, addOuterProducts } from './tiles';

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

// Dense rows are packed into a panel of type P: strips two vectors wide, each PANEL_ROWS rows of 32 bytes. Two spare rows
// keep the strips from falling on the same cache sets. A float32 panel is then rounded to int16, whose products take half
// the instructions. That is the exact Gram matrix of entries that are off by about 1e-4 of their column's typical size.
const PANEL_ROWS: usize = 256;
const STRIP_BYTES: usize = (PANEL_ROWS + 2) * 32;
/** Columns that stay in the first-level cache while the others go by. */
const BLOCK_COLUMNS: usize = 24;
/** Where the units of a strip's rounded columns lie. */
const UNITS: usize = PANEL_ROWS * 32;
/** The length that each column is scaled to. By Cauchy and Schwarz no sum of products can then overflow. */
const ROUNDED_LENGTH: f32 = 32000;

function panelColumn<P>(panel: usize, col: usize): usize {
  const offset = col << alignof<P>();
  return panel + (offset >>> 5) * STRIP_BYTES + (offset & 31);
}

// @inline
function scaledPair(given: v128, shifts: usize, scales: usize, slot: usize, roots: v128): v128 {
  return f64x2.mul(
    f64x2.mul(f64x2.sub(given, v128.load(shifts + (slot << 3))), v128.load(scales + (slot << 3))),
    roots,
  );
}

/** Packs the first `end` of the `count` chosen columns. `features` is 0 if those are all the columns. */
function packRow<T, P>(
  row: usize,
  root: f64,
  features: usize,
  count: usize,
  end: usize,
  shifts: usize,
  scales: usize,
  target: usize,
): void {
  const roots = f64x2.splat(root);
  let slot: usize = 0;
  for (; slot + 4 <= end; slot += 4) {
    let low = entryPair<T>(row + (slot << alignof<T>()));
    let high = entryPair<T>(row + ((slot + 2) << alignof<T>()));
    if (features) {
      low = f64x2(entry<T>(row, indexAt(features, slot)), entry<T>(row, indexAt(features, slot + 1)));
      high = f64x2(entry<T>(row, indexAt(features, slot + 2)), entry<T>(row, indexAt(features, slot + 3)));
    }
    low = scaledPair(low, shifts, scales, slot, roots);
    high = scaledPair(high, shifts, scales, slot + 2, roots);
    const place = panelColumn<P>(target, slot);
    if (sizeof<P>() === 8) {
      v128.store(place, low);
      v128.store(place, high, 16);
    } else v128.store(place, i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2));
  }
  for (; slot < end; slot++) {
    const x = (entry<T>(row, rowAt(features, slot)) - floatAt(shifts, slot)) * floatAt(scales, slot);
    store<P>(panelColumn<P>(target, slot), (x * root) as P);
  }
  for (slot = count; slot <= (count | 7); slot++)
    store<P>(panelColumn<P>(target, slot), (slot === count ? root : 0) as P);
}

/** Rounds four float32 columns in place. The k-th row then holds rows 2k and 2k + 1. */
function roundColumns(columns: usize, rows: usize, units: usize): void {
  const end = columns + (rows << 5);
  if (rows & 1) v128.store(end, f32x4.splat(0));
  let even = f32x4.splat(1e-30);
  let odd = even;
  for (let at = columns; at < end; at += 64) {
    even = f32x4.add(even, f32x4.mul(v128.load(at), v128.load(at)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(at, 32), v128.load(at, 32)));
  }
  const scales = f32x4.div(f32x4.splat(ROUNDED_LENGTH), f32x4.sqrt(f32x4.add(even, odd)));
  // Adding 1.5 · 2²³ leaves the nearest integer in the low bits.
  const rounder = f32x4.splat(12582912);
  for (let at = columns, to = columns; at < end; at += 64, to += 32) {
    const first = f32x4.add(f32x4.mul(v128.load(at), scales), rounder);
    const second = f32x4.add(f32x4.mul(v128.load(at, 32), scales), rounder);
    v128.store(to, v128.or(i32x4.shr_u(i32x4.shl(first, 16), 16), i32x4.shl(second, 16)));
  }
  v128.store(units, f64x2.div(f64x2.splat(1), f64x2.promote_low_f32x4(scales)));
  v128.store(units, f64x2.div(f64x2.splat(1), f64x2.promote_low_f32x4(i64x2.shuffle(scales, scales, 1, 1))), 16);
}

function unitOf(panel: usize, col: usize): usize {
  return panel + (col >>> 3) * STRIP_BYTES + UNITS + ((col & 7) << 3);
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
  const end = min((bottom + 7) & ~7, count);
  const chosen = count === X.cols ? 0 : features;
  for (; from < to; from += PANEL_ROWS) {
    const rows = min(PANEL_ROWS, to - from);
    for (let r: usize = 0; r < rows; r++) {
      if (r % 16 === 0 && count * 8 > X.cols) touchRows(X, list, from + r, from + min(r + 16, rows));
      const row = rowAt(list, from + r);
      const root = sqrt(floatAt(weights, from + r));
      const target = panel + (r << 5);
      if (X.isFloat32) packRow<f32, P>(rowAddress<f32>(X, row), root, chosen, count, end, shifts, scales, target);
      else packRow<f64, P>(rowAddress<f64>(X, row), root, chosen, count, end, shifts, scales, target);
    }
    for (let a: usize = 0; sizeof<P>() === 4 && a < ((bottom + 7) & ~7); a += 4)
      roundColumns(panelColumn<P>(panel, a), rows, unitOf(panel, a));
    for (let first = top; first < bottom; first += BLOCK_COLUMNS) {
      const last = min(first + BLOCK_COLUMNS, bottom);
      for (let b: usize = 0; b < last; b += 32 / sizeof<P>()) {
        const B = panelColumn<P>(panel, b);
        for (let a = max(first, b); a < last; a += 4) {
          const target = gram + ((a * stride + b) << 3);
          const A = panelColumn<P>(panel, a);
          if (sizeof<P>() === 8) addOuterProducts<P>(target, stride << 3, A, 32, 4, B, 32, rows);
          else
            addIntegerProducts(target, stride << 3, A, unitOf(panel, a), true, B, unitOf(panel, b), (rows + 1) >>> 1);
        }
      }
    }
  }
}

export function panelBytes(stride: usize): usize {
  return (stride >>> 2) * STRIP_BYTES;
}

/**
 * Of (x − shifts) · scales, and only its rows top ≤ a < bottom. `panel` holds `panelBytes` and starts as zeros. Entries
 * are rounded to int16 unless `precise`.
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
