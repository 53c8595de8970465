import { Pacer } from '../../compute/pacer.js';
import { checkEntries } from '../../data/entries.js';
import { blocksOf, type Design, isSource } from '../../data/row-source.js';
import { someRows, takeRows } from '../../data/subset.js';
import { countNonzeros, gather, range, sum } from '../../linalg/vector.js';
import { addOffsets, weightsOf } from '../../problem/problem.js';
import { isSharp } from '../../solvers/corner/session.js';
import { followOnDevice } from '../../solvers/device/folds.js';
import { type Course, type FoldPoint, type FoldTrack, followFolds } from '../../solvers/path/folds.js';
import type { Split } from '../../solvers/path/pose-folds.js';
import type { Start } from '../../solvers/session.js';
import type { SmoothSession } from '../../solvers/smooth-session.js';
import type { Metrics } from '../model.js';
import { settingsOf } from '../options/check-options.js';
import { fromErrors, Spread } from '../prediction/error-sums.js';
import { measure } from '../prediction/metrics.js';
import { hasProbabilities } from '../prediction/outputs.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { placeOf, problemOf, splitsOutputs, withSolver } from '../training/solver.js';
import { balance } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { type FoldScores, type Metric, type Score, type Scorer, scoreOf, type Tally } from './cv-curve.js';
import type { Fold } from './folds.js';
import { penaltiesOf, type Sweep, solveAlong } from './sweep.js';

/** The most that the folds' last solutions may take, while they wait for a grid to grow. */
const KEPT_BYTES = 2 ** 26;
/** How far a fold's held-out loss may be off, in standard errors. A metric that counts rows is held tighter. */
const PRECISION = { smooth: 0.1, counted: 0.02 };

/** A fold's way along the values. */
class Track implements FoldTrack, FoldScores {
  readonly weight: number;
  readonly metrics: FoldScores['metrics'] = [];
  readonly nonzeros: number[] = [];
  end?: Start;
  readonly #weights: Float64Array;
  #targets?: Float64Array;
  #variances?: Float64Array;

  constructor(
    private readonly paths: FoldPaths,
    readonly fold: Fold,
    private readonly place: number,
    scoring?: Float64Array,
  ) {
    this.#weights = scoring ? gather(scoring, fold.heldOut) : new Float64Array(fold.heldOut.length).fill(1);
    this.weight = sum(this.#weights);
  }

  get next(): number {
    return this.metrics.length;
  }

  split(): Split {
    const { X, loss, targets, weights: given } = this.paths.whole;
    const { trainsOn, heldOut, isComplement } = this.fold;
    const own = new Float64Array(X.rows);
    for (let row = 0; row < own.length; row++) if (trainsOn(row)) own[row] = given ? given[row] : 1;
    const weights = this.paths.sweep.options.classWeight ? balance(loss, targets, own) : own;
    return { weights, heldOut: { rows: heldOut, weights: this.#weights }, isComplement };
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
    const rows = { targets: this.#targets, weights: this.#weights };
    if ('margins' in point) {
      const margins = offsets
        ? addOffsets(point.margins.slice(), outputs, offsets, { list: this.fold.heldOut })
        : point.margins;
      return measure({ loss, outputs, classes, options: sweep.options }, { ...rows, margins }, metric === 'auc');
    }
    this.#variances ??= new Spread(outputs).add(rows).variances();
    return fromErrors('errors' in point ? point.errors : Float64Array.of(2 * point.means.loss), this.#variances);
  }

  add(point: FoldPoint): void {
    const { values, tally } = this.paths;
    const value = values[this.next];
    this.metrics.push(this.#metricsOf(point));
    this.nonzeros.push(point.nonzeros);
    tally.add({ fold: this.place, value, nonzeros: point.nonzeros }, point.converged);
  }
}

/** Follows a path in each fold, and scores it on the rows held out. */
export class FoldPaths implements Scorer {
  readonly values: number[] = [];
  readonly #tracks: Track[];
  /** Whether each fold needs a copy of its rows. */
  readonly #isApart: boolean;

  constructor(
    readonly whole: Training,
    folds: Fold[],
    readonly sweep: Sweep,
    readonly metric: Metric,
    readonly tally: Tally,
    private readonly onDevice?: SmoothSession,
  ) {
    const problem = problemOf(whole, sweep.options);
    this.#isApart =
      whole.loss === 'hinge' ||
      settingsOf(sweep.options).method !== 'auto' ||
      splitsOutputs(whole, sweep.options, true) ||
      isSharp(problem);
    this.#tracks = folds.map((fold, place) => new Track(this, fold, place, problem.weights));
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
    const isApart = this.#isApart;
    if (!isApart && !source?.relearn) await this.#follow(X, tracks, keepsEnds);
    else {
      // A fault found in a copy of some rows would be placed by the copy's row numbers.
      if (isApart) for await (const { block, first } of blocksOf(X)) checkEntries(block, first);
      for (const track of tracks) {
        const rows = range(X.rows).filter((row) => track.fold.trainsOn(row) && whole.weights?.[row] !== 0);
        const own = source?.relearn ? await new Pacer(sweep.options.signal).run(source.relearn(rows)) : X;
        await (isApart ? this.#followOnCopy(own, track, rows, keepsEnds) : this.#follow(own, [track], keepsEnds));
      }
    }
    return values.map((value, k) => ({ value, ...scoreOf(tracks, first + k, this.metric) }));
  }

  async #follow(X: Design, tracks: Track[], keepsEnds: boolean): Promise<void> {
    const { whole, sweep, values, metric, onDevice, tally } = this;
    const { options } = sweep;
    const penaltyAt = penaltiesOf(sweep);
    const scored = this.#tracks.reduce((total, { fold }) => total + fold.heldOut.length, 0);
    const share = metric === 'accuracy' || metric === 'auc' ? PRECISION.counted : PRECISION.smooth;
    const problem = problemOf({ ...whole, X }, options);
    const course: Course = {
      points: values.length,
      penaltyAt: (place) => penaltyAt(values[place]),
      settings: { ...settingsOf(options), trace: false },
      precision: options.tol === undefined ? share / Math.sqrt(scored) : 0,
      keepsEnds,
    };
    if (!onDevice?.backend.batches) return followFolds(problem, placeOf(options), tracks, course);
    await followOnDevice(onDevice.loaded, problem, onDevice.backend.batches, tracks, course);
    const unfinished = tracks.filter((track) => track.next < course.points);
    tally.onHost += unfinished.reduce((total, track) => total + course.points - track.next, 0);
    if (unfinished.length > 0)
      await followFolds(problem, { ...placeOf(options), backend: 'cpu', device: undefined }, unfinished, course);
  }

  /** For the solvers that load a problem in a way of their own. */
  async #followOnCopy(X: Design, track: Track, rows: Int32Array, keepsEnds: boolean): Promise<void> {
    const { whole, sweep } = this;
    const { targets, weights, offsets } = whole;
    const { outputs } = targets;
    const take = (list: Int32Array) =>
      isSource(X) || sweep.options.memory !== undefined ? someRows(X, list) : takeRows(X, list);
    const training = {
      ...whole,
      X: take(rows),
      targets: { ...targets, values: gather(targets.values, rows, outputs) },
      weights: weights && gather(weights, rows),
      offsets: offsets && gather(offsets, rows),
    };
    const heldOut = take(track.fold.heldOut);
    const marginsOf = async (point: Float64Array) => {
      const margins = new Float64Array(heldOut.rows * outputs);
      for await (const { block, first } of blocksOf(heldOut)) {
        const lengths = sweep.options.normalizeRows ? rowLengths(block) : undefined;
        margins.set(marginsAt(block, point, outputs, lengths), first * outputs);
      }
      return margins;
    };
    await withSolver(training, sweep.options, async (solver) => {
      const plain = { solve: solver.solve.bind(solver) };
      for await (const solved of solveAlong(plain, sweep, this.values.slice(track.next), track.end)) {
        const { point, report } = solved;
        if (report.stoppedBy === 'aborted') continue;
        track.end = keepsEnds ? solved : undefined;
        const nonzeros = countNonzeros(weightsOf(point, outputs));
        track.add({ margins: await marginsOf(point), nonzeros, converged: report.converged });
      }
    });
  }
}
