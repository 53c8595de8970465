// Which methods `auto` runs on a job. docs/solver.md mirrors this table, and `report.route` names the rows that ran.
//
// A job meets the parts of the table as more becomes known of it: before its matrix is loaded, when it is to follow a path
// or folds, and at each fit's starting point. In each part the first row that lacks nothing takes the job. If that stalls, the
// next such row goes on from there.
import { shapeOf } from '../data/row-source.js';
import type { Penalty } from '../problem/penalty.js';
import type { Problem } from '../problem/problem.js';
import { NARROW, STEPS } from './auto/choose-steps.js';
import { isSharp, openCorner } from './corner/session.js';
import { followOnDevice } from './device/folds.js';
import { type Method, takers } from './method.js';
import { OutputByOutput } from './output-by-output.js';
import { ascendFolds } from './path/ascent-folds.js';
import { Continuation } from './path/continuation.js';
import { type FoldsJob, solveFolds } from './path/folds.js';
import { GramPath } from './path/gram-path.js';
import { shareNewton } from './path/newton-folds.js';
import { levelOf } from './path/pathwise.js';
import { descendFolds } from './path/pathwise-folds.js';
import { PathwisePath } from './path/pathwise-path.js';
import { onGram } from './path/pose-folds.js';
import { fitsPathwise, gramCost, hasRoomToDescend, isTall, type Loading, passesAPoint, sizeOf } from './path/sizes.js';
import type { Follower, Session, SessionOptions, Solution } from './session.js';
import { SmoothSession } from './smooth-session.js';
import { DualSvm } from './svm/dual.js';
import { openHinge } from './svm/session.js';

/** A problem that is still to be loaded. `penalty` has every kind of term that it will be solved under. */
export interface Job {
  readonly problem: Problem;
  readonly penalty: Penalty;
  readonly where: SessionOptions;
  readonly isPath: boolean;
}

const isAuto = ({ method = 'auto' }: SessionOptions) => method === 'auto';
const isOnCpu = (where: SessionOptions) => isAuto(where) && where.backend !== 'webgpu' && !where.device;
const unless = (holds: unknown, lack: string) => (holds ? undefined : lack);

/** Outputs gain from being apart if each has a working set or Gram matrices of its own, and no method shares its passes. */
function splittingLacks({ problem: { X, loss, outputs }, penalty, where, isPath }: Job): string | undefined {
  if (outputs === 1 || loss.target !== 'binary' || !penalty.separable) return 'there are no independent outputs';
  if (loss.needsL2) return unless(!isOnCpu(where) || X.cols <= NARROW, 'dual ascent takes all outputs at once');
  if (penalty.l2 > 0 && penalty.separable.l1 === 0) return 'the outputs share each pass';
  const shape = { ...shapeOf(X), outputs };
  const descends = isPath && isAuto(where) && levelOf(penalty) > 0 && fitsPathwise(shape) && !isTall(shape);
  return unless(!descends, 'pathwise descent takes all outputs at once');
}

const gram = {
  name: 'gram',
  cost: ({ host }: Loading) => gramCost(host),
  lacks: (job: Loading): string | undefined =>
    unless(isOnCpu(job.where), 'it runs under `auto` on the CPU') ??
    unless(job.host.rows.loss.quadratic, 'the loss is not squared') ??
    unless(gram.cost(job) < job.fits * passesAPoint(job.host), 'a Gram matrix would cost more than it saves'),
};

const pathwise = {
  name: 'pathwise',
  lacks: ({ host, shape, penalty, where }: Loading) =>
    unless(isOnCpu(where), 'it runs under `auto` on the CPU') ??
    unless(levelOf(penalty) > 0, 'the penalty is no lasso or elastic net') ??
    unless(host.rows.loss.kernel ?? host.rows.loss.joint, 'the loss has no kernel') ??
    unless(!(host.rows.loss.joint && isTall(shape)), 'sampled Gram matrices are quicker') ??
    unless(hasRoomToDescend(host, shape), 'there is no room for a transposed copy'),
};

/** The sizes at which one Hessian of all classes pays. With fewer weights, descent class by class is as quick. */
const COUPLED = { fewestWeights: 128, mostWeights: 1024, rowsAWeight: 5 };

function couplingLacks({ host: { cols, rows } }: Loading): string | undefined {
  const weights = (cols + 1) * rows.outputs;
  return (
    unless(rows.loss.target === 'multiclass', 'the outputs are not coupled') ??
    unless(weights >= COUPLED.fewestWeights, 'the weights are few') ??
    unless(weights <= Math.min(COUPLED.mostWeights, rows.count / COUPLED.rowsAWeight), 'the weights are too many')
  );
}

const roughLacks = ({ host, where, precision }: FoldsJob) =>
  unless(isOnCpu(where) && host.whole, 'it runs under `auto` on the CPU, in one memory') ??
  unless(precision > 0, '`tol` needs a proof');

const sharingLacks = (job: FoldsJob) =>
  roughLacks(job) ?? couplingLacks(job) ?? unless(levelOf(job.penalty) > 0, 'the penalty is no lasso or elastic net');

function ascentLacks(job: FoldsJob): string | undefined {
  const { host, penalty } = job;
  const isRidge = penalty.separable?.l1 === 0 && !penalty.linear && !penalty.freeFeatures(host.rows.outputs).length;
  return (
    roughLacks(job) ??
    unless(host.matrix.sparse && host.cols > NARROW, 'the matrix is dense or narrow') ??
    unless(host.rows.loss.hasDualStep, 'the loss has no dual step') ??
    unless(isRidge, 'the penalty is not l2 on every weight, and nothing else but bounds')
  );
}

const always = () => undefined;

interface Routes {
  loading: Method<Job, Promise<Session>>[];
  path: Method<Loading & { session: SmoothSession }, Follower>[];
  folds: Method<FoldsJob, Promise<void>>[];
  steps: typeof STEPS;
}

export const ROUTES: Routes = {
  loading: [
    {
      name: 'output-by-output',
      lacks: splittingLacks,
      open: async (job) =>
        new OutputByOutput(job.problem, (problem) => openSession({ ...job, problem }), job.where.signal),
    },
    {
      name: 'svm-dual',
      lacks: ({ problem, where }) =>
        unless(problem.loss.needsL2, 'the loss is not the hinge') ??
        unless(!isOnCpu(where), '`auto` on the CPU solves the primal'),
      open: ({ problem, where }) => DualSvm.open(problem, where),
    },
    {
      name: 'multipliers',
      lacks: ({ problem }) => unless(isSharp(problem), 'Newton steps can take the loss as it is'),
      open: ({ problem, where }) => (problem.loss.needsL2 ? openHinge : openCorner)(problem, where),
    },
  ],
  path: [
    { ...gram, open: (job) => new GramPath(job.session, (reduced) => followPath(reduced, job.penalty, 0)) },
    {
      ...pathwise,
      lacks: (job) =>
        pathwise.lacks(job) ?? unless(!isTall(job.shape) && couplingLacks(job), 'sampled Gram matrices are quicker'),
      open: ({ session }) => new PathwisePath(session),
    },
    { name: 'continuation', lacks: always, open: ({ session }) => new Continuation(session) },
  ],
  folds: [
    { name: 'batches', lacks: ({ batches }) => unless(batches, 'the data is not on a device'), open: followOnDevice },
    { ...gram, open: (job) => onGram(job, followFolds) },
    { name: 'shared-newton', lacks: sharingLacks, open: shareNewton },
    { ...pathwise, open: descendFolds },
    { name: 'dual-path', lacks: ascentLacks, open: ascendFolds },
    { name: 'continuation', lacks: always, open: solveFolds },
  ],
  // The rows above leave their single fits to these, which are therefore listed in a file that does not import them.
  steps: STEPS,
};

/** Whether a job is loaded just as it is, so that paths and folds can share its matrix. */
export const loadsPlainly = (job: Job): boolean => takers(ROUTES.loading, job).length === 0;

export function openSession(job: Job): Promise<Session> {
  const [method] = takers(ROUTES.loading, job);
  return method ? method.open(job) : SmoothSession.open(job.problem, job.where);
}

/** A quicker `solve` for so many `fits` in a row, whose penalties differ from this one only in one size. */
export function followPath(session: SmoothSession, penalty: Penalty, fits: number): Session['solve'] {
  const { host } = session.loaded;
  const job = { session, host, shape: sizeOf(host), penalty, fits, where: { backend: session.backend.name } };
  const followers = takers(ROUTES.path, job).map((method) => ({ name: method.name, follower: method.open(job) }));
  return async (penalty, settings, from) => {
    const route = new Set<string>();
    let solution: Solution | undefined;
    for (const { name, follower } of followers) {
      const found = await follower.next(penalty, settings, solution ?? from);
      if (!found) continue;
      solution = found;
      for (const ran of [name, ...(found.report.route ?? [])]) route.add(ran);
      found.report.route = [...route];
      if (found.report.stoppedBy !== 'stalled') break;
    }
    return solution as Solution;
  };
}

/** Each method takes the folds as far as it can. */
export async function followFolds(whole: FoldsJob): Promise<void> {
  for (const method of ROUTES.folds) {
    const job = { ...whole, tracks: whole.tracks.filter(({ next }) => whole.reaches(next)) };
    if (job.tracks.length === 0 || method.lacks(job)) continue;
    job.route.add(method.name);
    await method.open(job);
  }
}
