// exp, expm1 and log1p on two float64 lanes, to a few units in the last place. The constants sit in memory because V8
// rebuilds a vector literal from integer registers on every turn of a loop.

// log₂e; 1.5 · 2⁵² + 1023, which rounds a sum and leaves a biased exponent in its low bits; ln 2 in two parts and
// whole; the least argument whose exponential is normal; √2 − 1.
const NUMBERS = memory.data<f64>([
  Math.LOG2E,
  6755399441056767,
  0.6931471803691238,
  1.9082149292705877e-10,
  Math.LN2,
  -708,
  0.41421356237309503,
  1,
  2,
]);
const INVERSE_FACTORIALS = memory.data<f64>([
  1,
  1,
  1.0 / 2,
  1.0 / 6,
  1.0 / 24,
  1.0 / 120,
  1.0 / 720,
  1.0 / 5040,
  1.0 / 40320,
  1.0 / 362880,
  1.0 / 3628800,
  1.0 / 39916800,
  1.0 / 479001600,
]);
const TWO_OVER_ODDS = memory.data<f64>([
  2,
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
]);

// @inline
function constant(table: usize, index: usize): v128 {
  return v128.load64_splat(table + (index << 3));
}

// @inline
function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

// @inline
function linear(table: usize, first: usize, x: v128): v128 {
  return multiplyAdd(constant(table, first + 1), x, constant(table, first));
}

// @inline
function cubic(table: usize, first: usize, x: v128, square: v128): v128 {
  return multiplyAdd(linear(table, first + 2, x), square, linear(table, first, x));
}

/** x − n ln 2, for the n in the low bits of `shifted`. */
// @inline
function remainderOf(x: v128, shifted: v128): v128 {
  const n = f64x2.sub(shifted, constant(NUMBERS, 1));
  return f64x2.sub(f64x2.sub(x, f64x2.mul(n, constant(NUMBERS, 2))), f64x2.mul(n, constant(NUMBERS, 3)));
}

/** eˣ for x ≤ 0, as 2ⁿ · eʳ with |r| ≤ ln 2 / 2. Arguments below −708 count as −708. */
// @inline
export function expNegative(argument: v128): v128 {
  const x = f64x2.pmax(argument, constant(NUMBERS, 5));
  const shifted = multiplyAdd(x, constant(NUMBERS, 0), constant(NUMBERS, 1));
  const r = remainderOf(x, shifted);
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const high = multiplyAdd(constant(INVERSE_FACTORIALS, 12), r4, cubic(INVERSE_FACTORIALS, 8, r, r2));
  const middle = multiplyAdd(high, r4, cubic(INVERSE_FACTORIALS, 4, r, r2));
  return f64x2.mul(multiplyAdd(middle, r4, cubic(INVERSE_FACTORIALS, 0, r, r2)), i64x2.shl(shifted, 52));
}

/** eˣ − `less`, for x ≤ 709 and a `less` of 0 or 1, with no cancellation near x = 0. */
// @inline
export function expLess(argument: v128, less: v128): v128 {
  const x = f64x2.pmax(argument, constant(NUMBERS, 5));
  const shifted = multiplyAdd(x, constant(NUMBERS, 0), constant(NUMBERS, 1));
  const r = remainderOf(x, shifted);
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const high = multiplyAdd(cubic(INVERSE_FACTORIALS, 9, r, r2), r4, cubic(INVERSE_FACTORIALS, 5, r, r2));
  const power = i64x2.shl(shifted, 52);
  return multiplyAdd(
    f64x2.mul(multiplyAdd(high, r4, cubic(INVERSE_FACTORIALS, 1, r, r2)), r),
    power,
    f64x2.sub(power, less),
  );
}

/** log(1 + x) for 0 ≤ x ≤ 1, as 2 atanh(s), of 1 + x or of half of it, so that |s| < 0.172. */
// @inline
export function log1pUnit(x: v128): v128 {
  const halved = f64x2.gt(x, constant(NUMBERS, 6));
  const shift = v128.and(halved, constant(NUMBERS, 7));
  const s = f64x2.div(f64x2.sub(x, shift), f64x2.add(f64x2.add(x, constant(NUMBERS, 8)), shift));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  const s8 = f64x2.mul(s4, s4);
  const high = multiplyAdd(linear(TWO_OVER_ODDS, 8, s2), s8, cubic(TWO_OVER_ODDS, 4, s2, s4));
  const series = multiplyAdd(high, s8, cubic(TWO_OVER_ODDS, 0, s2, s4));
  return multiplyAdd(series, s, v128.and(halved, constant(NUMBERS, 4)));
}

// The largest subnormal, whose bits mask a fraction; 2⁵², in whose fraction a small integer reads as a float; and that
// plus the exponent's bias.
const MASKS = memory.data<f64>([2.225073858507201e-308, 4503599627370496, 4503599627371519]);

/** log x for x > 0, from its exponent and its fraction. At 0 it is finite. */
// @inline
export function logPositive(x: v128): v128 {
  const exponent = f64x2.sub(v128.or(i64x2.shr_u(x, 52), constant(MASKS, 1)), constant(MASKS, 2));
  const one = constant(NUMBERS, 7);
  const fraction = f64x2.sub(v128.or(v128.and(x, constant(MASKS, 0)), one), one);
  return multiplyAdd(exponent, constant(NUMBERS, 4), log1pUnit(fraction));
}
