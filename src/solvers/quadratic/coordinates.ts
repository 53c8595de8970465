import type { Random } from '../../data/random.js';
import { Sweeper } from '../../linalg/sweeper.js';
import { addScaled, range } from '../../linalg/vector.js';
import type { CoordinateForm } from '../../problem/regularizer.js';
import { BudgetKeeper } from './budget.js';
import { directCost, iterateOnFace, solveOnFace } from './face-solvers.js';
import type { Effort, QuadraticProgram, QuadraticSolution } from './program.js';

/** Sweeps of the free variables between two sweeps of all. */
const FREE_SWEEPS = 6;
/** If a sweep moves more than this fraction of what the one before did, the face is better solved as a whole. */
const CRAWL = 0.6;

/** At this accuracy the variables at rest are not worth a last look. */
const ROUGH = 0.03;
const EXACT = 1e-5;

/** The multipliers meet a budget only nearly. A short prox-gradient step meets it exactly, and keeps the zeros. */
function meetBudget({ regularizer, weights }: QuadraticProgram, { x, slope, diagonal }: Sweeper): Float64Array {
  const metric = diagonal.slice(0, weights).map((curvature) => curvature * weights);
  const w = x.slice(0, weights).map((value, v) => value - slope[v] / metric[v]);
  regularizer.prox(w, metric);
  x.set(w);
  return x.slice();
}

/** Coordinate descent in random order, helped over ill-conditioned faces by conjugate gradients or a factorization. */
export function solveByCoordinates(
  program: QuadraticProgram,
  form: CoordinateForm,
  { accuracy, workLimit }: Effort,
  random: Random,
): Promise<QuadraticSolution> {
  const { hessian } = program;
  return hessian.machine.scoped(async (scope) => {
    const sweeper = new Sweeper(scope, hessian, program, form);
    const keeper = form.budget && new BudgetKeeper(sweeper, form.budget);
    const all = scope.ints(range(hessian.size));
    const room = scope.raw(Int32Array, hessian.size);
    const sweep = (list: Int32Array) => (keeper ?? sweeper).sweep(random.shuffle(list));
    const sweepAll = () => {
      keeper?.refresh();
      return sweep(all);
    };
    const freeAmong = (list: Int32Array) => {
      let count = 0;
      for (let k = 0; k < list.length; k++)
        if (sweeper.isFree(list[k], keeper?.isNorm ?? false)) room[count++] = list[k];
      return room.subarray(0, count);
    };

    const started = hessian.work;
    let moved = await sweepAll();
    let size = 0;
    for (let v = 0; v < hessian.size; v++) size += sweeper.diagonal[v] * sweeper.x[v] ** 2;
    const rounding = 1e-30 * size;
    const tolerance = Math.max(moved * accuracy ** 2, rounding);
    for (let iterations = 8; moved > tolerance && hessian.work < workLimit; moved = await sweepAll()) {
      let free = freeAmong(all);
      let rate = 0;
      // A face with far more variables than the Hessian has rank is flat, and has no minimum to aim at.
      const isFlat = () => free.length > 1.5 * hessian.rankBound;
      for (let count = 0; count < FREE_SWEEPS && moved > tolerance; count++) {
        const last = moved;
        moved = await sweep(free);
        free = freeAmong(free);
        rate = moved / last;
        if (count > 0 && rate > CRAWL && !isFlat()) break;
      }
      if (moved <= tolerance && accuracy >= ROUGH) break;
      const faceWork = 2 * iterations * free.length * hessian.entriesPerVariable;
      if (moved <= tolerance || rate <= CRAWL || isFlat() || hessian.work + faceWork > workLimit) continue;
      // Once iterating has cost as much as factoring would have, factor.
      if (!hessian.byColumns && hessian.work - started > directCost(sweeper, free, keeper))
        await solveOnFace(sweeper, free, keeper);
      else await iterateOnFace(sweeper, free, keeper, iterations, tolerance / 4);
      iterations = Math.min(Math.ceil(1.5 * iterations), 4 * hessian.size + 8, 400);
    }
    const solved = moved <= tolerance;
    // Sweeps stop at the rounding of x, under which a nearly flat direction can still hide. A factorization sees it.
    if (
      accuracy <= EXACT &&
      tolerance === rounding &&
      !hessian.byColumns &&
      directCost(sweeper, all, keeper) < workLimit - started
    )
      await solveOnFace(sweeper, freeAmong(all), keeper);
    if (keeper) {
      const x = meetBudget(program, sweeper);
      return { x, bend: await hessian.times(addScaled(x.slice(), program.origin, -1)), solved };
    }
    all.set(range(hessian.size));
    await hessian.read(sweeper.image, all, sweeper.slope);
    return { x: sweeper.x.slice(), bend: sweeper.slope.slice(), solved };
  });
}
