import { Pacer } from '../../compute/pacer.js';
import type { Design } from '../../data/row-source.js';
import { countNonzeros, gather, range, sum } from '../../linalg/vector.js';
import { addOffsets, weightsOf } from '../../problem/problem.js';
import type { Fold, FoldPoint, FoldTrack } from '../../solvers/path/folds.js';
import { byWeights } from '../../solvers/path/pose-folds.js';
import { sizeOf } from '../../solvers/path/sizes.js';
import { followFolds, type Job, loadsPlainly } from '../../solvers/routes.js';
import type { SessionOptions, Start } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import { HeldOutRows, marginsOfRows } from '../deciding/held-out.js';
import type { Metrics } from '../model.js';
import { thresholdsOf } from '../nuisance.js';
import { settingsOf } from '../options/check-options.js';
import { fromErrors, Spread } from '../prediction/error-sums.js';
import { measure } from '../prediction/metrics.js';
import { hasProbabilities } from '../prediction/outputs.js';
import { jobOf, placeOf, withSession } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { type FoldScores, type Metric, type Score, type Scorer, scoreOf, signOf, type Tally } from './cv-curve.js';
import type { Uploads } from './cv-device.js';
import { type Sweep, solveAlong } from './sweep.js';

/** The most that the folds' solutions may take, while they wait for a grid to grow or for one to be chosen. */
const KEPT_BYTES = 2 ** 26;
/** How far a fold's held-out loss may be off, in standard errors. A metric that counts rows is held tighter. */
const PRECISION = { smooth: 0.1, counted: 0.02 };

/** A fold's way along the values. */
class Track implements FoldTrack, FoldScores {
  readonly weight: number;
  readonly metrics: FoldScores['metrics'] = [];
  readonly nonzeros: number[] = [];
  end?: Start;
  /** The matrix that it has learnt for itself, while it is followed. */
  X?: Design;
  #targets?: Float64Array;
  #variances?: Float64Array;

  constructor(
    private readonly paths: FoldPaths,
    readonly fold: Fold,
    private readonly place: number,
  ) {
    this.weight = sum(fold.scoring);
  }

  get next(): number {
    return this.metrics.length;
  }

  #metricsOf(point: FoldPoint): Metrics {
    const { whole, metric, sweep } = this.paths;
    const { loss, offsets } = whole;
    const { outputs, classes } = whole.targets;
    if ('means' in point && classes)
      return {
        accuracy: Math.min(point.means.accuracy, 1),
        ...(hasProbabilities(loss) && { logLoss: point.means.loss }),
      };
    this.#targets ??= gather(whole.targets.values, this.fold.heldOut, outputs);
    const rows = { targets: this.#targets, weights: this.fold.scoring };
    if ('margins' in point) {
      const margins = offsets
        ? addOffsets(point.margins.slice(), outputs, offsets, { list: this.fold.heldOut })
        : point.margins;
      const outcomes = { ...rows, margins, thresholds: thresholdsOf(loss, point.nuisance) };
      return measure(
        { loss, outputs, classes, options: sweep.options },
        outcomes,
        ['auc', 'concordance'].includes(metric),
      );
    }
    this.#variances ??= new Spread(outputs).add(rows).variances();
    return fromErrors('errors' in point ? point.errors : Float64Array.of(2 * point.means.loss), this.#variances);
  }

  add(point: FoldPoint): void {
    const { values, tally } = this.paths;
    if (tally.route.has('batches') && !point.usedDevice) tally.onHost++;
    const value = values[this.next];
    this.paths.heldOut.add(this.next, this.fold, point, this.X);
    this.metrics.push(this.#metricsOf(point));
    this.nonzeros.push(point.nonzeros);
    tally.add({ fold: this.place, value, nonzeros: point.nonzeros }, point.converged);
  }
}

/** Follows a path in each fold, and scores it on the rows held out. */
export class FoldPaths implements Scorer {
  readonly values: number[] = [];
  readonly heldOut: HeldOutRows;
  readonly #tracks: Track[];
  readonly #job: Job;

  constructor(
    readonly whole: Training,
    folds: Fold[],
    readonly sweep: Sweep,
    readonly metric: Metric,
    readonly tally: Tally,
    private readonly uploads: Uploads,
  ) {
    this.#job = { ...jobOf(whole, sweep.options, sweep.penaltyAt(1)), where: placeOf(sweep.options), isPath: true };
    this.heldOut = new HeldOutRows(whole, folds);
    this.#tracks = folds.map((fold, place) => new Track(this, fold, place));
  }

  async score(values: number[], mayGrow: boolean): Promise<Score[]> {
    const { whole, sweep } = this;
    const { X, source, targets } = whole;
    const tracks = this.#tracks;
    const first = this.values.length;
    // A grid that grows at its strong end starts afresh.
    if (values[0] > this.values[first - 1]) for (const track of tracks) track.end = undefined;
    this.values.push(...values);
    const keepsEnds = mayGrow && 8 * tracks.length * X.cols * targets.outputs <= KEPT_BYTES;
    const isOnDevice = (this.uploads.shared ?? this.uploads.each) !== undefined;
    const isShared = isOnDevice || (loadsPlainly(this.#job) && settingsOf(sweep.options).method === 'auto');
    if (isShared && !source?.relearn) await this.#follow(X, tracks, keepsEnds);
    else {
      for (const track of tracks) {
        const weights = track.fold.weights();
        const learning = source?.relearn?.(range(X.rows).filter((row) => weights[row] > 0));
        const own = learning ? await new Pacer(sweep.options.signal).run(learning) : X;
        track.X = own;
        await (isShared ? this.#follow(own, [track], keepsEnds) : this.#followApart(own, track, keepsEnds));
        track.X = undefined;
      }
    }
    return values.map((value, k) => ({
      value,
      ...scoreOf(tracks, first + k, this.metric),
      findings: () => this.heldOut.findings(first + k, sweep.options),
    }));
  }

  async #follow(X: Design, tracks: Track[], keepsEnds: boolean): Promise<void> {
    const { sweep, values, metric, uploads, tally } = this;
    const { options } = sweep;
    const scored = this.#tracks.reduce((total, { fold }) => total + fold.heldOut.length, 0);
    const share = signOf(metric) < 0 ? PRECISION.counted : PRECISION.smooth;
    const [problem, { penalty }] = [{ ...this.#job.problem, X }, this.#job];
    const { loss, outputs } = problem;
    const isMean = loss.target === 'multiclass' || (outputs === 1 && (loss.target === 'binary' || loss.quadratic));
    const keepsPoints = 8 * this.#tracks.length * values.length * X.cols * outputs <= KEPT_BYTES;
    const job = {
      fits: ((values.length - tracks[0].next) * tracks.length) / 2,
      points: values.length,
      penaltyAt: (place: number) => sweep.penaltyAt(values[place]),
      settings: { ...settingsOf(options), trace: false },
      precision: options.tol === undefined ? share / Math.sqrt(scored) : 0,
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

  /** For the methods that load a problem in a way of their own. */
  #followApart(X: Design, track: Track, keepsEnds: boolean): Promise<void> {
    const { sweep, tally } = this;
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
      }
    });
  }
}
