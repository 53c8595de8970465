import { losses } from '../problem/losses/index.js';
import type { Penalty } from '../problem/penalty.js';
import type { Problem } from '../problem/problem.js';
import type { Report, Settings } from '../solvers/report.js';
import type { Session, SessionOptions, Solution } from '../solvers/session.js';
import { SmoothSession } from '../solvers/smooth-session.js';
import { openSvm } from '../solvers/svm/session.js';
import type { SparseVector } from './model.js';
import type { ProblemOptions, SolverOptions } from './options.js';
import { SvmOutputs } from './svm-outputs.js';
import { balance } from './targets.js';
import type { Training } from './training.js';

/** A solution, or a start, for any number of outputs. */
export interface Estimate {
  point: Float64Array;
  supportVectors?: SparseVector[];
}

export interface Solved extends Estimate {
  report: Report;
}

/** Training data loaded for any loss. Each solve starts from the last, unless it is given a start. */
export interface Solver extends Omit<Session, 'solve'> {
  solve(penalty: Penalty, settings: Settings, from?: Estimate): Promise<Solved>;
}

export function problemOf({ X, loss, targets, weights }: Training, options: ProblemOptions): Problem {
  return {
    X,
    // The hinge is not smooth. Its square stands in where only a scale is needed.
    loss: losses[loss === 'hinge' ? 'squared-hinge' : loss],
    outputs: targets.outputs,
    targets: targets.values,
    weights: options.classWeight ? balance(loss, targets, weights) : weights,
    intercept: options.intercept ?? true,
    normalizeRows: options.normalizeRows,
    standardize: options.standardize,
  };
}

export function sessionOptionsOf({ backend, device, threads, signal, method }: SolverOptions): SessionOptions {
  return { backend, device: device as GPUDevice | undefined, threads, signal, method };
}

async function openSolver(training: Training, options: ProblemOptions & SolverOptions): Promise<Solver> {
  const problem = problemOf(training, options);
  const where = sessionOptionsOf(options);
  if (training.loss !== 'hinge') return asSolver(await SmoothSession.open(problem, where));
  return problem.outputs === 1 ? asSolver(await openSvm(problem, where)) : SvmOutputs.open(problem, where);
}

function asSolver(session: Session): Solver {
  let last: Solution | undefined;
  return {
    get nullGradient() {
      return session.nullGradient;
    },
    columnScales: session.columnScales,
    async solve(penalty, settings, from) {
      const start = from ? { point: from.point, supportVectors: from.supportVectors?.[0] } : last;
      last = await session.solve(penalty, settings, start);
      return { ...last, supportVectors: last.supportVectors && [last.supportVectors] };
    },
    close: () => session.close(),
  };
}

/** Loads the data for the length of `use`. */
export async function withSolver<T>(
  training: Training,
  options: ProblemOptions & SolverOptions,
  use: (solver: Solver) => Promise<T>,
): Promise<T> {
  const solver = await openSolver(training, options);
  try {
    return await use(solver);
  } finally {
    solver.close();
  }
}
