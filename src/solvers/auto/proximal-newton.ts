// Newton steps with their safeguards: when to build a model, how exactly to solve it, and how much to damp it.
import { isExact } from '../../backends/backend.js';
import { dot, gather, isSubset } from '../../linalg/vector.js';
import { isPartlyFree } from '../certificate.js';
import { checkRay } from '../no-solution.js';
import type { Instance, Run } from '../run.js';
import { Damping } from './damping.js';
import { type HessianPlan, planHessian } from './hessian-plan.js';
import { Iterate } from './iterate.js';
import { type Descent, descend, marginRounding } from './line-search.js';
import { localGradient, type NewtonStep, newtonStep } from './newton-step.js';
import type { Model, Secant } from './quadratic-model.js';
import { certifyByStep, promisedGap } from './step-certificate.js';

/** A step that moves the margins by more than this, in root mean square, outruns any quadratic model. */
export const LONG_STEP = 0.3;
/** The curvature of a loss with an exponential tail fades along a long step, which would otherwise fall short. */
const SOFTENING = 0.7;
/** Up to this many variables, exact steps cost less than the corners that rough ones run into. */
const EXACT_STEP_SIZE = 320;
/** Weights whose terms cancel by more than this, in squares, lean on directions that float64 cannot tell from flat. */
const MOST_CANCELLATION = 1e12;
/** Relative to the objective, what the damping may hold back for each variable if the gradient there is only rounding. */
const MOST_DAMPED = 1e-12;
/** A loss that bends on a scale of 1 cannot be modelled on margins rounded more coarsely than this. */
const COARSEST_MARGIN = 1e-4;
/** Without a gap, the decrement stands for the error. It does only as far as the model is true, hence the margin. */
const DECREMENT_MARGIN = 1e-3;
/** A piecewise loss may be far flatter beyond its next corner, so no looser tolerance than this is judged by the decrement. */
const PIECEWISE_TOL = 1e-6;

export interface WorkingSet {
  readonly features: Int32Array;
  /** Those of them that a model must have. */
  readonly needed: Int32Array;
  /** Whether every violator is among them. */
  readonly complete: boolean;
  /** Whether they are, besides, to be solved for to many digits. */
  readonly final: boolean;
}

export class ProximalNewton {
  #refinements = 0;
  readonly #damping = new Damping();
  #secant?: Secant;
  /** Set once rows of a piecewise loss have begun to enter one by one. From then on only exact steps get anywhere. */
  #exactSteps = false;
  /** For a working set that is still to change. It grows each time that it falls short. */
  #passingSweeps = 12;
  #last = { sweeps: 0, decrement: Infinity };

  /** `share` is the size of the instance's matrix relative to the whole one, which alone can be certified. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
  ) {}

  plan({ features, final }: WorkingSet): HessianPlan {
    const { backend, penalty } = this.instance;
    const lasting = final && (backend.rows.loss.quadratic || this.run.stride < LONG_STEP);
    // Without a dual point the decrement is all the proof there is, so it must see the flattest directions.
    return planHessian(backend, features, {
      purpose: lasting ? 'lasting' : 'rough',
      refinements: this.#refinements,
      share: this.share,
      softening:
        backend.rows.loss.neverZero && this.run.stride > 2 * LONG_STEP && !this.#damping.isRaised ? SOFTENING : 1,
      sweeps: this.#last.sweeps,
      precise: !penalty.hasDual || penalty.regularizer.relax !== undefined,
    });
  }

  /** Makes the next model larger and more exact. */
  refine(): void {
    this.#refinements++;
    this.instance.models.drift = Infinity;
  }

  /** The next iterate: the same one if the step fails, or if it proves this one within `goal` of the optimum. */
  async step(iterate: Iterate, workingSet: WorkingSet, goal: number): Promise<Iterate> {
    const { instance, run, share } = this;
    const { snapshot, gapEstimate } = iterate;
    const model = await this.#model(iterate, workingSet);
    const { damping, isLeast } = this.#damping.of(model.plan.precise);
    const enough = Math.min((0.1 * goal) / iterate.distance, 0.1);
    const accuracy = this.#accuracy(iterate, model, workingSet.complete, enough);
    const isPassing = !workingSet.final && !this.#exactSteps && instance.penalty.regularizer.coordinates !== undefined;
    const step = await newtonStep(instance, run, snapshot, {
      model,
      hessian: instance.models.hessianOf(model),
      damping,
      accuracy,
      mostSweeps: isPassing ? this.#passingSweeps : undefined,
      share,
    });
    if (isPassing && !step.solved) this.#passingSweeps *= 1.3;
    run.newtonSteps++;

    const mayCertify =
      workingSet.complete && iterate.fromProx && share === 1 && gapEstimate !== undefined && model.noise > 0;
    if (mayCertify && !instance.backend.rows.loss.joint && isExact(snapshot) && promisedGap(model, step) < 0.7 * goal) {
      if (
        await certifyByStep(instance, run, snapshot, {
          model,
          hessian: model.hessian,
          damping,
          accuracy: enough,
          share,
        })
      )
        return iterate;
    }
    const descent = await descend(instance, snapshot, step.point, 12);
    run.passes += share * descent.trials;
    this.#review(iterate, model, workingSet.complete, step, descent);
    if (descent.length === 0) return iterate;
    const fromProx = descent.length === 1;
    const trusted = gapEstimate === undefined && workingSet.complete && step.solved && isLeast;
    const margin =
      DECREMENT_MARGIN * (instance.backend.rows.loss.piecewise ? Math.min(PIECEWISE_TOL / run.settings.tol, 1) : 1);
    const settled =
      fromProx && trusted && step.decrement <= margin * goal && (await this.#resolves(iterate, model, step));
    const next = new Iterate(instance, descent.snapshot, fromProx, settled);
    const mayRunOff = next.gapEstimate === undefined || isPartlyFree(instance);
    if (instance.penalty.linear && mayRunOff) await checkRay(instance, snapshot, next.snapshot);
    return next;
  }

  /**
   * Whether the model can see the directions that matter. Along dependent columns the gradient is only rounding. Along
   * columns too nearly dependent for float64 it is more, and either the damping holds it back or the weights cancel.
   */
  async #resolves(
    { point, snapshot, objective }: Iterate,
    { features, hessian }: Model,
    { damped }: NewtonStep,
  ): Promise<boolean> {
    const { loss, outputs } = this.instance.backend.rows;
    if (damped > MOST_DAMPED * hessian.size * Math.max(snapshot.loss, objective)) return false;
    if (!loss.quadratic && marginRounding(this.instance, point) > COARSEST_MARGIN) return false;
    const w = gather(point, features, outputs, new Float64Array(hessian.size));
    const apart = w.reduce((sum, weight, v) => sum + hessian.diagonal[v] * weight * weight, 0);
    return apart <= MOST_CANCELLATION * (Math.max(dot(w, await hessian.times(w)), 0) + snapshot.loss);
  }

  /** The last model if it will still do, or else a new one. */
  async #model({ snapshot }: Iterate, workingSet: WorkingSet): Promise<Model> {
    const { backend, models } = this.instance;
    const old = models.model;
    const secant = this.#secant;
    this.#secant = undefined;
    const bloated = old?.hessian.byColumns && old.features.length > 2 * workingSet.features.length;
    if (old && !bloated && isSubset(workingSet.needed, old.features)) {
      const { cost, purpose, negligible } = old.plan;
      const tolerated = negligible ? 1e-4 : Math.max(Math.sqrt(old.noise), 0.05 * Math.min(1 + cost, 4));
      const doubtful = (purpose === 'rough' && old.noise > 0) || (old.hessian.byColumns && this.#last.sweeps > 40);
      const { rows, form } = doubtful ? this.plan(workingSet) : old.plan;
      const outgrown = rows > 2 * old.plan.rows || form !== old.plan.form;
      if (!outgrown && models.drift <= tolerated) {
        if (secant) models.learn(secant);
        return old;
      }
    }
    const model = await models.build(backend, snapshot, workingSet.features, this.plan(workingSet), this.run.random);
    this.run.passes += (this.share * model.sample.list.length) / backend.rows.count;
    return model;
  }

  /** A model is not worth solving more exactly than it is true, nor than is `enough` for the goal. */
  #accuracy({ distance, objective, gapEstimate }: Iterate, model: Model, complete: boolean, enough: number): number {
    const nearness = Math.min(distance / Math.abs(objective), 1);
    if (!complete) return 0.1;
    if ((gapEstimate === undefined && nearness < 1e-2) || (this.#exactSteps && !model.hessian.byColumns)) return 1e-5;
    const untruth = 0.1 * Math.max(Math.sqrt(model.noise), this.instance.models.drift);
    return Math.max(enough, 0.1 * nearness, untruth, model.hessian.byColumns ? 1e-2 : 1e-4);
  }

  #review(
    { snapshot }: Iterate,
    model: Model,
    complete: boolean,
    step: NewtonStep,
    { snapshot: reached, length, fall, rounding }: Descent,
  ): void {
    const { backend, models } = this.instance;
    const { decrement, change, bend } = step;
    const wasFresh = models.drift === 0;
    const moved = Math.sqrt(Math.max(dot(change, bend), 0) / Math.max(model.meanCurvature, 1e-300));
    this.run.stride = moved;
    if (!backend.rows.loss.quadratic) models.drift += model.plan.softening < 1 ? Infinity : moved;
    const measurable = decrement > 10 * rounding;
    if (length === 1 && measurable && (model.noise > 0 || !wasFresh)) {
      const before = localGradient(backend, model, snapshot.gradient);
      const observed = localGradient(backend, model, reached.gradient).map((value, v) => value - before[v]);
      this.#secant = { step: change, expected: bend, observed };
    }
    const isFaithful = model.noise === 0 && model.plan.precise;
    // A step cut short by a corner says nothing against its direction.
    this.#exactSteps ||=
      length > 0 &&
      length < 1 &&
      isFaithful &&
      backend.rows.loss.piecewise === true &&
      model.hessian.size <= EXACT_STEP_SIZE;
    this.#damping.review(this.#exactSteps && length > 0 ? 1 : length);
    const isShort = moved < LONG_STEP || backend.rows.loss.quadratic;
    const crawls = isShort && complete && decrement > 0.5 * this.#last.decrement;
    this.#last = { sweeps: step.sweeps, decrement: complete ? decrement : Infinity };
    if (length === 1 && !(measurable && (fall < 0.4 * decrement || crawls))) return;
    // What a new model gets wrong is the fault of its sample or its rounding, unless the step was long.
    if (wasFresh && !isFaithful && (isShort || (model.noise > 0 && length < 0.5))) this.#refinements++;
    if (!wasFresh || !isFaithful) models.drift = Infinity;
  }
}
