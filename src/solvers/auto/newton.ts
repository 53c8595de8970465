// A Newton step on a working set. The Hessian comes from a sample of rows and the gradient from the snapshot, so this is
// a variance-reduced minibatch model that is minimized outright instead of step by step.
import type { Snapshot } from '../../backends/backend.js';
import type { ExactSnapshot } from '../../backends/cpu/backend.js';
import { dot, gather, range, scatter } from '../../data/vector.js';
import { centreGradient, moveIntercepts, weightsOf, withIntercept } from '../../problem/problem.js';
import { boundFrom, estimateGap } from '../certificate.js';
import { moveDualPoint } from '../dual-point.js';
import { solveByAcceleration } from '../quadratic/accelerated.js';
import { solveByCoordinates } from '../quadratic/coordinates.js';
import type { QuadraticProgram } from '../quadratic/program.js';
import { type Instance, objectiveAt, type Run } from '../run.js';
import { type Blueprint, buildModel, type Model, planModel } from './model.js';

export interface NewtonStep {
  readonly point: Float64Array;
  /** By how much the model falls. Near the optimum this is the error itself. */
  readonly decrement: number;
  /** Whether the model was minimized as accurately as asked. */
  readonly solved: boolean;
  /** (H + ridge) · step, in the model's variables. */
  readonly bend: Float64Array;
}

/** In entries: the least that a program may take, so that small ill-conditioned ones are solved outright. */
const LEAST_WORK = 2 ** 26;
const MOST_SWEEPS = 200;
/** Relative to the Hessian's diagonal; the least is what its rounding calls for. */
const DAMPING = { first: 1e-6, float32: 1e-7, float64: 1e-14 };

function isSubset(some: Int32Array, all: Int32Array): boolean {
  let at = 0;
  return some.every((feature) => {
    while (at < all.length && all[at] < feature) at++;
    return all[at] === feature;
  });
}

export class Newton {
  #care = 0;
  #damping = DAMPING.first;

  /** `share` is the size of the instance's matrix relative to the whole one. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
  ) {}

  plan(features: Int32Array): Blueprint {
    // Without a dual point the decrement is all the proof there is, so it must see the flattest directions.
    return planModel(this.instance.host, features, this.#care, !this.instance.penalty.hasDual);
  }

  /** Whether the latest step was taken with no more damping than rounding needs. */
  get undamped(): boolean {
    return this.#damping <= this.#leastDamping;
  }

  get #leastDamping(): number {
    return this.#model?.blueprint.precise ? DAMPING.float64 : DAMPING.float32;
  }

  get #sampledShare(): number {
    return (this.#model?.sample.list.length ?? 0) / this.instance.host.rows.count;
  }

  /** The fraction of the error that the model's sampling alone would leave after a step. */
  get noise(): number {
    const model = this.#model;
    return model ? (model.features.length / model.sample.list.length) * (1 - this.#sampledShare) : 0;
  }

  /** Builds a model at this snapshot, unless the last one will do. `needed` are the features that must be in it. */
  async prepare(snapshot: Snapshot, features: Int32Array, needed: Int32Array): Promise<void> {
    const { host } = this.instance;
    const old = this.#model;
    const tolerated = old ? Math.max(Math.sqrt(this.noise), 0.05 * Math.min(old.blueprint.cost, 4)) : 0;
    if (old && this.instance.models.drift <= tolerated && isSubset(needed, old.features)) return;
    this.instance.models.clear();
    const blueprint = this.plan(features);
    this.instance.models.model = await buildModel(host, snapshot, features, blueprint, this.run.random);
    this.run.passes += this.share * this.#sampledShare;
  }

  /** `correction` is added to the gradient, in the model's variables. */
  async step(snapshot: Snapshot, accuracy: number, correction?: Float64Array): Promise<NewtonStep> {
    const { host } = this.instance;
    const { outputs } = host.rows;
    const { features, hessian, centre } = this.#requireModel();
    const program = this.#program(snapshot, correction);
    const { origin, gradient, regularizer, weights } = program;

    const before = hessian.work;
    const passWork = (host.matrix.work * outputs) / this.share;
    const allowed = hessian.byColumns
      ? Math.max(this.run.settings.maxPasses - this.run.passes, 1) * passWork
      : Infinity;
    const sweepWork = hessian.size * hessian.entriesPerVariable;
    const limit = Math.min(Math.max(Math.min(LEAST_WORK, 20_000 * sweepWork), MOST_SWEEPS * sweepWork), allowed);
    const effort = { accuracy, workLimit: before + limit };
    const { x, solved } = await (regularizer.coordinates
      ? solveByCoordinates(program, regularizer.coordinates, effort, this.run.random)
      : solveByAcceleration(program, effort));
    const change = x.map((value, v) => value - origin[v]);
    const bend = await this.#bend(program, change);
    if (hessian.byColumns) this.run.passes += (hessian.work - before) / passWork;
    const released = regularizer.value(origin.subarray(0, weights)) - regularizer.value(x.subarray(0, weights));
    const decrement = released - dot(gradient, change) - dot(change, bend) / 2;

    const places = withIntercept(features, host.cols);
    const local = new Float64Array(places.length * outputs);
    local.set(change);
    moveIntercepts(local, centre, outputs, -1);
    for (let c = 0; c < outputs; c++) local[weights + c] += snapshot.point[host.cols * outputs + c];
    local.set(x.subarray(0, weights));
    return { point: scatter(local, places, outputs, snapshot.point.slice()), decrement, solved, bend };
  }

  /** Takes note of how a step went: the fraction of it that was taken, and the fall against the model's promise. */
  review({ decrement }: NewtonStep, length: number, fall: number): void {
    const { meanCurvature } = this.#requireModel();
    const wasFresh = this.instance.models.drift === 0;
    const moved = this.instance.host.rows.loss.quadratic ? 0 : Math.sqrt((2 * Math.max(decrement, 0)) / meanCurvature);
    const poor = length < 1 || fall < 0.4 * decrement;
    this.instance.models.drift += moved;
    this.#damping =
      length < 1
        ? Math.min(Math.max(this.#damping, DAMPING.first) * 30 ** (length < 0.3 ? 2 : 1), 1)
        : Math.max(this.#damping / 30, this.#leastDamping);
    if (!poor) return;
    // A long step outruns any quadratic model. A short one that fails shows that the sample is at fault.
    if (wasFresh && moved < 0.3) this.#care++;
    if (!wasFresh || this.#sampledShare < 1 || !this.#model?.blueprint.precise) this.instance.models.drift = Infinity;
  }

  /** Makes the next model larger and more exact. */
  takeMoreCare(): void {
    this.#care++;
    this.instance.models.drift = Infinity;
  }

  /** About the gap that `certify` would prove. The sampled rows move further than a step would move all. */
  promisedGap({ decrement }: NewtonStep): number {
    return (1.2 * decrement) / this.#sampledShare;
  }

  /** Tries to prove the snapshot good enough with the dual point of a step from it. See `moveDualPoint`. */
  async certify(snapshot: ExactSnapshot, first: NewtonStep, accuracy: number): Promise<boolean> {
    const { instance, run } = this;
    const { host } = instance;
    const { sample } = this.#requireModel();
    const objective = objectiveAt(instance, snapshot);
    const slack = run.target(objective) - this.promisedGap(first);
    let step = first;
    for (let round = 0, previous = Infinity; round < 4; round++) {
      const direction = step.point.map((value, v) => value - snapshot.point[v]);
      const dualPoint = await moveDualPoint(host, snapshot, sample, direction);
      run.passes += this.share * this.#sampledShare;
      if (!dualPoint) return false;
      const estimate = estimateGap(instance, { ...snapshot, gradient: dualPoint.gradient }) ?? Infinity;
      if (estimate <= slack + first.decrement) run.prove(await boundFrom(instance, snapshot, dualPoint));
      if (run.certifies(objective)) return true;
      if (estimate > previous / 3) return false;
      previous = estimate;
      // The model is a little off the rows it came from. Aim again, allowing for the miss.
      const { gradient, weights } = this.#program({ ...snapshot, gradient: dualPoint.gradient });
      const { l2 } = instance.penalty;
      const own = this.#program(snapshot).gradient;
      const local = gather(direction, withIntercept(this.#requireModel().features, host.cols), host.rows.outputs);
      const { bend } = step;
      const miss = gradient.map((value, v) => value + (v < weights ? l2 * local[v] : 0) - own[v] - bend[v]);
      step = await this.step(snapshot, accuracy, miss);
    }
    return false;
  }

  get #model(): Model | undefined {
    return this.instance.models.model;
  }

  #requireModel(): Model {
    if (!this.#model) throw new Error('a Newton step needs a prepared model');
    return this.#model;
  }

  #program(snapshot: Snapshot, correction?: Float64Array): QuadraticProgram {
    const { host } = this.instance;
    const { outputs, loss } = host.rows;
    const { features, hessian, centre, meanCurvature } = this.#requireModel();
    const places = withIntercept(features, host.cols);
    const weights = features.length * outputs;
    const penalty = this.instance.penalty.restrict(features, outputs, weightsOf(snapshot.point, outputs));
    const origin = gather(snapshot.point, places, outputs).fill(0, weights).subarray(0, hessian.size);
    const gradient = centreGradient(gather(snapshot.gradient, places, outputs), centre, outputs).subarray(
      0,
      hessian.size,
    );
    penalty.addSmoothGradient(origin.subarray(0, weights), gradient);
    if (correction) for (let v = 0; v < gradient.length; v++) gradient[v] += correction[v];
    const typical = Math.max(meanCurvature, 1e-12 * loss.smoothness);
    const ridge = origin.map((_, v) => {
      const expected = typical * (v < weights ? host.columns.spread[features[Math.floor(v / outputs)]] : 1);
      return this.#damping * Math.max(hessian.diagonal[v], expected) + (v < weights ? penalty.l2 : 0);
    });
    return { hessian, origin, gradient, ridge, regularizer: penalty.regularizer, weights };
  }

  #bend({ hessian, ridge }: QuadraticProgram, change: Float64Array): Promise<Float64Array> {
    return hessian.machine.scoped(async (scope) => {
      const [all, image, product] = [scope.ints(range(hessian.size)), hessian.image(scope), scope.floats(change)];
      await hessian.push(image, all, product);
      await hessian.read(image, all, product);
      return change.map((value, v) => product[v] + ridge[v] * value);
    });
  }
}
