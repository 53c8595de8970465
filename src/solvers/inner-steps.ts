import type { Backend, EpochPlan } from '../backends/backend.js';
import { stepsWithMomentum } from '../backends/steps.js';
import { scatter } from '../linalg/vector.js';
import { withIntercept } from '../problem/problem.js';
import { plainInnerSteps } from './algorithm1.js';

/** Runs a plan on a working set, in the backend's kernel if it has one, and gives the whole point that it leads to. */
export async function innerSteps(backend: Backend, plan: EpochPlan): Promise<Float64Array> {
  const plain = plan.momentum ? stepsWithMomentum : plainInnerSteps;
  const local = (await backend.innerSteps?.(plan)) ?? (await plain(backend, plan));
  return scatter(local, withIntercept(plan.features, backend.cols), backend.rows.outputs, plan.snapshot.point.slice());
}
