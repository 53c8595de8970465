// The inner problems of the method of multipliers, whose loss is a corner rounded over a small width.
import type { ExactSnapshot } from '../../backends/backend.js';
import { chooseSteps, NARROW, WORKING_SET } from '../auto/choose-steps.js';
import { IDLE, Idleness, Iterate } from '../auto/iterate.js';
import { Stepper } from '../auto/stepper.js';
import type { Instance, Run } from '../run.js';

const MOST_STEPS = 200;

/** However narrow the corner is, balancing the dual point costs the sharp loss's gap about the intercepts' gradient. */
function distanceOf({ backend: { rows } }: Instance, { distance, snapshot }: Iterate): number {
  return rows.intercept ? Math.max(distance, Math.hypot(...snapshot.gradient.subarray(-rows.outputs)) / 4) : distance;
}

async function takeSteps(instance: Instance, run: Run, point: Float64Array, goal: number): Promise<ExactSnapshot> {
  let iterate = new Iterate(instance, await instance.backend.snapshot(point, { exact: true }), true);
  // Dual ascent has had its turn on the sharp loss.
  const stages = instance.backend.cols <= NARROW ? [WORKING_SET] : chooseSteps(instance, iterate);
  const stepper = new Stepper(
    instance,
    run,
    stages.filter(({ kind }) => kind !== 'dual-ascent'),
  );
  const idleness = new Idleness();
  // Few rows lie in the corner, and they change with every step, so a model is cheap and must be exact and new.
  for (let times = 0; times < 2 && stepper.kind === 'working-set'; times++) stepper.refine();
  run.passes++;
  for (
    let steps = 0;
    steps < MOST_STEPS &&
    distanceOf(instance, iterate) > goal &&
    !run.exhausted &&
    idleness.note(iterate) < IDLE.refine;
    steps++
  ) {
    if (stepper.kind === 'working-set') instance.models.clear();
    iterate = await stepper.step(iterate, goal);
  }
  return iterate.snapshot as ExactSnapshot;
}

/** A step may prove a bound on the rounded problem, which is none on the sharp one. So the steps have a run of their own. */
export async function solveRounded(
  instance: Instance,
  run: Run,
  point: Float64Array,
  goal: number,
): Promise<ExactSnapshot> {
  const own = run.aside(run.settings.tol);
  const workOf = ({ passes, epochs, newtonSteps, stride }: Run) => ({ passes, epochs, newtonSteps, stride });
  Object.assign(own, workOf(run), { bound: -Infinity, random: run.random, route: run.route });
  try {
    return await takeSteps(instance, own, point, goal);
  } finally {
    instance.models.clear();
    Object.assign(run, workOf(own));
  }
}
