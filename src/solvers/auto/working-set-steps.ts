// Steps on the few features that matter, for any penalty or constraint: proximal Newton steps, or else epochs.
import type { Instance, Run } from '../run.js';
import { Epochs } from './epoch.js';
import { Iterate, type Step } from './iterate.js';
import { descend } from './line-search.js';
import { LONG_STEP, ProximalNewton, type WorkingSet } from './proximal-newton.js';

/** Violators that a working set takes in at once: at least this many, or as many as there are features in use. */
const LEAST_GROWTH = 150;
const ROWS_A_FEATURE = 30;
/** Up to this many variables a Newton model is always the cheaper way. */
const SMALL_MODEL = 500;
/** Epochs give way to Newton steps once this many in a row have failed to halve the distance. */
const PATIENCE = 3;
/** A goal above this fraction of the objective is met in a step or two. */
const ROUGH_GOAL = 1e-3;

export class WorkingSetSteps implements Step {
  readonly #epochs: Epochs;
  readonly #newton: ProximalNewton;
  #slowEpochs = 0;
  #closest = Infinity;

  /** `share` is the size of the instance's matrix relative to the whole one, which alone can be certified. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share = 1,
  ) {
    this.#epochs = new Epochs(instance, run, share);
    this.#newton = new ProximalNewton(instance, run, share);
  }

  step(iterate: Iterate, goal: number): Promise<Iterate> {
    const workingSet = this.#workingSet(iterate, goal);
    const isEpoch = this.#wantsEpoch(iterate, workingSet, goal);
    this.run.route.add(isEpoch ? 'epochs' : 'proximal-newton');
    return isEpoch ? this.#epoch(iterate, workingSet.features) : this.#newton.step(iterate, workingSet, goal);
  }

  refine(): void {
    this.#slowEpochs = PATIENCE;
    this.#newton.refine();
  }

  #workingSet({ ranking, objective }: Iterate, goal: number): WorkingSet {
    const { moving, violating, nonzeros } = ranking;
    const { matrix, cols, rows, resident } = this.instance.backend;
    // A pass over a tall dense matrix costs the same for any working set, and more than a model of all its columns.
    const isNarrow = !matrix.sparse && cols ** 2 < 8 * rows.count;
    // Where each step is a pass over a source, it takes in as many as the resident rows can tell apart.
    const leastGrowth = Math.max(LEAST_GROWTH, (resident?.list.length ?? 0) / ROWS_A_FEATURE);
    const room =
      isNarrow || ranking.crowded ? ranking.depth - moving : Math.max(leastGrowth, moving, nonzeros / rows.outputs);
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
    if (mayBeDone || backend.host || !backend.whole || backend.rows.loss.joint) return false;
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
}
