// Dual points that are better than a snapshot's own derivatives. Moving the margins of a few rows, and taking the
// loss's derivatives there, always gives a point in the dual's domain, and costs a pass over those rows alone.

import type { Backend, ExactSnapshot } from '../backends/backend.js';
import type { Scope } from '../compute/arena.js';
import type { CurvatureSample } from '../linalg/hessian.js';
import { addScaled, gather, scaleInto, scatter } from '../linalg/vector.js';
import { balance, imbalanceOf } from './balance.js';

export interface DualPoint {
  /** In the arena. */
  readonly derivatives: Float64Array;
  readonly gradient: Float64Array;
}

/** Balances the values that the listed rows have been given, and makes them part of a snapshot's dual point. */
function replaceRows(
  backend: Backend,
  into: Scope,
  snapshot: DualPoint,
  list: Int32Array,
  values: Float64Array,
): Promise<DualPoint | undefined> {
  const { machine, rows } = backend;
  const { outputs } = rows;
  return machine.scoped(async (scope) => {
    const shares = gather(rows.shares, list, 1, scope.raw(Float64Array, list.length));
    const changes = scope.raw(Float64Array, values.length);
    const findChanges = () =>
      addScaled(scaleInto(changes, gather(snapshot.derivatives, list, outputs, changes), -1), values, 1);
    const imbalance = addScaled(
      imbalanceOf({ values: findChanges(), shares }, outputs),
      snapshot.gradient.subarray(backend.cols * outputs),
      1,
    );
    const targets = gather(rows.targets, list, outputs, changes);
    if (!(await balance(rows, { values, shares, targets }, imbalance))) return undefined;
    const gradient = addScaled(await backend.accumulate(list, findChanges(), shares), snapshot.gradient, 1);
    return { derivatives: scatter(values, list, outputs, into.floats(snapshot.derivatives)), gradient };
  });
}

/**
 * The dual point at which the sampled rows have moved by boost · (x·direction), and then as far as balance needs.
 * To first order its gradient is the snapshot's plus H·direction, for the sample's Hessian H. So a Newton step gives a
 * gradient that meets the optimality conditions, and a gap of the size of the error rather than of its square root.
 */
export function moveDualPoint(
  backend: Backend,
  into: Scope,
  snapshot: ExactSnapshot,
  { list, boosts, weights }: CurvatureSample,
  direction: Float64Array,
): Promise<DualPoint | undefined> {
  const { machine, rows } = backend;
  const { outputs } = rows;
  return machine.scoped(async (scope) => {
    const [margins, changes] = [0, 1].map(() => scope.raw(Float64Array, list.length * outputs));
    await backend.margins(snapshot.point, list, margins);
    await backend.margins(direction, list, changes);
    for (let at = 0; at < margins.length; at++) margins[at] += boosts[Math.floor(at / outputs)] * changes[at];
    rows.evaluate(margins, gather(rows.targets, list, outputs, changes), weights, list.length, { list });
    return replaceRows(backend, into, snapshot, list, margins);
  });
}

/** The rows that may move to balance a dual point: a few; all, if a few will not do; or all from the start. */
export type Movable = 'few' | 'enough' | 'all';

/** A dual point next to a snapshot's whose sum is zero, as an intercept demands. */
export async function balanceDualPoint(
  backend: Backend,
  into: Scope,
  snapshot: DualPoint,
  movable: Movable = 'enough',
): Promise<DualPoint | undefined> {
  const { count, outputs } = backend.rows;
  const { resident } = backend;
  const few = resident?.list.length ?? Math.max(1024, 64 * outputs, count >> 4);
  if (movable !== 'all' && (resident || few < count / 2)) {
    const balanced = await backend.machine.scoped((scope) => {
      const list = scope.raw(Int32Array, few);
      for (let t = 0; t < few; t++) list[t] = resident ? resident.list[t] : Math.floor((t * count) / few);
      const values = gather(snapshot.derivatives, list, outputs, scope.raw(Float64Array, few * outputs));
      return replaceRows(backend, into, snapshot, list, values);
    });
    if (balanced || movable === 'few') return balanced;
  }
  return balanceAllRows(backend, into.floats(snapshot.derivatives));
}

/** Makes a dual point of values in the arena, one for each margin, which it overwrites. */
export async function balanceAllRows(backend: Backend, values: Float64Array): Promise<DualPoint | undefined> {
  const { outputs, targets, shares } = backend.rows;
  if (!(await balance(backend.rows, { values, targets, shares }, imbalanceOf({ values, shares }, outputs))))
    return undefined;
  return { derivatives: values, gradient: await backend.accumulate(undefined, values, shares) };
}
