// An SVM with many rows and few features. Its dual is then nearly flat, and coordinate ascent crawls, the more so on
// unscaled columns. The proximal point method on that dual (the method of multipliers) is instead a short series of
// smooth primal problems, which Newton steps solve at any scaling: each row's hinge is rounded over a width μ, and
// moved out by μ times the row's last dual variable.

import { balanceDualPoint } from '../dual-point.js';
import { HARD_STEPS, PATIENCE, solveRounded } from '../rounded-steps.js';
import type { Instance, Outcome, Run } from '../run.js';
import { evaluateHinge, proveHinge } from './hinge-gap.js';
import type { SmoothedHinge } from './smoothed-hinge.js';

/** A narrower corner moves the multipliers faster, and takes more Newton steps. */
const WIDTH = { first: 2, warm: 0.05, shrink: 4, least: 1e-7 };

/** The backend's loss must be `loss`. It starts from the run's best point, and the values −y · α if they are given. */
export async function solveByMultipliers(
  loss: SmoothedHinge,
  instance: Instance,
  run: Run,
  dual?: Float64Array,
): Promise<Outcome> {
  const { backend } = instance;
  const { targets } = backend.rows;
  const recentre = (width: number, dualVariable: (row: number) => number) => {
    for (let i = 0; i < targets.length; i++) targets[i] = Math.sign(targets[i]) * (1 + width * dualVariable(i));
    loss.width = width;
  };
  recentre(dual ? WIDTH.warm : WIDTH.first, (i) => Math.abs(dual?.[i] ?? 0));
  let { point } = run.best;
  for (let idle = 0, gap = run.best.objective - run.bound; ; ) {
    const before = run.newtonSteps;
    const snapshot = await solveRounded(instance, run, point, 0.02 * gap);
    point = snapshot.point;
    const reached = await evaluateHinge(instance, point);
    run.offer(reached);
    run.passes++;
    await backend.machine.scoped(async (scope) => {
      const dualPoint = backend.rows.intercept ? await balanceDualPoint(backend, scope, snapshot) : snapshot;
      if (dualPoint) proveHinge(instance, run, reached, dualPoint);
    });
    run.record(run.best);
    const { objective } = run.best;
    idle = objective - run.bound < 0.9 * gap ? 0 : idle + 1;
    gap = objective - run.bound;
    const shrink = run.newtonSteps - before > HARD_STEPS ? 1 : WIDTH.shrink;
    recentre(Math.max(loss.width / shrink, WIDTH.least), (i) => Math.abs(snapshot.derivatives[i]));
    if (run.certifies(objective)) return 'duality-gap';
    if (run.exhausted || idle >= PATIENCE) return run.exhausted ? 'max-passes' : 'stalled';
  }
}
