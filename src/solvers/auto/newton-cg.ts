import type { CurvatureSample } from '../../linalg/hessian.js';
import { addScaled, dot, scaleInto } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts, weightsOf } from '../../problem/problem.js';
import { imbalanceGap } from '../certificate.js';
import type { Instance, Run } from '../run.js';
import { dropFlatRows, evenSample, rowsAtHand } from './curvature.js';
import { Iterate, type Step } from './iterate.js';
import { descend, sampledLength } from './line-search.js';
import { Preconditioner } from './preconditioner.js';
import { firstPlan, nextPlan, type PreconditionerPlan } from './preconditioner-plan.js';

/** The most that a step leaves of the squared residual. Near the optimum it leaves less (Dembo and Steihaug). */
const FORCING_TERM = 0.05;
/** A run that stops early takes few, like steps: it has a fixed forcing term, and keeps a stale preconditioner longer. */
const ROUGH = { forcingTerm: 0.02, patience: 6 };
const MOST_ITERATIONS = 500;
/** About the products that a whole solve takes with a good preconditioner. */
const USUAL_PRODUCTS = 15;
/** A step that gains this fraction of the objective outruns its quadratic model, and changes the curvature. */
const LONG_FALL = 1e-3;

/** Takes each feature's mean over the outputs out of a vector. */
function removeMeans(vector: Float64Array, outputs: number): Float64Array {
  for (let start = 0; start < vector.length; start += outputs) {
    let total = 0;
    for (let at = start; at < start + outputs; at++) total += vector[at];
    for (let at = start; at < start + outputs; at++) vector[at] -= total / outputs;
  }
  return vector;
}

export class NewtonCg implements Step {
  spent = false;
  /** The products still to come, at the last rate. */
  #forecast = 0;
  #precise = false;

  /** `share` is the size of the instance's matrix relative to the whole one. A step ends at `until` passes. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
    private readonly until = Infinity,
  ) {}

  async step(from: Iterate, goal: number): Promise<Iterate> {
    const { instance, run, share } = this;
    const { backend } = instance;
    const { direction, fall, preconditioner } = await backend.machine.scoped(async (scope) => {
      const size = this.#precise ? Infinity : rowsAtHand(backend);
      const sample = dropFlatRows(await evenSample(backend, scope, from.snapshot, size, run.random));
      const preconditioner = await this.#preconditioner(sample);
      return { preconditioner, ...(await this.#solve(sample, preconditioner, from, goal)) };
    });
    run.newtonSteps++;
    const isLong = !backend.rows.loss.quadratic && fall > LONG_FALL * Math.abs(from.objective);
    preconditioner.isStale ||= isLong;
    const length = isLong ? await sampledLength(instance, run, from.snapshot, direction) : 1;
    const descent = await descend(instance, from.snapshot, addScaled(from.point.slice(), direction, length), 12);
    run.passes += share * descent.trials;
    const next = descent.length > 0 ? new Iterate(instance, descent.snapshot, true) : from;
    // If rounding is what holds the steps back, float64 products come first, and then another kind of step.
    if (descent.fall <= descent.rounding && !(next.distance < from.distance / 2)) {
      this.spent = this.#precise;
      this.#precise = true;
    }
    return next;
  }

  /** The plan that would pay for itself, given the products that are forecast without it. */
  #upgrade(plan: PreconditionerPlan): PreconditionerPlan | undefined {
    const { backend } = this.instance;
    const next = nextPlan(backend, plan);
    const builds = backend.rows.loss.quadratic ? 1 : 2;
    return next && this.#forecast > USUAL_PRODUCTS + builds * (next.cost - plan.cost) ? next : undefined;
  }

  async #preconditioner(sample: CurvatureSample): Promise<Preconditioner> {
    const { backend, penalty, models } = this.instance;
    const old = models.preconditioner;
    const upgrade = old && this.#upgrade(old.plan);
    // A stale one is rebuilt once the products that it has served have cost about as much.
    const isStale = old?.isStale || old?.l2 !== penalty.l2;
    if (old && !upgrade && !(isStale && old.uses >= (this.instance.rough ? ROUGH.patience : 0.5) * old.plan.cost))
      return old;
    const plan = upgrade ?? old?.plan ?? firstPlan(backend);
    models.clear();
    models.preconditioner = new Preconditioner(backend, plan, penalty.l2);
    await models.preconditioner.build(sample, this.run.random);
    this.run.passes += (this.share * Math.min(plan.rows, sample.list.length)) / backend.rows.count;
    return models.preconditioner;
  }

  /** A gradient in centred variables, in place. Softmax has no curvature along the outputs' mean. */
  #centre(gradient: Float64Array): Float64Array {
    const { rows, columns } = this.instance.backend;
    if (rows.intercept) centreGradient(gradient, columns.centre, rows.outputs);
    else gradient.fill(0, -rows.outputs);
    return rows.loss.target === 'multiclass' ? removeMeans(gradient, rows.outputs) : gradient;
  }

  /** The step along the outputs' mean, where only the penalty acts. */
  #meanStep({ weights, point }: Iterate): Float64Array {
    const { backend, penalty } = this.instance;
    const step = new Float64Array(point.length);
    if (backend.rows.loss.target !== 'multiclass') return step;
    scaleInto(step, penalty.addSmoothGradient(weights, step), -1 / penalty.l2);
    return addScaled(step, removeMeans(step.slice(), backend.rows.outputs), -1);
  }

  async #solve(sample: CurvatureSample, preconditioner: Preconditioner, from: Iterate, goal: number) {
    const { instance, run } = this;
    const { backend, penalty } = instance;
    const { outputs, intercept, loss, count } = backend.rows;
    const curvature = backend.curvature(sample);
    const residual = this.#centre(penalty.addSmoothGradient(from.weights, from.snapshot.gradient.slice()));
    const [left, imbalance] = [weightsOf(residual, outputs), residual.subarray(-outputs)];
    const direction = this.#meanStep(from);
    const [search, scaled] = [new Float64Array(residual.length), new Float64Array(residual.length)];
    const mostPasses = Math.min(this.until, run.settings.maxPasses);
    let fall = 0;
    for (let iterations = 0, first = 0, previous = Infinity; iterations < MOST_ITERATIONS; iterations++) {
      const gap = dot(left, left) / (2 * penalty.l2) + imbalanceGap(instance, imbalance, from.snapshot.loss);
      if (iterations > 0 && (gap < (loss.quadratic ? 0.8 : 0.3) * goal || run.passes >= mostPasses)) break;
      scaled.set(residual);
      await preconditioner.apply(scaled);
      if (loss.target === 'multiclass') removeMeans(scaled, outputs);
      const size = dot(residual, scaled);
      first ||= size;
      if (iterations > 0) this.#forecast = (iterations * Math.log(gap / goal)) / Math.max(Math.log(first / size), 1e-9);
      const forcingTerm = loss.quadratic
        ? 1e-12
        : instance.rough
          ? ROUGH.forcingTerm
          : Math.min(FORCING_TERM, Math.sqrt((0.1 * fall) / Math.abs(from.objective)));
      if (!(size > forcingTerm * first) || (iterations >= 8 && this.#upgrade(preconditioner.plan))) break;

      if (intercept) moveIntercepts(scaled, backend.columns.centre, outputs, -1);
      addScaled(scaleInto(search, search, size / previous), scaled, -1);
      previous = size;
      const product = addScaled(await curvature.times(search, this.#precise), weightsOf(search, outputs), penalty.l2);
      run.passes += (this.share * sample.list.length) / count;
      const bend = dot(search, product);
      if (!(bend > 0 && bend < Infinity)) break;
      addScaled(direction, search, size / bend);
      addScaled(residual, this.#centre(product), size / bend);
      fall += size ** 2 / bend / 2;
    }
    return { direction, fall };
  }
}
