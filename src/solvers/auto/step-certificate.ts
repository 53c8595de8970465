// The gap of a snapshot's own derivatives is about the square root of its error. The dual point of a Newton step from
// it closes that lag, and so saves half the passes over a tall matrix. See `moveDualPoint`.
import type { ExactSnapshot } from '../../backends/backend.js';
import { boundFrom, estimateGap } from '../certificate.js';
import { moveDualPoint } from '../dual-point.js';
import { type Instance, objectiveAt, type Run } from '../run.js';
import { localGradient, type NewtonStep, newtonStep, type StepRequest } from './newton-step.js';
import type { Model } from './quadratic-model.js';

const ROUNDS = 5;

/** About the gap that a step's dual point will prove: the sampled rows have to move for all the others. */
export function promisedGap({ coverage }: Model, { decrement }: NewtonStep): number {
  return decrement / coverage;
}

/** Tries to prove a snapshot within the run's target. The request's Hessian must be the sample's own. */
export async function certifyByStep(
  instance: Instance,
  run: Run,
  snapshot: ExactSnapshot,
  request: StepRequest,
): Promise<boolean> {
  const { backend } = instance;
  const { model } = request;
  const objective = objectiveAt(instance, snapshot);
  const target = run.target(objective);
  const own = localGradient(backend, model, snapshot.gradient);
  let correction: Float64Array | undefined;
  for (let round = 0, previous = Infinity; round < ROUNDS && !run.certifies(objective); round++) {
    const step = await newtonStep(instance, run, snapshot, { ...request, correction, isForProof: true });
    const slack = target - promisedGap(model, step) + step.decrement;
    if (slack <= 0) break;
    const direction = step.point.map((value, v) => value - snapshot.point[v]);
    run.passes += model.coverage;
    const estimate = await backend.machine.scoped(async (scope) => {
      const dualPoint = await moveDualPoint(backend, scope, snapshot, model.sample, direction);
      if (!dualPoint) return Infinity;
      const gap = estimateGap(instance, { ...snapshot, gradient: dualPoint.gradient }) ?? Infinity;
      if (gap <= slack) run.prove(await boundFrom(instance, snapshot, dualPoint));
      // The Hessian is a little off the rows it came from. The next round allows for the miss.
      correction = localGradient(backend, model, dualPoint.gradient).map((value, v) => value - own[v] - step.bend[v]);
      return gap;
    });
    if (!(estimate < previous / 2)) break;
    previous = estimate;
  }
  return run.certifies(objective);
}
