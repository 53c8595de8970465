// Proofs that the objective has no minimum, found along the way that a solver is going.
import type { Snapshot } from '../backends/backend.js';
import type { Rows } from '../backends/rows.js';
import { SvrgError } from '../errors.js';
import { between, dot } from '../linalg/vector.js';
import { weightsOf } from '../problem/problem.js';
import { type Instance, objectiveAt } from './run.js';

/** Whether nothing but the loss stands in the way of scaling w up for ever. */
function growsFreely({ penalty }: Instance, w: Float64Array): boolean {
  const far = w.map((value) => 1e30 * value);
  const projected = penalty.project(far) ?? far;
  const miss = far.map((value, v) => value - projected[v]);
  return dot(miss, miss) <= 1e-18 * dot(far, far) && penalty.value(far) <= 0;
}

/** The most by which a row's margins may change without leaving its side, once its derivatives are below 0.49. */
const HARMLESS_MOVE = 0.01;

const leastShareOf = ({ shares }: Rows) =>
  shares.reduce((least, share) => (share > 0 ? Math.min(least, share) : least), 1);

/** An l2 penalty shrinks a weight but never makes it zero. This does, if that can move no margin by much. */
function withoutShrunk({ backend: { rows, columns }, penalty }: Instance, w: Float64Array): Float64Array {
  const { l2Factors } = penalty;
  if (!l2Factors) return w;
  const leastShare = leastShareOf(rows);
  const largestIn = (j: number) => Math.sqrt((columns.spread[j] + columns.centre[j] ** 2) / leastShare);
  const move = w.reduce(
    (sum, weight, v) => sum + (l2Factors[v] && Math.abs(weight) * largestIn(Math.floor(v / rows.outputs))),
    0,
  );
  return move < HARMLESS_MOVE ? w.map((weight, v) => (l2Factors[v] ? 0 : weight)) : w;
}

/** Throws if an exact snapshot puts every row on its own side, and may be scaled up freely. */
export function checkSeparation(instance: Instance, { point, derivatives, loss }: Snapshot): void {
  const { rows } = instance.backend;
  const { neverZero, joint, name } = rows.loss;
  if (!(neverZero || joint) || instance.penalty.isStronglyConvex || !derivatives || loss > Math.LN2) return;
  // Below this, a likelihood gives what happened to each row a chance above a half. At 0 the rows are never compared.
  if (joint && !(loss > 0 && loss < Math.LN2 * leastShareOf(rows) && weightsOf(point, 1).some(Boolean))) return;
  for (let at = 0; !joint && at < derivatives.length; at++) {
    if (Math.abs(derivatives[at]) > 0.49 && rows.shares[Math.floor(at / rows.outputs)] > 0) return;
  }
  if (!growsFreely(instance, withoutShrunk(instance, weightsOf(point, rows.outputs)))) return;
  throw new SvrgError(
    'no-solution',
    `${joint ? 'the features put the rows in perfect order' : 'the classes are separable'}, so the ${name} loss has no minimum: it falls for ever as the weights grow. Add a penalty such as \`l2\` or \`l1\`, or a bound such as \`l1Ball\``,
  );
}

/** The objective must go on falling at half its rate for this many times the last step. */
const FAR = 1e6;

/** Throws if the objective falls without end along a step. It takes a snapshot, and keeps `to`. */
export async function checkRay(instance: Instance, from: Snapshot, to: Snapshot): Promise<void> {
  const { backend, penalty } = instance;
  const objective = objectiveAt(instance, from);
  const fall = objective - objectiveAt(instance, to);
  if (!(fall > 1e-6 * Math.abs(objective))) return;
  const far = between(from.point, to.point, FAR);
  far.set(penalty.project(weightsOf(far, backend.rows.outputs)) ?? []);
  if (objective - objectiveAt(instance, await backend.snapshot(far, { keep: to, exact: true })) >= (FAR / 2) * fall) {
    throw new SvrgError(
      'no-solution',
      'the problem is unbounded: the `linear` term falls without end in a direction that the loss and the constraints allow. Add `l2`, or bound the weights',
    );
  }
}
