// Each kernel overwrites the margins z of the rows from ≤ t < to with the loss's derivatives, and returns
// Σ shares[t] · loss. z and the targets y hold `outputs` values a row.
import { expNegative } from './elementary';
import { logistic } from './logistic';
import { floatAt, setFloat } from './memory';

/** The numbers by which a `Loss` in src/problem/losses names its kernel. */
enum Kernel {
  Squared = 1,
  Logistic = 2,
  SquaredHinge = 3,
  Softmax = 4,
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

function squaredHinge(from: usize, to: usize, z: usize, y: usize, shares: usize): f64 {
  let total: f64 = 0;
  for (let t = from; t < to; t++) {
    const slack = 1 - floatAt(y, t) * floatAt(z, t);
    const shortfall = (slack + abs(slack)) / 2;
    setFloat(z, t, -2 * floatAt(y, t) * shortfall);
    total += floatAt(shares, t) * shortfall * shortfall;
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

export function evaluateLoss(
  kernel: Kernel,
  from: usize,
  to: usize,
  outputs: usize,
  z: usize,
  y: usize,
  shares: usize,
): f64 {
  // These two kernels take one output a row.
  if (outputs > 1 && (kernel === Kernel.Logistic || kernel === Kernel.SquaredHinge)) {
    let total: f64 = 0;
    for (let at = from * outputs; at < to * outputs; at++) {
      total += evaluateLoss(kernel, 0, 1, 1, z + (at << 3), y + (at << 3), shares + ((at / outputs) << 3));
    }
    return total;
  }
  switch (kernel) {
    case Kernel.Squared:
      return squared(from, to, outputs, z, y, shares);
    case Kernel.Logistic:
      return logistic(from, to, z, y, shares);
    case Kernel.SquaredHinge:
      return squaredHinge(from, to, z, y, shares);
    case Kernel.Softmax:
      return softmax(from, to, outputs, z, y, shares);
    default:
      return unreachable();
  }
}
