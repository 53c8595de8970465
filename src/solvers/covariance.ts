// The maximum-likelihood weights of one output, to rounding, and their variances.
import type { ExactSnapshot } from '../backends/backend.js';
import { marginDistance } from '../backends/distance.js';
import type { Scope } from '../compute/arena.js';
import { addScaled, dot, range } from '../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../problem/column-mapping.js';
import { addOffsets } from '../problem/problem.js';
import type { FreeVariables } from './free-variables.js';
import { findRunaway, type Runaway } from './runaway.js';

export const MOST_STEPS = 12;
/** The most of the loss that those steps leave to a row that runs off. */
const LEFT = 1e-6;

export interface Errors {
  isRobust: boolean;
  /** For robust errors: each row's cluster, counted from 0. */
  clusters?: Int32Array;
}

export interface Estimates {
  /** In the columns' given units. */
  point: Float64Array;
  loss: number;
  /** Whether the Newton steps came to rest. They do not if some weight is infinite at the optimum. */
  settled: boolean;
  runaway?: Pick<Runaway, 'variables'> & Partial<Runaway>;
  /** The variables that are held at zero. */
  collinear: number[];
  /** Laid out as a point: the diagonal of I⁻¹ for the mean information I, or of the sandwich I⁻¹ (Σ share² u² xxᵀ) I⁻¹. */
  variances: Float64Array;
  /** The weighted mean of the squared Pearson residuals. */
  pearson: number;
}

/** The variance of an estimate, from how each row would move it for a share of 1. Without clusters each row is one. */
export function sandwich(influences: Float64Array, shares: Float64Array, clusters?: Int32Array): number {
  const sums = new Float64Array(shares.length);
  for (let i = 0; i < shares.length; i++)
    if (shares[i] > 0) sums[clusters ? clusters[i] : i] += shares[i] * influences[i];
  return dot(sums, sums);
}

async function takeNewtonSteps(variables: FreeVariables, start: Float64Array) {
  const { host } = variables.loaded;
  const { loss, targets, shares } = host.rows;
  let snapshot: ExactSnapshot = await host.snapshot(start);
  let settled = false;
  for (let steps = 0; steps < MOST_STEPS && !settled; steps++) {
    const { derivatives, gradient, point } = snapshot;
    const curvatures = shares.map((share, i) => share * loss.curvature(derivatives[i], targets[i]));
    const step = await variables.withFactor(curvatures, (factor) => variables.solve(factor, gradient));
    const next = await host.snapshot(addScaled(point.slice(), step, -1), { keep: snapshot });
    const size =
      marginDistance(host, point, new Float64Array(point.length)) + Math.sqrt(snapshot.loss / host.rows.smoothness);
    settled = marginDistance(host, point, next.point) <= 1e-7 * size;
    if (!(next.loss <= snapshot.loss * (1 + 1e-9))) break;
    snapshot = next;
  }
  return { snapshot, settled };
}

/** The variance of a contrast, from its product with the inverse information. */
type Spread = (contrast: Float64Array, solved: Float64Array) => number | Promise<number>;
type Residuals = Errors & { shares: Float64Array; derivatives: Float64Array };

async function spreadOf(variables: FreeVariables, scope: Scope, residuals: Residuals): Promise<Spread> {
  const { isRobust, clusters, shares, derivatives } = residuals;
  if (!isRobust) return dot;
  if (clusters) {
    const influences = (moves: Float64Array) => moves.map((move, i) => move * derivatives[i]);
    return (_, solved) =>
      variables.withMargins(variables.toPoint(solved), (moves) => sandwich(influences(moves), shares, clusters));
  }
  const { list } = variables;
  const squares = shares.map((share, i) => (share * derivatives[i]) ** 2);
  const entryAt = await variables.gram(scope, squares);
  const meat = Array.from(list, (_, a) => Float64Array.from(list, (_, b) => entryAt(a, b)));
  return (_, solved) => meat.reduce((sum, row, a) => sum + solved[a] * dot(row, solved), 0);
}

function variancesOf(variables: FreeVariables, information: Float64Array, residuals: Residuals) {
  const { list, loaded } = variables;
  const { cols, columns, machine } = loaded.host;
  return variables.withFactor(information, async (factor, scope) => {
    const spread = await spreadOf(variables, scope, residuals);
    const variances = new Float64Array(cols + 1);
    for (const [k, variable] of list.entries()) {
      // The intercept of the columns as given is that of the centred ones, less the weights times the means.
      const contrast = Float64Array.from(list, (j) =>
        j === variable ? 1 : variable === cols ? -columns.centre[j] - (loaded.mapping?.shift[j] ?? 0) : 0,
      );
      variances[variable] = factor.isDependent(k)
        ? Infinity
        : Math.max(await spread(contrast, factor.solve(contrast)), 0);
      if (machine.pacer.due) await machine.pacer.pause();
    }
    return variances;
  });
}

/** `start` must be near the optimum. The loss must have a likelihood. */
export async function estimate(variables: FreeVariables, start: Float64Array, errors: Errors): Promise<Estimates> {
  const { host, mapping } = variables.loaded;
  const { loss, offsets } = host.rows;
  const independent = await variables.dropCollinear(toSolverUnits(start, 1, mapping));
  const { snapshot, settled } = await takeNewtonSteps(variables, independent);
  const { point, derivatives } = snapshot;
  const runaway = await findRunaway(variables, point, LEFT);
  // In the limit, the rows that run off say nothing about any weight.
  const shares = host.rows.shares.slice();
  for (const row of runaway?.rows ?? []) shares[row] = 0;
  const information = await variables.withMargins(point, (z) =>
    addOffsets(z, 1, offsets).map((at, i) => (shares[i] > 0 && loss.likelihood?.information(at)) || 0),
  );
  const variances = await variancesOf(
    variables,
    shares.map((share, i) => share * information[i]),
    { ...errors, shares, derivatives },
  );
  for (const variable of runaway?.variables ?? []) variances[variable] = Infinity;
  const free = new Set(variables.list);
  return {
    point: toGivenUnits(point, 1, mapping),
    loss: snapshot.loss,
    settled,
    runaway,
    collinear: [...range(host.cols)].filter((j) => !free.has(j)),
    variances,
    pearson: shares.reduce((sum, share, i) => sum + ((share * derivatives[i] ** 2) / information[i] || 0), 0),
  };
}
