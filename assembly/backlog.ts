// Adds multiples of a matrix's rows to a vector, four rows at a time. That reads and writes the vector a quarter as
// often, and lets float32 rows be summed before they are widened.
import { addPair, entry, floatAt } from './memory';

/** Up to three rows, by address, that are still to be added, and their factors. All zeros is an empty one. */
@unmanaged
export class Backlog {
  factor0!: f64;
  factor1!: f64;
  factor2!: f64;
  row0!: usize;
  row1!: usize;
  row2!: usize;
}

// @inline
function term<T>(row: usize, at: usize, factor: v128): v128 {
  return v128.mul<T>(v128.load(row + at), factor);
}

/** Adds the backlog and one more row. `length` is a multiple of 4. */
function addFour<T>(backlog: Backlog, vector: usize, length: usize, row3: usize, factor3: f64): void {
  const row0 = backlog.row0 || row3;
  const row1 = backlog.row1 || row3;
  const row2 = backlog.row2 || row3;
  // Float32 could not hold factors of any size.
  const largest = max(max(abs(backlog.factor0), abs(backlog.factor1)), max(abs(backlog.factor2), abs(factor3)));
  const unit = sizeof<T>() === 4 ? largest : 1;
  const units = f64x2.splat(unit);
  const f0 = v128.splat<T>((backlog.factor0 / unit) as T);
  const f1 = v128.splat<T>((backlog.factor1 / unit) as T);
  const f2 = v128.splat<T>((backlog.factor2 / unit) as T);
  const f3 = v128.splat<T>((factor3 / unit) as T);
  for (let at: usize = 0; at < length << alignof<T>(); at += 16, vector += (16 / sizeof<T>()) * 8) {
    const sum = v128.add<T>(
      v128.add<T>(term<T>(row0, at, f0), term<T>(row1, at, f1)),
      v128.add<T>(term<T>(row2, at, f2), term<T>(row3, at, f3)),
    );
    if (sizeof<T>() === 8) {
      addPair(vector, sum);
    } else {
      addPair(vector, f64x2.mul(units, f64x2.promote_low_f32x4(sum)));
      addPair(vector + 16, f64x2.mul(units, f64x2.promote_low_f32x4(i64x2.shuffle(sum, sum, 1, 1))));
    }
  }
  backlog.row0 = backlog.row1 = backlog.row2 = 0;
  backlog.factor0 = backlog.factor1 = backlog.factor2 = 0;
}

/** vector += factor · row, now or later. The factor must not be zero. */
export function addRow<T>(backlog: Backlog, vector: usize, length: usize, row: usize, factor: f64): void {
  if (backlog.row2) {
    addFour<T>(backlog, vector, length, row, factor);
    return;
  }
  backlog.row2 = backlog.row1;
  backlog.row1 = backlog.row0;
  backlog.row0 = row;
  backlog.factor2 = backlog.factor1;
  backlog.factor1 = backlog.factor0;
  backlog.factor0 = factor;
}

/** Adds the rows that wait. */
export function settle<T>(backlog: Backlog, vector: usize, length: usize): void {
  if (backlog.row0) addFour<T>(backlog, vector, length, backlog.row0, 0);
}

/** An entry of the vector, as it will be once they are added. */
export function settledEntry<T>(backlog: Backlog, vector: usize, index: usize): f64 {
  let value = floatAt(vector, index);
  if (backlog.row2) value += backlog.factor2 * entry<T>(backlog.row2, index);
  if (backlog.row1) value += backlog.factor1 * entry<T>(backlog.row1, index);
  if (backlog.row0) value += backlog.factor0 * entry<T>(backlog.row0, index);
  return value;
}
