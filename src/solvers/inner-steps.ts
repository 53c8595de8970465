import type { Backend, EpochPlan } from '../backends/backend.js';
import { gather, scatter } from '../linalg/vector.js';
import { withIntercept } from '../problem/problem.js';
import { plainInnerSteps } from './algorithm1.js';
import { proxStep } from './prox-step.js';
import { minibatchAt } from './sampling.js';

/** `plainInnerSteps` with Nesterov's momentum, which gets as far in about the square root of the number of steps. */
export async function stepsWithMomentum(backend: Backend, plan: EpochPlan): Promise<Float64Array> {
  const { draws, batch, averageFrom, momentum = 0 } = plan;
  const count = draws.units.length / batch;
  const previous = gather(plan.snapshot.point, withIntercept(plan.features, backend.cols), backend.rows.outputs);
  const point = previous.slice();
  const [gradient, mean] = [new Float64Array(point.length), new Float64Array(point.length)];
  for (let t = 0; t < count; t++) {
    await backend.minibatchGradient(plan, point, minibatchAt(draws, t, batch), gradient);
    if (!proxStep(plan, point, gradient)) return point;
    for (let j = 0; j < point.length; j++) {
      const move = point[j] - previous[j];
      if (t >= averageFrom) mean[j] += (point[j] - mean[j]) / (t + 1 - averageFrom);
      previous[j] = point[j];
      point[j] += momentum * move;
    }
    if (backend.machine.pacer.due) await backend.machine.pacer.pause();
  }
  return mean;
}

/** Runs a plan on a working set, in the backend's kernel if it has one, and gives the whole point that it leads to. */
export async function innerSteps(backend: Backend, plan: EpochPlan): Promise<Float64Array> {
  const plain = plan.momentum ? stepsWithMomentum : plainInnerSteps;
  const local = (await backend.innerSteps?.(plan)) ?? (await plain(backend, plan));
  return scatter(local, withIntercept(plan.features, backend.cols), backend.rows.outputs, plan.snapshot.point.slice());
}
