// What a caller does with a `Descent`: open it, move it to a penalty, take Newton steps, and read the solution.
import { evaluateLoss } from '../losses';
import { addScaled, clear } from '../memory';
import { combineColumns } from './columns';
import { isFactored, solveFace } from './face';
import { ask, isJoint, Question } from './joint';
import { at, type Descent, type Floats, type Indices, layOut, type Output, outputOf } from './state';
import { admit, surveyDescent } from './survey';
import { startModel, sweepMembers } from './sweep';

/** About the entries that one call touches. */
const CALL_WORK: f64 = 8e6;
const MOST_SWEEPS: f64 = 60;
const MOST_HALVINGS = 30;
/** A step that leaves a part of the violation has wasted so many times that part of its work. */
const WEAR: f64 = 3;

/** For a descent whose `room` is still 0. */
export function descentBytes(d: Descent): usize {
  return layOut(d);
}

/** `start` is moved into the bounds. It is a point, with `outputs` values for each feature and then for the intercept. */
export function openDescent(d: Descent, start: Floats): void {
  for (let c: usize = 0; c < d.outputs; c++) clear(at(outputOf(d, c)), offsetof<Output>());
  layOut(d);
  clear(at(d.squares), d.features << 3);
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    clear(at(o.expiry), d.features << 3);
    clear(at(o.place), d.features << 2);
    clear(at(o.reference), d.columns.cols << 3);
    for (let j: usize = 0; j < d.features; j++) {
      const w = min(max(start[j * d.outputs + c], d.lower[j]), d.upper[j]);
      if (w !== 0) admit(o, j, w, w, 0);
    }
    o.intercept = start[d.features * d.outputs + c];
  }
}

/** The loss and the penalty at this fraction of the Newton step. It writes the derivatives there. */
function evaluate(d: Descent, length: f64): void {
  const rows = d.columns.cols;
  const outputs = d.outputs;
  const derivatives = d.derivatives;
  let penalty: f64 = 0;
  for (let c: usize = 0; c < outputs; c++) {
    const o = outputOf(d, c);
    const margins = o.margins;
    const change = length > 0 ? o.change : margins;
    for (let i: usize = 0; i < rows; i++) derivatives[i * outputs + c] = margins[i] + length * change[i];
    for (let k: usize = 0; k < o.count; k++) penalty += penaltyOf(d, o.members[k], weightAt(o, k, length));
  }
  d.penalty = penalty;
  d.loss = isJoint(d)
    ? ask(Question.Evaluate, at(derivatives))
    : evaluateLoss(d.terms, 0, rows, outputs, at(derivatives), at(d.targets), at(d.shares));
  d.work += f64(16 * rows * outputs);
}

function weightAt(o: Output, k: usize, length: f64): f64 {
  return length === 0 ? o.w[k] : length === 1 ? o.x[k] : o.w[k] + length * (o.x[k] - o.w[k]);
}

function penaltyOf(d: Descent, j: usize, w: f64): f64 {
  return d.l1 * d.cost[j] * abs(w) + (d.l2 / 2) * d.stiffness[j] * w * w;
}

/** Sets the penalty, and predicts the solution: it goes on by `stretch` times its move from the penalty before. */
export function moveDescent(d: Descent, l1: f64, l2: f64, stretch: f64): void {
  d.l1 = l1;
  d.l2 = l2;
  d.work = 0;
  d.sweeps = 0;
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    for (let k: usize = 0; k < o.count; k++) {
      const j = o.members[k];
      const w = o.w[k];
      const next = min(max(w + stretch * (w - o.last[k]), d.lower[j]), d.upper[j]);
      o.w[k] = next * w > 0 || d.cost[j] === 0 ? next : 0;
      o.last[k] = w;
    }
    const intercept = o.intercept;
    o.intercept += stretch * (intercept - o.lastIntercept);
    o.lastIntercept = intercept;
    combineColumns(d, o.members, o.count, o.w, o.intercept, o.margins);
  }
  resumeDescent(d);
}

/** Writes the loss's own derivatives again, after the caller has changed them. */
export function resumeDescent(d: Descent): void {
  evaluate(d, 0);
  surveyDescent(d);
}

/** Goes on minimizing the model, and says whether that is done. */
function solveModel(d: Descent, accuracy: f64): bool {
  while (d.work < CALL_WORK) {
    const moved = sweepMembers(d);
    const rate = d.sweeps > 0 ? moved / d.moved : 0;
    d.moved = moved;
    if (d.sweeps++ === 0) d.tolerance = moved * accuracy * accuracy;
    if (moved <= d.tolerance || d.sweeps > MOST_SWEEPS) return true;
    const crawls = moved * rate * rate * rate > d.tolerance;
    if ((crawls || isFactored(d)) && solveFace(d, d.work + 4 * CALL_WORK)) return true;
  }
  return false;
}

/** Takes as much of the Newton step as meets Armijo's condition. */
function searchLine(d: Descent): void {
  const before = d.loss + d.penalty;
  let slope = -d.penalty;
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    slope += o.imbalance * o.interceptChange;
    for (let k: usize = 0; k < o.count; k++)
      slope += o.gradient[k] * (o.x[k] - o.w[k]) + penaltyOf(d, o.members[k], o.x[k]);
  }
  let length: f64 = 1;
  for (let halvings = 0; ; halvings++) {
    evaluate(d, length);
    if (length === 0 || d.loss + d.penalty <= before + 0.01 * length * min(slope, 0) + 1e-13 * before) break;
    length = halvings < MOST_HALVINGS ? length / 2 : 0;
  }
  for (let c: usize = 0; length > 0 && c < d.outputs; c++) {
    const o = outputOf(d, c);
    for (let k: usize = 0; k < o.count; k++) o.w[k] = weightAt(o, k, length);
    o.intercept += length * o.interceptChange;
    addScaled(at(o.margins), at(o.change), length, d.columns.cols);
  }
}

/**
 * A Newton step, whose model is solved until its conditions fail by `accuracy` times what they did. If it leaves
 * `sweeps` above 0, it has to be called again.
 */
export function stepDescent(d: Descent, accuracy: f64): void {
  d.work = 0;
  if (d.sweeps === 0) startModel(d);
  d.work = min(d.work, CALL_WORK / 2);
  if (!solveModel(d, accuracy)) return;
  d.sweeps = 0;
  const before = d.violation;
  searchLine(d);
  surveyDescent(d);
  // A kept Hessian wears by the work of the steps that a new one would have saved.
  const left = d.violation / before;
  if (isJoint(d) && left > accuracy) outputOf(d, 0).wear += left > 0.5 ? Infinity : d.work * WEAR * left;
}

/** Writes `outputs` margins for each listed row. */
export function descentMargins(d: Descent, list: Indices, count: usize, out: Floats): void {
  for (let c: usize = 0; c < d.outputs; c++)
    for (let t: usize = 0; t < count; t++) out[t * d.outputs + c] = outputOf(d, c).margins[list[t]];
}

/**
 * Lists the features that are members in any output, and returns their number. It writes a point and a gradient over
 * them. Where a feature is no member, its centred gradient is given as zero.
 */
export function readDescent(d: Descent, features: Indices, point: Floats, gradient: Floats): usize {
  const outputs = d.outputs;
  const slots = d.list;
  clear(at(slots), d.features << 2);
  for (let c: usize = 0; c < outputs; c++)
    for (let k: usize = 0; k < outputOf(d, c).count; k++) slots[outputOf(d, c).members[k]] = 1;
  let count: usize = 0;
  for (let j: usize = 0, all = d.features; j < all; j++) {
    if (!slots[j]) continue;
    slots[j] = count;
    features[count++] = j;
  }
  for (let c: usize = 0; c < outputs; c++) {
    const o = outputOf(d, c);
    for (let t: usize = 0; t < count; t++) {
      point[t * outputs + c] = 0;
      gradient[t * outputs + c] = d.centre[features[t]] * o.imbalance;
    }
    for (let k: usize = 0; k < o.count; k++) {
      point[slots[o.members[k]] * outputs + c] = o.w[k];
      gradient[slots[o.members[k]] * outputs + c] = o.gradient[k];
    }
    point[count * outputs + c] = o.intercept;
    gradient[count * outputs + c] = o.imbalance;
  }
  return count;
}
