// Like the intercept, a weight without an l2 penalty demands of a dual point that its column's gradient be just so. One
// weighted least-squares problem on those few columns moves the point there, so the solver need not go on to the last digit.
import type { Backend } from '../backends/backend.js';
import type { Scope } from '../compute/arena.js';
import { Cholesky } from '../linalg/cholesky.js';
import { addScaled, gather, range, scatter } from '../linalg/vector.js';
import { moveIntercepts, withIntercept } from '../problem/problem.js';
import type { DualPoint } from './dual-point.js';

/** The most variables, counting each output's, that are worth a Gram matrix of their own. */
const MOST_VARIABLES = 512;
/** A column with less than this part of its curvature left by those before it counts as their combination. */
const DEPENDENT = 1e-12;

export const areFew = (backend: Backend, features: Int32Array): boolean =>
  features.length * backend.rows.outputs <= MOST_VARIABLES;

/**
 * A dual point near this one, whose gradient in the weights of some features is less by `excess`, and is the same in the
 * intercepts. Each value moves in proportion to its leeway. Undefined if some would have to leave the loss's domain.
 */
export function shiftDualPoint(
  backend: Backend,
  into: Scope,
  { derivatives, gradient }: DualPoint,
  features: Int32Array,
  excess: Float64Array,
): Promise<DualPoint | undefined> {
  const { machine, rows, cols } = backend;
  const { count, outputs, loss, targets, shares } = rows;
  return machine.scoped(async (scope) => {
    if (loss.joint) return undefined;
    const curvatures = scope.raw(Float64Array, derivatives.length);
    for (let at = 0; at < curvatures.length; at++)
      curvatures[at] = loss.leeway?.(derivatives[at], targets[at]) ?? loss.curvature(derivatives[at], targets[at]);
    const sample = {
      list: scope.ints(range(count)),
      boosts: scope.raw(Float64Array, count).fill(1),
      weights: shares,
      curvatures,
    };
    const { hessian, centre } = await backend
      .curvature(sample)
      .hessian(scope, features, { form: 'gram', precise: true });
    const factor = await Cholesky.of(machine, scope, hessian.size, (a, b) => hessian.entry(a, b), DEPENDENT);
    const local = gather(excess, features, outputs, new Float64Array((features.length + 1) * outputs));
    local.set(factor.solve(local.slice(0, hessian.size)));
    const direction = new Float64Array(gradient.length);
    scatter(moveIntercepts(local, centre, outputs, -1), withIntercept(features, cols), outputs, direction);

    const changes = scope.raw(Float64Array, derivatives.length);
    await backend.margins(direction, undefined, changes);
    if (!loss.quadratic && changes.some((change, at) => curvatures[at] > 0 && !(Math.abs(change) < 0.5)))
      return undefined;
    for (let start = 0; start < changes.length; start += outputs) {
      let mean = 0;
      for (let at = start; loss.target === 'multiclass' && at < start + outputs; at++)
        mean += curvatures[at] * changes[at];
      for (let at = start; at < start + outputs; at++) changes[at] = curvatures[at] * (changes[at] - mean);
    }
    return {
      derivatives: addScaled(into.floats(derivatives), changes, -1),
      gradient: addScaled(gradient.slice(), await backend.accumulate(undefined, changes, shares), -1),
    };
  });
}
