import type { CurvatureSample } from '../../linalg/hessian.js';
import { addScaled, dot, scaleInto } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts, weightsOf } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import { imbalanceGap } from '../certificate.js';
import type { Instance, Run } from '../run.js';
import { dropFlatRows, evenSample, rowsAtHand } from './curvature.js';
import { Iterate, type Step } from './iterate.js';
import { jointCurvature } from './joint-curvature.js';
import { type Descent, descend, sampledLength } from './line-search.js';
import { Orthant } from './orthant.js';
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
/** One that gains this fraction can be judged by a float32 snapshot, unless it is meant to be the last. */
const FLOAT32_FALL = 1e-4;

/** A step that kinks have bent is tried at this many lengths, each a quarter of the last. */
const BENT_TRIALS = 6;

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
  #firstGap = 0;
  #precise = false;

  /** `share` is the size of the instance's matrix relative to the whole one. It gives way at about `until` passes. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
    private readonly until = Infinity,
  ) {}

  async step(from: Iterate, goal: number): Promise<Iterate> {
    const { instance, run } = this;
    const { backend, penalty } = instance;
    const gradient = this.#centre(penalty.addSmoothGradient(from.weights, from.snapshot.gradient.slice()));
    this.#firstGap ||= from.distance;
    const orthant = new Orthant(instance, from.weights, gradient);
    const { direction, fall, isLast, preconditioner } = await backend.machine.scoped(async (scope) => {
      const sample = dropFlatRows(await evenSample(backend, scope, from.snapshot, rowsAtHand(backend), run.random));
      const preconditioner = await this.#preconditioner(sample);
      return { preconditioner, ...(await this.#solve(sample, preconditioner, from, { gradient, orthant }, goal)) };
    });
    run.route.add('newton-cg');
    run.newtonSteps++;
    const isLong = !backend.rows.loss.quadratic && fall > LONG_FALL * Math.abs(from.objective);
    preconditioner.isStale ||= isLong;
    const length =
      isLong && !backend.rows.loss.joint ? await sampledLength(instance, run, from.snapshot, direction) : 1;
    const isFar = !isLast && fall > FLOAT32_FALL * Math.abs(from.objective) && !this.#precise && !run.onCertificate;
    const judged = isFar && !backend.host && !backend.rows.loss.quadratic ? { ...instance, rough: true } : instance;
    const descent = await this.#search(judged, from, orthant, direction, length);
    const isExact = descent.length === 1 || !penalty.regularizer.workingSets;
    const next = descent.length > 0 ? new Iterate(instance, descent.snapshot, isExact) : from;
    // If rounding is what holds the steps back, float64 products come first, and then another kind of step.
    // Over a stream slow steps are usual, and only idleness ends them.
    if (descent.fall <= descent.rounding && !(next.distance < from.distance / 2)) {
      this.spent = this.#precise && !backend.resident;
      this.#precise = true;
    }
    this.spent ||= this.#isOverdue(next.distance, goal);
    return next;
  }

  /** The next method costs about as much as has been spent, so steps that have come two thirds of the way go on. */
  #isOverdue(gap: number, goal: number): boolean {
    return this.run.passes >= this.until * ((gap / goal) ** 2 < this.#firstGap / gap ? 2 : 1);
  }

  /** Goes along a direction, bent at the orthant's sides. The intercepts make up for the mean of what that cuts off. */
  async #search(
    instance: Instance,
    from: Iterate,
    orthant: Orthant,
    direction: Float64Array,
    first: number,
  ): Promise<Descent> {
    const { run, share } = this;
    const { rows, columns } = instance.backend;
    for (let trial = 1, length = first; ; trial++, length /= 4) {
      const straight = addScaled(from.point.slice(), direction, length);
      const bent = straight.slice();
      const isBent = orthant.bend(weightsOf(bent, rows.outputs), length / first);
      if (isBent && rows.intercept) {
        moveIntercepts(straight, columns.centre, rows.outputs, 1);
        bent.set(straight.subarray(-rows.outputs), bent.length - rows.outputs);
        moveIntercepts(bent, columns.centre, rows.outputs, -1);
      }
      const descent = await descend(instance, from.snapshot, bent, isBent ? 1 : 12);
      run.passes += share * descent.trials;
      if (descent.length > 0 || !isBent || trial === BENT_TRIALS) return descent;
    }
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
    const isStale = old?.isStale || old?.penalty.l2 !== penalty.l2;
    if (old && !upgrade && !(isStale && old.uses >= (this.instance.rough ? ROUGH.patience : 0.5) * old.plan.cost))
      return old;
    const plan = upgrade ?? old?.plan ?? firstPlan(backend);
    models.clear();
    models.preconditioner = new Preconditioner(backend, plan, penalty);
    await models.preconditioner.build(sample, this.run.random);
    this.run.passes += (this.share * Math.min(plan.rows, sample.list.length)) / backend.rows.count;
    return models.preconditioner;
  }

  /** A gradient in centred variables, in place. */
  #centre(gradient: Float64Array): Float64Array {
    const { rows, columns } = this.instance.backend;
    return rows.intercept ? centreGradient(gradient, columns.centre, rows.outputs) : gradient.fill(0, -rows.outputs);
  }

  /** Softmax has no curvature along the outputs' mean, so only the penalty decides the step there. */
  #meanStep(gradient: Float64Array): Float64Array {
    const { backend, penalty } = this.instance;
    const step = addScaled(removeMeans(gradient.slice(), backend.rows.outputs), gradient, -1);
    const weights = step.length - backend.rows.outputs;
    for (let v = 0; v < weights; v++) step[v] /= valueAt(penalty.ridge, v) || Infinity;
    return step.fill(0, weights);
  }

  /** About the duality gap that a centred gradient leaves. A weight without an l2 penalty counts as an intercept does. */
  #gapOf(gradient: Float64Array, loss: number): number {
    const { backend, penalty } = this.instance;
    const { outputs, smoothness } = backend.rows;
    let [gap, free] = [0, 0];
    for (let v = 0; v < gradient.length - outputs; v++) {
      const ridge = valueAt(penalty.ridge, v);
      if (ridge > 0) gap += (gradient[v] * gradient[v]) / ridge;
      else free += gradient[v] ** 2 / backend.columns.spread[Math.floor(v / outputs)];
    }
    const imbalance = imbalanceGap(this.instance, gradient.subarray(-outputs), loss);
    return gap / 2 + imbalance + 0.1 * Math.sqrt((free * loss) / smoothness);
  }

  async #solve(
    sample: CurvatureSample,
    preconditioner: Preconditioner,
    from: Iterate,
    { gradient, orthant }: { gradient: Float64Array; orthant: Orthant },
    goal: number,
  ) {
    const { instance, run } = this;
    const { backend, penalty } = instance;
    const { outputs, intercept, loss, count } = backend.rows;
    const curvature = jointCurvature(backend, from.snapshot) ?? backend.curvature(sample);
    const splitsMeans = loss.target === 'multiclass' && orthant.held.length === 0;
    /** Keeps a vector to the directions that the iterations search, in place. */
    const confine = (vector: Float64Array) => {
      if (loss.target === 'multiclass') removeMeans(splitsMeans ? vector : vector.subarray(-outputs), outputs);
      return orthant.mask(vector);
    };
    const direction = splitsMeans ? this.#meanStep(gradient) : new Float64Array(gradient.length);
    const residual = confine(gradient);
    const [search, scaled] = [new Float64Array(residual.length), new Float64Array(residual.length)];
    let [fall, gap] = [0, Infinity];
    for (let iterations = 0, first = 0, previous = Infinity; iterations < MOST_ITERATIONS; iterations++) {
      gap = this.#gapOf(residual, from.snapshot.loss);
      // Over a very short step the model foretells the gradient well.
      const margin = loss.quadratic || fall < goal ? 0.8 : 0.3;
      if (iterations > 0 && (gap < margin * goal || run.exhausted || this.#isOverdue(gap, goal))) break;
      scaled.set(residual);
      await preconditioner.apply(scaled);
      const size = dot(residual, confine(scaled));
      first ||= size;
      if (iterations > 0) this.#forecast = (iterations * Math.log(gap / goal)) / Math.max(Math.log(first / size), 1e-9);
      const forcingTerm =
        loss.quadratic && orthant.held.length === 0
          ? 1e-12
          : instance.rough
            ? ROUGH.forcingTerm
            : Math.min(FORCING_TERM, Math.sqrt((0.1 * fall) / Math.abs(from.objective)));
      if (!(size > forcingTerm * first) || (iterations >= 8 && this.#upgrade(preconditioner.plan))) break;

      if (intercept) moveIntercepts(scaled, backend.columns.centre, outputs, -1);
      addScaled(scaleInto(search, search, size / previous), scaled, -1);
      previous = size;
      const product = penalty.addRidge(weightsOf(search, outputs), await curvature.times(search, this.#precise));
      run.passes += (this.share * sample.list.length) / count;
      const bend = dot(search, product);
      if (!(bend > 0 && bend < Infinity)) break;
      addScaled(direction, search, size / bend);
      addScaled(residual, confine(this.#centre(product)), size / bend);
      fall += size ** 2 / bend / 2;
    }
    return { direction, fall, isLast: gap < goal };
  }
}
