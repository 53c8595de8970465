import { Pacer } from '../../compute/pacer.js';
import type { Design } from '../../data/row-source.js';
import { countNonzeros, range } from '../../linalg/vector.js';
import { weightsOf } from '../../problem/problem.js';
import type { Fold, FoldPoint, FoldsJob } from '../../solvers/path/folds.js';
import { byWeights } from '../../solvers/path/pose-folds.js';
import { sizeOf } from '../../solvers/path/sizes.js';
import { followFolds, type Job, loadsPlainly } from '../../solvers/routes.js';
import type { SessionOptions } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import type { Deadline } from '../deadline.js';
import { HeldOutRows, marginsOfRows } from '../deciding/held-out.js';
import { settingsOf } from '../options/check-options.js';
import { jobOf, placeOf, withSession } from '../training/solver.js';
import type { Training } from '../training/training.js';
import {
  errorOf,
  isCounted,
  type Metric,
  noiseOf,
  type Score,
  type Scorer,
  scoreOf,
  Tally,
  type Wants,
} from './cv-curve.js';
import type { Uploads } from './cv-device.js';
import { Track } from './cv-track.js';
import { bestOf, Trend } from './cv-turn.js';
import { type Sweep, solveAlong } from './sweep.js';

/** The most that the folds' solutions may take, while they wait for a grid to grow or for one to be chosen. */
const KEPT_BYTES = 2 ** 26;
/** How far a fold's held-out loss may be off, in standard errors. A metric that counts rows is held tighter. */
const PRECISION = { smooth: 0.1, counted: 0.02 };
/** A scout only tells whether the curve falls. It is so much less precise, and stops at this slack or, at a corner, these passes. */
const SCOUT = { looseness: 5, slack: 0.5, passes: 15 };
/** A fold that follows others goes on for so many values past the turn, since later folds may still move that. */
const MARGIN = 2;

const hindmost = (tracks: Track[]) => tracks.reduce((least, { next }) => Math.min(least, next), Infinity);

/**
 * Follows a path in each fold, and scores it on the rows held out. Folds that cannot advance side by side go one after
 * another, each as far as is wanted from what is known by then. Any that stopped too soon then go on.
 */
export class FoldPaths implements Scorer {
  private values: number[] = [];
  readonly #heldOut: HeldOutRows;
  readonly #tracks: Track[];
  readonly #job: Job;
  readonly #trend = new Trend();
  #accuracy: Pick<FoldsJob, 'precision' | 'slack'>;
  #wants?: Wants;

  constructor(
    private readonly whole: Training,
    folds: Fold[],
    private readonly sweep: Sweep,
    private readonly metric: Metric,
    private readonly tally: Tally,
    private readonly deadline: Deadline,
    private readonly uploads: Uploads = {},
  ) {
    this.#job = { ...jobOf(whole, sweep.options, sweep.penaltyAt(1)), where: placeOf(sweep.options), isPath: true };
    this.#heldOut = new HeldOutRows(whole, folds);
    this.#tracks = folds.map(
      (fold, place) => new Track({ whole, sweep, metric }, fold, (track, point) => this.#hear(track, place, point)),
    );
    const scored = folds.reduce((total, { heldOut }) => total + heldOut.length, 0);
    const share = isCounted(metric) ? PRECISION.counted : PRECISION.smooth;
    this.#accuracy = { precision: sweep.options.tol === undefined ? share / Math.sqrt(scored) : 0 };
  }

  /** Whether the value at this place is to be scored. */
  #reaches = (place: number): boolean => {
    const trend = this.#trend;
    const wantsAfter = (count: number) => count <= 0 || (this.#wants?.(trend.errorsBefore(count)) ?? true);
    if (place >= this.values.length) return false;
    if (trend.length === 0) return true;
    const mayMove = place < trend.length && trend.foldsAt(place - 1) < this.#tracks.length;
    return (wantsAfter(place) || (mayMove && wantsAfter(place - MARGIN))) && this.deadline.hasTime();
  };

  #hear(track: Track, fold: number, point: FoldPoint): void {
    const [{ tally }, place] = [this, track.next - 1];
    this.#heldOut.add(place, track.fold, point, track.X);
    this.#trend.add(place, track.errorAt(place) - track.errorAt(place - 1), track.weight);
    // The search learns at once whether this was its last fit, so that its progress ends at the total.
    if (this.#trend.foldsAt(place) === this.#tracks.length) this.#wants?.(this.#trend.errorsBefore(track.next));
    if (tally.route.has('batches') && !point.usedDevice) tally.onHost++;
    tally.add({ fold, value: this.values[place], nonzeros: point.nonzeros }, point.converged);
  }

  async score(values: number[], mayGrow: boolean, wants?: Wants): Promise<Score[]> {
    const { metric, sweep, deadline } = this;
    await this.#advance(values, mayGrow, wants);
    // After a deadline, the folds that count are those that got as far as the best value.
    const best = deadline.isMet ? bestOf(this.#trend.errorsBefore()) : 0;
    const tracks = this.#tracks.filter(({ next }) => next > best);
    const roughly = (mean: number) => noiseOf(metric, errorOf(metric, mean), tracks[0].fold.heldOut.length);
    return values.slice(0, hindmost(tracks)).map((value, place) => ({
      value,
      ...scoreOf(tracks, place, metric, deadline.isMet ? roughly : undefined),
      findings: () => this.#heldOut.findings(place, sweep.options),
    }));
  }

  /** On a device or on Gram matrices, a second start would cost more than it saves. */
  get scout(): Scorer['scout'] {
    const { whole, sweep, metric, tally } = this;
    if (tally.route.has('batches') || tally.route.has('gram')) return undefined;
    return async (values, wants) => {
      const [first] = this.#tracks;
      const before = Array.from({ length: hindmost(this.#tracks) }, (_, place) => first.errorAt(place));
      const alone = new FoldPaths(whole, [first.fold], sweep, metric, new Tally(), this.deadline);
      alone.#tracks[0].end = first.end;
      alone.#accuracy = { precision: SCOUT.looseness * this.#accuracy.precision, slack: SCOUT.slack };
      await alone.#advance(values, false, (errors) => wants([...before, ...errors]));
      return [...before, ...alone.#trend.errorsBefore()];
    };
  }

  async #advance(values: number[], mayGrow: boolean, wants?: Wants): Promise<void> {
    const { X, source, targets } = this.whole;
    const { options } = this.sweep;
    [this.values, this.#wants] = [values, wants];
    const keepsEnds = mayGrow && 8 * this.#tracks.length * X.cols * targets.outputs <= KEPT_BYTES;
    const isOnDevice = (this.uploads.shared ?? this.uploads.each) !== undefined;
    const isShared = isOnDevice || (loadsPlainly(this.#job) && settingsOf(options).method === 'auto');
    const isDue = ({ next }: Track) => this.#reaches(next);
    while (this.#reaches(hindmost(this.#tracks))) {
      if (isShared && !source?.relearn) await this.#follow(X, this.#tracks.filter(isDue), keepsEnds);
      else {
        for (const track of this.#tracks) {
          if (!isDue(track)) continue;
          const weights = track.fold.weights();
          const learning = source?.relearn?.(range(X.rows).filter((row) => weights[row] > 0));
          const own = learning ? await new Pacer(options.signal).run(learning) : X;
          track.X = own;
          await (isShared ? this.#follow(own, [track], keepsEnds) : this.#followApart(own, track, keepsEnds));
          track.X = undefined;
        }
      }
    }
  }

  async #follow(X: Design, tracks: Track[], keepsEnds: boolean): Promise<void> {
    const { sweep, values, metric, uploads, tally } = this;
    const { options } = sweep;
    const [problem, { penalty }] = [{ ...this.#job.problem, X }, this.#job];
    const { loss, outputs } = problem;
    const isMean = loss.target === 'multiclass' || (outputs === 1 && (loss.target === 'binary' || loss.quadratic));
    const keepsPoints = 8 * this.#tracks.length * values.length * X.cols * outputs <= KEPT_BYTES;
    const job = {
      fits: ((values.length - tracks[0].next) * tracks.length) / 2,
      reaches: this.#reaches,
      penaltyAt: (place: number) => sweep.penaltyAt(values[place]),
      settings: { ...settingsOf(options), trace: false },
      ...this.#accuracy,
      needsMargins: !isMean || metric === 'auc' || !keepsPoints,
      keepsEnds,
      route: tally.route,
    };
    const place: SessionOptions = { ...(uploads.each ?? { ...this.#job.where, backend: 'cpu' }), hasFolds: true };
    const session = uploads.shared ?? (await SmoothSession.open({ ...problem, standardize: false }, place));
    try {
      const [whole, batches] = [session.loaded, session.backend.device?.batches];
      const where: SessionOptions = batches ? { backend: 'cpu' } : { ...this.#job.where, hasFolds: true };
      const [{ host }, pose] = [whole, byWeights(whole, problem, penalty, where)];
      await followFolds({ ...job, problem, penalty, tracks, whole, host, shape: sizeOf(host), pose, where, batches });
      for (const warning of session.choice.warnings) tally.warnings.add(warning);
    } finally {
      if (!uploads.shared) session.close();
    }
  }

  /** For the methods that load a problem in a way of their own. They know no held-out rows, so their gap is loosened. */
  #followApart(X: Design, track: Track, keepsEnds: boolean): Promise<void> {
    const { tally } = this;
    const { options } = this.sweep;
    const tol = Math.max(settingsOf(options).tol, this.#accuracy.precision / 2);
    const sweep = {
      ...this.sweep,
      options: { ...options, tol, ...(this.#accuracy.slack && { maxPasses: SCOUT.passes }) },
    };
    const problem = { ...this.#job.problem, X, weights: track.fold.weights() };
    const { outputs, normalizeRows } = problem;
    return withSession({ ...this.#job, problem }, async (session) => {
      for await (const solved of solveAlong(session, sweep, this.values.slice(track.next), track.end)) {
        const { point, report } = solved;
        if (report.stoppedBy === 'aborted') continue;
        const margins = await marginsOfRows(X, track.fold.heldOut, point, normalizeRows);
        for (const name of report.route ?? []) tally.route.add(name);
        track.end = keepsEnds ? solved : undefined;
        track.add({ margins, nonzeros: countNonzeros(weightsOf(point, outputs)), converged: report.converged });
        if (!this.#reaches(track.next)) break;
      }
    });
  }
}
