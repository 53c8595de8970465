// Kernels take byte addresses in the shared linear memory and allocate nothing, so any thread may run any of them.

/** Field for field what `StoredMatrix` in src/backends/cpu/matrix.ts writes. A dense matrix has `indptr` 0. */
@unmanaged
export class Matrix {
  cols!: usize;
  isFloat32!: u32;
  values!: usize;
  indptr!: usize;
  indices!: usize;
}

export function floatAt(array: usize, index: usize): f64 {
  return load<f64>(array + (index << 3));
}

// @inline
export function floatPair(array: usize, first: usize, second: usize): v128 {
  return v128.load64_lane(array + (second << 3), v128.load64_zero(array + (first << 3)), 1);
}

export function setFloat(array: usize, index: usize, value: f64): void {
  store<f64>(array + (index << 3), value);
}

export function addFloat(array: usize, index: usize, value: f64): void {
  const address = array + (index << 3);
  store<f64>(address, load<f64>(address) + value);
}

// @inline
export function addPair(address: usize, pair: v128): void {
  v128.store(address, f64x2.add(v128.load(address), pair));
}

// @inline
export function addApart(array: usize, first: usize, second: usize, pair: v128): void {
  addFloat(array, first, f64x2.extract_lane(pair, 0));
  addFloat(array, second, f64x2.extract_lane(pair, 1));
}

export function indexAt(array: usize, index: usize): usize {
  return load<u32>(array + (index << 2));
}

/** The t-th row of a list; the list at address 0 is all rows in order. */
export function rowAt(list: usize, t: usize): usize {
  return list ? indexAt(list, t) : t;
}

/** The t-th weight; those at address 0 are all 1. */
export function weightAt(weights: usize, t: usize): f64 {
  return weights ? floatAt(weights, t) : 1;
}

/** One entry of an array of T, widened. */
export function entry<T>(values: usize, index: usize): f64 {
  return f64(load<T>(values + (index << alignof<T>())));
}

/** Two neighbouring entries of type T, widened. */
// @inline
export function entryPair<T>(address: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(address)) : v128.load(address);
}

/** The two after those. Only an offset written out like this becomes part of the instruction. */
// @inline
export function nextPair<T>(address: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(address, 8)) : v128.load(address, 16);
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function clear(address: usize, bytes: usize): void {
  const zero = f64x2.splat(0);
  const end = address + bytes;
  for (; address + 16 <= end; address += 16) v128.store(address, zero);
  for (; address < end; address += 4) store<u32>(address, 0);
}

/** Has the system provide each page. It changes no value, even one that another thread is writing. */
export function touchPages(address: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 4096) atomic.add<u32>(address + at, 0);
}

/** `bytes` is a multiple of 4. */
export function copyBytes(target: usize, source: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(target + at, v128.load(source + at));
  for (; at < bytes; at += 4) store<u32>(target + at, load<u32>(source + at));
}

/** y += factor · x, on `count` float64 values. */
export function addScaled(y: usize, x: usize, factor: f64, count: usize): void {
  const factors = f64x2.splat(factor);
  const bytes = count << 3;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    addPair(y + at, f64x2.mul(factors, v128.load(x + at)));
    addPair(y + at + 16, f64x2.mul(factors, v128.load(x + at, 16)));
  }
  for (; at < bytes; at += 8) store<f64>(y + at, load<f64>(y + at) + factor * load<f64>(x + at));
}
