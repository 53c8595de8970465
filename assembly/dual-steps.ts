// One row's step of dual coordinate ascent. The row's dual values u stand for the loss's derivatives, and changing them
// by Δ moves its margins z by −q·Δ. The step goes to where the two agree: u = loss′(z). It returns about how much
// it raised the dual's value, for a row of share 1.
import { expNegative } from './elementary';
import { Kernel } from './losses';
import { floatAt, setFloat } from './memory';

/** What the steps of an epoch found, each weighted by its row's share. */
@unmanaged
export class Tally {
  /** About the duality gap. */
  gap!: f64;
  /** About the objective: loss − u·z/2, since the l2 penalty is −Σ u·z/2 at the optimum. */
  objective!: f64;
  /** The entries read. */
  work!: f64;
}

/** Newton's method goes on while it moves a margin by more than this, for at most so many rounds. */
const LONG_MOVE = 0.3;
const ROUNDS = 6;

function logisticStep(u: usize, margin: f64, y: f64, q: f64, share: f64, tally: Tally): f64 {
  let wrong = abs(load<f64>(u));
  let gain: f64 = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const e = f64x2.extract_lane(expNegative(f64x2.splat(-abs(margin))), 0);
    const aim = (margin > 0 ? e : 1) / (1 + e);
    // The most on the way from one to the other, so that the step never overshoots.
    const curvature = (wrong - 0.5) * (aim - 0.5) < 0 ? 0.25 : max(wrong * (1 - wrong), aim * (1 - aim));
    const damped = 1 / (1 + q * curvature);
    if (round === 0) {
      const gap = ((aim - wrong) * (aim - wrong)) / (2 * curvature + 1e-300);
      gain = gap * damped;
      tally.gap += share * gap;
      tally.objective += share * (max(-margin, 0) + (2 * e) / (2 + e) + (wrong * margin) / 2);
    }
    const change = (aim - wrong) * damped;
    wrong += change;
    margin += q * change;
    if (abs(q * change) < LONG_MOVE) break;
  }
  store<f64>(u, -y * wrong);
  return gain;
}

/** For src/problem/losses/corner.ts. `shape` holds the least and the greatest slope, and the width. */
export function cornerStep(shape: usize, u: usize, z: f64, y: f64, q: f64, share: f64, tally: Tally): f64 {
  const low = floatAt(shape, 0);
  const high = floatAt(shape, 1);
  const width = floatAt(shape, 2);
  const old = load<f64>(u);
  const residual = z - y;
  const slope = min(max(residual / (width + 1e-300), low), high);
  const loss = slope * (residual - (width / 2) * slope);
  tally.gap += share * (loss - old * (residual - (width / 2) * old));
  tally.objective += share * (loss - (old * z) / 2);
  const next = min(max((residual + q * old) / (q + width + 1e-300), low), high);
  store<f64>(u, next);
  return (next - old) * (residual - (q * (next - old) + width * (next + old)) / 2);
}

/** For a loss that adds over the outputs. */
// @inline
export function scalarStep(kernel: Kernel, u: usize, z: f64, y: f64, q: f64, share: f64, tally: Tally): f64 {
  if (kernel === Kernel.Logistic) return logisticStep(u, y * z, y, q, share, tally);
  const old = load<f64>(u);
  if (kernel === Kernel.Squared) {
    const miss = z - y - old;
    tally.gap += (share * miss * miss) / 2;
    tally.objective += (share * ((z - y) * (z - y) - old * z)) / 2;
    const change = miss / (1 + q);
    store<f64>(u, old + change);
    return (miss * change) / 2;
  }
  const slack = 1 - y * z;
  const shortfall = (slack + abs(slack)) / 2;
  const alpha = abs(old);
  const isSquared = kernel === Kernel.SquaredHinge;
  const loss = isSquared ? shortfall * shortfall : shortfall;
  tally.gap += share * (loss - alpha * slack + (isSquared ? (alpha * alpha) / 4 : 0));
  tally.objective += share * (loss - (old * z) / 2);
  const free = (slack + q * alpha) / (q + (isSquared ? 0.5 : 1e-300));
  const positive = (free + abs(free)) / 2;
  const next = isSquared || free < 1 ? positive : 1;
  store<f64>(u, -y * next);
  return (next - alpha) * (slack - (q * (next - alpha)) / 2 - (isSquared ? (next + alpha) / 4 : 0));
}

/**
 * For softmax, whose dual values are p − y. It overwrites z, and `room` holds 2 · outputs + 2 values. Each round is a
 * Newton step, with a Hessian made of the larger of p and the probabilities at z.
 */
export function softmaxStep(
  outputs: usize,
  u: usize,
  z: usize,
  y: usize,
  q: f64,
  share: f64,
  tally: Tally,
  room: usize,
): f64 {
  const gives = room + ((outputs + 1) << 3);
  let label: usize = 0;
  for (let c: usize = 0; c < outputs; c++) if (floatAt(y, c) > 0) label = c;
  let gain: f64 = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let largest = floatAt(z, 0);
    for (let c: usize = 1; c < outputs; c++) if (floatAt(z, c) > largest) largest = floatAt(z, c);
    for (let at: usize = 0; at < outputs << 3; at += 16)
      v128.store(room + at, expNegative(f64x2.sub(v128.load(z + at), f64x2.splat(largest))));
    let total: f64 = 0;
    for (let c: usize = 0; c < outputs; c++) total += floatAt(room, c);

    setFloat(u, label, floatAt(u, label) + 1);
    let gap: f64 = 0;
    let pairing: f64 = 0;
    let pull: f64 = 0;
    let give: f64 = 1e-300;
    for (let c: usize = 0; c < outputs; c++) {
      const p = floatAt(u, c);
      const aim = floatAt(room, c) / total;
      const curvature = f64x2.extract_lane(f64x2.pmax(f64x2.splat(p), f64x2.splat(aim)), 0);
      const damped = 1 / (1 + q * curvature);
      const miss = ((aim - p) * (aim - p)) / (curvature + 1e-300);
      gap += miss;
      if (round === 0) gain += (miss * damped) / 2;
      pairing += p * floatAt(z, c);
      pull += (aim - p) * damped;
      give += q * curvature * damped;
      setFloat(room, c, aim);
      setFloat(gives, c, damped);
    }
    if (round === 0) {
      tally.gap += (share * gap) / 2;
      tally.objective += share * (largest + Math.log(total) - (floatAt(z, label) + pairing) / 2);
    }

    // The shift that keeps the sum at 1. A probability that it would take below zero is only made much smaller.
    const shift = -pull / give;
    let sum: f64 = 0;
    for (let c: usize = 0; c < outputs; c++) {
      const p = floatAt(u, c);
      const damped = floatAt(gives, c);
      const next = p + (floatAt(room, c) - p) * damped + (1 - damped) * shift;
      const kept = next > 0 ? next : 0.1 * min(p, floatAt(room, c));
      setFloat(room, c, kept);
      sum += kept;
    }
    let wrong: f64 = 0;
    let longest: f64 = 0;
    for (let c: usize = 0; c < outputs; c++) {
      const p = floatAt(room, c) / sum;
      const move = q * (p - floatAt(u, c));
      setFloat(z, c, floatAt(z, c) - move);
      setFloat(u, c, p);
      if (c !== label) wrong += p;
      longest += move * move;
    }
    setFloat(u, label, wrong < 1 ? -wrong : -1);
    if (longest < 2 * LONG_MOVE * LONG_MOVE) break;
  }
  return gain;
}
