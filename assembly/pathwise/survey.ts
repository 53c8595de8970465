// The working set, and how far it is from optimal. A feature at rest is looked at only when it might have woken. By
// Cauchy and Schwarz, its gradient/l1 has moved by at most its radius times the way that derivatives/l1 has travelled
// since it was last computed. So after a survey every feature but the members is proved to meet its condition.
import { dotColumns } from './columns';
import { type Descent, type Output, outputOf } from './state';

/** A feature whose gradient is within this fraction of its penalty is a member, since it may well move soon. */
const NEAR: f64 = 0.02;

/** By how much the gradient of a weight at zero may still grow before that weight moves. */
function slackAtZero(d: Descent, j: usize, gradient: f64): f64 {
  const threshold = d.l1 * d.cost[j];
  return min(d.upper[j] > 0 ? threshold + gradient : Infinity, d.lower[j] < 0 ? threshold - gradient : Infinity);
}

function expiryOf(d: Descent, o: Output, j: usize, gradient: f64): f64 {
  const slack = slackAtZero(d, j, gradient - d.centre[j] * o.imbalance) / d.l1;
  return o.travelled + (slack - NEAR * d.cost[j]) / d.radius[j];
}

export function admit(o: Output, j: usize, w: f64, last: f64, gradient: f64): void {
  const k = o.count++;
  o.members[k] = j;
  o.w[k] = w;
  o.last[k] = last;
  o.gradient[k] = gradient;
  o.expiry[j] = Infinity;
}

/** Writes shares · derivatives to `weighted`. */
function travel(d: Descent, c: usize): void {
  const o = outputOf(d, c);
  const outputs = d.outputs;
  const shares = d.shares;
  const derivatives = d.derivatives;
  const weighted = o.weighted;
  const reference = o.reference;
  const inverse = 1 / d.l1;
  let imbalance: f64 = 0;
  let squares: f64 = 0;
  for (let i: usize = 0, rows = d.columns.cols; i < rows; i++) {
    const derivative = derivatives[i * outputs + c];
    const move = derivative * inverse - reference[i];
    reference[i] = derivative * inverse;
    weighted[i] = shares[i] * derivative;
    imbalance += shares[i] * derivative;
    squares += shares[i] * move * move;
  }
  o.imbalance = d.hasIntercept ? imbalance : 0;
  o.travelled += sqrt(squares);
}

function screen(d: Descent, o: Output): void {
  const list = d.list;
  const expiry = o.expiry;
  const travelled = o.travelled;
  let expired: usize = 0;
  for (let j: usize = 0, features = d.features; j < features; j++) {
    list[expired] = j;
    expired += usize(expiry[j] <= travelled);
  }
  dotColumns(d, o.members, o.count, o.weighted, o.gradient);
  dotColumns(d, list, expired, o.weighted, d.values);
  const count = o.count;
  o.count = 0;
  for (let k: usize = 0; k < count; k++) {
    const j = o.members[k];
    expiry[j] = o.w[k] === 0 && o.last[k] === 0 ? expiryOf(d, o, j, o.gradient[k]) : 0;
    if (expiry[j] <= travelled) admit(o, j, o.w[k], o.last[k], o.gradient[k]);
  }
  for (let k: usize = 0; k < expired; k++) {
    const j = list[k];
    expiry[j] = expiryOf(d, o, j, d.values[k]);
    if (expiry[j] <= travelled) admit(o, j, 0, 0, d.values[k]);
  }
}

function violationOf(d: Descent, o: Output, k: usize): f64 {
  const j = o.members[k];
  const w = o.w[k];
  const threshold = d.l1 * d.cost[j];
  const gradient = o.gradient[k] - d.centre[j] * o.imbalance + d.l2 * d.stiffness[j] * w;
  const slope = gradient + copysign(threshold, w);
  if (d.lower[j] === d.upper[j]) return 0;
  const own =
    w === 0 ? -slackAtZero(d, j, gradient) : w === d.upper[j] ? slope : w === d.lower[j] ? -slope : abs(slope);
  return max(own, 0.1 * abs(o.imbalance) * d.radius[j]) / (d.l1 * d.unit[j]);
}

/** Brings the members, their gradients and `violation` up to date with `derivatives`. */
export function surveyDescent(d: Descent): void {
  let violation: f64 = 0;
  let nonzeros: usize = 0;
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    travel(d, c);
    screen(d, o);
    if (d.loss > 0) violation = max(violation, (0.1 * abs(o.imbalance)) / sqrt(d.loss));
    for (let k: usize = 0; k < o.count; k++) {
      violation = max(violation, violationOf(d, o, k));
      nonzeros += usize(o.w[k] !== 0);
    }
  }
  d.violation = violation;
  d.nonzeros = f64(nonzeros);
}
