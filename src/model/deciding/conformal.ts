// Split conformal prediction with normalized errors (Papadopoulos, Gammerman and Vovk, 2008; Lei et al., 2018), each tail apart.

import { interpolate } from '../../linalg/broken-line.js';
import { quantilesOf } from '../../linalg/quantile.js';
import { dot, gather, outputOf, range, sum } from '../../linalg/vector.js';
import { linkOf } from '../../problem/losses/kinds.js';
import { clamp } from '../../problem/regularizers/per-variable.js';
import type { Outcomes } from '../prediction/outcomes.js';
import type { Head } from '../prediction/outputs.js';
import type { ErrorProfile, Intervals } from './error-profile.js';
import { USUAL_LEVEL } from './intervals.js';

/** Close enough that a line between two of them is a little too wide, and no more. */
const LEVELS = [0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999];
const POWERS = [0, 0.25, 0.5, 0.75, 1];
/** n rows get √n / `divisor` knots, so that both the knots and the rows at each grow with n. */
const KNOTS = { divisor: 5, most: 20 };
/** A row is normalized by curves that were learnt without it, or the intervals would be too narrow. */
const PARTS = 5;
/** A scale rests on at least so many rows, and its floor on those between these shares of a knot's rows. */
const TAIL = { leastRows: 6, from: 0.15, to: 0.01 };

/** One output's rows, by ascending score. */
interface Rows {
  scores: Float64Array;
  errors: Float64Array;
  targets: Float64Array;
  weights: Float64Array;
}

const takeRows = ({ scores, errors, targets, weights }: Rows, list: Int32Array): Rows => ({
  scores: gather(scores, list),
  errors: gather(errors, list),
  targets: gather(targets, list),
  weights: gather(weights, list),
});

/** Each row twice, with its error of either sign. */
function mirrored(rows: Rows): Rows {
  const twice = takeRows(
    rows,
    range(2 * rows.scores.length).map((k) => k >> 1),
  );
  return { ...twice, errors: twice.errors.map((error, k) => (k % 2 ? -error : error)) };
}

type Curves = Pick<ErrorProfile, 'scores' | 'centres' | 'below' | 'above'> & { zeros: number[] };

const meanOf = (values: Float64Array, weights: Float64Array) => dot(values, weights) / sum(weights);

/** Kish's effective number of rows. */
function effectiveRows(weights: Float64Array): number {
  const total = sum(weights);
  return Math.floor(1 / sum(weights.map((weight) => (weight / total) ** 2)) + 1e-6) || 0;
}

/** Under a log link, the power of the prediction that the errors grow with: the likeliest, were they Laplace's. */
function powerOf({ scores, errors, weights }: Rows): number {
  const centre = meanOf(scores, weights);
  const sizes = POWERS.map((power) =>
    meanOf(
      errors.map((error, k) => Math.abs(error) * Math.exp(power * (centre - scores[k]))),
      weights,
    ),
  );
  return POWERS[sizes.indexOf(Math.min(...sizes))] ?? 0;
}

/** Cuts a list into runs of about equal weight. Equal scores stay together, and no run is less than half of its due. */
function runsOf({ scores, weights }: Rows, list: Int32Array, count: number): Int32Array[] {
  let left = sum(gather(weights, list));
  const due = left / count;
  const runs = [];
  for (let k = 1, first = 0, held = 0; k <= list.length; k++) {
    held += weights[list[k - 1]];
    if (k < list.length && (held < due || left - held < due / 2 || scores[list[k]] === scores[list[k - 1]])) continue;
    runs.push(list.subarray(first, k));
    [first, left, held] = [k, left - held, 0];
  }
  return runs;
}

/**
 * How far one side's deviations reach at the usual level, which is then right at every knot, whatever the errors' shape.
 * Where nearly all targets are the same, that quantile would leap, so the mean of those around it sets a floor.
 */
function scalesOf(deviations: Float64Array, weights: Float64Array, share: number): number[] {
  const quantile = quantilesOf(deviations, weights);
  return [-1, 1].map((sign) => {
    const [reach, least, most] = [share, TAIL.from, TAIL.to].map((it) => sign * quantile(it, -sign));
    let excess = 0;
    for (let k = 0; k < weights.length; k++) excess += weights[k] * (clamp(sign * deviations[k], least, most) - least);
    return Math.max(reach, (least + excess / sum(weights) / TAIL.from) / 2);
  });
}

const knotsFor = (size: number) => Math.max(Math.min(Math.floor(Math.sqrt(size) / KNOTS.divisor), KNOTS.most), 1);

/** A knot for each run of the listed rows, as befits `size` rows in all. With only one, there is nothing to normalize by. */
function curvesOf(rows: Rows, list: Int32Array, size: number): Curves {
  const count = knotsFor(size);
  const share = Math.max((1 - USUAL_LEVEL) / 2, (TAIL.leastRows * count) / size);
  const runs = runsOf(rows, list, count).map((run) => takeRows(rows, run));
  const scores = runs.map((run) => quantilesOf(run.scores, run.weights)(0.5));
  const areZero = (target: number) => Number(target === 0);
  const zeros = runs.map(({ targets, weights }) => meanOf(targets.map(areZero), weights));
  if (count === 1) return { scores, centres: [0], below: [1], above: [1], zeros };
  const centres = runs.map(({ errors, weights }) => quantilesOf(errors, weights)(0.5));
  const scales = runs.map((run) => {
    const deviations = run.errors.slice();
    for (let k = 0; k < deviations.length; k++) deviations[k] -= interpolate(scores, centres, run.scores[k]);
    return scalesOf(deviations, run.weights, share);
  });
  const least = 1e-6 * Math.max(...scales.flat(), 0) || 1;
  const [below, above] = [0, 1].map((side) => scales.map((both) => Math.max(both[side], least)));
  return { scores, centres, below, above, zeros };
}

function profileOf(given: Rows, hasLogLink: boolean, size: number, levels: number[]): ErrorProfile {
  const power = hasLogLink ? powerOf(given) : 0;
  const rows = { ...given, errors: given.errors.map((error, k) => error * Math.exp(-power * given.scores[k])) };
  const all = range(rows.scores.length);
  // A row and its mirror image go to the same part.
  const partOf = (k: number) => (k >> 1) % PARTS;
  const others = Array.from(range(PARTS), (part) => all.filter((k) => partOf(k) !== part));
  const apart = others.map((list) => curvesOf(rows, knotsFor(size) > 1 ? list : all, size));
  const normalized = rows.errors.map((error, k) => {
    const { scores, centres, below, above } = apart[partOf(k)];
    const deviation = error - interpolate(scores, centres, rows.scores[k]);
    return deviation / interpolate(scores, deviation < 0 ? below : above, rows.scores[k]);
  });
  // A new row falls below the k-th least of n with a chance of k / (n + 1).
  const tails = levels.map((level) => Math.floor(((1 - level) / 2) * (size + 1) + 1e-6) / size);
  const { zeros, ...curves } = curvesOf(rows, all, size);
  const quantile = quantilesOf(normalized, rows.weights);
  return {
    power,
    ...curves,
    ...(rows.targets.every((target) => target >= 0) && { zeros }),
    lower: tails.map((tail) => quantile(tail)),
    upper: tails.map((tail) => quantile(tail, -1)),
  };
}

/** What a regression keeps of its held-out rows. If they are in time order, the side to which they err may not last. */
export function learnIntervals(
  { loss, outputs }: Head,
  { margins, targets, weights }: Outcomes,
  isInTime = false,
): Intervals {
  const { mean } = linkOf(loss);
  const predicted = mean ? margins.map(mean) : margins;
  const isLost = new Uint8Array(margins.length / outputs);
  for (let at = 0; at < margins.length; at++)
    if (!Number.isFinite(predicted[at]) || (mean && predicted[at] === 0)) isLost[Math.floor(at / outputs)] = 1;
  const counted = range(isLost.length).filter((row) => weights?.[row] !== 0 && !isLost[row]);
  const weightsOf = (list: Int32Array) => (weights ? gather(weights, list) : new Float64Array(list.length).fill(1));
  const rows = counted.length && effectiveRows(weightsOf(counted));
  if (rows < 2) return { rows, levels: [], outputs: [] };
  const most = (rows - 1) / (rows + 1);
  const levels = [...LEVELS.filter((level) => level < most), most];
  const errors = targets.map((target, at) => target - predicted[at]);
  const profiles = Array.from(range(outputs), (c) => {
    const order = counted.slice().sort((a, b) => margins[a * outputs + c] - margins[b * outputs + c]);
    const own = (values: Float64Array) => gather(outputOf(values, c, outputs), order);
    const sorted = { scores: own(margins), errors: own(errors), targets: own(targets), weights: weightsOf(order) };
    return profileOf(isInTime ? mirrored(sorted) : sorted, mean !== undefined, rows, levels);
  });
  return { rows, levels, outputs: profiles };
}
