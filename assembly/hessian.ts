// Products with a Hessian H, a variable at a time. A vector v is held as its `image`, which is linear in v: `push`
// adds to one entry of v, and `read` gives one entry of Hv.
import { addFloat, addPair, addScaled, entry, entryPair, floatAt, indexAt, setFloat, sumLanes } from './memory';

/**
 * Field for field what src/backends/cpu/hessian.ts writes.
 *
 * With `starts` 0, `entries` is H itself, `length` values a row, float32 if `packed`, and the image is Hv.
 *
 * Otherwise H = AᵀA for each output. Column `slot` of A is `entries` starts[slot] to starts[slot + 1], as written by
 * `transposeSelected`, divided by its scale (`units` holds the inverse), and the image is Av: `length` values an
 * output. With `curvatures` π, laid out likewise, each row weighs the outputs by diag(π), less ππᵀ if `coupled`, and
 * the image ends with the row's mean π·Av, or zero.
 * With `packed`, every column is full, and its entries are bare float32 values.
 */
@unmanaged
export class Hessian {
  length!: usize;
  outputs!: usize;
  entries!: usize;
  starts!: usize;
  units!: usize;
  curvatures!: usize;
  packed!: u32;
  coupled!: u32;
}

function entryValue(address: usize): f64 {
  return f64(load<f32>(address, 4));
}

function packedColumn(H: Hessian, slot: usize): usize {
  return H.entries + (indexAt(H.starts, slot) << 2);
}

function pushPacked(column: usize, length: usize, image: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (const end = column + ((length & ~3) << 2); column < end; column += 16, image += 32) {
    addPair(image, f64x2.mul(factors, entryPair<f32>(column)));
    addPair(image + 16, f64x2.mul(factors, entryPair<f32>(column + 8)));
  }
  for (let t: usize = 0; t < (length & 3); t++) addFloat(image, t, factor * entry<f32>(column, t));
}

function readPacked(column: usize, length: usize, image: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = column + ((length & ~3) << 2); column < end; column += 16, image += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(image), entryPair<f32>(column)));
    high = f64x2.add(high, f64x2.mul(v128.load(image, 16), entryPair<f32>(column + 8)));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (let t: usize = 0; t < (length & 3); t++) sum += floatAt(image, t) * entry<f32>(column, t);
  return sum;
}

export function push(H: Hessian, image: usize, variable: usize, change: f64): void {
  if (!H.starts) {
    if (H.packed) pushPacked(H.entries + ((variable * H.length) << 2), H.length, image, change);
    else addScaled(image, H.entries + ((variable * H.length) << 3), change, H.length);
    return;
  }
  const slot = H.outputs === 1 ? variable : variable / H.outputs;
  const offset = ((variable - slot * H.outputs) * H.length) << 3;
  const start = H.entries + (indexAt(H.starts, slot) << 3);
  const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
  const factor = change * floatAt(H.units, slot);
  const own = image + offset;
  if (H.packed) {
    pushPacked(packedColumn(H, slot), H.length, own, factor);
    return;
  }
  for (let at = start; at < end; at += 8) addFloat(own, load<u32>(at), factor * entryValue(at));
  if (!H.coupled) return;
  const means = image + ((H.outputs * H.length) << 3);
  const curvatures = H.curvatures + offset;
  for (let at = start; at < end; at += 8) {
    const t = load<u32>(at);
    addFloat(means, t, factor * entryValue(at) * floatAt(curvatures, t));
  }
}

export function read(H: Hessian, image: usize, variable: usize): f64 {
  if (!H.starts) return floatAt(image, variable);
  const slot = H.outputs === 1 ? variable : variable / H.outputs;
  const offset = ((variable - slot * H.outputs) * H.length) << 3;
  const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
  const own = image + offset;
  if (H.packed) return readPacked(packedColumn(H, slot), H.length, own) * floatAt(H.units, slot);
  let at = H.entries + (indexAt(H.starts, slot) << 3);
  let even: f64 = 0;
  let odd: f64 = 0;
  if (H.curvatures) {
    const means = image + ((H.outputs * H.length) << 3);
    const curvatures = H.curvatures + offset;
    for (; at < end; at += 8) {
      const t = load<u32>(at);
      even += entryValue(at) * floatAt(curvatures, t) * (floatAt(own, t) - floatAt(means, t));
    }
  } else {
    for (; at + 8 < end; at += 16) {
      even += entryValue(at) * floatAt(own, load<u32>(at));
      odd += entryValue(at + 8) * floatAt(own, load<u32>(at, 8));
    }
    if (at < end) even += entryValue(at) * floatAt(own, load<u32>(at));
  }
  return (even + odd) * floatAt(H.units, slot);
}

/** Pushes changes[k] for the k-th variable of the list, from ≤ k < to. */
export function pushAll(H: Hessian, image: usize, list: usize, from: usize, to: usize, changes: usize): void {
  for (let k = from; k < to; k++) {
    if (floatAt(changes, k) !== 0) push(H, image, indexAt(list, k), floatAt(changes, k));
  }
}

export function readAll(H: Hessian, image: usize, list: usize, from: usize, to: usize, out: usize): void {
  for (let k = from; k < to; k++) setFloat(out, k, read(H, image, indexAt(list, k)));
}

/** The diagonal of a Hessian held by columns, for the slots from ≤ slot < to. */
export function columnDiagonal(H: Hessian, from: usize, to: usize, out: usize): void {
  for (let slot = from; slot < to; slot++) {
    const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
    for (let c: usize = 0; c < H.outputs; c++) {
      let sum: f64 = 0;
      for (let t: usize = 0; H.packed && t < H.length; t++) {
        const x = entry<f32>(packedColumn(H, slot), t);
        sum += x * x;
      }
      for (let at = H.entries + (indexAt(H.starts, slot) << 3); !H.packed && at < end; at += 8) {
        let square = entryValue(at) * entryValue(at);
        if (H.curvatures) {
          const curvature = floatAt(H.curvatures, c * H.length + load<u32>(at));
          square *= H.coupled ? curvature * (1 - curvature) : curvature;
        }
        sum += square;
      }
      setFloat(out, slot * H.outputs + c, sum * floatAt(H.units, slot) * floatAt(H.units, slot));
    }
  }
}

/** H += weight · vvᵀ, for a Hessian held as a matrix of `size` rows. `vector` is padded with zeros to a row's length. */
export function addOuterProduct(H: Hessian, size: usize, vector: usize, weight: f64): void {
  for (let a: usize = 0; a < size; a++) {
    const factor = weight * floatAt(vector, a);
    if (!H.packed) {
      addScaled(H.entries + ((a * H.length) << 3), vector, factor, size);
      continue;
    }
    for (let b: usize = 0, at = H.entries + ((a * H.length) << 2); b < H.length; b += 2, at += 8) {
      const sum = f64x2.add(entryPair<f32>(at), f64x2.mul(f64x2.splat(factor), v128.load(vector + (b << 3))));
      v128.store64_lane(at, f32x4.demote_f64x2_zero(sum), 0);
    }
  }
}
