import { type ExactSnapshot, isExact } from '../../backends/backend.js';
import type { Instance, Run } from '../run.js';
import { Epochs } from './epoch.js';
import { headStartRows, withSampledRows } from './head-start.js';
import { Iterate } from './iterate.js';
import { descend } from './line-search.js';
import { LONG_STEP, Newton, type WorkingSet } from './proximal-newton.js';

/** Violators that a working set takes in at once: at least this many, or as many as there are features in use. */
const LEAST_GROWTH = 150;
/** Up to this many variables a Newton model is always the cheaper way. */
const SMALL_MODEL = 500;
/** Epochs give way to Newton steps once this many in a row have failed to halve the distance. */
const PATIENCE = 3;
/** A goal above this fraction of the objective is met in a step or two. */
const ROUGH_GOAL = 1e-3;
const HEAD_START_STEPS = 8;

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

  /** The next iterate: the same one if the step fails, or if it proves this one within `goal` of the optimum. */
  step(iterate: Iterate, goal: number): Promise<Iterate> {
    const workingSet = this.#workingSet(iterate, goal);
    if (this.#wantsEpoch(iterate, workingSet, goal)) return this.#epoch(iterate, workingSet.features);
    const { snapshot } = iterate;
    const rows =
      this.run.epochs + this.run.newtonSteps === 0 && this.run.stride > LONG_STEP
        ? headStartRows(this.instance)
        : undefined;
    return rows && isExact(snapshot)
      ? this.#headStart(iterate, snapshot, rows)
      : this.#newton.step(iterate, workingSet, goal);
  }

  /** For when progress has stopped. */
  takeMoreCare(): void {
    this.#slowEpochs = PATIENCE;
    this.#newton.takeMoreCare();
  }

  #workingSet({ ranking, objective }: Iterate, goal: number): WorkingSet {
    const { moving, violating, nonzeros } = ranking;
    const { matrix, cols, rows } = this.instance.backend;
    // A pass over a tall dense matrix costs the same for any working set, and more than a model of all its columns.
    const isNarrow = !matrix.sparse && cols ** 2 < 8 * rows.count;
    const room =
      isNarrow || ranking.crowded ? ranking.depth - moving : Math.max(LEAST_GROWTH, moving, nonzeros / rows.outputs);
    const complete = violating <= room;
    const needed = ranking.top(moving + Math.min(violating, room));
    const final = complete && goal < ROUGH_GOAL * Math.abs(objective);
    // Features that nearly violate let a model outlast the next few steps.
    const size = ranking.crowded
      ? ranking.depth
      : 8 + (final && this.run.stride < LONG_STEP ? 1.25 : 1.1) * needed.length;
    return { features: complete ? ranking.top(size) : needed, needed, complete, final };
  }

  #wantsEpoch(iterate: Iterate, workingSet: WorkingSet, goal: number): boolean {
    const { backend, penalty } = this.instance;
    // Without a gap, only a Newton step can tell that the end has come.
    const mayBeDone = iterate.gapEstimate === undefined && iterate.distance ** 2 < 1e-2 * goal * iterate.snapshot.loss;
    if (mayBeDone || backend.host) return false;
    if (this.run.settings.epochsOnly) return true;
    if (this.#slowEpochs >= PATIENCE) return false;
    if (workingSet.features.length * backend.rows.outputs < SMALL_MODEL) return false;
    const { form, fits } = this.#newton.plan(workingSet);
    return !fits || (form === 'columns' && !penalty.regularizer.coordinates);
  }

  async #epoch(iterate: Iterate, features: Int32Array): Promise<Iterate> {
    const proposal = await this.#epochs.step(iterate.snapshot, features);
    const { snapshot, length: taken, trials } = await descend(this.instance, iterate.snapshot, proposal, 1);
    this.run.passes += this.share * trials;
    this.#epochs.review(taken === 1);
    const next = taken === 1 ? new Iterate(this.instance, snapshot, true) : iterate;
    this.#slowEpochs = next.distance < this.#closest / 2 ? 0 : this.#slowEpochs + 1;
    if (this.#slowEpochs === 0) this.#closest = next.distance;
    return next;
  }

  async #headStart(iterate: Iterate, snapshot: ExactSnapshot, rows: number): Promise<Iterate> {
    const { instance, run } = this;
    const share = (this.share * rows) / instance.backend.rows.count;
    const proposal = await withSampledRows(instance, snapshot, rows, run.random, async (sampled) => {
      const stepper = new Stepper(sampled, run, share);
      let reached = new Iterate(sampled, await sampled.backend.snapshot(iterate.point), true);
      for (let steps = 0; steps < HEAD_START_STEPS; steps++) {
        const before = reached.objective;
        reached = await stepper.step(reached, 10 * ROUGH_GOAL * Math.abs(before));
        // What is left to gain is then about what the sample is wrong by.
        if (before - reached.objective < ((2 * reached.ranking.moving) / rows) * Math.abs(before)) break;
      }
      return reached.point;
    });
    run.newtonSteps = Math.max(run.newtonSteps, 1);
    const descent = await descend(instance, snapshot, proposal, 3);
    run.passes += this.share * descent.trials;
    return descent.length > 0 ? new Iterate(instance, descent.snapshot, false) : iterate;
  }
}
