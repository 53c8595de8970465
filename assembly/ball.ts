// The dense part of a step in the l1 ball, for src/backends/cpu/sparse-steps/ball.ts. Each array holds `count` float64
// values, and then zeros up to a multiple of four.
import { addPair, setFloat, sumLanes } from './memory';

/** w ← shrink · w − reach · drift */
export function driftWeights(w: usize, drift: usize, count: usize, shrink: f64, reach: f64): void {
  const shrinks = f64x2.splat(shrink);
  const reaches = f64x2.splat(reach);
  for (let at: usize = 0, end = count << 3; at < end; at += 16) {
    v128.store(w + at, f64x2.sub(f64x2.mul(shrinks, v128.load(w + at)), f64x2.mul(reaches, v128.load(drift + at))));
  }
}

/** Returns how many of the |w| are not at most `threshold`, so NaN counts, and writes their sum to `mass`. */
export function countAbove(w: usize, count: usize, threshold: f64, mass: usize): i32 {
  const thresholds = f64x2.splat(threshold);
  let evenMass = f64x2.splat(0);
  let oddMass = f64x2.splat(0);
  // A comparison that holds gives −1.
  let minusBelow = i64x2.splat(0);
  let at: usize = 0;
  for (const end = count << 3; at < end; at += 32) {
    const even = f64x2.abs(v128.load(w + at));
    const odd = f64x2.abs(v128.load(w + at, 16));
    const evenBelow = f64x2.le(even, thresholds);
    const oddBelow = f64x2.le(odd, thresholds);
    evenMass = f64x2.add(evenMass, v128.andnot(even, evenBelow));
    oddMass = f64x2.add(oddMass, v128.andnot(odd, oddBelow));
    minusBelow = i64x2.add(minusBelow, i64x2.add(evenBelow, oddBelow));
  }
  setFloat(mass, 0, sumLanes(f64x2.add(evenMass, oddMass)));
  return i32(at >> 3) + i32(i64x2.extract_lane(minusBelow, 0) + i64x2.extract_lane(minusBelow, 1));
}

/** Takes `threshold` off each |w|, down to zero, and adds the result to `sums` unless that is 0. */
export function shrinkWeights(w: usize, sums: usize, count: usize, threshold: f64): void {
  const upper = f64x2.splat(threshold);
  const lower = f64x2.neg(upper);
  for (let at: usize = 0, end = count << 3; at < end; at += 16) {
    const pair = v128.load(w + at);
    const shrunk = f64x2.sub(pair, f64x2.pmin(f64x2.pmax(pair, lower), upper));
    v128.store(w + at, shrunk);
    if (sums) addPair(sums + at, shrunk);
  }
}
