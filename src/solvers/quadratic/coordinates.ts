import { Sweeper } from '../../backends/cpu/sweep.js';
import type { Random } from '../../data/random.js';
import { range } from '../../data/vector.js';
import type { CoordinateForm } from '../../problem/regularizer.js';
import { BudgetKeeper } from './budget.js';
import { minimizeOnFace } from './face.js';
import type { Effort, QuadraticProgram, QuadraticSolution } from './program.js';

/** Sweeps of the free variables between two sweeps of all. */
const FREE_SWEEPS = 6;
/** If a sweep moves more than this fraction of what the one before did, conjugate gradients do better. */
const CRAWL = 0.6;

/** The multipliers meet a budget only nearly. A short prox-gradient step meets it exactly, and keeps the zeros. */
function meetBudget({ regularizer, weights }: QuadraticProgram, { x, slope, diagonal }: Sweeper): void {
  const metric = diagonal.slice(0, weights).map((curvature) => curvature * weights);
  const w = x.slice(0, weights).map((value, v) => value - slope[v] / metric[v]);
  regularizer.prox(w, metric);
  x.set(w);
}

/** Coordinate descent in random order, helped over ill-conditioned faces by conjugate gradients. */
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
    const listFree = () => {
      let count = 0;
      for (let v = 0; v < hessian.size; v++) if (sweeper.isFree(v, keeper?.isNorm ?? false)) room[count++] = v;
      return room.subarray(0, count);
    };

    let moved = await sweep(all);
    let size = 0;
    for (let v = 0; v < hessian.size; v++) size += sweeper.diagonal[v] * sweeper.x[v] ** 2;
    const tolerance = Math.max(moved * accuracy ** 2, 1e-30 * size);
    for (let iterations = 8; moved > tolerance && hessian.work < workLimit; moved = await sweep(all)) {
      let rate = 0;
      for (let count = 0; count < FREE_SWEEPS && moved > tolerance; count++) {
        const last = moved;
        moved = await sweep(listFree());
        rate = moved / last;
        if (count > 0 && rate > CRAWL) break;
      }
      if (moved <= tolerance || rate <= CRAWL) continue;
      for (let blocks = 0; blocks < iterations / 8 && hessian.work < workLimit; blocks++) {
        if ((await minimizeOnFace(sweeper, listFree(), keeper, iterations, tolerance / 4)) !== 'blocked') break;
      }
      iterations = Math.min(Math.ceil(1.5 * iterations), 4 * hessian.size + 8, 400);
    }
    if (keeper) meetBudget(program, sweeper);
    return { x: sweeper.x.slice(), solved: moved <= tolerance };
  });
}
