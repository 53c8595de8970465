// Dual points that are better than a snapshot's own derivatives. Moving the margins of a few rows, and taking the
// loss's derivatives there, always gives a point in the dual's domain, and costs a pass over those rows alone.

import type { CpuBackend, ExactSnapshot } from '../backends/cpu/backend.js';
import type { Scope } from '../compute/arena.js';
import { Cholesky } from '../linalg/cholesky.js';
import type { CurvatureSample } from '../linalg/hessian.js';
import { gather, scatter } from '../linalg/vector.js';

export interface DualPoint {
  /** In the arena. */
  readonly derivatives: Float64Array;
  readonly gradient: Float64Array;
}

type Sample = Pick<CurvatureSample, 'list' | 'boosts'>;

/** Some rows, their margins and their derivatives, in the arena. */
interface Subset extends Sample {
  targets: Float64Array;
  shares: Float64Array;
  margins: Float64Array;
  derivatives: Float64Array;
}

/**
 * The sum of the derivatives of a subset, its Jacobian in a shift of the margins, and the sum of their sizes. `grain` is
 * how finely margins that are near their targets can set the sum.
 */
function balanceOf({ rows: { loss, outputs } }: CpuBackend, { shares, boosts, targets, derivatives }: Subset) {
  const sums = new Float64Array(outputs);
  const jacobian = new Float64Array(outputs * outputs);
  const curvatures = new Float64Array(outputs);
  let size = 0;
  let grain = 0;
  for (let t = 0; t < shares.length; t++) {
    const weight = shares[t] * boosts[t];
    for (let c = 0; c < outputs; c++) {
      const derivative = derivatives[t * outputs + c];
      sums[c] += shares[t] * derivative;
      size += shares[t] * Math.abs(derivative);
      curvatures[c] = loss.curvature(derivative, targets[t * outputs + c]);
      grain += Number.EPSILON * weight * curvatures[c] * Math.abs(targets[t * outputs + c]);
      jacobian[c * outputs + c] += weight * curvatures[c];
    }
    if (loss.target !== 'multiclass') continue;
    for (let c = 0; c < outputs; c++) {
      for (let e = 0; e <= c; e++) jacobian[c * outputs + e] -= weight * curvatures[c] * curvatures[e];
    }
  }
  return { sums, jacobian, size, grain };
}

/** Shifts the subset's margins, by Newton's method, until its derivatives make up for the other rows' imbalance. */
async function balance(host: CpuBackend, subset: Subset, imbalance: Float64Array): Promise<boolean> {
  const { rows, machine } = host;
  const { outputs } = rows;
  const { margins, boosts, derivatives } = subset;
  const others = balanceOf(host, subset).sums.map((sum, c) => imbalance[c] - sum);
  let previous = Infinity;
  for (let round = 0; round < 30; round++) {
    derivatives.set(margins);
    rows.evaluate(derivatives, subset.targets, subset.shares, boosts.length);
    if (!rows.intercept) return true;
    const { sums, jacobian, size, grain } = balanceOf(host, subset);
    const excess = sums.map((sum, c) => sum + others[c]);
    const worst = Math.max(...excess.map(Math.abs));
    if (worst <= 1e-13 * size) return true;
    if (!(worst < previous)) return worst <= 1e-9 * size + grain;
    previous = worst;
    const shift = new Cholesky(jacobian, outputs, 1e-10).solve(excess);
    for (let c = 0; c < outputs; c++)
      for (let t = 0; t < boosts.length; t++) margins[t * outputs + c] -= boosts[t] * shift[c];
    if (machine.pacer.due) await machine.pacer.pause();
  }
  return false;
}

/**
 * The dual point at which the sampled rows have moved by boost · (x·direction), and then as far as balance needs.
 * To first order its gradient is the snapshot's plus H·direction, for the sample's Hessian H. So a Newton step gives a
 * gradient that meets the optimality conditions, and a gap of the size of the error rather than of its square root.
 */
export function moveDualPoint(
  host: CpuBackend,
  into: Scope,
  snapshot: ExactSnapshot,
  { list, boosts }: Sample,
  direction?: Float64Array,
): Promise<DualPoint | undefined> {
  const { machine, rows } = host;
  const { outputs } = rows;
  return machine.scoped(async (scope) => {
    const pick = (source: Float64Array, width: number) =>
      gather(source, list, width, scope.raw(Float64Array, list.length * width));
    const margins = scope.raw(Float64Array, list.length * outputs);
    await host.margins(snapshot.point, list, margins);
    const changes = scope.raw(Float64Array, margins.length);
    if (direction) {
      await host.margins(direction, list, changes);
      for (let at = 0; at < margins.length; at++) margins[at] += boosts[Math.floor(at / outputs)] * changes[at];
    }
    const moved = pick(snapshot.derivatives, outputs);
    const subset = {
      list,
      boosts,
      targets: pick(rows.targets, outputs),
      shares: pick(rows.shares, 1),
      margins,
      derivatives: moved,
    };
    if (!(await balance(host, subset, snapshot.gradient.subarray(host.cols * outputs)))) return undefined;

    gather(snapshot.derivatives, list, outputs, changes);
    for (let at = 0; at < changes.length; at++) changes[at] = moved[at] - changes[at];
    const gradient = await host.accumulate(list, changes, subset.shares);
    for (let v = 0; v < gradient.length; v++) gradient[v] += snapshot.gradient[v];
    return { derivatives: scatter(moved, list, outputs, into.floats(snapshot.derivatives)), gradient };
  });
}

/** A dual point next to a snapshot's whose sum is zero, as an intercept demands. It tries a few rows before all. */
export async function balanceDualPoint(
  host: CpuBackend,
  into: Scope,
  snapshot: ExactSnapshot,
): Promise<DualPoint | undefined> {
  const { count } = host.rows;
  for (const size of new Set([Math.min(count, Math.max(1024, count >> 4)), count])) {
    const balanced = await host.machine.scoped((scope) => {
      const list = scope.raw(Int32Array, size);
      for (let t = 0; t < size; t++) list[t] = Math.floor((t * count) / size);
      return moveDualPoint(host, into, snapshot, { list, boosts: new Float64Array(size).fill(1) });
    });
    if (balanced) return balanced;
  }
  return undefined;
}
