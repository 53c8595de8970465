// The values that a path goes through.

import { LARGEST_VALUE } from '../../data/entries.js';
import { toFloats } from '../../data/input.js';
import { countNonzeros } from '../../linalg/vector.js';
import { restOf } from '../../problem/regularizers/per-variable.js';
import type { Session, Solution } from '../../solvers/session.js';
import { penaltyOf } from '../options/choose-penalty.js';
import { usage } from '../options/option-kinds.js';
import type { Training } from '../training/training.js';
import { lambdaMax, largeL2, scaledWeights } from './null-model.js';
import { isRadius, namedLoss, type Sweep, solveAside } from './sweep.js';

const geometric = (first: number, last: number, points: number) =>
  Array.from({ length: points }, (_, k) => (k === points - 1 ? last : first * (last / first) ** (k / (points - 1))));

export function checkValues({ over, options }: Sweep): number[] {
  const values = toFloats(options.values, '`values`');
  if (values.length === 0) throw usage('`values` is empty');
  const bad = values.findIndex((value) => !(value >= 0 && value <= LARGEST_VALUE));
  if (bad >= 0) throw usage(`\`values\`[${bad}] is ${values[bad]}; each must be a finite number, 0 or more`);
  if (over === 'l2' && namedLoss(options).needsL2 && values.includes(0))
    throw usage('the hinge loss needs `l2` above 0, but `values` has a 0');
  return Array.from(values, (value) => value + 0);
}

/** The norm of the solution under the penalty that matches a ball, reached a factor of ten at a time. */
async function radiusAt(
  session: Session,
  outputs: number,
  { over, options, terms }: Sweep,
  top: number,
  ratio: number,
) {
  const under = (lambda: number) => penaltyOf({ l2: options.l2, [over === 'l1Ball' ? 'l1' : 'l1Inf']: lambda }, terms);
  let last: Solution | undefined;
  for (const lambda of geometric(top, top * ratio, Math.ceil(-Math.log10(ratio)) + 1).slice(1))
    last = await solveAside(session, under(lambda), options, { from: last });
  return last ? under(1).regularizer.value(scaledWeights(last.point, outputs, session.columnScales)) : 0;
}

/** Penalties fall geometrically from λmax. Radii rise evenly from the least that the bounds allow. */
export async function chooseValues(
  session: Session,
  training: Training,
  sweep: Sweep,
  points: number,
): Promise<number[]> {
  const { over, options, end } = sweep;
  if (options.values) return checkValues(sweep);
  const { X, weights, features, targets } = training;
  const rows = weights ? countNonzeros(weights) : X.rows;
  // With more features than rows, a small penalty only comes near to interpolating, and slowly.
  const ratio = options.minRatio ?? (rows > features || over === 'l2' ? 1e-4 : 1e-2);
  const largest = async () => {
    const top = await (over === 'l2' ? largeL2 : lambdaMax)(session, training, sweep);
    // With no gradient every penalty gives zeros, and any scale will do.
    return top > 0 && top < Infinity ? top : 1;
  };
  if (isRadius(over)) {
    const last = end ?? ((await radiusAt(session, targets.outputs, sweep, await largest(), ratio)) || 1);
    const { terms } = sweep;
    const norm = penaltyOf({ [over === 'l1Ball' ? 'l1' : 'l1Inf']: 1 }, terms).regularizer;
    const least = norm.value(new Float64Array(terms.variables).map((_, v) => restOf(terms, v)));
    return Array.from({ length: points }, (_, k) =>
      k === points - 1 ? last : least + (last - least) * (k / (points - 1)),
    );
  }
  const first = await largest();
  const last = end ?? first * ratio;
  if (last < first) return geometric(first, last, points);
  return over === 'l2' ? geometric(last / ratio, last, points) : [last];
}
