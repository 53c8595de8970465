// The values that a path goes through.

import { Interrupted } from '../../compute/pacer.js';
import { LARGEST_VALUE } from '../../data/entries.js';
import { toFloats } from '../../data/input.js';
import { dot } from '../../linalg/vector.js';
import { settingsOf } from '../options/check-options.js';
import { penaltyOf } from '../options/choose-penalty.js';
import { usage } from '../options/option-kinds.js';
import type { ProblemOptions } from '../options/options.js';
import { measure } from '../prediction/metrics.js';
import { problemOf, type Solver } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { lambdaMax, scaledWeights } from './lambda-max.js';
import { isRadius, type Sweep } from './sweep.js';

const geometric = (first: number, last: number, points: number) =>
  Array.from({ length: points }, (_, k) => (k === points - 1 ? last : first * (last / first) ** (k / (points - 1))));

export function checkValues({ over, options }: Sweep): number[] {
  const values = toFloats(options.values, '`values`');
  if (values.length === 0) throw usage('`values` is empty');
  const bad = values.findIndex((value) => !(value >= 0 && value <= LARGEST_VALUE));
  if (bad >= 0) throw usage(`\`values\`[${bad}] is ${values[bad]}; each must be a finite number, 0 or more`);
  if (over === 'l2' && options.loss === 'hinge' && values.includes(0))
    throw usage('the hinge loss needs `l2` above 0, but `values` has a 0');
  return Array.from(values, (value) => value + 0);
}

/**
 * No l2 penalty gives zeros. A large one lowers the loss at zero by about ‖gradient‖² / 2λ, and the path starts where
 * that is a twentieth of it. A classifier's loss at zero is near 1 for each output.
 */
function largeL2(nullGradient: Float64Array, training: Training, options: ProblemOptions): number {
  const { loss, outputs, targets, weights, intercept } = problemOf(training, options);
  const squares = dot(nullGradient, nullGradient);
  if (loss.target !== 'real') return (10 * squares) / outputs;
  const means = new Float64Array(outputs);
  for (let at = 0; intercept && at < targets.length; at++)
    means[at % outputs] += (targets[at] * outputs) / targets.length;
  const constants = intercept ? means.map((mean) => loss.bestConstant?.(mean) ?? mean) : means;
  const margins = targets.map((_, at) => constants[at % outputs]);
  const metrics = measure({ loss: training.loss, outputs, options }, { margins, targets, weights });
  const atZero = loss.metric ? (metrics[loss.metric.name] ?? 0) / loss.metric.factor : (metrics.rmse ?? 0) ** 2 / 2;
  return (10 * squares) / (outputs * atZero);
}

/** The norm of the solution under the penalty that matches a ball, reached a factor of ten at a time. */
async function radiusAt(solver: Solver, outputs: number, { over, options, terms }: Sweep, top: number, ratio: number) {
  const under = (lambda: number) => penaltyOf({ l2: options.l2, [over === 'l1Ball' ? 'l1' : 'l1Inf']: lambda }, terms);
  let radius = 0;
  for (const lambda of geometric(top, top * ratio, Math.ceil(-Math.log10(ratio)) + 1).slice(1)) {
    const { point, report } = await solver.solve(under(lambda), settingsOf({ seed: options.seed }));
    if (report.stoppedBy === 'aborted') throw new Interrupted();
    radius = under(1).regularizer.value(scaledWeights(point, outputs, solver.columnScales));
  }
  return radius;
}

/** Penalties fall geometrically from λmax. Radii rise evenly from 0. */
export async function chooseValues(
  solver: Solver,
  training: Training,
  sweep: Sweep,
  points: number,
): Promise<number[]> {
  const { over, options, end } = sweep;
  if (options.values) return checkValues(sweep);
  const { X, features, targets } = training;
  // With more features than rows, a small penalty only comes near to interpolating, and slowly.
  const ratio = options.minRatio ?? (X.rows > features || over === 'l2' ? 1e-4 : 1e-2);
  const largest = async () => {
    const top =
      over === 'l2'
        ? largeL2(await solver.nullGradient(), training, options)
        : (await lambdaMax(solver, training, sweep)) / (sweep.l1Ratio ?? 1);
    // With no gradient every penalty gives zeros, and any scale will do.
    return top > 0 && top < Infinity ? top : 1;
  };
  if (isRadius(over)) {
    const last = end ?? ((await radiusAt(solver, targets.outputs, sweep, await largest(), ratio)) || 1);
    return Array.from({ length: points }, (_, k) => last * (k / (points - 1)));
  }
  const first = await largest();
  const last = end ?? first * ratio;
  if (last < first) return geometric(first, last, points);
  return over === 'l2' ? geometric(last / ratio, last, points) : [last];
}
