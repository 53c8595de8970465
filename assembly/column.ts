// One float32 column against a float64 vector, its `image`: `push` adds a multiple of the column, and `read` takes their
// product. A packed column is `length` bare values. An indexed one is 8-byte entries: a row's position, and its value.
import { addApart, addFloat, addPair, entry, entryPair, floatAt, floatPair, nextPair, sumLanes } from './memory';

export function entryValue(address: usize): f64 {
  return f64(load<f32>(address, 4));
}

export function pushPacked(column: usize, length: usize, image: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (const end = column + ((length & ~3) << 2); column < end; column += 16, image += 32) {
    addPair(image, f64x2.mul(factors, entryPair<f32>(column)));
    addPair(image + 16, f64x2.mul(factors, nextPair<f32>(column)));
  }
  for (let t: usize = 0; t < (length & 3); t++) addFloat(image, t, factor * entry<f32>(column, t));
}

export function readPacked(column: usize, length: usize, image: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = column + ((length & ~3) << 2); column < end; column += 16, image += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(image), entryPair<f32>(column)));
    high = f64x2.add(high, f64x2.mul(v128.load(image, 16), nextPair<f32>(column)));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (let t: usize = 0; t < (length & 3); t++) sum += floatAt(image, t) * entry<f32>(column, t);
  return sum;
}

/** The values of two entries. */
// @inline
function valuePair(address: usize): v128 {
  const entries = v128.load(address);
  return f64x2.promote_low_f32x4(f32x4.shuffle(entries, entries, 1, 3, 1, 3));
}

export function pushIndexed(at: usize, end: usize, image: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (; at + 24 < end; at += 32) {
    addApart(image, load<u32>(at), load<u32>(at, 8), f64x2.mul(factors, valuePair(at)));
    addApart(image, load<u32>(at, 16), load<u32>(at, 24), f64x2.mul(factors, valuePair(at + 16)));
  }
  for (; at < end; at += 8) addFloat(image, load<u32>(at), factor * entryValue(at));
}

export function readIndexed(at: usize, end: usize, image: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (; at + 24 < end; at += 32) {
    low = f64x2.add(low, f64x2.mul(valuePair(at), floatPair(image, load<u32>(at), load<u32>(at, 8))));
    high = f64x2.add(high, f64x2.mul(valuePair(at + 16), floatPair(image, load<u32>(at, 16), load<u32>(at, 24))));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (; at < end; at += 8) sum += entryValue(at) * floatAt(image, load<u32>(at));
  return sum;
}

export function squaredLength(column: usize, length: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = column + ((length & ~3) << 2); column < end; column += 16) {
    low = f64x2.add(low, f64x2.mul(entryPair<f32>(column), entryPair<f32>(column)));
    high = f64x2.add(high, f64x2.mul(nextPair<f32>(column), nextPair<f32>(column)));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (let t: usize = 0; t < (length & 3); t++) sum += entry<f32>(column, t) * entry<f32>(column, t);
  return sum;
}
