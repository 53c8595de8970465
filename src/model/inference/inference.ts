// Standard errors, confidence intervals and p-values, with the conventions of R's glm and sandwich.
import { withLoaded } from '../../backends/open.js';
import { invalid } from '../../data/input.js';
import { countNonzeros, range, sum } from '../../linalg/vector.js';
import { count, plural, quoteAll } from '../../messages/wording.js';
import { lossOf } from '../../problem/losses/index.js';
import { type Estimates, estimate } from '../../solvers/covariance.js';
import { FreeVariables } from '../../solvers/free-variables.js';
import type { Solution } from '../../solvers/session.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import { plain } from '../build-model.js';
import type { Coefficient, Inference, Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import type { FitOptions } from '../options/options.js';
import { featureName } from '../prediction/named-weights.js';
import { placeOf, problemOf } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { criticalValue, tails } from './distributions.js';

/** The work grows as the cube of this. */
const MOST_FEATURES = 2000;
const LEVEL = 0.95;

export function checkInference({ X, loss, targets }: Training): void {
  if (!lossOf(loss).likelihood)
    throw usage(`\`standardErrors\` takes the squared, logistic, poisson, gamma and tweedie losses, not ${loss}`);
  if (targets.outputs > 1)
    throw usage(`\`standardErrors\` takes one output, but there are ${targets.outputs}; fit them one at a time`);
  if (X.cols > MOST_FEATURES)
    throw invalid(`\`standardErrors\` takes up to ${count(MOST_FEATURES)} features, but there are ${count(X.cols)}`);
}

/** A column's first category comes after its others, so that it is the baseline that they are compared with. */
function orderOf({ X, origin }: Training): Int32Array {
  const order = range(X.cols);
  for (const { encoder, first, end } of termsIn(origin.encoding))
    if (encoder.categories) order.copyWithin(first, first + 1, end)[end - 1] = first;
  return order;
}

/** The solution, polished and with its collinear columns at zero, and all that is needed for `withInference`. */
export async function polish(
  training: Training,
  options: FitOptions,
  solved: Solution,
): Promise<[Solution, Estimates]> {
  const problem = problemOf(training, { ...options, standardize: false });
  const estimates = await withLoaded(problem, placeOf(options), async (loaded) => {
    const variables = new FreeVariables(loaded, orderOf(training));
    const found = await estimate(variables, solved.point, options.standardErrors === 'robust');
    loaded.host.machine.close();
    return found;
  });
  const { report } = solved;
  const gap = report.gap === null ? null : Math.max(report.gap + estimates.loss - report.objective, 0);
  // A column that is only nearly a combination of others may have been of use.
  const isWorse = estimates.loss > report.objective * (1 + report.tol) + 1e-20 * sum(problem.targets.map((y) => y * y));
  const ending = isWorse && { converged: false, stoppedBy: 'stalled' as const };
  return [{ point: estimates.point, report: { ...report, objective: estimates.loss, gap, ...ending } }, estimates];
}

const nameOf = (model: Model, variable: number) =>
  variable === model.features ? '(intercept)' : featureName(model, variable);

function doubtsAbout(model: Model, { runaway, settled, variances }: Estimates): string[] {
  if (runaway) {
    const names = quoteAll(runaway.variables.map((variable) => nameOf(model, variable)));
    return [
      `some weights have no finite estimate, and so an infinite standard error: ${names}. Moving them separates the rows: it fits ${count(runaway.rows.length)} of them ever better, and changes no other. Merge the rare categories, or leave out those rows or features`,
    ];
  }
  return settled && !variances.includes(Infinity)
    ? []
    : ['some weights still move with each Newton step, so their standard errors mean little'];
}

export function withInference(model: Model, training: Training, estimates: Estimates, kind: Inference['kind']): Model {
  const { X, weights } = training;
  const held = new Set(estimates.collinear);
  const variables = [
    ...(model.options.intercept === false ? [] : [X.cols]),
    ...range(X.cols).filter((j) => !held.has(j)),
  ];
  const rows = weights ? countNonzeros(weights) : X.rows;
  const total = weights ? sum(weights) : X.rows;
  const residualDegrees = rows - variables.length;
  if (residualDegrees < 1)
    throw invalid(
      `\`standardErrors\` needs more rows than weights, but there are ${plural(rows, 'row')} for ${plural(variables.length, 'weight')}`,
    );
  const isEstimated = lossOf(model.loss, model.options).likelihood?.dispersion === 'estimated';
  const dispersion = isEstimated ? (total * estimates.pearson) / residualDegrees : 1;
  const test = isEstimated && kind === 'classical' ? 't' : 'z';
  const degrees = test === 't' ? residualDegrees : Infinity;
  const reach = criticalValue(1 - LEVEL, degrees);
  const coefficients = variables.map((j): Coefficient => {
    const estimate = estimates.point[j];
    const variance = estimates.variances[j];
    const standardError = Math.sqrt(variance * (kind === 'robust' || variance === Infinity ? 1 : dispersion / total));
    const statistic = estimate / standardError || 0;
    const [lower, upper] = [estimate - reach * standardError, estimate + reach * standardError];
    const feature = nameOf(model, j);
    return { feature, estimate, standardError, statistic, pValue: tails(statistic, degrees), lower, upper };
  });
  const collinear = estimates.collinear.map((j) => featureName(model, j));
  const notes =
    collinear.length > 0
      ? [`held at zero, as a baseline or a combination of other features: ${quoteAll(collinear)}`]
      : [];
  return {
    ...model,
    notes: [...model.notes, ...notes],
    report: { ...model.report, warnings: [...model.report.warnings, ...doubtsAbout(model, estimates)] },
    inference: plain({ kind, test, level: LEVEL, dispersion, residualDegrees, coefficients, collinear }),
  };
}
