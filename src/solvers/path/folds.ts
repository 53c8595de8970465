// Follows a path in each fold of a cross-validation, and hands over what each point makes of the held-out rows.

import { type Loaded, withLoaded } from '../../backends/open.js';
import { Scope } from '../../compute/arena.js';
import type { Machine } from '../../compute/machine.js';
import { Interrupted } from '../../compute/pacer.js';
import { countNonzeros, scatter } from '../../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../../problem/column-mapping.js';
import type { Penalty } from '../../problem/penalty.js';
import { type Problem, weightsOf, withIntercept } from '../../problem/problem.js';
import type { Settings } from '../report.js';
import type { SessionOptions, Start } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { HeldOut } from './held-out.js';
import { type Calls, levelOf, Pathwise, runTogether } from './pathwise.js';
import { byGram, byWeights, type Posed, type Poser, type Split } from './pose-folds.js';
import { Continuation } from './predictor.js';
import { DESCENT_BYTES, descentBytes, fitsPathwise, hasRoomToDescend, paysToReduce, shapeOf } from './routes.js';

/** The most folds that advance together. */
const MOST_LANES = 10;

/**
 * One fit. Of its held-out rows it has the margins, which must be read at once; or each output's mean squared error; or the
 * mean loss and the accuracy.
 */
export type FoldPoint = { nonzeros: number; converged: boolean } & (
  | { margins: Float64Array }
  | { errors: Float64Array }
  | { means: { loss: number; accuracy: number } }
);

export interface FoldTrack {
  /** The place of its next penalty. */
  next: number;
  /** Where the next fit starts. The caller may drop it. */
  end?: Start;
  split(): Split;
  /** Hears each fit, in the order of the penalties, and must move `next` on. */
  add(point: FoldPoint): void;
}

export interface Course {
  readonly points: number;
  penaltyAt(place: number): Penalty;
  readonly settings: Settings;
  /** If above 0, a fit stops once its mean held-out loss is known to this many standard deviations of a row's. */
  readonly precision: number;
  /** Whether the tracks are to keep their ends, for more penalties. */
  readonly keepsEnds: boolean;
}

function* descend(
  track: FoldTrack,
  course: Course,
  { loaded, errorsAt }: Posed,
  method: Pathwise,
  heldOut?: HeldOut,
): Calls {
  const { tol, maxPasses } = course.settings;
  const { descent } = method;
  const allowed = () => method.violationFor(tol * Math.max(method.objective, 1e-7 * loaded.origin.loss));
  const hasSettled = () => {
    if (heldOut) descent.margins(heldOut.list, heldOut.margins);
    return heldOut?.hasSettled(descent.violation) ?? false;
  };
  while (track.next < course.points) {
    const penalty = course.penaltyAt(track.next);
    if (levelOf(penalty) === 0) return false;
    yield method.moveTo(penalty);
    heldOut?.restart();
    if (!(yield* method.refine(allowed, maxPasses, heldOut && course.precision > 0 ? hasSettled : undefined)))
      return false;
    const fit = { nonzeros: descent.nonzeros, converged: true };
    if (heldOut) {
      descent.margins(heldOut.list, heldOut.margins);
      track.add({ ...fit, margins: heldOut.margins });
    } else if (errorsAt) {
      const { point, features } = descent.members();
      track.add({ ...fit, errors: errorsAt(point, features) });
    }
  }
  return true;
}

/** Takes some folds side by side, as far as pathwise descent can. */
function descendTogether(machine: Machine, tracks: FoldTrack[], course: Course, pose: Poser): Promise<void> {
  return machine.scoped(async (scope) => {
    const lanes = [];
    for (const track of tracks) {
      const split = track.split();
      const posed = await pose(scope, split, true);
      const { host, origin, mapping } = posed.loaded;
      const start = track.end ? toSolverUnits(track.end.point, host.rows.outputs, mapping) : origin.point;
      const plan = { start, seed: course.settings.seed, scales: posed.scales };
      const method = await Pathwise.open(host, scope, course.penaltyAt(track.next), plan);
      const heldOut = posed.errorsAt ? undefined : new HeldOut(host.rows, scope, split.heldOut, course.precision);
      lanes.push({
        ...posed.loaded,
        track,
        descent: method.descent,
        calls: descend(track, course, posed, method, heldOut),
      });
    }
    const finished = await runTogether(machine, lanes);
    for (const [k, { host, origin, mapping, track, descent }] of lanes.entries()) {
      const { features, point } = descent.members();
      const { outputs } = host.rows;
      const whole = () =>
        scatter(point, withIntercept(features, host.cols), outputs, new Float64Array(origin.point.length));
      track.end = course.keepsEnds || !finished[k] ? { point: toGivenUnits(whole(), outputs, mapping) } : undefined;
      host.dispose();
    }
  });
}

/** Takes one fold to the end, with the general solver. */
async function solveAlone(machine: Machine, track: FoldTrack, course: Course, pose: Poser, where: SessionOptions) {
  await machine.scoped(async (scope) => {
    const split = track.split();
    const { loaded, errorsAt } = await pose(scope, split, false);
    const { outputs } = loaded.host.rows;
    const session = await SmoothSession.on(loaded, where);
    try {
      const heldOut = errorsAt ? undefined : new HeldOut(loaded.host.rows, scope, split.heldOut, course.precision);
      let scored: Float64Array | undefined;
      const score = async (point: Float64Array) => {
        if (heldOut && point !== scored) await session.backend.margins(point, heldOut.list, heldOut.margins);
        scored = point;
      };
      const isEnough = async (point: Float64Array, residual: number) => {
        await score(point);
        return heldOut?.hasSettled(residual) ?? false;
      };
      const settings = heldOut && course.precision > 0 ? { ...course.settings, isEnough } : course.settings;
      const continuation = new Continuation(session);
      for (let from = track.end; track.next < course.points; from = undefined) {
        if (machine.pacer.due) await machine.pacer.pause();
        heldOut?.restart();
        const solution = await continuation.next(course.penaltyAt(track.next), settings, from);
        if (solution.report.stoppedBy === 'aborted') throw new Interrupted();
        await score(session.point);
        const fit = {
          nonzeros: countNonzeros(weightsOf(solution.point, outputs)),
          converged: solution.report.converged,
        };
        if (heldOut) track.add({ ...fit, margins: heldOut.margins });
        else if (errorsAt) track.add({ ...fit, errors: errorsAt(solution.point) });
        track.end = course.keepsEnds ? { point: solution.point } : undefined;
      }
    } finally {
      session.release();
    }
  });
}

async function followLoaded(
  whole: Loaded,
  problem: Problem,
  where: SessionOptions,
  tracks: FoldTrack[],
  course: Course,
) {
  const { host } = whole;
  const { machine, cols, rows } = host;
  const isFree = course.settings.method === 'auto' && where.backend !== 'webgpu' && !where.device;
  const points = course.points - Math.min(...tracks.map(({ next }) => next));
  const reduces = isFree && paysToReduce(host, (points * tracks.length) / 2);
  const pose = reduces ? await byGram(whole, problem, new Scope(machine.arena)) : byWeights(whole, problem, where);
  const shape = reduces ? { rows: cols + 1, cols, entries: cols * cols, outputs: rows.outputs } : shapeOf(host);
  const mayDescend = rows.loss.kernel && (reduces || hasRoomToDescend(host)) && fitsPathwise(shape);
  if (isFree && mayDescend && levelOf(course.penaltyAt(tracks[0].next)) > 0) {
    const bytes = descentBytes(shape) + (reduces ? 24 * shape.entries : 0);
    const size = Math.max(Math.min(Math.floor(Math.min(DESCENT_BYTES, machine.arena.room / 2) / bytes), MOST_LANES), 1);
    for (let first = 0; first < tracks.length; first += size)
      await descendTogether(machine, tracks.slice(first, first + size), course, pose);
  }
  for (const track of tracks)
    if (track.next < course.points)
      await solveAlone(machine, track, course, pose, reduces ? { backend: 'cpu' } : where);
}

/** The loss must be smooth. */
export function followFolds(
  problem: Problem,
  where: SessionOptions,
  tracks: FoldTrack[],
  course: Course,
): Promise<void> {
  const options = { ...where, hasFolds: true };
  return withLoaded({ ...problem, standardize: false }, options, async (whole) => {
    await followLoaded(whole, problem, options, tracks, course);
    whole.host.machine.close();
  });
}
