// The Poisson, gamma and Tweedie losses. src/problem/losses/tweedie.ts has the formulas, and the meaning of a and b.
import { expLess, logPositive } from './elementary';
import { loadUpTo, storeUpTo } from './logistic';
import { floatAt, sumLanes } from './memory';

const LARGEST_EXPONENT: f64 = 300;

export function tweedie(power: f64, from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  const a = 1 - power;
  const b = 2 - power;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  const least = f64x2.splat(a ? LARGEST_EXPONENT / a : -Infinity);
  const most = f64x2.splat(b ? LARGEST_EXPONENT / b : Infinity);
  const overA = f64x2.splat(1 / a);
  const overB = f64x2.splat(1 / b);
  let total = zero;
  for (let at = (from * outputs) << 3, end = (to * outputs) << 3; at < end; at += 16) {
    const target = loadUpTo(y, at, end);
    const isPositive = f64x2.gt(target, zero);
    const less = v128.and(one, isPositive);
    const log = v128.and(logPositive(target), isPositive);
    const whole = f64x2.sub(loadUpTo(z, at, end), log);
    const s = f64x2.pmin(v128.bitselect(f64x2.pmax(whole, least), whole, isPositive), most);
    const size = a
      ? b
        ? expLess(f64x2.mul(log, f64x2.splat(b)), zero)
        : one
      : v128.bitselect(target, one, isPositive);
    const rise = b ? expLess(f64x2.mul(s, f64x2.splat(b)), less) : zero;
    const fall = a ? expLess(v128.and(f64x2.mul(s, f64x2.splat(a)), isPositive), one) : zero;
    const slope = f64x2.sub(rise, fall);
    const value = f64x2.sub(b ? f64x2.mul(rise, overB) : s, a ? f64x2.mul(fall, overA) : v128.and(s, isPositive));
    storeUpTo(z, at, end, f64x2.mul(size, slope));
    const index = at >>> 3;
    const share =
      outputs === 1
        ? loadUpTo(shares, at, end)
        : f64x2(floatAt(shares, index / outputs), at + 8 < end ? floatAt(shares, (index + 1) / outputs) : 0);
    total = f64x2.add(
      total,
      f64x2.mul(f64x2.mul(share, size), f64x2.add(value, f64x2.mul(slope, f64x2.sub(whole, s)))),
    );
  }
  return sumLanes(total);
}

export function tweedieCurvature(power: f64, derivative: f64, y: f64): f64 {
  const b = 2 - power;
  if (y === 0) return b * derivative;
  if (power === 1 || b === 0) return max(power === 1 ? y + derivative : 1 - derivative, 0);
  // The curvature is b · e^(bs) − a · e^(as), and those two powers differ by the derivative. So the lesser one suffices.
  const size = y ** b;
  const v = abs(derivative) / size;
  const rise = derivative >= 0 ? b : 1 - b;
  let s = max(Math.log(v) / rise, 0);
  let lesser: f64 = 1;
  for (let round = 0, step: f64 = 1; round < 50 && step > 1e-4; round++) {
    lesser = Math.exp((rise - 1) * s);
    step = (Math.log(v + lesser) - rise * s) / (rise + ((1 - rise) * lesser) / (v + lesser));
    s += step;
  }
  return size * (lesser + rise * v);
}
