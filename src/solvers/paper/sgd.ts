// Projected stochastic gradient descent, equation (3) of the paper: w ← prox(w − ηₖ ∇fᵢ(w) / (n pᵢ)).
// A step is Algorithm 1's with a snapshot whose gradients are all zero. Only the host can be given such a snapshot, so
// the steps run there on any backend.
import type { CpuBackend } from '../../backends/cpu/backend.js';
import type { ScheduledPlan } from '../../backends/cpu/sparse-steps/plan.js';
import { frameFor, proxStep } from '../prox-step.js';
import { minibatchAt } from '../sampling.js';
import type { Monitor } from './monitor.js';
import type { Parameters } from './parameters.js';

/** `sgd`: ηₖ = η₀/√k at the k-th step. The monitor sees the last iterate of every m steps. */
export async function stochasticGradient(monitor: Monitor, parameters: Parameters): Promise<void> {
  const { inner, batch } = parameters;
  for (let done = 0; monitor.allows(inner * batch); done += inner) {
    const plan = planFor(monitor, parameters, inner);
    await follow(monitor, { ...plan, slowdown: (t) => Math.sqrt(done + t + 1), averageFrom: inner - 1 });
  }
}

/** The pass that opens `vrpsg2`. The paper gives it no step, so it has that of the epochs, and like them averages. */
export async function openingPass(monitor: Monitor, parameters: Parameters): Promise<void> {
  const steps = Math.ceil(monitor.instance.host.rows.count / parameters.batch);
  if (monitor.allows(steps * parameters.batch)) await follow(monitor, planFor(monitor, parameters, steps));
}

function planFor({ instance, run, snapshot }: Monitor, { step, batch, sampler }: Parameters, steps: number) {
  const gradient = new Float64Array(snapshot.point.length);
  const derivatives = new Float64Array(instance.host.rows.targets.length);
  return {
    ...frameFor(instance, step),
    snapshot: { ...snapshot, gradient, derivatives },
    draws: sampler.draw(steps, batch, run.random),
    batch,
    averageFrom: 0,
  };
}

async function follow(monitor: Monitor, plan: ScheduledPlan): Promise<void> {
  const { host } = monitor.instance;
  const point = (await host.innerSteps(plan)) ?? (await plainScheduledSteps(host, plan));
  await monitor.moveTo(point, plan.draws.units.length);
}

/** `plainInnerSteps` with a step size that changes as it goes. */
export async function plainScheduledSteps(host: CpuBackend, plan: ScheduledPlan): Promise<Float64Array> {
  const { snapshot, draws, batch, averageFrom, slowdown } = plan;
  const { pacer } = host.machine;
  const steps = draws.units.length / batch;
  const w = snapshot.point.slice();
  const v = new Float64Array(w.length);
  const mean = new Float64Array(w.length);
  for (let t = 0; t < steps; t++) {
    host.minibatchGradient(plan, w, minibatchAt(draws, t, batch), v);
    const factor = slowdown?.(t) ?? 1;
    if (!proxStep({ ...plan, metric: factor * plan.metric, interceptMetric: factor * plan.interceptMetric }, w, v))
      return w;
    if (t >= averageFrom) for (let j = 0; j < w.length; j++) mean[j] += w[j] / (steps - averageFrom);
    if (pacer.due) await pacer.pause();
  }
  return mean;
}
