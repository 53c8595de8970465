import type { Snapshot } from '../backends/backend.js';
import { solveAuto } from './auto/solve.js';
import type { Method } from './report.js';
import type { Instance, Outcome, Run } from './run.js';

/** Minimizes from a feasible snapshot. It offers its points to `run` as it goes, since an abort ends it at any await. */
export type Solver = (instance: Instance, run: Run, start: Snapshot) => Promise<Outcome>;

export const solvers: Partial<Record<Method, Solver>> = { auto: solveAuto };
