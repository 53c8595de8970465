// Symmetric rank-one quasi-Newton steps (Conn, Gould and Toint). Under a strong l2 penalty the Hessian is that penalty but
// for a few directions, and each snapshot shows one of them. A step takes one pass, on all threads, and no line search.
import { addScaled, dot } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts, weightsOf } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import type { Instance, Run } from '../run.js';
import { Iterate, type Step } from './iterate.js';

/** The steps that may pass before the gap is held to a rate, and what each step must then leave of it at most. */
const PATIENCE = { steps: 3, rate: 0.25 };

export class QuasiNewton implements Step {
  spent = false;
  /** The inverse Hessian is the inverse penalty plus Σ factor · u uᵀ. */
  readonly #updates: { u: Float64Array; factor: number }[] = [];
  #allowed?: number;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
  ) {}

  async step(from: Iterate): Promise<Iterate> {
    const { instance, run } = this;
    const gradient = this.#gradientAt(from);
    this.#allowed ??= from.distance / PATIENCE.rate ** PATIENCE.steps;
    for (;;) {
      const point = addScaled(from.point.slice(), this.#solve(gradient), -1);
      // These steps know of no bounds.
      this.spent = instance.penalty.project(weightsOf(point, instance.backend.rows.outputs)) !== undefined;
      if (this.spent) return from;
      run.route.add('quasi-newton');
      const next = new Iterate(instance, await instance.backend.snapshot(point, { keep: from.snapshot }), true);
      run.passes += this.share;
      const nextGradient = this.#gradientAt(next);
      // After a whole step, this is what the model makes of the change in the gradient, less the change in the point.
      const u = this.#solve(nextGradient);
      const factor = 1 / (dot(u, gradient) - dot(u, nextGradient));
      this.#updates.push({ u, factor });
      const isLower = next.objective < from.objective;
      const reached = isLower ? next : from;
      run.newtonSteps += Number(isLower);
      this.#allowed *= PATIENCE.rate;
      this.spent = !Number.isFinite(factor) || !(reached.distance < this.#allowed);
      if (isLower || this.spent || run.exhausted) return reached;
    }
  }

  #gradientAt({ weights, snapshot }: Iterate): Float64Array {
    const { backend, penalty } = this.instance;
    const gradient = penalty.addSmoothGradient(weights, snapshot.gradient.slice());
    return backend.rows.intercept ? gradient : gradient.fill(0, weights.length);
  }

  /** The inverse Hessian times a gradient. The first model is diagonal in centred variables. */
  #solve(gradient: Float64Array): Float64Array {
    const { backend, penalty } = this.instance;
    const { outputs, intercept, smoothness } = backend.rows;
    const out = gradient.slice();
    if (intercept) centreGradient(out, backend.columns.centre, outputs);
    divide(out, out.length - outputs, penalty.ridge, smoothness);
    if (intercept) moveIntercepts(out, backend.columns.centre, outputs, -1);
    for (const { u, factor } of this.#updates) addScaled(out, u, factor * dot(u, gradient));
    return out;
  }
}

function divide(vector: Float64Array, weights: number, ridge: number | Float64Array, rest: number): void {
  for (let v = 0; v < vector.length; v++) vector[v] /= v < weights ? valueAt(ridge, v) : rest;
}
