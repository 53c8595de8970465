// Two ways to the minimum of a face, for where coordinate descent crawls. The lists of free variables lie in the arena.

import type { Cholesky } from '../../linalg/cholesky.js';
import type { Sweeper } from '../../linalg/sweeper.js';
import { dot } from '../../linalg/vector.js';
import type { BudgetKeeper } from './budget.js';
import { Face, type FaceDirection, type FaceOutcome } from './face.js';

/** Conjugate gradients, preconditioned by the diagonal and projected onto the budget's hyperplane if that binds. */
async function conjugateGradients(face: Face, iterations: number, tolerance: number): Promise<FaceDirection> {
  const { free, normal, keeper, sweeper } = face;
  const inverse = normal.map((_, k) => 1 / sweeper.diagonal[free[k]]);
  const give = normal.map((value, k) => value * inverse[k]);
  const totalGive = face.binds ? dot(normal, give) : 0;
  const direction = new Float64Array(free.length);
  const residual = face.slope.slice();
  const advance = async (search: Float64Array, stepFor: (curvature: number) => number) => {
    const product = await face.multiply(search);
    const step = stepFor(dot(search, product));
    for (let k = 0; k < free.length; k++) {
      direction[k] += step * search[k];
      residual[k] += step * product[k];
    }
  };
  if (keeper && totalGive > 0) await advance(give, () => -keeper.excess() / totalGive);

  const search = new Float64Array(free.length);
  let multiplier = 0;
  for (let iteration = 0, previous = Infinity; ; iteration++) {
    const more = totalGive > 0 ? -dot(give, residual) / totalGive : 0;
    multiplier += more;
    let size = 0;
    for (let k = 0; k < free.length; k++) {
      residual[k] += more * normal[k];
      size += residual[k] ** 2 * inverse[k];
    }
    if (!(size > tolerance) || iteration === iterations) return { direction, multiplier, converged: size <= tolerance };
    for (let k = 0; k < free.length; k++) search[k] = (size / previous) * search[k] - residual[k] * inverse[k];
    previous = size;
    await advance(search, (curvature) => (curvature > 0 ? size / curvature : 0));
  }
}

/** `tolerance` is in the units of `Sweeper.sweep`. */
export function iterateOnFace(
  sweeper: Sweeper,
  free: Int32Array,
  keeper: BudgetKeeper | undefined,
  iterations: number,
  tolerance: number,
): Promise<FaceOutcome> {
  return sweeper.hessian.machine.scoped(async (scope) => {
    const face = new Face(scope, sweeper, free, keeper);
    await face.readSlope();
    return face.follow(await conjugateGradients(face, iterations, tolerance), true);
  });
}

/** A budget ties together what the Hessian leaves apart. */
function blocksOf({ hessian }: Sweeper, free: Int32Array, keeper: BudgetKeeper | undefined): Int32Array[] {
  return keeper ? [free] : hessian.blocksOf(free);
}

/** What `solveOnFace` costs, in the units of a Hessian's `work`. */
export function directCost(sweeper: Sweeper, free: Int32Array, keeper: BudgetKeeper | undefined): number {
  return blocksOf(sweeper, free, keeper).reduce(
    (cost, block) => cost + block.length ** 2 * Math.min(block.length / 8, block.length / 40 + 8),
    0,
  );
}

function exactDirection(face: Face, factor: Cholesky): FaceDirection {
  const direction = factor.solve(face.slope.map((slope) => -slope));
  const give = face.binds ? factor.solve(face.normal) : undefined;
  const totalGive = give ? dot(face.normal, give) : 0;
  if (!face.keeper || !give || !(totalGive > 0)) return { direction, multiplier: 0, converged: true };
  const multiplier = (dot(face.normal, direction) + face.keeper.excess()) / totalGive;
  return { direction: direction.map((change, k) => change - multiplier * give[k]), multiplier, converged: true };
}

/** An active-set method on a Gram matrix: exact whatever the conditioning. Variables that meet a kink stay there. */
export async function solveOnFace(sweeper: Sweeper, free: Int32Array, keeper: BudgetKeeper | undefined): Promise<void> {
  sweeper.hessian.work += directCost(sweeper, free, keeper);
  for (const block of blocksOf(sweeper, free, keeper)) await solveOnBlock(sweeper, block, keeper);
}

function solveOnBlock(sweeper: Sweeper, block: Int32Array, keeper: BudgetKeeper | undefined): Promise<void> {
  const { hessian } = sweeper;
  const { pacer } = hessian.machine;
  return hessian.machine.scoped(async (scope) => {
    const free = scope.ints(block);
    const factor = await hessian.factor(scope, free, (v) => sweeper.diagonal[v]);
    const face = new Face(scope, sweeper, free, keeper);
    const moving = new Set(free.keys());
    for (let round = 0, bend = !keeper; round <= free.length; round++) {
      await face.readSlope();
      const outcome = await face.follow(exactDirection(face, factor), bend);
      bend = outcome === 'advanced';
      if (outcome === 'reached' || outcome === 'failed') return;
      const stopped = [...moving].filter((k) => !sweeper.isFree(free[k], keeper?.isNorm ?? false));
      // If none has stopped, the step ran into the budget, which binds from now on.
      if (stopped.length === 0 && keeper) keeper.setMultiplier(keeper.multiplier || Number.MIN_VALUE);
      for (const k of stopped) {
        moving.delete(k);
        factor.remove(k);
        if (pacer.due) await pacer.pause();
      }
    }
  });
}
