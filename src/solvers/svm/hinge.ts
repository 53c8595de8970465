// How `auto` solves an SVM on the CPU: by dual coordinate ascent, or where that is slow by the method of multipliers.
import { NARROW } from '../auto/choose-steps.js';
import { ascendDual, planUnderL2 } from '../auto/dual-ascent.js';
import type { Instance, Outcome, Run } from '../run.js';
import { evaluateHinge, proveHinge } from './hinge-gap.js';
import { solveByMultipliers } from './multipliers.js';
import type { SmoothedHinge } from './smoothed-hinge.js';

export interface HingeRequest {
  /** The backend's own. */
  readonly loss: SmoothedHinge;
  /** The values −y · α to start from. */
  readonly dual?: Float64Array;
}

/** Returns the dual values that it reached. */
async function ascend(instance: Instance, run: Run, dual?: Float64Array): Promise<Float64Array | undefined> {
  const plan = { ...(await planUnderL2(instance, run.best.point, dual)), hinge: true };
  let reached = dual;
  await ascendDual(instance, run, plan, {
    evaluate: (point) => evaluateHinge(instance, point),
    async prove(candidate, dualPoint) {
      proveHinge(instance, run, candidate, dualPoint);
      run.offer(candidate);
      reached = dualPoint.derivatives.slice();
    },
  });
  run.record(run.best);
  return reached;
}

export async function solveHinge(
  instance: Instance,
  run: Run,
  point: Float64Array,
  { loss, dual }: HingeRequest,
): Promise<Outcome> {
  // What the run holds so far is the smoothed objective.
  run.accept({ point, objective: Infinity });
  run.accept(await evaluateHinge(instance, point));
  const { rows, cols, resident, dualAscent } = instance.backend;
  // On narrow data the ascent may crawl, and on a stream it costs too many passes to find that out.
  const ascends = dualAscent && !rows.offsets && !(resident && cols <= NARROW);
  const start = ascends ? await ascend(instance, run, dual) : dual;
  if (run.certifies(run.best.objective)) return 'duality-gap';
  return run.exhausted ? 'max-passes' : solveByMultipliers(loss, instance, run, start);
}
