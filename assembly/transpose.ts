// The chosen columns of listed rows, by column, as a Hessian holds them. `features` and `slots` are as in select.ts.
import { rowAddress } from './dense';
import { entry, floatAt, indexAt, type Matrix, rowAt } from './memory';
import { denseEntry, rowStart } from './products';
import { slotOf } from './select';

function addCount(counts: usize, slot: i32, more: u32): void {
  const counter = counts + (slot << 2);
  store<u32>(counter, load<u32>(counter) + more);
}

/** counts[slot] += the entries that each chosen column has in the listed rows. counts[−1] is waste. */
export function countByColumn(X: Matrix, list: usize, from: usize, to: usize, slots: usize, counts: usize): void {
  const indices = X.indices;
  if (!X.indptr) {
    for (let col: usize = 0; col < X.cols; col++) addCount(counts, slotOf(slots, col), u32(to - from));
    return;
  }
  for (let t = from; t < to; t++) {
    const row = rowAt(list, t);
    const end = indexAt(X.indptr, row + 1);
    for (let at = indexAt(X.indptr, row); at < end; at++) addCount(counts, slotOf(slots, indexAt(indices, at)), 1);
  }
}

/**
 * Transposes the chosen columns of the listed rows. An entry is 8 bytes: its position t in the list, and the float32
 * (x − shifts[slot]) · scales[slot] · roots[t]. It goes to place cursors[slot], which moves on. So as not to branch, the
 * other columns' entries all go to the waste place cursors[−1].
 */
export function transposeSelected(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  slots: usize,
  shifts: usize,
  scales: usize,
  roots: usize,
  cursors: usize,
  entries: usize,
): void {
  const indices = X.indices;
  const values = X.values;
  const isFloat32 = X.isFloat32;
  for (let t = from; t < to; t++) {
    const start = rowStart(X, rowAt(list, t));
    const end = rowStart(X, rowAt(list, t) + 1);
    const root = floatAt(roots, t);
    for (let at = start; at < end; at++) {
      const slot = slotOf(slots, indices ? indexAt(indices, at) : at - start);
      const x = isFloat32 ? entry<f32>(values, at) : entry<f64>(values, at);
      const place = indexAt(cursors, slot);
      store<u32>(cursors + (slot << 2), place + (u32(~slot) >>> 31));
      store<u32>(entries + (place << 3), t);
      store<f32>(entries + (place << 3), f32((x - floatAt(shifts, slot)) * floatAt(scales, slot) * root), 4);
    }
  }
}

/** `packSelected` for the four listed rows from t on. `target` is their place in the first column. */
function packFour<T>(
  X: Matrix,
  list: usize,
  t: usize,
  features: usize,
  count: usize,
  shifts: usize,
  scales: usize,
  roots: usize,
  length: usize,
  target: usize,
): void {
  const row0 = rowAddress<T>(X, rowAt(list, t));
  const row1 = rowAddress<T>(X, rowAt(list, t + 1));
  const row2 = rowAddress<T>(X, rowAt(list, t + 2));
  const row3 = rowAddress<T>(X, rowAt(list, t + 3));
  const lowRoots = v128.load(roots + (t << 3));
  const highRoots = v128.load(roots + (t << 3), 16);
  for (let slot: usize = 0; slot < count; slot++, target += length << 2) {
    const col = indexAt(features, slot);
    const shift = f64x2.splat(floatAt(shifts, slot));
    const scale = f64x2.splat(floatAt(scales, slot));
    const low = f64x2.mul(f64x2.sub(f64x2(entry<T>(row0, col), entry<T>(row1, col)), shift), scale);
    const high = f64x2.mul(f64x2.sub(f64x2(entry<T>(row2, col), entry<T>(row3, col)), shift), scale);
    const first = f32x4.demote_f64x2_zero(f64x2.mul(low, lowRoots));
    v128.store(target, i64x2.shuffle(first, f32x4.demote_f64x2_zero(f64x2.mul(high, highRoots)), 0, 2));
  }
}

/** As `transposeSelected`, for a dense matrix, into `count` full columns of `length` bare float32 values. */
export function packSelected(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  features: usize,
  count: usize,
  shifts: usize,
  scales: usize,
  roots: usize,
  length: usize,
  entries: usize,
): void {
  let t = from;
  for (; t + 4 <= to; t += 4) {
    if (X.isFloat32) packFour<f32>(X, list, t, features, count, shifts, scales, roots, length, entries + (t << 2));
    else packFour<f64>(X, list, t, features, count, shifts, scales, roots, length, entries + (t << 2));
  }
  for (; t < to; t++) {
    for (let slot: usize = 0; slot < count; slot++) {
      const x = denseEntry(X, rowAt(list, t), indexAt(features, slot)) - floatAt(shifts, slot);
      store<f32>(entries + ((slot * length + t) << 2), f32(x * floatAt(scales, slot) * floatAt(roots, t)));
    }
  }
}

/** Rows of a dense matrix that are read side by side, so that each cache line of the transpose is written at once. */
const TILE_ROWS: usize = 16;

function transposeRowsOf<T>(X: Matrix, from: usize, to: usize, cursors: usize, copy: Matrix): void {
  const source = X.values;
  const target = copy.values;
  const cols = X.cols;
  for (let i = from; X.indptr && i < to; i++) {
    for (let at = indexAt(X.indptr, i), end = indexAt(X.indptr, i + 1); at < end; at++) {
      const cursor = cursors + (indexAt(X.indices, at) << 2);
      const place = load<u32>(cursor);
      store<u32>(cursor, place + 1);
      store<u32>(copy.indices + (place << 2), i);
      store<T>(target + (place << alignof<T>()), load<T>(source + (at << alignof<T>())));
    }
  }
  for (let top = from; !X.indptr && top < to; top += TILE_ROWS) {
    const bottom = min(top + TILE_ROWS, to);
    for (let j: usize = 0; j < cols; j++) {
      const column = rowAddress<T>(copy, j);
      for (let i = top; i < bottom; i++)
        store<T>(column + (i << alignof<T>()), load<T>(source + ((i * cols + j) << alignof<T>())));
    }
  }
}

/** Copies the rows from ≤ i < to into the transpose. If it is sparse, `cursors` say where each of its rows goes on. */
export function transposeRows(X: Matrix, from: usize, to: usize, cursors: usize, copy: Matrix): void {
  if (X.isFloat32) transposeRowsOf<f32>(X, from, to, cursors, copy);
  else transposeRowsOf<f64>(X, from, to, cursors, copy);
}
