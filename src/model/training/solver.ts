// From training data and options to a job for the solvers.
import type { Job as BatchJob } from '../../backends/select.js';
import { lossOf } from '../../problem/losses/index.js';
import type { Penalty } from '../../problem/penalty.js';
import { addOffsets, type Problem } from '../../problem/problem.js';
import { isSharp } from '../../solvers/corner/session.js';
import { termsFor } from '../../solvers/device/batch-newton.js';
import { WIDE_OUTPUTS } from '../../solvers/device/newton.js';
import { type Job, openSession } from '../../solvers/routes.js';
import type { Session, SessionOptions } from '../../solvers/session.js';
import { type Encoding, termsIn } from '../../tables/encoding/encoding.js';
import type { ProblemOptions, SolverOptions } from '../options/options.js';
import { balance } from './targets.js';
import type { Training } from './training.js';

/** Marks the features that `standardize` leaves alone, such as words and weekdays. */
function rareFeatures(encoding: Encoding, features: number): Uint8Array {
  const marks = new Uint8Array(features);
  for (const { term, encoder, first, end } of termsIn(encoding))
    marks.fill(1, first + (encoder.scaled?.(term) ?? end), end);
  return marks;
}

export function problemOf({ X, loss, targets, weights, offsets, origin }: Training, options: ProblemOptions): Problem {
  const { outputs, values } = targets;
  const own = lossOf(loss, options);
  return {
    X,
    loss: targets.joint ? { ...own, joint: targets.joint } : own,
    outputs,
    targets: offsets && own.ofResidual ? addOffsets(values.slice(), outputs, offsets, { sign: -1 }) : values,
    // Rival classes gain nothing on each other from the same offset.
    offsets: own.ofResidual || own.target === 'multiclass' ? undefined : offsets,
    weights: options.classWeight ? balance(loss, targets, weights) : weights,
    // A joint loss ignores an intercept, which lets the solver centre the columns.
    intercept: own.joint !== undefined || (options.intercept ?? true),
    normalizeRows: options.normalizeRows,
    standardize: options.standardize,
    unscaled: options.standardize && origin.encoding ? rareFeatures(origin.encoding, X.cols) : undefined,
  };
}

/** A job that `needsAllRows` in memory is not streamed unless the user has set a limit. */
export function placeOf(options: SolverOptions, needsAllRows = false): SessionOptions {
  const { backend, device, threads, signal, method, onRead } = options;
  const drawsRows = !['auto', 'afg'].includes(method ?? 'auto');
  const memory = options.memory ?? (drawsRows || needsAllRows ? Infinity : undefined);
  return { backend, device: device as GPUDevice | undefined, threads, signal, method, memory, onRead, drawsRows };
}

/** The fits after the first, and how many of all are returned. */
export type Fits = Pick<BatchJob, 'warm' | 'returned'>;

/** Every loss that has a kernel has shaders too. */
export const suitsBatches = ({ problem, penalty, where: { method = 'auto' } }: Job): boolean =>
  method === 'auto' && problem.loss.kernel !== undefined && termsFor(penalty) !== undefined && !isSharp(problem);

/** `penalty` must have every kind of term that will be solved under. */
export function jobOf(
  training: Training,
  options: ProblemOptions & SolverOptions,
  penalty: Penalty,
  fits: Fits = { warm: 0, returned: 1 },
): Job {
  const job = { problem: problemOf(training, options), penalty, where: placeOf(options), isPath: fits.warm > 0 };
  const isWide = job.problem.outputs >= WIDE_OUTPUTS || fits.returned < fits.warm;
  // The CPU reduces least squares to one Gram matrix, so a device has nothing to gain there.
  if (isWide && !job.problem.loss.quadratic && suitsBatches(job))
    job.where.job = { cold: 1, ...fits, isSparse: penalty.separable?.l1 !== 0 };
  return job;
}

/** Loads the data for the length of `use`. */
export async function withSession<T>(job: Job, use: (session: Session) => Promise<T>): Promise<T> {
  const session = await openSession(job);
  try {
    return await use(session);
  } finally {
    session.close();
  }
}
