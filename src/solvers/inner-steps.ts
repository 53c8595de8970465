import type { Backend, EpochPlan } from '../backends/backend.js';
import type { CpuBackend } from '../backends/cpu/backend.js';
import { scatter } from '../data/vector.js';
import { withIntercept } from '../problem/problem.js';
import { plainInnerSteps } from './algorithm1.js';

/** Runs a plan on a working set, in the backend's kernel if it has one, and gives the whole point that it leads to. */
export async function innerSteps(backend: Backend, host: CpuBackend, plan: EpochPlan): Promise<Float64Array> {
  const local = (await backend.innerSteps?.(plan)) ?? (await plainInnerSteps(backend, host, plan));
  return scatter(local, withIntercept(plan.features, host.cols), host.rows.outputs, plan.snapshot.point.slice());
}
