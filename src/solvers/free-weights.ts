// Like the intercept, a weight without an l2 penalty demands of a dual point that its column's gradient be just so. One
// weighted least-squares problem on those few columns moves the point there, so the solver need not go on to the last digit.
import type { Backend } from '../backends/backend.js';
import type { Scope } from '../compute/arena.js';
import { Cholesky } from '../linalg/cholesky.js';
import { addScaled, gather, range, scatter } from '../linalg/vector.js';
import { centreGradient, moveIntercepts, withIntercept } from '../problem/problem.js';
import type { DualPoint } from './dual-point.js';

/** The most variables, counting each output's, that are worth a Gram matrix of their own. */
const MOST_VARIABLES = 512;
/** A column with less than this part of its curvature left by those before it counts as their combination. */
const DEPENDENT = 1e-12;
/** A rare column's rows may all have to go to the end of their leeway, a few at a time. */
const MOST_ROUNDS = 6;

export const areFew = (backend: Backend, features: Int32Array): boolean =>
  features.length * backend.rows.outputs <= MOST_VARIABLES;

/** Turns changes of the margins into changes of the dual values, in place. Says whether any had to be cut short. */
function toDualChanges({ rows: { loss, outputs } }: Backend, changes: Float64Array, leeways: Float64Array): boolean {
  let isCut = false;
  for (let start = 0, end = outputs; start < changes.length; start = end, end += outputs) {
    let [mean, most] = [0, 1];
    for (let at = start; loss.target === 'multiclass' && at < end; at++) mean += leeways[at] * changes[at];
    for (let at = start; !loss.quadratic && at < end; at++)
      if (leeways[at] > 0) most = Math.max(most, Math.abs(changes[at] - mean));
    for (let at = start; at < end; at++) changes[at] = leeways[at] * ((changes[at] - mean) / most);
    isCut ||= most > 1 + 1e-12;
  }
  return isCut;
}

/** The change in each dual value that takes `excess`, over the features and the intercepts, out of the gradient. */
async function findChanges(
  backend: Backend,
  scope: Scope,
  values: Float64Array,
  features: Int32Array,
  excess: Float64Array,
) {
  const { machine, rows, cols } = backend;
  const { count, outputs, loss, targets, shares } = rows;
  const curvatures = scope.raw(Float64Array, values.length);
  for (let at = 0; at < values.length; at++)
    curvatures[at] = loss.leeway?.(values[at], targets[at]) ?? loss.curvature(values[at], targets[at]);
  const [list, boosts] = [scope.ints(range(count)), scope.raw(Float64Array, count).fill(1)];
  const { hessian, centre } = await backend
    .curvature({ list, boosts, weights: shares, curvatures })
    .hessian(scope, features, { form: 'gram', precise: true });
  const factor = await Cholesky.of(machine, scope, hessian.size, (a, b) => hessian.entry(a, b), DEPENDENT);
  const local = new Float64Array(excess.length);
  local.set(factor.solve(centreGradient(excess.slice(), centre, outputs).subarray(0, hessian.size)));
  const direction = new Float64Array((cols + 1) * outputs);
  scatter(moveIntercepts(local, centre, outputs, -1), withIntercept(features, cols), outputs, direction);
  const changes = scope.raw(Float64Array, values.length);
  await backend.margins(direction, undefined, changes);
  return { changes, isCut: toDualChanges(backend, changes, curvatures) };
}

/** Changes dual values in place, round by round, and says whether that took all of `excess` out of their gradient. */
async function shiftValues(
  backend: Backend,
  values: Float64Array,
  features: Int32Array,
  excess: Float64Array,
): Promise<boolean> {
  const { outputs, shares, intercept } = backend.rows;
  for (let round = 0, isCut = true; isCut; round++) {
    if (round === MOST_ROUNDS) return false;
    isCut = await backend.machine.scoped(async (scope) => {
      const found = await findChanges(backend, scope, values, features, excess);
      const taken = await backend.accumulate(undefined, found.changes, shares);
      addScaled(values, found.changes, -1);
      addScaled(excess, gather(taken, withIntercept(features, backend.cols), outputs), -1);
      return found.isCut;
    });
  }
  // Rows without leeway may have left the intercepts out of balance.
  const size = shares.reduce((total, share, i) => total + share * Math.abs(values[i * outputs]), 0);
  return !intercept || excess.subarray(-outputs).every((left) => Math.abs(left) <= 1e-12 * size);
}

/**
 * A dual point near this one, whose gradient in the weights of some features is less by `excess`, and is the same in the
 * intercepts. Each value moves in proportion to its leeway, and stops at the end of that. Undefined if that will not do.
 */
export async function shiftDualPoint(
  backend: Backend,
  into: Scope,
  from: DualPoint,
  features: Int32Array,
  excess: Float64Array,
): Promise<DualPoint | undefined> {
  const { outputs, shares, loss } = backend.rows;
  if (loss.joint) return undefined;
  const derivatives = into.floats(from.derivatives);
  const left = gather(excess, features, outputs, new Float64Array((features.length + 1) * outputs));
  // A Hessian reads all columns once for each pair of outputs, so it is made from a copy of the few.
  const copy = backend.whole && 8 * features.length < backend.cols ? await backend.restrict({ features }) : undefined;
  try {
    if (!(await shiftValues(copy ?? backend, derivatives, copy ? range(features.length) : features, left)))
      return undefined;
  } finally {
    copy?.dispose();
  }
  return { derivatives, gradient: await backend.accumulate(undefined, derivatives, shares) };
}
