// Folds by proximal Newton steps on one Hessian that they all share. With many rows for each weight, the folds' own Hessians
// hardly differ, and nor do those of neighbouring penalties. A fit then costs about one gradient, however the classes couple.
import { between, countNonzeros, range } from '../../linalg/vector.js';
import { weightsOf } from '../../problem/problem.js';
import { planHessian } from '../auto/hessian-plan.js';
import { newtonStep } from '../auto/newton-step.js';
import { type Model, ModelCache } from '../auto/quadratic-model.js';
import { objectiveAt, Run } from '../run.js';
import { stretchOf } from './continuation.js';
import { type Begun, type FoldsJob, type FoldTrack, followSideBySide } from './folds.js';
import { levelOf } from './pathwise.js';

/** The fraction of the error that a step is taken to leave: at the least, and at the most before the Hessian is renewed. */
const RATE = { least: 0.4, most: 0.6 };
/** The Hessian's sample has so many rows for each weight, and it serves for at most so many penalties. */
const MODEL = { rowsAWeight: 10, penalties: 4 };
const PROGRAM = { damping: 1e-6, accuracy: 0.1, share: 1 };
const MOST_STEPS = 20;

interface Lane extends Begun {
  readonly track: FoldTrack;
  /** The last solution, the one before, and the sizes of all penalties so far. */
  point: Float64Array;
  before: Float64Array;
  readonly sizes: number[];
}

class SharedNewton {
  readonly models = new ModelCache();
  readonly #run: Run;
  /** The penalties that the Hessian has served. */
  #age = Infinity;

  constructor(private readonly job: FoldsJob) {
    this.#run = new Run(job.settings, job.shape.outputs, 0, 0);
  }

  /** If one fold fails, the Hessians do differ, and all folds are better left to the next method. */
  async advance(lanes: Lane[]): Promise<boolean[]> {
    for (const lane of lanes) if (!(await this.#fit(lane))) return lanes.map(() => false);
    this.#age++;
    return lanes.map(() => true);
  }

  /** It is drawn from all rows, so that it has every column that some fold has. */
  async #modelAt(point: Float64Array): Promise<Model> {
    const { models, job } = this;
    const { host } = job;
    if (models.model && this.#age < MODEL.penalties) return models.model;
    const [features, pool] = [range(host.cols), host.rows.count];
    const demands = { purpose: 'lasting', refinements: 0, share: 1, softening: 1, sweeps: 0, precise: false } as const;
    const rows = Math.min(MODEL.rowsAWeight * point.length, pool);
    const plan = { ...planHessian(host, features, demands), form: 'gram', rows, pool, byLength: true } as const;
    this.#age = 0;
    return models.build(host, await host.snapshot(point, { rough: true }), features, plan, this.#run.random);
  }

  async #fit(lane: Lane): Promise<boolean> {
    const { track, heldOut, sizes } = lane;
    const { host } = lane.loaded;
    const { outputs, loss } = host.rows;
    const penalty = lane.penaltyAt(track.next);
    const instance = { backend: host, penalty, models: this.models };
    if (!heldOut || levelOf(penalty) === 0) return false;
    sizes.push(levelOf(penalty) + penalty.l2);
    let point = between(lane.point, lane.before, -stretchOf(loss, sizes));
    const weights = weightsOf(point, outputs);
    for (let v = 0; v < weights.length; v++) if (!(weights[v] * lane.point[v] > 0)) weights[v] = 0;
    point.set(penalty.project(weights) ?? []);
    const hasSettled = async (residual: number) => {
      await host.margins(point, heldOut.list, heldOut.margins);
      return heldOut.hasSettled(residual);
    };
    heldOut.restart();
    await hasSettled(1);
    let last = { objective: Infinity, decrement: Infinity, residual: 1 };
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const snapshot = await host.snapshot(point, { rough: true });
      const objective = objectiveAt(instance, snapshot);
      if (!(objective <= last.objective + 10 * snapshot.lossError)) return false;
      const model = await this.#modelAt(point);
      const step = await newtonStep(instance, this.#run, snapshot, { ...PROGRAM, model, hessian: model.hessian });
      const rate = Math.sqrt(step.decrement / last.decrement) || 0;
      if (rate > RATE.most) this.#age = Infinity;
      last = { objective, decrement: step.decrement, residual: last.residual * Math.max(rate, RATE.least) };
      point = step.point;
      if ((await hasSettled(last.residual)) || step.decrement <= this.job.settings.tol * objective) {
        [lane.before, lane.point] = [lane.point, point];
        track.add({ margins: heldOut.margins, nonzeros: countNonzeros(weightsOf(point, outputs)), converged: true });
        return true;
      }
    }
    return false;
  }
}

export async function shareNewton(job: FoldsJob): Promise<void> {
  const newton = new SharedNewton(job);
  try {
    await followSideBySide<Lane>(job, {
      bytes: 32 * job.shape.rows * job.shape.outputs,
      open: (track, begun, start) => ({ ...begun, track, point: start, before: start, sizes: [] }),
      advance: (lanes) => newton.advance(lanes),
      pointOf: ({ point }) => point,
    });
  } finally {
    newton.models.clear();
  }
}
