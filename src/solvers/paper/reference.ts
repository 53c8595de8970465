// Where there is no dual point, only a Newton decrement can show that a point is near the optimum. The paper's methods
// take no Newton steps, so `auto` takes them on the side. Its points are never used: only its objective is.
import type { Snapshot } from '../../backends/backend.js';
import { solveAuto } from '../auto/solve.js';
import type { Instance, Run } from '../run.js';

/** The share of the tolerance that the reference may be off by. */
const SLACK = 0.1;
/** What it may take once the method `hasLevelled` off. Its passes are not the method's, so `maxPasses` has no say. */
const PASSES = 10_000;

/**
 * A value that the optimum is not below, by the Newton decrement; −Infinity if the steps do not settle. A dual bound
 * that they find goes to `run`. It throws if there is no solution, and it leaves the backend with other snapshots.
 */
export async function referenceOptimum(
  instance: Instance,
  run: Run,
  snapshot: Snapshot,
  hasLevelled: boolean,
): Promise<number> {
  const { tol, maxPasses } = run.settings;
  const aside = run.aside(SLACK * tol, hasLevelled ? PASSES : Math.min(maxPasses, PASSES));
  instance.models.clear();
  const outcome = await solveAuto(instance, aside, snapshot);
  instance.models.clear();
  run.bound = Math.max(run.bound, aside.bound);
  const { objective } = aside.best;
  return outcome === 'newton-decrement' ? objective - SLACK * run.target(objective) : -Infinity;
}
