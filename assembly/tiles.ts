// Register-blocked products of row-major blocks of P, which is f32, f64, or i32 for pairs of int16.
// Strides and lengths are in bytes. A tile
// keeps eight vectors of sums, since with its operands that is all the registers that V8 has on x64.
import { addPair } from './memory';

/** sum + a · b, fused in the build for engines with relaxed SIMD. An i32 holds two int16, whose products are added. */
// @inline
export function addProduct<P>(sum: v128, a: v128, b: v128): v128 {
  if (isInteger<P>()) return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
  return ASC_FEATURE_RELAXED_SIMD ? v128.relaxed_madd<P>(a, b, sum) : v128.add<P>(sum, v128.mul<P>(a, b));
}

/** The sums of neighbouring lanes of a, and then of b. */
// @inline
function pairSums<P>(a: v128, b: v128): v128 {
  if (isInteger<P>()) return i32x4.add(i32x4.shuffle(a, b, 0, 2, 4, 6), i32x4.shuffle(a, b, 1, 3, 5, 7));
  return sizeof<P>() === 8
    ? f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.shuffle(a, b, 1, 3))
    : f32x4.add(f32x4.shuffle(a, b, 0, 2, 4, 6), f32x4.shuffle(a, b, 1, 3, 5, 7));
}

/** Takes the totals of four vectors from four neighbouring values. */
// @inline
function subtractTotals<P>(target: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (sizeof<P>() === 8) {
    v128.store(target, f64x2.sub(v128.load(target), pairSums<P>(a, b)));
    v128.store(target, f64x2.sub(v128.load(target, 16), pairSums<P>(c, d)), 16);
  } else {
    v128.store(target, v128.sub<P>(v128.load(target), pairSums<P>(pairSums<P>(a, b), pairSums<P>(c, d))));
  }
}

/** Four rows of A against `count` rows of B, which must be the constant 1 or 2. */
// @inline
function dotTile<P>(
  count: usize,
  C: usize,
  cStride: usize,
  A: usize,
  aStride: usize,
  B: usize,
  bStride: usize,
  bytes: usize,
): void {
  let first0 = f64x2.splat(0);
  let first1 = first0;
  let first2 = first0;
  let first3 = first0;
  let second0 = first0;
  let second1 = first0;
  let second2 = first0;
  let second3 = first0;
  for (const end = A + bytes; A < end; A += 16, B += 16) {
    const a0 = v128.load(A);
    const a1 = v128.load(A + aStride);
    const a2 = v128.load(A + aStride + aStride);
    const a3 = v128.load(A + aStride + aStride + aStride);
    const first = v128.load(B);
    first0 = addProduct<P>(first0, a0, first);
    first1 = addProduct<P>(first1, a1, first);
    first2 = addProduct<P>(first2, a2, first);
    first3 = addProduct<P>(first3, a3, first);
    if (count === 1) continue;
    const second = v128.load(B + bStride);
    second0 = addProduct<P>(second0, a0, second);
    second1 = addProduct<P>(second1, a1, second);
    second2 = addProduct<P>(second2, a2, second);
    second3 = addProduct<P>(second3, a3, second);
  }
  subtractTotals<P>(C, first0, first1, first2, first3);
  if (count === 2) subtractTotals<P>(C + cStride, second0, second1, second2, second3);
}

/** C −= B·Aᵀ, for four rows of A and `rows` of B, each `bytes` long: a multiple of 16. */
export function subtractDots<P>(
  C: usize,
  cStride: usize,
  A: usize,
  aStride: usize,
  B: usize,
  bStride: usize,
  rows: usize,
  bytes: usize,
): void {
  for (; rows > 1; rows -= 2, B += 2 * bStride, C += 2 * cStride)
    dotTile<P>(2, C, cStride, A, aStride, B, bStride, bytes);
  if (rows) dotTile<P>(1, C, cStride, A, aStride, B, bStride, bytes);
}

// @inline
function addCounts(address: usize, counts: v128, unit: v128, units: usize): void {
  addPair(address, f64x2.mul(f64x2.convert_low_i32x4_s(counts), f64x2.mul(unit, v128.load(units))));
}

/** Integer sums are multiplied by the float64 unit at `own`, and by the eight at `units`. */
// @inline
function addWidened<P>(address: usize, left: v128, right: v128, own: usize, units: usize): void {
  if (isInteger<P>()) {
    const unit = v128.load64_splat(own);
    addCounts(address, left, unit, units);
    addCounts(address + 16, i64x2.shuffle(left, left, 1, 1), unit, units + 16);
    addCounts(address + 32, right, unit, units + 32);
    addCounts(address + 48, i64x2.shuffle(right, right, 1, 1), unit, units + 48);
  } else if (sizeof<P>() === 8) {
    addPair(address, left);
    addPair(address + 16, right);
  } else {
    addPair(address, f64x2.promote_low_f32x4(left));
    addPair(address + 16, f64x2.promote_low_f32x4(i64x2.shuffle(left, left, 1, 1)));
    addPair(address + 32, f64x2.promote_low_f32x4(right));
    addPair(address + 48, f64x2.promote_low_f32x4(i64x2.shuffle(right, right, 1, 1)));
  }
}

/** `count` columns of A, which must be the constant 2 or 4, against two vectors' worth of columns of B. */
// @inline
function outerTile<P>(
  count: usize,
  C: usize,
  cStride: usize,
  A: usize,
  aStride: usize,
  B: usize,
  bStride: usize,
  depth: usize,
  aUnits: usize,
  bUnits: usize,
): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (const end = B + depth * bStride; B < end; B += bStride, A += aStride) {
    const left = v128.load(B);
    const right = v128.load(B, 16);
    const a0 = v128.load_splat<P>(A);
    left0 = addProduct<P>(left0, a0, left);
    right0 = addProduct<P>(right0, a0, right);
    const a1 = v128.load_splat<P>(A, sizeof<P>());
    left1 = addProduct<P>(left1, a1, left);
    right1 = addProduct<P>(right1, a1, right);
    if (count === 2) continue;
    const a2 = v128.load_splat<P>(A, 2 * sizeof<P>());
    left2 = addProduct<P>(left2, a2, left);
    right2 = addProduct<P>(right2, a2, right);
    const a3 = v128.load_splat<P>(A, 3 * sizeof<P>());
    left3 = addProduct<P>(left3, a3, left);
    right3 = addProduct<P>(right3, a3, right);
  }
  addWidened<P>(C, left0, right0, aUnits, bUnits);
  addWidened<P>(C + cStride, left1, right1, aUnits + 8, bUnits);
  if (count === 2) return;
  addWidened<P>(C + 2 * cStride, left2, right2, aUnits + 16, bUnits);
  addWidened<P>(C + 3 * cStride, left3, right3, aUnits + 24, bUnits);
}

/** C += Aᵀ·B over `depth` rows, for an even number of `columns` of A and 32 bytes' worth of B. C is float64. */
export function addOuterProducts<P>(
  C: usize,
  cStride: usize,
  A: usize,
  aStride: usize,
  columns: usize,
  B: usize,
  bStride: usize,
  depth: usize,
): void {
  for (; columns > 2; columns -= 4, A += 4 * sizeof<P>(), C += 4 * cStride)
    outerTile<P>(4, C, cStride, A, aStride, B, bStride, depth, 0, 0);
  if (columns) outerTile<P>(2, C, cStride, A, aStride, B, bStride, depth, 0, 0);
}

/** The same for two or four columns of A and eight of B, as pairs of int16 rows 32 bytes apart. Each has a float64 unit. */
export function addIntegerProducts(
  C: usize,
  cStride: usize,
  A: usize,
  aUnits: usize,
  hasFour: bool,
  B: usize,
  bUnits: usize,
  pairs: usize,
): void {
  if (hasFour) outerTile<i32>(4, C, cStride, A, 32, B, 32, pairs, aUnits, bUnits);
  else outerTile<i32>(2, C, cStride, A, 32, B, 32, pairs, aUnits, bUnits);
}
