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
import type { Start } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { Continuation } from './continuation.js';
import { HeldOut } from './held-out.js';
import { DESCENT_BYTES, foldsOnStream, type Loading } from './sizes.js';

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
  /** If given, a solution will do whose conditions fail by this fraction of its l1 penalty. */
  readonly slack?: number;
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

export type Begun = Awaited<ReturnType<typeof begin>>;

/** A method that takes several folds from one penalty to the next together. Its points are in the solver's units. */
export interface SideBySide<Lane> {
  /** About what each fold needs. */
  readonly bytes: number;
  open(track: FoldTrack, begun: Begun, start: Float64Array, scope: Scope): Lane | Promise<Lane>;
  /** Fits each lane at its next penalty, and says which succeeded. The others are left to the next method. */
  advance(lanes: Lane[]): Promise<boolean[]>;
  pointOf(lane: Lane): Float64Array;
}

/** Takes the folds as many at a time as there is room for. */
export async function followSideBySide<Lane>(job: FoldsJob, method: SideBySide<Lane>): Promise<void> {
  const { machine, rows } = job.host;
  const room = Math.min(DESCENT_BYTES, machine.arena.room / 2);
  const size = Math.max(Math.min(Math.floor(room / method.bytes), MOST_LANES), 1);
  for (let first = 0; first < job.tracks.length; first += size) {
    await machine.scoped(async (scope) => {
      const posed: [FoldTrack, Begun][] = [];
      await forEachFold(job, job.tracks.slice(first, first + size), async (track) => {
        if (job.reaches(track.next)) posed.push([track, await begin(job, scope, track, false)]);
      });
      const all = [];
      for (const [track, begun] of posed) {
        const { host, origin, mapping } = begun.loaded;
        const start = track.end ? toSolverUnits(track.end.point, rows.outputs, mapping) : origin.point;
        all.push({ host, mapping, track, lane: await method.open(track, begun, start, scope), isStuck: false });
      }
      for (;;) {
        const due = all.filter(({ track, isStuck }) => !isStuck && job.reaches(track.next));
        if (due.length === 0) break;
        const finished = await method.advance(due.map(({ lane }) => lane));
        for (const [k, each] of due.entries()) each.isStuck = !finished[k];
      }
      for (const { host, mapping, track, lane, isStuck } of all) {
        const isKept = job.keepsEnds || isStuck;
        track.end = isKept ? { point: toGivenUnits(method.pointOf(lane), rows.outputs, mapping) } : undefined;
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

export function solveFolds(job: FoldsJob): Promise<void> {
  return forEachFold(job, job.tracks, async (track, pose) => {
    if (job.reaches(track.next)) await job.host.machine.scoped((scope) => solveFold({ ...job, pose }, scope, track));
  });
}

/** One after another; or over a stream, as many side by side as there is room for, so that they share their passes. */
async function forEachFold(job: FoldsJob, tracks: FoldTrack[], work: (track: FoldTrack, pose: Poser) => Promise<void>) {
  const rounds = Math.ceil(tracks.length / Math.min(foldsOnStream(job), MOST_LANES));
  const [{ host }, lanes, queue] = [job.whole, Math.ceil(tracks.length / rounds), tracks.values()];
  const pose: Poser = (scope, fold, isAlone) => job.pose(scope, fold, isAlone && lanes === 1);
  const lane = async () => {
    for (const track of queue) await work(track, pose);
  };
  await (lanes > 1 && host.together ? host.together(Array(lanes).fill(lane)) : lane());
}
