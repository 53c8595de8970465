// Folds by pathwise descent, each on a thread of its own.
import { wholePoint } from '../session.js';
import { type Begun, type FoldsJob, type FoldTrack, followSideBySide } from './folds.js';
import { type Calls, levelOf, Pathwise, runTogether } from './pathwise.js';
import { descentBytes } from './sizes.js';

/** One fold's fit at its next penalty. */
function* descend(track: FoldTrack, job: FoldsJob, begun: Begun, method: Pathwise): Calls {
  const { loaded, errorsAt, heldOut } = begun;
  const { tol, maxPasses } = job.settings;
  const { descent } = method;
  const allowed = () => job.slack ?? method.violationFor(tol * Math.max(method.objective, 1e-7 * loaded.origin.loss));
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

export function descendFolds(job: FoldsJob): Promise<void> {
  const { machine, cols, rows } = job.host;
  const { shape } = job;
  return followSideBySide(job, {
    bytes: descentBytes(shape) + (shape.rows === rows.count ? 0 : 24 * shape.entries),
    async open(track, begun, start, scope) {
      const method = await Pathwise.open(
        begun.loaded.host,
        scope,
        begun.penaltyAt(track.next),
        start,
        job.settings.seed,
      );
      return { descent: method.descent, next: () => descend(track, job, begun, method) };
    },
    advance: (lanes) =>
      runTogether(
        machine,
        lanes.map(({ descent, next }) => ({ descent, calls: next() })),
      ),
    pointOf: ({ descent }) => wholePoint(descent.members(), cols, rows.outputs),
  });
}
