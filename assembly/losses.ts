// Each kernel overwrites the margins z of the rows from ≤ t < to with the loss's derivatives, and returns
// Σ shares[t] · loss. z and the targets y hold `outputs` values a row.
import { expNegative, log1pUnit, logPositive } from './elementary';
import { loadUpTo, logistic, storeUpTo } from './logistic';
import { addFloat, floatAt, setFloat, sumLanes } from './memory';
import { tweedie, tweedieCurvature } from './tweedie';

/** The numbers by which a `Loss` in src/problem/losses names its kernel. */
export enum Kernel {
  Squared = 1,
  Logistic = 2,
  SquaredHinge = 3,
  Softmax = 4,
  Hinge = 5,
  Tweedie = 6,
  Corner = 7,
  /** No kernel: see pathwise/joint.ts. */
  Joint = 8,
}

/** Field for field what `Rows` in src/backends/rows.ts writes. */
@unmanaged
export class LossTerms {
  kernel!: i32;
  /** One a row, or 0. Given these, a kernel's targets must be part of `targets`, whose place says which rows they are. */
  offsets!: usize;
  targets!: usize;
  /** The loss's `parameters`. */
  first!: f64;
  second!: f64;
  third!: f64;
}

function corner(loss: LossTerms, from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  const isSided = loss.kernel === Kernel.Hinge;
  const width = loss.third;
  const steepness = 1 / (width + 1e-300);
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    for (let at = t * outputs; at < (t + 1) * outputs; at++) {
      const residual = floatAt(z, at) - floatAt(y, at);
      const shift = isSided ? f64(floatAt(y, at) < 0) : 0;
      const raised = f64x2.pmax(f64x2.splat(residual * steepness), f64x2.splat(loss.first + shift));
      const u = f64x2.extract_lane(f64x2.pmin(raised, f64x2.splat(loss.second + shift)), 0);
      setFloat(z, at, u);
      total += floatAt(shares, t) * u * (residual - (width / 2) * u);
    }
  }
  return total;
}

function squared(from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    for (let at = t * outputs; at < (t + 1) * outputs; at++) {
      const residual = floatAt(z, at) - floatAt(y, at);
      setFloat(z, at, residual);
      total += floatAt(shares, t) * residual * residual;
    }
  }
  return total / 2;
}

function squaredHinge(from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    for (let at = t * outputs; at < (t + 1) * outputs; at++) {
      const slack = 1 - floatAt(y, at) * floatAt(z, at);
      const shortfall = (slack + abs(slack)) / 2;
      setFloat(z, at, -2 * floatAt(y, at) * shortfall);
      total += floatAt(shares, t) * shortfall * shortfall;
    }
  }
  return total;
}

/** No branch depends on the data. The spare lane of an odd row is kept out of the sums. */
function softmax(from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  const bytes = outputs << 3;
  const zero = f64x2.splat(0);
  let total: f64 = 0;
  for (let t = from, scores = z + from * bytes, labels = y + from * bytes; t < to; t++) {
    let most = v128.load64_splat(scores + bytes - 8);
    let labelled = zero;
    for (let at: usize = 0; at + 8 < bytes; at += 16) most = f64x2.pmax(most, v128.load(scores + at));
    most = f64x2.pmax(most, f64x2.shuffle(most, most, 1, 0));
    // Summing the wrong classes on their own keeps a tiny loss, and its derivative, accurate.
    let wrongs = zero;
    let rights = zero;
    for (let at: usize = 0; at < bytes; at += 16) {
      const isLabel = f64x2.gt(loadUpTo(labels, at, bytes), zero);
      const lower = f64x2.sub(loadUpTo(scores, at, bytes), most);
      let powers = expNegative(lower);
      if (at + 8 === bytes) powers = f64x2.replace_lane(powers, 1, 0);
      storeUpTo(scores, at, bytes, powers);
      labelled = f64x2.add(labelled, v128.and(lower, isLabel));
      rights = f64x2.add(rights, v128.and(powers, isLabel));
      wrongs = f64x2.add(wrongs, v128.andnot(powers, isLabel));
    }
    const wrong = sumLanes(wrongs);
    const right = sumLanes(rights);
    const inverse = f64x2.splat(1 / (right + wrong));
    for (let at: usize = 0; at < bytes; at += 16) {
      const isLabel = f64x2.gt(loadUpTo(labels, at, bytes), zero);
      const powers = v128.bitselect(f64x2.splat(-wrong), loadUpTo(scores, at, bytes), isLabel);
      storeUpTo(scores, at, bytes, f64x2.mul(powers, inverse));
    }
    const excess = f64x2.splat(right - 1 + wrong);
    const one = f64x2.splat(1);
    const log = v128.bitselect(logPositive(f64x2.add(excess, one)), log1pUnit(excess), f64x2.gt(excess, one));
    total += floatAt(shares, t) * (f64x2.extract_lane(log, 0) - sumLanes(labelled));
    scores += bytes;
    labels += bytes;
  }
  return total;
}

/** Σ shares · p log p, for p = y + scale · derivative. */
export function softmaxConjugate(
  from: usize,
  to: usize,
  outputs: usize,
  derivatives: usize,
  y: usize,
  shares: usize,
  scale: f64,
): f64 {
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    let others = f64x2.splat(0);
    let wrong: f64 = 0;
    for (let at = (t * outputs) << 3, end = at + (outputs << 3); at < end; at += 16) {
      const scaled = f64x2.mul(loadUpTo(derivatives, at, end), f64x2.splat(scale));
      const isLabel = f64x2.gt(loadUpTo(y, at, end), f64x2.splat(0));
      const p = v128.andnot(f64x2.abs(scaled), isLabel);
      others = f64x2.add(others, f64x2.mul(p, logPositive(p)));
      wrong -= sumLanes(v128.and(scaled, isLabel));
    }
    total += floatAt(shares, t) * (sumLanes(others) + (wrong < 1 ? (1 - wrong) * Math.log1p(-wrong) : 0));
  }
  return total;
}

export function evaluateLoss(
  loss: LossTerms,
  from: usize,
  to: usize,
  outputs: usize,
  z: usize,
  y: usize,
  shares: usize,
): f64 {
  if (loss.offsets) {
    const offsets = loss.offsets + (y - loss.targets) / outputs;
    for (let t = from; t < to; t++)
      for (let at = t * outputs; at < (t + 1) * outputs; at++) addFloat(z, at, floatAt(offsets, t));
  }
  switch (loss.kernel) {
    case Kernel.Tweedie:
      return tweedie(loss.first, from, to, outputs, z, y, shares);
    case Kernel.Hinge:
    case Kernel.Corner:
      return corner(loss, from, to, outputs, z, y, shares);
    case Kernel.Squared:
      return squared(from, to, outputs, z, y, shares);
    case Kernel.Logistic:
      return logistic(from, to, outputs, z, y, shares);
    case Kernel.SquaredHinge:
      return squaredHinge(from, to, outputs, z, y, shares);
    case Kernel.Softmax:
      return softmax(from, to, outputs, z, y, shares);
    default:
      return unreachable();
  }
}

/** `Loss.curvature` in src/problem/loss.ts. */
// @inline
export function curvatureAt(loss: LossTerms, derivative: f64, y: f64): f64 {
  const kernel = loss.kernel;
  if (kernel === Kernel.Logistic) return abs(derivative) * (1 - abs(derivative));
  if (kernel === Kernel.Softmax) return derivative + y;
  if (kernel === Kernel.Tweedie) return tweedieCurvature(loss.first, derivative, y);
  if (kernel === Kernel.Corner) return derivative > loss.first && derivative < loss.second ? 1 / loss.third : 0;
  return kernel === Kernel.Squared ? 1 : 2 * f64(derivative !== 0);
}

/** Multiplies `count` rows of z by their Hessians: diag(c) for the curvatures c, less ccᵀ if `coupled`. */
export function applyCurvature(count: usize, outputs: usize, z: usize, curvatures: usize, coupled: bool): void {
  for (let start: usize = 0; start < count * outputs; start += outputs) {
    let mean: f64 = 0;
    for (let at = start; coupled && at < start + outputs; at++) mean += floatAt(curvatures, at) * floatAt(z, at);
    for (let at = start; at < start + outputs; at++) setFloat(z, at, floatAt(curvatures, at) * (floatAt(z, at) - mean));
  }
}
