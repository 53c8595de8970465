// Each kernel overwrites the margins z of the rows from ≤ t < to with the loss's derivatives, and returns
// Σ shares[t] · loss. z and the targets y hold `outputs` values a row.
import { expNegative, logPositive } from './elementary';
import { loadUpTo, logistic } from './logistic';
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

function softmax(from: usize, to: usize, outputs: usize, z: usize, y: usize, shares: usize): f64 {
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    const scores = z + ((t * outputs) << 3);
    const labels = y + ((t * outputs) << 3);
    let largest = floatAt(scores, 0);
    let label: usize = 0;
    for (let c: usize = 0; c < outputs; c++) {
      if (floatAt(scores, c) > largest) largest = floatAt(scores, c);
      if (floatAt(labels, c) > 0) label = c;
    }
    const labelled = floatAt(scores, label);
    for (let c: usize = 0; c < outputs; c += 2) {
      const address = scores + (c << 3);
      const both = c + 1 < outputs;
      const powers = expNegative(
        f64x2.sub(both ? v128.load(address) : v128.load64_splat(address), f64x2.splat(largest)),
      );
      if (both) v128.store(address, powers);
      else v128.store64_lane(address, powers, 0);
    }
    // Summing the wrong classes on their own keeps a tiny loss, and its derivative, accurate.
    let wrong: f64 = 0;
    for (let c: usize = 0; c < outputs; c++) if (c !== label) wrong += floatAt(scores, c);
    const right = floatAt(scores, label);
    const inverse = 1 / (right + wrong);
    setFloat(scores, label, -wrong);
    for (let c: usize = 0; c < outputs; c++) setFloat(scores, c, floatAt(scores, c) * inverse);
    total += floatAt(shares, t) * (largest - labelled + Math.log1p(right - 1 + wrong));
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
