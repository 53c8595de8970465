// Follows a path in each fold of a cross-validation, and hands over what each point makes of the held-out rows.

import type { Batches } from '../../backends/batch.js';
import type { Loaded } from '../../backends/open.js';
import type { Scope } from '../../compute/arena.js';
import { Interrupted } from '../../compute/pacer.js';
import { countNonzeros } from '../../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../../problem/column-mapping.js';
import type { Nuisance } from '../../problem/joint-loss.js';
import type { Penalty } from '../../problem/penalty.js';
import { type Problem, weightsOf } from '../../problem/problem.js';
import type { Settings } from '../report.js';
import { type Start, wholePoint } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { Continuation } from './continuation.js';
import { HeldOut } from './held-out.js';
import { type Calls, levelOf, Pathwise, runTogether } from './pathwise.js';
import { DESCENT_BYTES, descentBytes, type Loading } from './sizes.js';

/** The most folds that advance together. */
const MOST_LANES = 10;

/**
 * One fit. Of its held-out rows it has the margins, which must be read at once; or each output's mean squared error; or the
 * mean loss and the accuracy. Without margins it has its point, in the given units.
 */
export type FoldPoint = { nonzeros: number; converged: boolean; usedDevice?: boolean; nuisance?: Nuisance } & (
  | { margins: Float64Array }
  | { point: Float64Array; errors: Float64Array }
  | { point: Float64Array; means: { loss: number; accuracy: number } }
);

/** A fold is a column of row weights, and the rows on which it is scored. */
export interface Fold {
  /** Of every row in its fit. They are made when asked for, since there may be many folds. */
  weights(): Float64Array;
  readonly heldOut: Int32Array;
  /** What each held-out row counts for. */
  readonly scoring: Float64Array;
  /** Set if the weights are the whole problem's, but for zeros at the held-out rows. */
  readonly isComplement: boolean;
}

export interface FoldTrack {
  readonly fold: Fold;
  /** The place of its next penalty. */
  next: number;
  /** Where the next fit starts. The caller may drop it. */
  end?: Start;
  /** Hears each fit, in the order of the penalties, and must move `next` on. */
  add(point: FoldPoint): void;
}

/** A fold as a problem to solve. */
export interface Posed {
  /** Its host is the caller's to dispose of. */
  readonly loaded: Loaded;
  /** Present if a penalty has to be put into the units of that host's columns. */
  convert?(penalty: Penalty): Penalty;
  /** Present if the held-out rows are not in the matrix: each output's mean squared error on them, and the given point. */
  errorsAt?(point: Float64Array, features?: Int32Array): { point: Float64Array; errors: Float64Array };
}

/** `isAlone` says that no other fold is under way. */
export type Poser = (scope: Scope, fold: Fold, isAlone: boolean) => Promise<Posed>;

/** Folds × penalties on one matrix. The loss must be smooth. */
export interface FoldsJob extends Loading {
  readonly whole: Loaded;
  readonly problem: Problem;
  /** Present if the matrix is on a device too. */
  readonly batches?: Batches;
  readonly tracks: FoldTrack[];
  readonly pose: Poser;
  /** Whether the penalty at this place is wanted. The answer may change with each fit that a track hears. */
  reaches(place: number): boolean;
  penaltyAt(place: number): Penalty;
  readonly settings: Settings;
  /** If above 0, a fit stops once its mean held-out loss is known to this many standard deviations of a row's. */
  readonly precision: number;
  /** Set if a fit cannot be scored from its mean loss and its accuracy. */
  readonly needsMargins: boolean;
  /** Whether the tracks are to keep their ends, for more penalties. */
  readonly keepsEnds: boolean;
  /** Each method that runs adds its name. */
  readonly route: Set<string>;
}

async function begin(job: FoldsJob, scope: Scope, { fold }: FoldTrack, isAlone: boolean) {
  const posed = await job.pose(scope, fold, isAlone);
  const { rows } = posed.loaded.host;
  const heldOut = posed.errorsAt ? undefined : new HeldOut(rows, scope, fold.heldOut, fold.scoring, job.precision);
  const { convert = (given) => given } = posed;
  return { ...posed, heldOut, penaltyAt: (place: number) => convert(job.penaltyAt(place)) };
}

type Begun = Awaited<ReturnType<typeof begin>>;

/** One fold's fit at its next penalty. */
function* descend(track: FoldTrack, job: FoldsJob, begun: Begun, method: Pathwise): Calls {
  const { loaded, errorsAt, heldOut } = begun;
  const { tol, maxPasses } = job.settings;
  const { descent } = method;
  const allowed = () => method.violationFor(tol * Math.max(method.objective, 1e-7 * loaded.origin.loss));
  const hasSettled = () => {
    if (heldOut) descent.margins(heldOut.list, heldOut.margins);
    return heldOut?.hasSettled(descent.violation) ?? false;
  };
  const isEnough = heldOut && job.precision > 0 ? hasSettled : undefined;
  const penalty = begun.penaltyAt(track.next);
  if (levelOf(penalty) === 0) return false;
  yield method.moveTo(penalty);
  heldOut?.restart();
  if (!(yield* method.refine(allowed, maxPasses, { isEnough }))) return false;
  const { nuisance } = loaded.host.rows.expansionOf(descent.derivatives) ?? {};
  const fit = { nonzeros: descent.nonzeros, converged: true, nuisance };
  if (heldOut) {
    descent.margins(heldOut.list, heldOut.margins);
    track.add({ ...fit, margins: heldOut.margins });
  } else if (errorsAt) {
    const { point, features } = descent.members();
    track.add({ ...fit, ...errorsAt(point, features) });
  }
  return true;
}

/** Takes the folds side by side, as many at a time as there is room for, and as far as pathwise descent can. */
export async function descendFolds(job: FoldsJob): Promise<void> {
  const { host, shape, tracks } = job;
  const { machine, cols, rows } = host;
  const bytes = descentBytes(shape) + (shape.rows === rows.count ? 0 : 24 * shape.entries);
  const size = Math.max(Math.min(Math.floor(Math.min(DESCENT_BYTES, machine.arena.room / 2) / bytes), MOST_LANES), 1);
  for (let first = 0; first < tracks.length; first += size) {
    await machine.scoped(async (scope) => {
      const lanes = [];
      for (const track of tracks.slice(first, first + size)) {
        if (!job.reaches(track.next)) continue;
        const begun = await begin(job, scope, track, false);
        const { host, origin, mapping } = begun.loaded;
        const start = track.end ? toSolverUnits(track.end.point, rows.outputs, mapping) : origin.point;
        const method = await Pathwise.open(host, scope, begun.penaltyAt(track.next), start, job.settings.seed);
        const next = () => ({ descent: method.descent, calls: descend(track, job, begun, method) });
        lanes.push({ host, mapping, track, descent: method.descent, next, isStuck: false });
      }
      for (;;) {
        const due = lanes.filter(({ track, isStuck }) => !isStuck && job.reaches(track.next));
        if (due.length === 0) break;
        const finished = await runTogether(
          machine,
          due.map(({ next }) => next()),
        );
        for (const [k, lane] of due.entries()) lane.isStuck = !finished[k];
      }
      for (const { host, mapping, track, descent, isStuck } of lanes) {
        const end = () => toGivenUnits(wholePoint(descent.members(), cols, rows.outputs), rows.outputs, mapping);
        track.end = job.keepsEnds || isStuck ? { point: end() } : undefined;
        host.dispose();
      }
    });
  }
}

/** Takes one fold to the end with the general solver; or only as far as there are `starts` that a device has found. */
export async function solveFold(job: FoldsJob, scope: Scope, track: FoldTrack, starts?: Start[]): Promise<void> {
  const { pacer } = job.host.machine;
  const { loaded, errorsAt, heldOut, penaltyAt } = await begin(job, scope, track, !starts);
  const session = await SmoothSession.on(loaded, job.where);
  try {
    let scored: Float64Array | undefined;
    const score = async (point: Float64Array) => {
      if (heldOut && point !== scored) await session.backend.margins(point, heldOut.list, heldOut.margins);
      scored = point;
    };
    const isEnough = async (point: Float64Array, residual: number) => {
      await score(point);
      return heldOut?.hasSettled(residual) ?? false;
    };
    const settings = heldOut && job.precision > 0 ? { ...job.settings, isEnough } : job.settings;
    const continuation = new Continuation(session);
    const end = starts ? track.next + starts.length : Infinity;
    for (let last = track.end; starts ? track.next < end : job.reaches(track.next); ) {
      if (pacer.due) await pacer.pause();
      heldOut?.restart();
      const solution = await continuation.next(penaltyAt(track.next), settings, starts?.at(track.next - end) ?? last);
      const { point, report, nuisance } = solution;
      if (report.stoppedBy === 'aborted') throw new Interrupted();
      await score(session.point);
      for (const name of report.route ?? []) job.route.add(name);
      const nonzeros = countNonzeros(weightsOf(point, job.shape.outputs));
      const fit = { nonzeros, converged: report.converged, usedDevice: starts !== undefined, nuisance };
      if (heldOut) track.add({ ...fit, margins: heldOut.margins });
      else if (errorsAt) track.add({ ...fit, ...errorsAt(point) });
      last = solution;
      track.end = job.keepsEnds ? { point } : undefined;
    }
  } finally {
    session.release();
  }
}

export async function solveFolds(job: FoldsJob): Promise<void> {
  for (const track of job.tracks)
    if (job.reaches(track.next)) await job.host.machine.scoped((scope) => solveFold(job, scope, track));
}
