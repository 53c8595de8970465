// Algorithm 1 of Gong and Ye, "Linear Convergence of Variance-Reduced Stochastic Gradient without Strong Convexity".
// It is VRPSG where the prox is a projection, and Prox-SVRG otherwise. The numbers are those of the paper's lines.
import type { Backend, EpochPlan } from '../backends/backend.js';
import { minibatchAt, proxStep } from '../backends/steps.js';
import { gather } from '../linalg/vector.js';
import { withIntercept } from '../problem/problem.js';
import type { Monitor } from './paper/monitor.js';
import type { Parameters } from './paper/parameters.js';
import { frameFor } from './paper/step-sizes.js';

/** The outer loop. The monitor holds the snapshot, w̃ and ξ̃ = ∇f(w̃), and says when to stop. */
export async function algorithm1(monitor: Monitor, parameters: Parameters): Promise<void> {
  const { inner, batch, sampler } = parameters;
  const { instance, run } = monitor;
  const { backend } = instance;
  const fixed = { ...frameFor(instance, parameters), batch, averageFrom: 0 };
  const gradients = backend.rows.count + 2 * inner * batch; // n + 2m
  while (monitor.allows(gradients)) {
    const draws = sampler.draw(inner, batch, run.random); // 8: each iₜ, by P
    const plan = { ...fixed, snapshot: monitor.snapshot, draws };
    const average = (await backend.innerSteps?.(plan)) ?? (await plainInnerSteps(backend, plan)); // 6–12
    await monitor.moveTo(average, gradients); // 5: the next w̃, and its full gradient
  }
}

/** The inner loop, for any prox on any backend. A backend's own `innerSteps` must give the same result. */
export async function plainInnerSteps(backend: Backend, plan: EpochPlan): Promise<Float64Array> {
  const { snapshot, features, draws, batch, averageFrom } = plan;
  const { pacer } = backend.machine;
  const steps = draws.units.length / batch;
  const w = gather(snapshot.point, withIntercept(features, backend.cols), backend.rows.outputs); // 6: w₀ = w̃
  const v = new Float64Array(w.length);
  const sum = new Float64Array(w.length);
  for (let t = 0; t < steps; t++) {
    // 9: v = (∇fᵢ(w) − ∇fᵢ(w̃)) / (n pᵢ) + ξ̃
    const pending = backend.minibatchGradient(plan, w, minibatchAt(draws, t, batch), v);
    if (pending) await pending;
    if (!proxStep(plan, w, v, t)) return w; // 10: w = prox(w − η v)
    if (t >= averageFrom) for (let j = 0; j < w.length; j++) sum[j] += w[j];
    if (pacer.due) await pacer.pause();
  }
  return sum.map((total) => total / (steps - averageFrom)); // 12: the mean of the iterates
}
