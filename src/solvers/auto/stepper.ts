import { isExact } from '../../backends/cpu/backend.js';
import { checkRay } from '../no-solution.js';
import type { Instance, Run } from '../run.js';
import { Epochs } from './epoch.js';
import { descend } from './line-search.js';
import { Newton, type NewtonStep } from './newton.js';
import { Position } from './position.js';

/** Violators that a working set takes in at once: at least this many, or as many as it has moving features. */
const LEAST_GROWTH = 100;
/** A Newton model may take this fraction of the matrix's memory, or this many bytes, before epochs are preferred. */
const MODEL_MEMORY = { share: 0.3, bytes: 2 ** 26 };
/** Epochs give way to Newton steps once this many in a row have failed to halve the distance. */
const PATIENCE = 3;

/** Lowers the objective of an instance, a step at a time: by an epoch or a Newton step, whichever pays. */
export class Stepper {
  readonly #epochs: Epochs;
  readonly #newton: Newton;
  #slowEpochs = 0;
  #closest = Infinity;

  /** `share` is the size of the instance's matrix relative to the whole one, which alone can be certified. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share = 1,
  ) {
    this.#epochs = new Epochs(instance, run, share);
    this.#newton = new Newton(instance, run, share);
  }

  /** The next position: the same one if the step fails, or if it proves this one within `goal` of the optimum. */
  async step(position: Position, goal: number): Promise<Position> {
    const { moving, violating, nonzeros } = position.ranking;
    const { host } = this.instance;
    const isNarrow = !host.matrix.sparse && host.cols ** 2 < 8 * host.rows.count;
    const admitted = isNarrow
      ? violating
      : Math.min(violating, Math.max(LEAST_GROWTH, moving, nonzeros / host.rows.outputs));
    const features = position.ranking.top(moving + admitted + (admitted === violating ? 4 + moving / 16 : 0));
    if (this.#wantsWarmUp(features)) return this.#epoch(position, features, host.rows.count / 16, true);
    if (this.#wantsEpoch(position, features, goal)) return this.#epoch(position, features, host.rows.count, false);
    await this.#newton.prepare(position.snapshot, features, position.ranking.top(moving + admitted));
    return this.#newtonStep(position, goal, admitted === violating);
  }

  /** For when progress has stopped. */
  takeMoreCare(): void {
    this.#slowEpochs = PATIENCE;
    this.#newton.takeMoreCare();
  }

  #wantsWarmUp(features: Int32Array): boolean {
    const { host } = this.instance;
    return (
      this.run.epochs + this.run.newtonSteps === 0 &&
      !host.matrix.sparse &&
      !host.rows.loss.quadratic &&
      host.rows.count > 500 * features.length &&
      host.rows.count > 20000
    );
  }

  #wantsEpoch(position: Position, features: Int32Array, goal: number): boolean {
    const { backend, host, penalty } = this.instance;
    // Without a gap, only a Newton step can tell that the end has come.
    const mayBeDone =
      position.gapEstimate === undefined && position.distance ** 2 < 1e-2 * goal * position.snapshot.loss;
    if (this.#slowEpochs >= PATIENCE || mayBeDone) return false;
    if (backend !== host) return true;
    const { form, bytes } = this.#newton.plan(features);
    const affordable = bytes <= Math.max(MODEL_MEMORY.bytes, (MODEL_MEMORY.share * host.matrix.bytes) / this.share);
    return !affordable || (form === 'columns' && !penalty.regularizer.coordinates);
  }

  async #epoch(position: Position, features: Int32Array, length: number, averaged: boolean): Promise<Position> {
    const proposal = await this.#epochs.step(position.snapshot, features, Math.max(length, 256), averaged);
    const { snapshot, length: taken, trials } = await descend(this.instance, position.snapshot, proposal, 1);
    this.run.passes += this.share * trials;
    this.#epochs.review(taken === 1);
    const next = taken === 1 ? new Position(this.instance, snapshot, !averaged) : position;
    this.#slowEpochs = next.distance < this.#closest / 2 ? 0 : this.#slowEpochs + 1;
    if (this.#slowEpochs === 0) this.#closest = next.distance;
    return next;
  }

  /** `complete`: the working set holds every violator. */
  async #newtonStep(position: Position, goal: number, complete: boolean): Promise<Position> {
    const { instance, run } = this;
    const newton = this.#newton;
    const { snapshot, objective, distance, gapEstimate } = position;
    const enough = gapEstimate === undefined ? 1e-5 : Math.min((0.1 * goal) / distance, 0.1);
    const nearness = Math.min(distance / Math.abs(objective), 1);
    const useful = complete ? Math.max(0.1 * nearness, 0.3 * Math.sqrt(newton.noise), 0.01) : 0.1;
    let step = await newton.step(
      snapshot,
      gapEstimate === undefined && nearness < 1e-2 ? enough : Math.max(enough, useful),
    );
    run.newtonSteps++;

    if (complete && position.sharp && this.share === 1 && isExact(snapshot)) {
      if (gapEstimate !== undefined && newton.noise > 0 && newton.promisedGap(step) < 0.8 * goal) {
        step = await newton.step(snapshot, enough);
        if (await newton.certify(snapshot, step, enough)) return position;
      }
    }
    const isLast = gapEstimate === undefined && complete && this.#settles(step, goal);
    const descent = await descend(instance, snapshot, step.point, 12);
    run.passes += this.share * descent.trials;
    const measurable =
      step.decrement > 10 * (snapshot.lossError + descent.snapshot.lossError + 1e-14 * Math.abs(objective));
    newton.review(step, descent.length, measurable ? descent.fall : step.decrement);
    const next =
      descent.length === 0
        ? position
        : new Position(instance, descent.snapshot, descent.length === 1, isLast && descent.length === 1);
    if (instance.penalty.linear && next.gapEstimate === undefined) await checkRay(instance, snapshot, next.snapshot);
    return next;
  }

  /** The decrement is the error only as far as the model is the objective, hence the wide margin. */
  #settles({ solved, decrement }: NewtonStep, goal: number): boolean {
    return solved && this.#newton.undamped && decrement <= 1e-3 * goal;
  }
}
