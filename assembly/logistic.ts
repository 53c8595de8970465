// The logistic loss, two rows at a time. Short loops over a block, rather than one long one, let the processor overlap
// the latencies of several rows.
import { expNegative, log1pUnit, logPositive } from './elementary';
import { floatAt, floatPair, sumLanes } from './memory';

/** In bytes. The product of 1 + e over a block stays below 2²⁵⁶. */
const BLOCK: usize = 256 * 8;

/** Two values, or the last one and a zero. */
// @inline
export function loadUpTo(array: usize, at: usize, end: usize): v128 {
  return at + 8 < end ? v128.load(array + at) : v128.load64_zero(array + at);
}

// @inline
export function storeUpTo(array: usize, at: usize, end: usize, pair: v128): void {
  if (at + 8 < end) v128.store(array + at, pair);
  else v128.store64_lane(array + at, pair, 0);
}

/** Replaces z by e = exp(−|z|), with the sign of yz. Returns Σ shares · max(−yz, 0). */
function decay(end: usize, z: usize, y: usize, shares: usize): f64 {
  const sign = f64x2.splat(-0.0);
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < end; at += 16) {
    const margin = f64x2.mul(loadUpTo(y, at, end), loadUpTo(z, at, end));
    const negative = v128.or(margin, sign);
    total = f64x2.sub(total, f64x2.mul(loadUpTo(shares, at, end), f64x2.add(margin, negative)));
    storeUpTo(z, at, end, v128.or(expNegative(negative), v128.and(margin, sign)));
  }
  return sumLanes(total) / 2;
}

/** Σ shares · log(1 + e) */
function sumOfLogs(end: usize, z: usize, shares: usize): f64 {
  const sign = f64x2.splat(-0.0);
  const first = v128.load64_splat(shares);
  // Where the shares are equal, one logarithm of Π(1 + e) will do. Less 1, the product keeps its relative precision.
  let product = f64x2.splat(0);
  let unequal = product;
  let at: usize = 0;
  for (; at + 8 < end; at += 16) {
    const e = v128.andnot(v128.load(z + at), sign);
    product = f64x2.add(f64x2.add(product, e), f64x2.mul(product, e));
    unequal = v128.or(unequal, v128.xor(first, v128.load(shares + at)));
  }
  let total = f64x2.splat(0);
  if (at > 32 && !v128.any_true(unequal)) {
    const left = f64x2.extract_lane(product, 0);
    const right = f64x2.extract_lane(product, 1);
    total = f64x2.replace_lane(total, 0, load<f64>(shares) * Math.log1p(left + right + left * right));
  } else {
    at = 0;
  }
  for (; at < end; at += 16) {
    total = f64x2.add(total, f64x2.mul(loadUpTo(shares, at, end), log1pUnit(v128.andnot(loadUpTo(z, at, end), sign))));
  }
  return sumLanes(total);
}

/** Replaces the signed e by the derivative: −y · e/(1 + e) on the right side, and −y/(1 + e) on the wrong one. */
function differentiate(end: usize, z: usize, y: usize): void {
  const sign = f64x2.splat(-0.0);
  const one = f64x2.splat(1);
  for (let at: usize = 0; at < end; at += 16) {
    const signed = loadUpTo(z, at, end);
    const e = v128.andnot(signed, sign);
    const error = f64x2.div(v128.bitselect(one, e, f64x2.ne(e, signed)), f64x2.add(one, e));
    storeUpTo(z, at, end, f64x2.mul(v128.xor(loadUpTo(y, at, end), sign), error));
  }
}

const ONES = memory.data<f64>([
  1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
]);
const ONES_BYTES: usize = 32 * 8;

function logisticBlock(bytes: usize, z: usize, y: usize, shares: usize): f64 {
  const total = decay(bytes, z, y, shares) + sumOfLogs(bytes, z, shares);
  differentiate(bytes, z, y);
  return total;
}

export function logistic(from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  let total: f64 = 0;
  for (let at = from << 3; outputs === 1 && at < to << 3; at += BLOCK)
    total += logisticBlock(min(BLOCK, (to << 3) - at), z + at, y + at, shares + at);
  for (let t = from; outputs > 1 && t < to; t++) {
    const end = ((t + 1) * outputs) << 3;
    for (let at = (t * outputs) << 3; at < end; at += ONES_BYTES)
      total += floatAt(shares, t) * logisticBlock(min(ONES_BYTES, end - at), z + at, y + at, ONES);
  }
  return total;
}

/** p log p + (1 − p) log(1 − p) */
// @inline
function binaryEntropy(p: v128): v128 {
  const q = f64x2.sub(f64x2.splat(1), p);
  return f64x2.add(f64x2.mul(p, logPositive(p)), f64x2.mul(q, logPositive(q)));
}

/** Σ shares · (p log p + (1 − p) log(1 − p)), for p = scale · |derivative|. */
export function logisticConjugate(
  from: usize,
  to: usize,
  outputs: usize,
  derivatives: usize,
  shares: usize,
  scale: f64,
): f64 {
  let total = f64x2.splat(0);
  const end = (to * outputs) << 3;
  for (let at = (from * outputs) << 3; at < end; at += 16) {
    const p = f64x2.mul(f64x2.abs(loadUpTo(derivatives, at, end)), f64x2.splat(scale));
    const first = (at >>> 3) / outputs;
    const both = floatPair(shares, first, at + 8 < end ? ((at >>> 3) + 1) / outputs : first);
    total = f64x2.add(total, f64x2.mul(both, binaryEntropy(p)));
  }
  return sumLanes(total);
}
