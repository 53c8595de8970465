// Projected stochastic gradient descent: w ← prox(w − ηₖ ∇fᵢ(w) / (n pᵢ)).
// A step is Algorithm 1's with a snapshot whose gradients are all zero.
import type { Backend, EpochPlan } from '../../backends/backend.js';
import { plainInnerSteps } from '../algorithm1.js';
import type { Monitor } from './monitor.js';
import type { Parameters } from './parameters.js';
import { frameFor } from './step-sizes.js';

/** `sgd`: ηₖ = η₀/√k at the k-th step. The monitor sees the last iterate of every m steps. */
export async function stochasticGradient(monitor: Monitor, parameters: Parameters): Promise<void> {
  const { inner, batch } = parameters;
  for (let done = 0; monitor.allows(inner * batch); done += inner) {
    const plan = planFor(monitor, parameters, inner);
    // A device's steps all have one size, so these are the host's.
    const { backend } = monitor.instance;
    const slowdown = (t: number) => Math.sqrt(done + t + 1);
    await follow(monitor, backend.host ?? backend, { ...plan, slowdown, averageFrom: inner - 1 });
  }
}

/** The pass that opens `vrpsg2`. The paper gives it no step, so it has that of the epochs, and like them averages. */
export async function openingPass(monitor: Monitor, parameters: Parameters): Promise<void> {
  const { backend } = monitor.instance;
  const steps = Math.ceil(backend.rows.count / parameters.batch);
  if (monitor.allows(steps * parameters.batch)) await follow(monitor, backend, planFor(monitor, parameters, steps));
}

function planFor({ instance, run, snapshot }: Monitor, parameters: Parameters, steps: number) {
  const { batch, sampler } = parameters;
  const gradient = new Float64Array(snapshot.point.length);
  const derivatives = new Float64Array(instance.backend.rows.targets.length);
  return {
    ...frameFor(instance, parameters),
    snapshot: { ...snapshot, gradient, derivatives },
    omitted: snapshot.derivatives,
    draws: sampler.draw(steps, batch, run.random),
    batch,
    averageFrom: 0,
  };
}

async function follow(monitor: Monitor, backend: Backend, plan: EpochPlan): Promise<void> {
  const point = (await backend.innerSteps?.(plan)) ?? (await plainInnerSteps(backend, plan));
  await monitor.moveTo(point, plan.draws.units.length);
}
