// Products with a Hessian H, a variable at a time. A vector v is held as its `image`, which is linear in v: `push`
// adds to one entry of v, and `read` gives one entry of Hv.
import { addRow, type Backlog, settle, settledEntry } from './backlog';
import { entryValue, pushIndexed, pushPacked, readIndexed, readPacked, squaredLength } from './column';
import { addFloat, addScaled, entryPair, floatAt, indexAt, setFloat } from './memory';

/**
 * Field for field what src/linalg/hessian.ts writes.
 *
 * With `starts` 0, `entries` is the block of H that each of the `outputs` has to itself: `length` values a row, float32 if
 * `packed`. The image is Hv, `length` values an output, less that output's backlog, which is empty between calls.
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
  backlogs!: usize;
  packed!: u32;
  coupled!: u32;
}

function backlogOf(H: Hessian, output: usize): Backlog {
  return changetype<Backlog>(H.backlogs + output * 40);
}

function packedColumn(H: Hessian, slot: usize): usize {
  return H.entries + (indexAt(H.starts, slot) << 2);
}

/** The change must not be zero, and a kernel's last push must be followed by `endPushes`. */
export function push(H: Hessian, image: usize, variable: usize, change: f64): void {
  const slot = H.outputs === 1 ? variable : variable / H.outputs;
  const output = variable - slot * H.outputs;
  const offset = (output * H.length) << 3;
  if (!H.starts) {
    const backlog = backlogOf(H, output);
    if (H.packed) addRow<f32>(backlog, image + offset, H.length, H.entries + ((slot * H.length) << 2), change);
    else addRow<f64>(backlog, image + offset, H.length, H.entries + ((slot * H.length) << 3), change);
    return;
  }
  const start = H.entries + (indexAt(H.starts, slot) << 3);
  const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
  const factor = change * floatAt(H.units, slot);
  const own = image + offset;
  if (H.packed) {
    pushPacked(packedColumn(H, slot), H.length, own, factor);
    return;
  }
  pushIndexed(start, end, own, factor);
  if (!H.coupled) return;
  const means = image + ((H.outputs * H.length) << 3);
  const curvatures = H.curvatures + offset;
  for (let at = start; at < end; at += 8) {
    const t = load<u32>(at);
    addFloat(means, t, factor * entryValue(at) * floatAt(curvatures, t));
  }
}

export function endPushes(H: Hessian, image: usize): void {
  for (let output: usize = 0; !H.starts && output < H.outputs; output++, image += H.length << 3) {
    if (H.packed) settle<f32>(backlogOf(H, output), image, H.length);
    else settle<f64>(backlogOf(H, output), image, H.length);
  }
}

export function read(H: Hessian, image: usize, variable: usize): f64 {
  const slot = H.outputs === 1 ? variable : variable / H.outputs;
  const output = variable - slot * H.outputs;
  const offset = (output * H.length) << 3;
  const own = image + offset;
  if (!H.starts)
    return H.packed
      ? settledEntry<f32>(backlogOf(H, output), own, slot)
      : settledEntry<f64>(backlogOf(H, output), own, slot);
  const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
  if (H.packed) return readPacked(packedColumn(H, slot), H.length, own) * floatAt(H.units, slot);
  let at = H.entries + (indexAt(H.starts, slot) << 3);
  if (!H.curvatures) return readIndexed(at, end, own) * floatAt(H.units, slot);
  const means = image + ((H.outputs * H.length) << 3);
  const curvatures = H.curvatures + offset;
  let sum: f64 = 0;
  for (; at < end; at += 8) {
    const t = load<u32>(at);
    sum += entryValue(at) * floatAt(curvatures, t) * (floatAt(own, t) - floatAt(means, t));
  }
  return sum * floatAt(H.units, slot);
}

/** Pushes changes[k] for the k-th variable of the list, from ≤ k < to. */
export function pushAll(H: Hessian, image: usize, list: usize, from: usize, to: usize, changes: usize): void {
  for (let k = from; k < to; k++) {
    if (floatAt(changes, k) !== 0) push(H, image, indexAt(list, k), floatAt(changes, k));
  }
  endPushes(H, image);
}

export function readAll(H: Hessian, image: usize, list: usize, from: usize, to: usize, out: usize): void {
  for (let k = from; k < to; k++) setFloat(out, k, read(H, image, indexAt(list, k)));
}

/** The diagonal of a Hessian held by columns, for the slots from ≤ slot < to. */
export function columnDiagonal(H: Hessian, from: usize, to: usize, out: usize): void {
  for (let slot = from; slot < to; slot++) {
    const end = H.entries + (indexAt(H.starts, slot + 1) << 3);
    for (let c: usize = 0; c < H.outputs; c++) {
      let sum: f64 = H.packed ? squaredLength(packedColumn(H, slot), H.length) : 0;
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
