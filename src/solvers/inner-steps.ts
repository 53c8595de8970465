import type { Backend, EpochPlan } from '../backends/backend.js';
import type { CpuBackend } from '../backends/cpu/backend.js';
import { gather, scatter } from '../data/vector.js';
import { centreGradient, moveIntercepts, weightsOf, withIntercept } from '../problem/problem.js';
import { valueAt } from '../problem/regularizer.js';

/** The inner loop of Algorithm 1, for any prox on any backend. A backend's own `innerSteps` must give the same result. */
export async function plainInnerSteps(backend: Backend, host: CpuBackend, plan: EpochPlan): Promise<Float64Array> {
  const { snapshot, features, penalty, metric, interceptMetric, centre, draws, batch, averageFrom } = plan;
  const { outputs } = host.rows;
  const { pacer } = host.machine;
  const point = gather(snapshot.point, withIntercept(features, host.cols), outputs);
  const w = weightsOf(point, outputs);
  const v = new Float64Array(point.length);
  const sum = new Float64Array(point.length);
  const steps = draws.units.length / batch;

  for (let t = 0; t < steps; t++) {
    const [from, to] = [t * batch, (t + 1) * batch];
    const minibatch = {
      units: draws.units.subarray(from, to),
      scales: draws.scales.subarray(from, to),
      tiled: draws.tiled,
    };
    const pending = backend.minibatchGradient(plan, point, minibatch, v);
    if (pending) await pending;

    if (centre) {
      centreGradient(v, centre, outputs);
      moveIntercepts(point, centre, outputs, 1);
    }
    for (let j = 0; j < w.length; j++) w[j] -= v[j] / valueAt(metric, j);
    for (let j = w.length; j < point.length; j++) point[j] -= v[j] / interceptMetric;
    penalty.prox(w, metric);
    if (centre) moveIntercepts(point, centre, outputs, -1);

    if (t >= averageFrom) for (let j = 0; j < point.length; j++) sum[j] += point[j];
    if (pacer.due) await pacer.pause();
  }
  return sum.map((total) => total / (steps - averageFrom));
}

/** Runs a plan in the backend's kernel if it has one, and gives the whole point that it leads to. */
export async function innerSteps(backend: Backend, host: CpuBackend, plan: EpochPlan): Promise<Float64Array> {
  const local = (await backend.innerSteps?.(plan)) ?? (await plainInnerSteps(backend, host, plan));
  return scatter(local, withIntercept(plan.features, host.cols), host.rows.outputs, plan.snapshot.point.slice());
}
