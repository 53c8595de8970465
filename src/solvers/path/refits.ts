// One Newton step stands in badly for a refit where a row carries much of the curvature, or where its removal takes other
// rows across a corner. So the rows that the step moves most are really refitted, until the rest can be trusted.
import { type Loaded, reweigh } from '../../backends/open.js';
import { SvrgError } from '../../errors.js';
import { dot, range, sum } from '../../linalg/vector.js';
import { Corner } from '../../problem/losses/corner.js';
import type { Penalty } from '../../problem/penalty.js';
import { addOffsets, type Problem } from '../../problem/problem.js';
import type { Settings } from '../report.js';
import { SmoothSession } from '../smooth-session.js';

/** The error that may be left in the mean loss, in its standard errors. */
const PRECISION = 0.1;
/** In entries of the matrix: what all refits of a path may read, and what each costs before it reads any. */
const WORK = { total: 2 ** 31, overhead: 2 ** 18 };
/** With more free weights than this for each row within its corner, Huber's loss has moves that a Newton step misses. */
const CROWDED = 0.05;

/** A fit on all rows. Its point is in the solver's units. */
export interface Fitted {
  point: Float64Array;
  penalty: Penalty;
  /** The mean over the rows. */
  leverage: number;
}

export class Refits {
  #allowed = 0;

  /** The work is shared among so many `points`. `mayLeave` says whether the other rows have a fit without this one. */
  constructor(
    private readonly loaded: Loaded,
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly points: number,
    private readonly mayLeave: (row: number) => boolean,
  ) {}

  /**
   * Corrects the estimates of each row's margins without it, in place. It returns the error that may be left in their mean
   * loss, as a fraction of that loss, or 0 if it is slight.
   */
  async correct(fitted: Fitted, margins: Float64Array): Promise<number> {
    const { host } = this.loaded;
    const { count, outputs, shares } = host.rows;
    this.#allowed += WORK.total / this.points;
    const inFit = await host.machine.scoped(async (scope) => {
      const own = scope.raw(Float64Array, margins.length);
      await host.margins(fitted.point, undefined, own);
      return this.#losses(own);
    });
    const unseen = this.#unseenRise(inFit, fitted.leverage);
    const rises = this.#losses(margins).map((loss, i) => shares[i] * (Math.abs(loss - inFit[i]) + unseen));
    const order = range(count)
      .filter((row) => rises[row] > 0 && this.mayLeave(row))
      .sort((a, b) => rises[b] - rises[a]);
    const totalRise = (rows: Int32Array) => rows.reduce((total, row) => total + rises[row], 0);
    // The rows still to come are taken to be off by as much of their rises as the last batch was.
    for (let done = 0, untruth = 1; ; ) {
      const losses = this.#losses(margins);
      const mean = dot(shares, losses);
      const standardError = Math.sqrt(sum(losses.map((loss, i) => (shares[i] * (loss - mean)) ** 2)));
      const error = (unseen > 0 ? 1 : untruth) * totalRise(order.subarray(done));
      if (!(error > PRECISION * standardError)) return 0;
      const batch = order.subarray(done, Math.ceil(1.5 * done) + 2);
      for (const row of batch) {
        const exact = await this.#refit(row, fitted);
        if (!exact) return error / mean;
        margins.set(exact, row * outputs);
      }
      const corrected = this.#losses(margins);
      untruth = sum(corrected.map((loss, i) => shares[i] * Math.abs(loss - losses[i]))) / totalRise(batch);
      done += batch.length;
    }
  }

  /**
   * Leaving out a row beyond the corner may push others out of it, which the step does not see. The loss of each row may
   * then rise by about its usual optimism (Akaike), whatever the step says.
   */
  #unseenRise(losses: Float64Array, leverage: number): number {
    const { loss, outputs, shares } = this.loaded.host.rows;
    if (!(loss instanceof Corner)) return 0;
    const edge = (outputs * loss.width * loss.high ** 2) / 2;
    const within = sum(shares.filter((_, i) => losses[i] < edge));
    return leverage > CROWDED * within ? 2 * leverage * dot(shares, losses) : 0;
  }

  #losses(margins: Float64Array): Float64Array {
    const { loss, outputs, targets, shares, offsets } = this.loaded.host.rows;
    const z = addOffsets(margins.slice(), outputs, offsets);
    return shares.map((share, i) => (share > 0 ? loss.evaluate(z, targets, i * outputs, outputs) : 0));
  }

  /** The row's margins under a fit without it. Undefined if that fails, or if the work is used up. */
  async #refit(row: number, { point, penalty }: Fitted): Promise<Float64Array | undefined> {
    if (this.#allowed < 0) return undefined;
    const { machine, matrix, rows } = this.loaded.host;
    if (machine.pacer.due) await machine.pacer.pause();
    const weights = rows.shares.with(row, 0);
    const { loaded } = await reweigh(this.loaded, { ...this.problem, weights, standardize: false });
    const session = await SmoothSession.on({ ...loaded, mapping: undefined }, { backend: 'cpu' });
    try {
      const { report } = await session.solve(penalty, this.settings, { point });
      this.#allowed -= WORK.overhead * (1 + report.newtonSteps / 8) + report.passes * matrix.work * rows.outputs;
      if (!report.converged) return undefined;
      return await machine.scoped(async (scope) => {
        const margins = scope.raw(Float64Array, rows.outputs);
        await loaded.host.margins(session.point, scope.ints([row]), margins);
        return margins.slice();
      });
    } catch (error) {
      if (error instanceof SvrgError && error.code === 'no-solution') return undefined;
      throw error;
    } finally {
      session.release();
    }
  }
}
