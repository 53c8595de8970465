// A product with the Hessian of dense rows, for many outputs, in int16: an instruction then takes twice the entries that
// it does in float32. Each row, each output's weights, and each output's factors in a panel have a unit of their own.
import { rowAddress, touchRows } from './dense';
import { loadUpTo } from './logistic';
import { addFloat, clear, floatAt, rowAt, setFloat, sumLanes } from './memory';
import { type PanelPass, packRow } from './panel';
import { addIntegerProducts, subtractDots } from './tiles';

/** The length that a row is scaled to. Factors are no larger, and their sizes add up to at most twice as much. */
const ROUNDED: f32 = 32000;
const ONES = memory.data<f64>([1, 1, 1, 1, 1, 1, 1, 1]);

/** Adding 1.5 · 2²³ leaves the nearest integer in the low bits. */
// @inline
function rounded(values: v128, scales: v128): v128 {
  return f32x4.add(f32x4.mul(values, scales), f32x4.splat(12582912));
}

/** Rounds a float32 row into `target`, and returns its unit. */
function roundRow(row: usize, width: usize, target: usize): f64 {
  const end = row + (width << 2);
  let low = f32x4.splat(0);
  let high = low;
  for (let at = row; at < end; at += 32) {
    low = f32x4.add(low, f32x4.mul(v128.load(at), v128.load(at)));
    high = f32x4.add(high, f32x4.mul(v128.load(at, 16), v128.load(at, 16)));
  }
  low = f32x4.add(low, high);
  low = f32x4.add(low, i64x2.shuffle(low, low, 1, 0));
  const scale = ROUNDED / sqrt<f32>(f32x4.extract_lane(low, 0) + f32x4.extract_lane(low, 1));
  const scales = f32x4.splat(scale);
  const rounder = f32x4.splat(12582912);
  for (let at = row; at < end; at += 32, target += 16) {
    const first = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at), scales), rounder), rounder);
    const second = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at, 16), scales), rounder), rounder);
    v128.store(target, i16x8.narrow_i32x4_s(first, second));
  }
  return 1 / f64(scale);
}

/** Two rows, with each column's two entries side by side, in strips of eight columns. */
function pairRows(first: usize, second: usize, width: usize, target: usize, stripBytes: usize): void {
  for (let at: usize = 0; at < width << 1; at += 16, target += stripBytes) {
    const a = v128.load(first + at);
    const b = v128.load(second + at);
    v128.store(target, i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(target, i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

/**
 * Overwrites a row's integer margins with float32 factors: `applyCurvature`, times `scale`. Returns the curvature that
 * an error of one unit in each output's margin would meet.
 */
function toFactors(pass: PanelPass, row: usize, curvatures: usize, scale: f64): f64 {
  const bytes = pass.outputs << 3;
  const units = pass.units;
  const coupling = f64x2.splat(pass.coupled ? 1 : 0);
  let means = f64x2.splat(0);
  let noise = means;
  for (let at: usize = 0; at < bytes; at += 16) {
    const unit = v128.load(units + at);
    const curvature = loadUpTo(curvatures, at, bytes);
    const pull = f64x2.mul(curvature, unit);
    means = f64x2.add(means, f64x2.mul(pull, f64x2.convert_low_i32x4_s(v128.load64_zero(row + (at >>> 1)))));
    noise = f64x2.add(noise, f64x2.mul(pull, f64x2.sub(unit, f64x2.mul(coupling, pull))));
  }
  const mean = f64x2.mul(coupling, f64x2.splat(sumLanes(means)));
  const scales = f64x2.splat(scale);
  // The sum rounds away what would be subnormal, and so slow, in float32.
  const flush = f64x2.splat(1e-14);
  for (let at: usize = 0; at < bytes; at += 16) {
    const margin = f64x2.mul(v128.load(units + at), f64x2.convert_low_i32x4_s(v128.load64_zero(row + (at >>> 1))));
    const factor = f64x2.mul(f64x2.mul(loadUpTo(curvatures, at, bytes), scales), f64x2.sub(margin, mean));
    v128.store64_lane(row + (at >>> 1), f32x4.demote_f64x2_zero(f64x2.sub(f64x2.add(factor, flush), flush)), 0);
  }
  return sumLanes(noise);
}

/** Rounds four outputs' factors, for an even number of rows, into pairs of rows 32 bytes apart. Writes their units. */
function roundFactors(factors: usize, stride: usize, rows: usize, target: usize, units: usize): void {
  const end = factors + rows * stride;
  let total = f32x4.splat(1e-30);
  let largest = total;
  for (let at = factors; at < end; at += 2 * stride) {
    const first = f32x4.abs(v128.load(at));
    const second = f32x4.abs(v128.load(at + stride));
    total = f32x4.add(total, f32x4.add(first, second));
    largest = f32x4.pmax(largest, f32x4.pmax(first, second));
  }
  const scales = f32x4.div(f32x4.splat(ROUNDED), f32x4.pmax(f32x4.mul(total, f32x4.splat(0.5)), largest));
  for (let at = factors; at < end; at += 2 * stride, target += 32) {
    const first = i32x4.shr_u(i32x4.shl(rounded(v128.load(at), scales), 16), 16);
    v128.store(target, v128.or(first, i32x4.shl(rounded(v128.load(at + stride), scales), 16)));
  }
  v128.store(units, f64x2.div(f64x2.splat(1), f64x2.promote_low_f32x4(scales)));
  v128.store(units, f64x2.div(f64x2.splat(1), f64x2.promote_low_f32x4(i64x2.shuffle(scales, scales, 1, 1))), 16);
}

/** An odd number of cache lines, so that a column does not fall on few cache sets. */
function oddLines(bytes: usize): usize {
  return (((bytes + 63) >>> 6) | 1) << 6;
}

/** The room that `roundedPass` works in. */
export function roundedPassBytes(pass: PanelPass): usize {
  const strips = ((pass.width >>> 3) + 1) * oddLines(pass.height << 4);
  return pass.height * (pass.stride + oddLines(pass.outputs << 2) + 8) + strips + (pass.width << 2) + 32;
}

/**
 * As `panelPass`, with `curvatures` and `units`. In the place of the loss it sums the curvature of a change that is as
 * large as the rounding of the weights.
 */
export function roundedPass(pass: PanelPass, from: usize, to: usize, panel: usize, sum: usize): void {
  const X = pass.X;
  const outputs = pass.outputs;
  const width = pass.width;
  const stride = pass.stride;
  const stripBytes = oddLines(pass.height << 4);
  const marginBytes = oddLines(outputs << 2);
  const margins = panel + pass.height * stride;
  const factors = margins + pass.height * marginBytes;
  const strips = factors + stripBytes;
  const floats = strips + (width >>> 3) * stripBytes;
  const factorUnits = floats + (width << 2);
  const rowUnits = factorUnits + 32;
  let noise: f64 = 0;
  for (; from < to; from += pass.height) {
    const count = min(pass.height, to - from);
    const even = (count + 1) & ~1;
    for (let r: usize = 0; r < count; r++) {
      if (r % 8 === 0) store<u32>(panel + r * pass.stride, touchRows(X, pass.list, from + r, from + min(r + 8, count)));
      const row = rowAt(pass.list, from + r);
      const target = panel + r * stride;
      if (X.isFloat32) packRow<f32, f32>(pass, rowAddress<f32>(X, row), floats);
      else packRow<f64, f32>(pass, rowAddress<f64>(X, row), floats);
      setFloat(rowUnits, r, roundRow(floats, width, target));
      if (r & 1 || r + 1 === count)
        pairRows(panel + (r & ~1) * stride, target, width, strips + ((r >>> 1) << 5), stripBytes);
    }
    clear(margins, even * marginBytes);
    for (let c: usize = 0; c < outputs; c += 4)
      subtractDots<i32>(
        margins + (c << 2),
        marginBytes,
        pass.point + c * stride,
        stride,
        panel,
        stride,
        count,
        width << 1,
      );
    for (let r: usize = 0; r < count; r++) {
      const weight = floatAt(pass.weights, from + r);
      const square = weight * floatAt(rowUnits, r) * floatAt(rowUnits, r);
      noise +=
        square * toFactors(pass, margins + r * marginBytes, pass.curvatures + (((from + r) * outputs) << 3), square);
    }
    for (let c: usize = 0; c < outputs; c += 4) {
      roundFactors(margins + (c << 2), marginBytes, even, factors, factorUnits);
      for (let j: usize = 0, strip = strips; j < width; j += 8, strip += stripBytes) {
        const target = sum + ((c * width + j) << 3);
        addIntegerProducts(target, width << 3, factors, factorUnits, outputs - c > 2, strip, ONES, even >>> 1);
      }
    }
  }
  addFloat(sum, ((outputs + 1) & ~1) * width, (noise * f64(ROUNDED) * f64(ROUNDED)) / 12);
}
