import { smoothLoss } from '../../problem/losses/index.js';
import type { Penalty } from '../../problem/penalty.js';
import type { Problem } from '../../problem/problem.js';
import type { Report, Settings } from '../../solvers/report.js';
import type { Session, Solution } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import { openSvm } from '../../solvers/svm/session.js';
import type { SparseVector } from '../model.js';
import { isSignConstraint, termsOf } from '../options/check-options.js';
import type { ProblemOptions, SolverOptions } from '../options/options.js';
import { OutputByOutput } from './output-by-output.js';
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
export interface Solver {
  /** As a session's. */
  nullGradient(): Promise<Float64Array>;
  /** As a session's, once something has been solved. */
  readonly columnScales?: Float64Array;
  close(): void;
  solve(penalty: Penalty, settings: Settings, from?: Estimate): Promise<Solved>;
}

export function problemOf({ X, loss, targets, weights }: Training, options: ProblemOptions): Problem {
  return {
    X,
    loss: smoothLoss(loss),
    outputs: targets.outputs,
    targets: targets.values,
    weights: options.classWeight ? balance(loss, targets, weights) : weights,
    intercept: options.intercept ?? true,
    normalizeRows: options.normalizeRows,
    standardize: options.standardize,
  };
}

async function openSolver(training: Training, options: ProblemOptions & SolverOptions): Promise<Solver> {
  const { backend, device, threads, signal, method } = options;
  const where = { backend, device: device as GPUDevice | undefined, threads, signal, method };
  const open = (problem: Problem) =>
    training.loss === 'hinge' ? openSvm(problem, where) : SmoothSession.open(problem, where);
  const problem = problemOf(training, options);
  const untied = termsOf(options).every((term) => term === 'l1' || isSignConstraint(options, term));
  if (problem.outputs > 1 && problem.loss.target === 'binary' && untied)
    return new OutputByOutput(problem, open, signal);
  return asSolver(await open(problem));
}

function asSolver(session: Session): Solver {
  let last: Solution | undefined;
  return {
    nullGradient: async () => session.nullGradient,
    columnScales: session.columnScales,
    async solve(penalty, settings, from) {
      const start = from ? { point: from.point, supportVectors: from.supportVectors?.[0] } : last;
      last = await session.solve(penalty, settings, start);
      return { ...last, supportVectors: last.supportVectors && [last.supportVectors] };
    },
    close: () => session.close(),
  };
}

/** Loads the data for the length of `use`. The options must name every kind of term that will be solved under. */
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
