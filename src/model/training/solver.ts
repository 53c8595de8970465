import type { Job } from '../../backends/select.js';
import { shapeOf } from '../../data/row-source.js';
import { lossOf } from '../../problem/losses/index.js';
import type { Penalty } from '../../problem/penalty.js';
import { addOffsets, type Problem } from '../../problem/problem.js';
import { isSharp, openCorner } from '../../solvers/corner/session.js';
import { WIDE_OUTPUTS } from '../../solvers/device/newton.js';
import { suitsPathwise } from '../../solvers/path/routes.js';
import { PathWalker } from '../../solvers/path/walker.js';
import type { Settings } from '../../solvers/report.js';
import type { Session, SessionOptions, Solution, Start } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import { openSvm, takesOutputs } from '../../solvers/svm/session.js';
import { type Encoding, termsIn } from '../../tables/encoding/encoding.js';
import { isSignConstraint, termsOf } from '../options/check-options.js';
import type { ProblemOptions, SolverOptions } from '../options/options.js';
import { OutputByOutput } from './output-by-output.js';
import { balance } from './targets.js';
import type { Training } from './training.js';

export type Estimate = Start;
export type Solved = Solution;

/** Training data loaded for any loss. Each solve starts from the last, unless it is given a start. */
export interface Solver {
  /** As a session's. */
  nullGradient(): Promise<Float64Array>;
  /** As a session's, once something has been solved. */
  readonly columnScales?: Float64Array;
  /** Present if the data is on a device. */
  readonly onDevice?: SmoothSession;
  close(): void;
  solve(penalty: Penalty, settings: Settings, from?: Estimate): Promise<Solved>;
  /** The next of so many points of a path, if there is a better way to it than `solve`. */
  follow?(penalty: Penalty, settings: Settings, points: number): Promise<Solved>;
}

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
    loss: own,
    outputs,
    targets: offsets && own.ofResidual ? addOffsets(values.slice(), outputs, offsets, { sign: -1 }) : values,
    // Rival classes gain nothing on each other from the same offset.
    offsets: own.ofResidual || own.target === 'multiclass' ? undefined : offsets,
    weights: options.classWeight ? balance(loss, targets, weights) : weights,
    intercept: options.intercept ?? true,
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

/** Whether the outputs are better solved one at a time. Under l2 alone they share each pass, and along a path one descent. */
export function splitsOutputs(training: Training, options: ProblemOptions & SolverOptions, isPath: boolean): boolean {
  const { X, loss, targets } = training;
  const terms = termsOf(options);
  const isUntied = terms.every((term) => term === 'l1' || isSignConstraint(options, term));
  if (targets.outputs === 1 || lossOf(loss).target !== 'binary' || !isUntied) return false;
  if (loss === 'hinge') return !takesOutputs(X, placeOf(options));
  const shape = { ...shapeOf(X), outputs: targets.outputs };
  const isAuto = (options.method ?? 'auto') === 'auto';
  return terms.length === 0
    ? !options.l2
    : !(isPath && isAuto && terms.includes('l1') && !options.linear && suitsPathwise(shape));
}

/** The fits after the first, and how many of all are returned. */
export type Fits = Pick<Job, 'warm' | 'returned'>;

export function hasBatchShaders({ loss, offsets }: Training): boolean {
  return loss !== 'hinge' && lossOf(loss).batched === true && !offsets;
}

/** What `auto` is told, where a device could take the fits as batches. The CPU reduces least squares to one Gram matrix. */
export function jobOf(training: Training, options: ProblemOptions & SolverOptions, fits: Fits): Job | undefined {
  const { loss, targets } = training;
  const terms = termsOf(options);
  const isSparse = terms.includes('l1');
  const isNet =
    terms.every((term) => ['l1', 'lower', 'upper'].includes(term)) && (isSparse || options.l2) && !options.linear;
  const isWide = targets.outputs >= WIDE_OUTPUTS || fits.returned < fits.warm;
  const isAuto = (options.method ?? 'auto') === 'auto';
  return isNet && isWide && isAuto && hasBatchShaders(training) && !lossOf(loss).quadratic
    ? { cold: 1, ...fits, isSparse }
    : undefined;
}

async function openSolver(training: Training, options: ProblemOptions & SolverOptions, fits: Fits): Promise<Solver> {
  const where = { ...placeOf(options), job: jobOf(training, options, fits) };
  const isAuto = (options.method ?? 'auto') === 'auto';
  const open = (problem: Problem) =>
    training.loss === 'hinge'
      ? openSvm(problem, where)
      : isAuto && isSharp(problem)
        ? openCorner(problem, where)
        : SmoothSession.open(problem, where);
  const problem = problemOf(training, options);
  if (splitsOutputs(training, options, fits.warm > 0)) return new OutputByOutput(problem, open, options.signal);
  return asSolver(await open(problem));
}

function asSolver(session: Session): Solver {
  let last: Solution | undefined;
  let walker: PathWalker | undefined;
  return {
    nullGradient: () => session.nullGradient(),
    columnScales: session.columnScales,
    async solve(penalty, settings, from) {
      last = await session.solve(
        penalty,
        settings,
        from ? { point: from.point, supportVectors: from.supportVectors } : last,
      );
      return last;
    },
    ...(session instanceof SmoothSession && {
      onDevice: session.backend.batches && session,
      follow(penalty, settings, points) {
        walker ??= new PathWalker(session, points);
        return walker.next(penalty, settings);
      },
    }),
    close: () => session.close(),
  };
}

/** Loads the data for the length of `use`. The options must name every kind of term that will be solved under. */
export async function withSolver<T>(
  training: Training,
  options: ProblemOptions & SolverOptions,
  use: (solver: Solver) => Promise<T>,
  fits: Fits = { warm: 0, returned: 1 },
): Promise<T> {
  const solver = await openSolver(training, options, fits);
  try {
    return await use(solver);
  } finally {
    solver.close();
  }
}
