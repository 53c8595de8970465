// The quadratic model of a Newton step, and coordinate descent on it. The intercept follows every move at once, which
// is what centring the columns would achieve, but keeps them sparse.
import { curvatureAt, Kernel } from '../losses';
import { addScaled, clear, copyBytes } from '../memory';
import { addColumn, columnMoments, dot, listWork, weightedDot } from './columns';
import { discardIfWorn, isExact } from './factor';
import { ask, isJoint, Question, weigh } from './joint';
import { at, type Descent, type Output, outputOf } from './state';

/** Keeps the model bounded where the loss is flat. */
const LEAST_CURVATURE: f64 = 1e-10;
/** A column whose variance is below this fraction of its mean square counts as constant, and stays as it is. */
const CONSTANT: f64 = 1e-13;

export function isCoupled(d: Descent): bool {
  return d.terms.kernel === Kernel.Softmax;
}

function weighRows(d: Descent, c: usize): void {
  const o = outputOf(d, c);
  const outputs = d.outputs;
  const kernel = d.terms.kernel;
  const joint = isJoint(d);
  const curvatures = o.curvatures;
  let total: f64 = 0;
  if (joint) {
    discardIfWorn(d, o);
    if (o.factorSize > 0) return;
    copyBytes(at(curvatures), at(o.margins), d.columns.cols << 3);
    ask(Question.Keep, at(curvatures));
  }
  for (let i: usize = 0, rows = d.columns.cols; i < rows; i++) {
    let curvature = joint
      ? curvatures[i]
      : curvatureAt(d.terms, d.derivatives[i * outputs + c], d.targets[i * outputs + c]);
    if (kernel === Kernel.Softmax) {
      o.probabilities[i] = curvature;
      curvature *= 1 - curvature;
    }
    curvature = d.shares[i] * (curvature + LEAST_CURVATURE);
    curvatures[i] = curvature;
    total += curvature;
  }
  o.totalCurvature = total;
}

function momentsOf(d: Descent, o: Output, j: usize): v128 {
  if (d.terms.kernel === Kernel.Squared && d.squares[j] > 0) return f64x2(d.sums[j], d.squares[j]);
  const moments = columnMoments(d.columns, j, o.curvatures);
  d.sums[j] = f64x2.extract_lane(moments, 0);
  d.squares[j] = f64x2.extract_lane(moments, 1);
  return moments;
}

export function startModel(d: Descent): void {
  d.trustsFactor = !isJoint(d);
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    weighRows(d, c);
    clear(at(o.change), d.columns.cols << 3);
    o.interceptChange = 0;
    for (let k: usize = 0; k < o.count; k++) {
      const j = o.members[k];
      const moments = momentsOf(d, o, j);
      const moment = d.hasIntercept ? f64x2.extract_lane(moments, 0) : 0;
      const squares = f64x2.extract_lane(moments, 1);
      const spread = squares - (moment * moment) / o.totalCurvature;
      o.x[k] = o.w[k];
      o.moment[k] = moment;
      o.diagonal[k] = spread > CONSTANT * squares ? spread + d.l2 * d.stiffness[j] : 0;
    }
    d.trustsFactor = d.trustsFactor && isExact(d, o) && o.factorSize === o.freeCount;
    d.work += listWork(d, o.members, o.count);
  }
  if (isCoupled(d)) clear(at(d.meanChange), d.columns.cols << 3);
}

/** Lists 0, 1, …, count − 1 in a random order. */
function shuffle(d: Descent, count: usize): void {
  const list = d.list;
  let seed = d.seed;
  for (let k: usize = 0; k < count; k++) {
    seed = seed * 1664525 + 1013904223;
    const other = usize((u64(seed) * u64(k + 1)) >>> 32);
    list[k] = list[other];
    list[other] = k;
  }
  d.seed = seed;
}

function sweepOutput(d: Descent, o: Output): f64 {
  const rows = d.columns.cols;
  const change = o.change;
  const inverse = 1 / o.totalCurvature;
  let level = d.hasIntercept ? -(o.imbalance + dot(o.curvatures, change, rows)) * inverse : 0;
  let moved = o.totalCurvature * level * level;
  shuffle(d, o.count);
  for (let t: usize = 0; t < o.count; t++) {
    const k = d.list[t];
    const j = o.members[k];
    const diagonal = o.diagonal[k];
    if (diagonal === 0) continue;
    const old = o.x[k];
    if (d.trustsFactor && o.place[j] && old !== 0 && old > d.lower[j] && old < d.upper[j]) {
      const slope = o.gradient[k] + d.l2 * d.stiffness[j] * old + copysign(d.l1 * d.cost[j], old);
      if (d.sweeps === 0) moved += (slope * slope) / diagonal;
      continue;
    }
    const bend = weightedDot(d.columns, j, o.curvatures, change) + level * o.moment[k];
    const pull = diagonal * old - (o.gradient[k] + bend + d.l2 * d.stiffness[j] * old);
    const free = copysign(max(abs(pull) - d.l1 * d.cost[j], 0), pull) / diagonal;
    const x = min(max(free, d.lower[j]), d.upper[j]) + 0;
    if (x === old) continue;
    o.x[k] = x;
    addColumn(d.columns, j, x - old, change);
    level -= (x - old) * o.moment[k] * inverse;
    moved += diagonal * (x - old) * (x - old);
  }
  for (let i: usize = 0; i < rows; i++) change[i] += level;
  o.interceptChange += level;
  d.work += 2 * listWork(d, o.members, o.count) + f64(2 * rows);
  return moved;
}

/** In one class, softmax is a logistic loss of that class's margin less the mean of the others'. */
function sweepClass(d: Descent, o: Output): f64 {
  const rows = d.columns.cols;
  const mean = d.meanChange;
  const change = o.change;
  const probabilities = o.probabilities;
  const others = o.image;
  for (let i: usize = 0; i < rows; i++) {
    mean[i] -= probabilities[i] * change[i];
    others[i] = mean[i] / (1 + LEAST_CURVATURE - probabilities[i]);
    change[i] -= others[i];
  }
  const moved = sweepOutput(d, o);
  for (let i: usize = 0; i < rows; i++) {
    change[i] += others[i];
    mean[i] += probabilities[i] * change[i];
  }
  return moved;
}

/** With its nuisance held at the best for the change so far, a joint loss has the diagonal as its Hessian. */
function sweepJoint(d: Descent, o: Output): f64 {
  const rows = d.columns.cols;
  const change = o.change;
  const absorbed = o.image;
  if (d.sweeps === 0) return sweepOutput(d, o);
  weigh(d, change, absorbed);
  for (let i: usize = 0; i < rows; i++) {
    absorbed[i] = o.curvatures[i] > 0 ? change[i] - absorbed[i] / o.curvatures[i] : 0;
    change[i] -= absorbed[i];
  }
  const moved = sweepOutput(d, o);
  addScaled(at(change), at(absorbed), 1, rows);
  return moved;
}

/** Updates each member once, and returns Σ diagonal · move². */
export function sweepMembers(d: Descent): f64 {
  if (isJoint(d)) return sweepJoint(d, outputOf(d, 0));
  let moved: f64 = 0;
  for (let c: usize = 0; c < d.outputs; c++)
    moved += isCoupled(d) ? sweepClass(d, outputOf(d, c)) : sweepOutput(d, outputOf(d, c));
  return moved;
}
