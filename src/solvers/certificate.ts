// Lower bounds on the optimum, from a snapshot's derivatives. src/problem/duality.ts has the mathematics.
import type { ExactSnapshot, Snapshot } from '../backends/backend.js';
import { addScaled, dot } from '../linalg/vector.js';
import { bestScaling, type DualScaling } from '../problem/duality.js';
import { Penalty } from '../problem/penalty.js';
import { centreGradient, weightsOf } from '../problem/problem.js';
import { fitMetric, valueAt } from '../problem/regularizer.js';
import { balanceDualPoint, type DualPoint, type Movable } from './dual-point.js';
import { areFew, shiftDualPoint } from './free-weights.js';
import { type Candidate, type Certificate, type Instance, objectiveAt, type Statement } from './run.js';

/** A gradient this small, relative to its columns and derivatives, is taken for rounding. */
const ROUNDING = 1e-12;
/** A bound's own rounding grows with its point's distance from the optimum, and stays below this fraction of the gap. */
const GAP_MARGIN = 1e-8;
/** Relative to the loss, the squared gradient of the free weights beyond which a dual point is too far to be moved. */
const SHIFTABLE = 1e-3;

/** The weights' gradient once the intercepts' is taken out of it, as if they had been brought to their optimum. */
export function centredGradient({ backend }: Pick<Statement, 'backend'>, gradient: Float64Array): Float64Array {
  const { outputs, intercept } = backend.rows;
  return weightsOf(intercept ? centreGradient(gradient.slice(), backend.columns.centre, outputs) : gradient, outputs);
}

/** About the gap that `certify` would prove, at no pass over the rows. Undefined if no scaling gives a dual point. */
export function estimateGap(
  instance: Instance,
  { point, gradient, loss }: Snapshot,
  centred = centredGradient(instance, gradient),
): number | undefined {
  const w = weightsOf(point, instance.backend.rows.outputs);
  const estimate = isPartlyFree(instance)
    ? standInFor(instance, w, centred, loss).estimate
    : scalingFor(instance, w, centred, loss)?.estimate;
  return estimate === undefined ? undefined : estimate + imbalanceGap(instance, gradient.subarray(w.length), loss);
}

/** `bestScaling`, with a polyhedron's rows traded for the multipliers of a prox-gradient step. Those are scaled too. */
function scalingFor(instance: Statement, w: Float64Array, gradient: Float64Array, loss: number) {
  const { penalty } = instance;
  if (!penalty.regularizer.relax) return bestScaling(penalty, w, gradient, loss);
  if (!(proxResidual(instance, w, gradient, true).residual < Infinity)) return undefined;
  const { rest, force, cost } = penalty.regularizer.relax();
  const relaxed = new Penalty(rest, penalty.l2, penalty.linear, penalty.l2Factors);
  const scaling = bestScaling(relaxed, w, addScaled(gradient.slice(), force, 1), loss);
  if (!scaling) return undefined;
  const { scale, conjugate, estimate } = scaling;
  return { scale, conjugate: conjugate + scale * cost, estimate: estimate + scale * Math.max(cost - dot(force, w), 0) };
}

/** Whether some weights have an l2 penalty and others none. */
export function isPartlyFree({ penalty }: Statement): boolean {
  return penalty.l2 > 0 && !penalty.isStronglyConvex && penalty.hasDual;
}

/** Whether a first-order method's own gap is too slow in coming: it needs multipliers, or free weights solved exactly. */
export function hasSlowGap(instance: Statement): boolean {
  return isPartlyFree(instance) || instance.penalty.regularizer.relax !== undefined;
}

/** Balancing a dual point moves its gradient, and so the gap, in proportion to the intercepts' gradient. */
export function imbalanceGap({ backend: { rows } }: Instance, imbalance: Float64Array, loss: number): number {
  return rows.intercept ? 0.1 * Math.sqrt((dot(imbalance, imbalance) * loss) / rows.smoothness) : 0;
}

/**
 * A prox-gradient step x from w, and the squared length of that step in its metric, which is zero at the optimum.
 * If it `trustsL2`, the weights that have an l2 penalty go as far as that lets them, and add nothing to the length.
 */
export function proxResidual(
  { backend, penalty }: Statement,
  w: Float64Array,
  gradient: Float64Array,
  trustsL2 = false,
): { x: Float64Array; metric: Float64Array; residual: number } {
  const { outputs, smoothness } = backend.rows;
  const curvature = (v: number) => smoothness * backend.columns.spread[Math.floor(v / outputs)];
  const metric = new Float64Array(w.length);
  for (let v = 0; v < w.length; v++) if (!trustsL2 || valueAt(penalty.ridge, v) === 0) metric[v] = curvature(v);
  const x = w.slice();
  penalty.prox(x, fitMetric(penalty.regularizer, metric), gradient);
  let residual = 0;
  for (let v = 0; v < w.length; v++) if (metric[v] > 0) residual += (metric[v] * (x[v] - w[v])) ** 2 / curvature(v);
  return { x, metric, residual };
}

/**
 * A weight that is neither penalized nor bounded needs a gradient of exactly zero, which no scaling gives. Once the
 * gradient is within rounding of a subgradient u of the penalty, that stands in for it, and P*(u) = u·x − P(x). Their
 * difference, and any that the rounding of w hides, is charged at the size of the weights. Until then there is only an
 * estimate, in which the difference counts as the intercepts' gradient does.
 */
function standInFor(
  instance: Statement,
  w: Float64Array,
  gradient: Float64Array,
  loss: number,
): { scaling?: DualScaling; estimate: number } {
  const { penalty } = instance;
  const { x, metric, residual } = proxResidual(instance, w, gradient, isPartlyFree(instance));
  let [conjugate, pairing, charge] = [-penalty.value(x), 0, 0];
  for (let v = 0; v < w.length; v++) {
    const subgradient = metric[v] * (w[v] - x[v]) - gradient[v];
    conjugate += subgradient * x[v];
    pairing += subgradient * w[v];
    charge += metric[v] * (Math.abs((w[v] - x[v]) * w[v]) + Number.EPSILON * w[v] * w[v]);
  }
  const isRounding = residual <= ROUNDING ** 2 * w.length * loss;
  return {
    scaling: isRounding ? { scale: 1, conjugate: conjugate + charge } : undefined,
    estimate: Math.max(penalty.value(w) + conjugate - pairing, 0) + 0.1 * Math.sqrt(residual * loss),
  };
}

/**
 * Allows for rounding in the dual's value at a balanced dual point, times `scale`. `gradient` is that point's, and
 * `centred` is its `centredGradient`.
 */
export function safeBound(
  instance: Statement,
  { point, objective }: Candidate,
  { gradient, centred, scale }: { gradient: Float64Array; centred: Float64Array; scale: number },
  value: number,
): number {
  // What rounding leaves of the imbalance acts on the intercepts, which may be huge.
  const bound = instance.backend.rows.intercept ? value + scale * (dot(gradient, point) - dot(centred, point)) : value;
  return bound - GAP_MARGIN * Math.abs(objective - bound);
}

/** The bound from a balanced dual point, if it can be made feasible. */
export async function boundFrom(
  instance: Statement,
  snapshot: Pick<Snapshot, 'point' | 'loss'>,
  { derivatives, gradient }: DualPoint,
  allowRounding = false,
): Promise<Certificate | undefined> {
  const { rows } = instance.backend;
  const w = weightsOf(snapshot.point, rows.outputs);
  const centred = centredGradient(instance, gradient);
  const scaling =
    (allowRounding || isPartlyFree(instance) ? standInFor(instance, w, centred, snapshot.loss).scaling : undefined) ??
    scalingFor(instance, w, centred, snapshot.loss);
  if (!scaling) return undefined;
  const { scale, conjugate } = scaling;
  const value = -conjugate - (await rows.conjugate(derivatives, scale));
  const near = { point: snapshot.point, objective: objectiveAt(instance, snapshot) };
  const bound = safeBound(instance, near, { gradient, centred, scale }, value);
  return Number.isFinite(bound) ? { bound, derivatives, gradient, scale } : undefined;
}

/** `boundFrom`, for a backend that can first move the dual point to suit a few free weights. */
export function boundNear(
  instance: Instance,
  near: Pick<Snapshot, 'point' | 'loss'>,
  dualPoint: DualPoint,
  allowRounding = false,
): Promise<Certificate | undefined> {
  const { backend, penalty } = instance;
  const free = penalty.freeFeatures(backend.rows.outputs);
  if (free.length === 0 || !areFew(backend, free)) return boundFrom(instance, near, dualPoint, allowRounding);
  return backend.machine.scoped(async (scope) => {
    const w = weightsOf(near.point, backend.rows.outputs);
    const { x, metric, residual } = proxResidual(instance, w, centredGradient(instance, dualPoint.gradient), true);
    if (!(residual <= SHIFTABLE * near.loss)) return boundFrom(instance, near, dualPoint, allowRounding);
    const excess = metric.map((stiffness, v) => stiffness * (w[v] - x[v]));
    const shifted = await shiftDualPoint(backend.host ?? backend, scope, dualPoint, free, excess);
    return boundFrom(instance, near, shifted ?? dualPoint, allowRounding);
  });
}

/** The bound from a snapshot's own derivatives. */
export async function certify(
  instance: Instance,
  snapshot: ExactSnapshot,
  allowRounding = false,
  movable?: Movable,
): Promise<Certificate | undefined> {
  if (!instance.penalty.hasDual) return undefined;
  const { backend } = instance;
  return backend.machine.scoped(async (scope) => {
    // A joint loss ignores the intercept, so its derivatives are in balance.
    const leans = backend.rows.intercept && !backend.rows.loss.joint;
    const dualPoint = leans ? await balanceDualPoint(backend, scope, snapshot, movable) : snapshot;
    return dualPoint && (movable === 'few' ? boundFrom : boundNear)(instance, snapshot, dualPoint, allowRounding);
  });
}

/** The bound from the dual point zero: the least value of the penalty, since no loss is negative. */
export function trivialBound({ backend, penalty }: Instance, point: Float64Array): number {
  const w = weightsOf(point, backend.rows.outputs);
  if (!penalty.hasDual) return -Infinity;
  return penalty.linear ? -(bestScaling(penalty, w, new Float64Array(w.length), 0)?.conjugate ?? Infinity) : 0;
}
