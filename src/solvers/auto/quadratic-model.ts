// The quadratic model behind a Newton step: the loss's Hessian on a working set, from a sample of rows.

import type { Backend, Snapshot } from '../../backends/backend.js';
import { columnsOf } from '../../backends/backend.js';
import { Scope } from '../../compute/arena.js';
import type { Random } from '../../data/random.js';
import type { CurvatureSample, Hessian } from '../../linalg/hessian.js';
import { dot, scaleInto } from '../../linalg/vector.js';
import { dropFlatRows, evenSample, meanCurvature, rowCurvatures, thinSample } from './curvature.js';
import type { HessianPlan } from './hessian-plan.js';
import { jointCurvature } from './joint-curvature.js';
import type { Preconditioner } from './preconditioner.js';

export interface Model {
  readonly plan: HessianPlan;
  readonly features: Int32Array;
  readonly sample: CurvatureSample;
  /** The sample's own. */
  readonly hessian: Hessian;
  /** The point about which the Hessian's columns are centred. */
  readonly centre: Float64Array;
  /** The loss's second derivative, averaged over the rows. */
  readonly meanCurvature: number;
  /** The sampled fraction of the rows that have any curvature. */
  readonly coverage: number;
  /** About the fraction of the error that the sampling alone leaves after a step. */
  readonly noise: number;
}

/** A step, what the Hessian made of it, and how the gradient really changed. */
export interface Secant {
  readonly step: Float64Array;
  readonly expected: Float64Array;
  readonly observed: Float64Array;
}

async function drawSample(
  backend: Backend,
  scope: Scope,
  snapshot: Snapshot,
  features: Int32Array,
  { rows, pool: pooled, byLength }: HessianPlan,
  random: Random,
): Promise<{ sample: CurvatureSample; coverage: number }> {
  const even = await evenSample(backend, scope, snapshot, pooled, random);
  const pooledShare = even.list.length / backend.rows.count;
  const pool = dropFlatRows(even);
  if (pool.list.length <= Math.ceil(rows)) return { sample: pool, coverage: pooledShare };
  return backend.machine.scoped(async (temporary) => {
    const scores = rowCurvatures(backend, pool, temporary.raw(Float64Array, pool.list.length));
    if (byLength) {
      const lengths = temporary.raw(Float64Array, scores.length);
      const { centre, spread } = columnsOf(backend, features);
      await backend.rowLengths(pool.list, { features, centre, metric: spread }, lengths);
      for (let t = 0; t < scores.length; t++) scores[t] *= lengths[t] + 1;
    }
    const sample = thinSample(pool, scores, rows, random);
    return { sample, coverage: (pooledShare * Math.max(sample.list.length, 1)) / scores.length };
  });
}

/** A backend on some of another's columns, with its own models. */
export interface Copy {
  readonly features: Int32Array;
  readonly backend: Backend;
  readonly models: ModelCache;
}

/** Holds a backend's last model, preconditioner or compact copy, so that later steps and later fits on the same matrix can use it again. */
export class ModelCache {
  model?: Model;
  preconditioner?: Preconditioner;
  copy?: Copy;
  /** How far the margins have moved, in root mean square, since the model was built. */
  drift = 0;
  #scope?: Scope;
  /** A copy of a Gram matrix that has learnt from the steps taken with it. */
  #learnt?: Hessian;

  /** The best Hessian there is to take a step with. */
  hessianOf(model: Model): Hessian {
    return this.#learnt ?? model.hessian;
  }

  async build(
    backend: Backend,
    snapshot: Snapshot,
    features: Int32Array,
    plan: HessianPlan,
    random: Random,
  ): Promise<Model> {
    this.clear();
    const scope = new Scope(backend.machine.arena);
    this.#scope = scope;
    const { sample, coverage } = await drawSample(backend, scope, snapshot, features, plan, random);
    if (plan.softening < 1) scaleInto(sample.weights, sample.weights, plan.softening);
    // Over a stream, an exact matrix is worth its passes only once the bound has failed.
    const exact = plan.precise && (!backend.resident || plan.refinements > 1) && jointCurvature(backend, snapshot);
    const { hessian, centre } = await (exact || backend.curvature(sample)).hessian(scope, features, plan);
    const noise = exact ? 0 : (features.length / Math.max(sample.list.length, 1)) * (1 - coverage);
    this.model = {
      plan,
      features,
      sample,
      hessian,
      centre,
      meanCurvature: meanCurvature(backend, sample),
      coverage,
      noise,
    };
    return this.model;
  }

  /** The BFGS update. With it a sampled or stale Gram matrix converges as a preconditioner of conjugate gradients does. */
  learn({ step, expected, observed }: Secant): void {
    const [promised, found] = [dot(step, expected), dot(step, observed)];
    if (!this.model || !this.#scope || !this.model.hessian.isWhole || !(found > 0.2 * promised && found < 5 * promised))
      return;
    this.#learnt ??= this.model.hessian.copy(this.#scope);
    this.#learnt.addOuterProduct(observed, 1 / found);
    this.#learnt.addOuterProduct(expected, -1 / promised);
  }

  dropCopy(): void {
    this.copy?.models.clear();
    this.copy?.backend.dispose();
    this.copy = undefined;
  }

  clear(): void {
    this.#scope?.close();
    this.preconditioner?.dispose();
    this.model = this.preconditioner = this.#scope = this.#learnt = undefined;
    this.drift = 0;
  }
}
