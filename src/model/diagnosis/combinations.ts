// Features that separate the rows only together, such as a column that exceeds another in one class alone.
import { withLoaded } from '../../backends/open.js';
import { isSource, shapeOf } from '../../data/row-source.js';
import { gather, range } from '../../linalg/vector.js';
import { toSolverUnits } from '../../problem/column-mapping.js';
import { withIntercept } from '../../problem/problem.js';
import { FreeVariables } from '../../solvers/free-variables.js';
import { findRunaway, mayRunOff } from '../../solvers/runaway.js';
import type { Model } from '../model.js';
import type { FitOptions } from '../options/options.js';
import { pointOf } from '../prediction/scores.js';
import { problemOf } from '../training/solver.js';
import type { Training } from '../training/training.js';

/** What a search may cost however quick the fit was, in multiply-adds. */
const ALLOWED_WORK = 2 ** 28;
/** A Newton decrement passes at a thousandth of the tolerance, and a loss that runs off has about twice that left. */
const ERROR = 0.01;

/** The columns whose weights run off, in a fit of one output. None, if the search would cost more than `fitWork`. */
export async function findRunawayColumns(model: Model, training: Training, options: FitOptions, fitWork: number) {
  const { X, used, features } = training;
  const { rows, cols, entries } = shapeOf(X);
  const problem = problemOf(training, { ...options, standardize: false });
  const isAffordable = !isSource(X) && entries ** 2 / rows + cols ** 3 / 3 <= Math.max(ALLOWED_WORK, fitWork);
  if (problem.outputs > 1 || !mayRunOff(problem.loss) || !isAffordable) return [];
  const point = used ? gather(pointOf(model), withIntercept(used, features)) : pointOf(model);
  const { signal, threads, memory } = options;
  return withLoaded(problem, { signal, threads, memory }, async (loaded) => {
    const variables = new FreeVariables(loaded, range(cols));
    const error = ERROR * Math.max(model.report.tol, 1e-6);
    const found = await findRunaway(variables, toSolverUnits(point, 1, loaded.mapping), error);
    loaded.host.machine.close();
    return found?.variables.filter((variable) => variable < cols) ?? [];
  });
}
