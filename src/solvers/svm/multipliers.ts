// An SVM with many rows and few features. Its dual is then nearly flat, and coordinate ascent crawls, the more so on
// unscaled columns. The proximal point method on that dual (the method of multipliers) is instead a short series of
// smooth primal problems, which Newton steps solve at any scaling: each row's hinge is rounded over a width μ, and
// moved out by μ times the row's last dual variable.
import type { ExactSnapshot, Snapshot } from '../../backends/backend.js';
import { bestScaling } from '../../problem/duality.js';
import { weightsOf } from '../../problem/problem.js';
import { IDLE, Idleness, Iterate } from '../auto/iterate.js';
import { Stepper } from '../auto/stepper.js';
import { centredGradient, safeBound } from '../certificate.js';
import { balanceDualPoint } from '../dual-point.js';
import type { Instance, Outcome, Run } from '../run.js';
import type { SmoothedHinge } from './smoothed-hinge.js';

/** A narrower corner moves the multipliers faster, and takes more Newton steps. */
const WIDTH = { first: 2, warm: 0.05, shrink: 4, least: 1e-7 };
/** After a problem that took more steps than this, the corner is left as wide as it is. */
const HARD_STEPS = 25;
const MOST_STEPS = 200;
const PATIENCE = 10;

function hingeObjective({ backend, penalty }: Instance, point: Float64Array): Promise<number> {
  const { count, targets, shares } = backend.rows;
  return backend.machine.scoped(async (scope) => {
    const margins = scope.raw(Float64Array, count);
    await backend.margins(point, undefined, margins);
    let loss = 0;
    for (let i = 0; i < count; i++) loss += shares[i] * Math.max(0, 1 - (targets[i] > 0 ? margins[i] : -margins[i]));
    return loss + penalty.value(weightsOf(point, 1));
  });
}

/** Proves the bound Σ shareᵢ αᵢ − P*(−g) of the snapshot's dual variables. */
function proveBound(instance: Instance, run: Run, snapshot: ExactSnapshot): Promise<void> {
  const { backend, penalty } = instance;
  const { shares, intercept } = backend.rows;
  return backend.machine.scoped(async (scope) => {
    const dualPoint = intercept ? await balanceDualPoint(backend, scope, snapshot) : snapshot;
    if (!dualPoint) return;
    const { derivatives, gradient } = dualPoint;
    const centred = centredGradient(instance, gradient);
    let value = -(bestScaling(penalty, weightsOf(snapshot.point, 1), centred, 0)?.conjugate ?? Infinity);
    for (let i = 0; i < shares.length; i++) value += shares[i] * Math.abs(derivatives[i]);
    run.prove({ derivatives, gradient, bound: safeBound(instance, snapshot, { gradient, centred, scale: 1 }, value) });
  });
}

async function solveSmoothed(instance: Instance, run: Run, point: Float64Array, goal: number): Promise<ExactSnapshot> {
  const stepper = new Stepper(instance, run);
  const idleness = new Idleness();
  // Few rows lie in the corner, and they change with every step, so a model is cheap and must be exact and new.
  stepper.takeMoreCare();
  stepper.takeMoreCare();
  let iterate = new Iterate(instance, await instance.backend.snapshot(point, { exact: true }), true);
  run.passes++;
  for (
    let steps = 0;
    steps < MOST_STEPS && iterate.distance > goal && !run.exhausted && idleness.note(iterate) < IDLE.care;
    steps++
  ) {
    instance.models.clear();
    iterate = await stepper.step(iterate, goal);
  }
  return iterate.snapshot as ExactSnapshot;
}

/** The host's loss must be `loss`. Its targets carry the dual variables from one call to the next. */
export async function solveByMultipliers(
  loss: SmoothedHinge,
  instance: Instance,
  run: Run,
  start: Snapshot,
): Promise<Outcome> {
  const { targets } = instance.backend.rows;
  const recentre = (width: number, dualVariable: (row: number) => number) => {
    for (let i = 0; i < targets.length; i++) targets[i] = Math.sign(targets[i]) * (1 + width * dualVariable(i));
    loss.width = width;
  };
  if (loss.width < WIDTH.first) recentre(WIDTH.warm, (i) => (Math.abs(targets[i]) - 1) / loss.width);
  let { point } = start;
  // What the run holds so far is the smoothed objective.
  run.accept({ point, objective: Infinity });
  run.accept({ point, objective: await hingeObjective(instance, point) });
  for (let idle = 0, gap = run.best.objective - run.bound; ; ) {
    const before = run.newtonSteps;
    const snapshot = await solveSmoothed(instance, run, point, 0.02 * gap);
    point = snapshot.point;
    run.offer({ point, objective: await hingeObjective(instance, point) });
    run.passes++;
    await proveBound(instance, run, snapshot);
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
