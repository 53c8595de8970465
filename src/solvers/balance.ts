// An intercept demands a dual point whose values sum to zero. Scaling a row's values towards zero never takes them out
// of the conjugate's domain, so the balance is a linear problem in a few scales: one for each side, or each class.

import type { Rows } from '../backends/rows.js';
import { address } from '../compute/kernels.js';
import type { Machine } from '../compute/machine.js';

/** Of a label's mean probability. */
const UNLIKELY = 0.25;

/** Some rows of a dual point, with `outputs` values and targets for each. */
export interface DualRows {
  readonly values: Float64Array;
  readonly targets: Float64Array;
  readonly shares: Float64Array;
}

/** Σ shares · values, for each output. */
export function imbalanceOf({ values, shares }: Omit<DualRows, 'targets'>, outputs: number): Float64Array {
  const sums = new Float64Array(outputs);
  for (let t = 0; t < shares.length; t++)
    for (let c = 0; c < outputs; c++) sums[c] += shares[t] * values[t * outputs + c];
  return sums;
}

/** Shrinks the heavier side of each output. Values at which the loss has no curvature move only if they must. */
function balanceSides(
  { loss, outputs }: Rows,
  { values, targets, shares }: DualRows,
  imbalance: Float64Array,
): boolean {
  const [heavy, curved] = [new Float64Array(outputs), new Float64Array(outputs)];
  const isCurved = (at: number) => !loss.piecewise || loss.curvature(values[at], targets[at]) > 0;
  for (let t = 0; t < shares.length; t++) {
    for (let c = 0, at = t * outputs; c < outputs; c++, at++) {
      if (values[at] === 0 || values[at] > 0 !== imbalance[c] > 0) continue;
      heavy[c] += shares[t] * values[at];
      if (isCurved(at)) curved[c] += shares[t] * values[at];
    }
  }
  const isEnough = imbalance.map((excess, c) => Number(Math.abs(excess) < Math.abs(curved[c])));
  const scales = imbalance.map((excess, c) => (excess === 0 ? 1 : 1 - excess / (isEnough[c] ? curved[c] : heavy[c])));
  if (!scales.every((scale) => scale > -1e-12)) return false;
  for (let t = 0; t < shares.length; t++) {
    for (let c = 0, at = t * outputs; c < outputs; c++, at++)
      if (values[at] > 0 === imbalance[c] > 0 && (!isEnough[c] || isCurved(at))) values[at] *= Math.max(scales[c], 0);
  }
  return true;
}

function labelsOf({ targets, shares }: DualRows, classes: number): Int32Array {
  return new Int32Array(shares.length).map((_, t) => targets.indexOf(1, t * classes) - t * classes);
}

/** flows[a · classes + c] is the probability that the rows of class a give to c, and minus their total if c is a. */
function flowsOf({ values, shares }: DualRows, labels: Int32Array, classes: number): Float64Array {
  const flows = new Float64Array(classes * classes);
  for (let t = 0; t < shares.length; t++)
    for (let c = 0, row = labels[t] * classes; c < classes; c++) flows[row + c] += shares[t] * values[t * classes + c];
  return flows;
}

/** Gives a class's probabilities back to each row's label. */
function emptyClass({ values, shares }: DualRows, labels: Int32Array, empty: number, imbalance: Float64Array): void {
  for (let t = 0; t < shares.length; t++) {
    const [row, label] = [t * imbalance.length, labels[t]];
    const moved = label === empty ? 0 : values[row + empty];
    values[row + empty] -= moved;
    values[row + label] += moved;
    imbalance[empty] -= shares[t] * moved;
    imbalance[label] += shares[t] * moved;
  }
}

/** Σ shares · probabilities, for each class. */
function massesOf({ values, targets, shares }: DualRows, classes: number): Float64Array {
  const masses = new Float64Array(classes);
  for (let t = 0, at = 0; t < shares.length; t++)
    for (let c = 0; c < classes; c++, at++) masses[c] += shares[t] * (values[at] + targets[at]);
  return masses;
}

/** Multiplies each probability by 1 + its class's shift, less the row's mean shift. Adds the changes to `imbalance`. */
function shiftClasses({ values, targets, shares }: DualRows, shifts: Float64Array, imbalance: Float64Array): void {
  const classes = shifts.length;
  for (let t = 0; t < shares.length; t++) {
    let mean = 0;
    for (let c = 0, at = t * classes; c < classes; c++, at++) mean += (values[at] + targets[at]) * shifts[c];
    for (let c = 0, at = t * classes; c < classes; c++, at++) {
      const change = (values[at] + targets[at]) * (shifts[c] - mean);
      values[at] += change;
      imbalance[c] += shares[t] * change;
    }
  }
}

/**
 * Scaling a row changes its label's probability p by far more than p if that is small, which costs the bound dearly. So
 * where labels are unlikely, most of the imbalance is first taken away as the intercepts would do it (a step of Sinkhorn's).
 */
function moveMasses(part: DualRows, labels: Int32Array, imbalance: Float64Array): void {
  const { values, shares } = part;
  let excess = 0;
  for (let t = 0; t < shares.length; t++)
    excess += shares[t] * (UNLIKELY - 1 - values[t * imbalance.length + labels[t]]);
  if (!(excess > 0)) return;
  const shifts = massesOf(part, imbalance.length).map((mass, c) => -imbalance[c] / mass);
  if (shifts.every((shift) => Math.abs(shift) < 0.5)) shiftClasses(part, shifts, imbalance);
}

/** Takes class k out of the system, by passing on what flows into it in the proportions in which it flows out. */
function eliminate({ kernels }: Machine, flows: Float64Array, excess: Float64Array, k: number): void {
  const classes = excess.length;
  const own = flows.subarray(k * classes, k * classes + k);
  const outflow = own.reduce((sum, flow) => sum + flow, 0);
  flows[k * classes + k] = outflow || Infinity;
  for (let a = 0; a < k && outflow > 0; a++) {
    const part = flows[a * classes + k] / outflow;
    kernels.addScaled(address(flows) + 8 * a * classes, address(own), part, k);
    excess[a] += (excess[k] * own[a]) / outflow;
  }
}

/** The cuts that take away `excess` from an eliminated system, given that of the first class. */
function substitute(flows: Float64Array, excess: Float64Array, first: number): Float64Array {
  const cuts = excess.map((value) => -value).fill(first, 0, 1);
  for (let k = 1; k < cuts.length; k++) {
    for (let a = 0; a < k; a++) cuts[k] += cuts[a] * flows[a * cuts.length + k];
    cuts[k] /= flows[k * cuts.length + k];
  }
  return cuts;
}

/**
 * Scales each class's rows, until as much probability flows into each class as out of it. That is the balance of a
 * Markov chain, which Grassmann, Taksar and Heyman's elimination finds without cancellation.
 */
async function balanceClasses(
  { outputs: classes, machine }: Rows,
  part: DualRows,
  given: Float64Array,
): Promise<boolean> {
  const { values, shares } = part;
  const labels = labelsOf(part, classes);
  const imbalance = given.slice();
  moveMasses(part, labels, imbalance);
  let flows = flowsOf(part, labels, classes);
  const outflows = imbalance.map((_, c) => -flows[c * classes + c]);
  // Nothing flows out of a class that has no rows, so nothing may flow in.
  for (let c = 0; c < classes; c++) if (!(outflows[c] > 0)) emptyClass(part, labels, c, imbalance);
  if (!outflows.every((outflow) => outflow > 0)) flows = flowsOf(part, labels, classes);
  const order = [...outflows.keys()].filter((c) => outflows[c] > 0).sort((a, c) => outflows[c] - outflows[a]);
  const excess = Float64Array.from(order, (c) => imbalance[c]);
  const [cuts, stationary] = await machine.scoped(async (scope) => {
    const system = scope.raw(Float64Array, order.length ** 2);
    for (const [a, row] of order.entries())
      for (let c = 0; c < order.length; c++) system[a * order.length + c] = flows[row * classes + order[c]];
    for (let k = order.length - 1; k > 0; k--) {
      eliminate(machine, system, excess, k);
      if (machine.pacer.due) await machine.pacer.pause();
    }
    return [substitute(system, excess, 0), substitute(system, excess.fill(0), 1)];
  });
  // Any multiple of the stationary cuts may be added. The class with the most flow is left as it is, if that is allowed.
  const mostWrong = new Float64Array(classes);
  for (let t = 0; t < labels.length; t++)
    mostWrong[labels[t]] = Math.max(mostWrong[labels[t]], -values[t * classes + labels[t]]);
  const added = order.reduce(
    (least, c, k) => Math.max(least, (1 - 1 / mostWrong[c] - cuts[k]) / stationary[k] || 0),
    0,
  );
  const scales = new Float64Array(classes).fill(1);
  for (const [k, c] of order.entries())
    scales[c] = Math.min(Math.max(1 - cuts[k] - added * stationary[k], 0), 1 / mostWrong[c]);

  for (let at = 0; at < flows.length; at++)
    imbalance[at % classes] += (scales[Math.floor(at / classes)] - 1) * flows[at];
  const size = outflows.reduce((sum, outflow, c) => sum + scales[c] * outflow, 0);
  if (!imbalance.every((left) => Math.abs(left) <= 1e-12 * size)) return false;
  for (let t = 0; t < shares.length; t++)
    for (let c = 0; c < classes; c++) values[t * classes + c] *= scales[labels[t]];
  return true;
}

/** Changes some rows' values to make up for the `imbalance` of all. If they cannot, it spoils them and returns false. */
export async function balance(rows: Rows, part: DualRows, imbalance: Float64Array): Promise<boolean> {
  if (!rows.intercept) return true;
  return rows.loss.target === 'multiclass'
    ? balanceClasses(rows, part, imbalance)
    : balanceSides(rows, part, imbalance);
}
