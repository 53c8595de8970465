// Standard errors, confidence intervals and p-values, with the conventions of R. docs/inference.md lists them.
import { withLoaded } from '../../backends/open.js';
import { invalid } from '../../data/input.js';
import { countNonzeros, range, sum } from '../../linalg/vector.js';
import { count, plural, quote, quoteAll } from '../../messages/wording.js';
import { sampleOf } from '../../problem/joint-loss.js';
import { couplesOutputs, lossOf } from '../../problem/losses/index.js';
import { addOffsets, type Problem } from '../../problem/problem.js';
import type { Estimates } from '../../solvers/covariance.js';
import type { Solution } from '../../solvers/session.js';
import { plain } from '../build-model.js';
import { marginsOfRows } from '../deciding/held-out.js';
import type { Coefficient, Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import type { FitOptions } from '../options/options.js';
import { featureName } from '../prediction/named-weights.js';
import { placeOf, problemOf } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { type Baselines, baselinesOf } from './baselines.js';
import { type Clusters, clustersOf } from './clusters.js';
import { criticalValue, tails } from './distributions.js';
import { type Family, familyOf } from './families.js';

/** The work grows as the cube of this. */
const MOST_WEIGHTS = 2000;
const LEVEL = 0.95;
/** With fewer, clustered errors are known to be too small (Cameron and Miller, 2015). */
const FEW_CLUSTERS = 20;

export interface Plan {
  training: Training;
  options: FitOptions;
  family: Family;
  baselines: Baselines;
  clusters?: Clusters;
}

/** Refuses, before any solving, what can be told then. */
export function planInference(training: Training, options: FitOptions): Plan {
  const { X, loss, targets } = training;
  const baselines = baselinesOf(training, options);
  const family = familyOf(training, options, baselines);
  if (!family)
    throw usage(
      `\`standardErrors\` takes the squared, logistic, softmax, poisson, gamma, tweedie, cox and ordinal losses, not ${loss}`,
    );
  if (targets.outputs > 1 && !couplesOutputs(loss)) {
    const advice = `fit them one at a time${targets.classes?.length === targets.outputs ? ', or set `loss` softmax' : ''}`;
    throw usage(`\`standardErrors\` takes one output, but there are ${targets.outputs}; ${advice}`);
  }
  const most = Math.floor(MOST_WEIGHTS / family.outputs.length);
  if (X.cols > most) {
    const classes = most < MOST_WEIGHTS ? ` with ${count(targets.outputs)} classes` : '';
    throw invalid(
      `\`standardErrors\` takes up to ${plural(most, 'feature')}${classes}, but there are ${count(X.cols)}`,
    );
  }
  const clusters = options.clusters === undefined ? undefined : clustersOf(options.clusters, training);
  return { training, options, family, baselines, clusters };
}

/** The thresholds or the baseline hazard that go with a point. */
async function nuisanceAt(point: Float64Array, { X, loss, offsets, normalizeRows, ...rows }: Problem) {
  if (!loss.joint) return undefined;
  const margins = await marginsOfRows(X, range(X.rows), point, normalizeRows);
  return loss.joint(sampleOf(rows))(addOffsets(margins, 1, offsets)).nuisance;
}

/** The model's solution, polished and with its collinear columns at zero, and all that is needed for `withInference`. */
export async function polish(plan: Plan, model: Model, { report }: Solution): Promise<[Solution, Estimates]> {
  const { training, options, family, clusters } = plan;
  const solved = problemOf(training, { ...options, standardize: false });
  const problem = family.view(solved);
  const errors = { isRobust: options.standardErrors === 'robust' || !!clusters, clusters: clusters?.codes };
  const estimates = await withLoaded(problem, placeOf(options), async (loaded) => {
    const found = await family.estimate(loaded, model, errors);
    loaded.host.machine.close();
    return found;
  });
  const gap = report.gap === null ? null : Math.max(report.gap + estimates.loss - report.objective, 0);
  // A column that is only nearly a combination of others may have been of use.
  const isWorse = estimates.loss > report.objective * (1 + report.tol) + 1e-20 * sum(problem.targets.map((y) => y * y));
  const ending = isWorse && { converged: false, stoppedBy: 'stalled' as const };
  const [outputs, own] = [model.weights.length, family.outputs];
  const point = new Float64Array((model.features + 1) * outputs);
  for (let j = 0; j <= model.features; j++)
    for (const [k, output] of own.entries()) point[j * outputs + output] = estimates.point[j * own.length + k];
  const nuisance = await nuisanceAt(point, solved);
  return [{ point, nuisance, report: { ...report, objective: estimates.loss, gap, ...ending } }, estimates];
}

function labelOf(model: Model, { outputs }: Family, variable: number): Pick<Coefficient, 'feature' | 'class'> {
  const j = Math.floor(variable / outputs.length);
  const between = model.classes?.slice(j - model.features - 1, j - model.features + 1);
  if (j > model.features) return { feature: `(${between?.join(' | ')})` };
  return {
    feature: j === model.features ? '(intercept)' : featureName(model, j),
    ...(model.weights.length > 1 && { class: model.classes?.[outputs[variable % outputs.length]] }),
  };
}

function doubtsAbout(model: Model, { family, clusters }: Plan, { runaway, settled, variances }: Estimates): string[] {
  const doubts: string[] = [];
  if (runaway) {
    const labels = runaway.variables.map((variable) => labelOf(model, family, variable));
    const names = quoteAll(labels.map((it) => (it.class === undefined ? it.feature : `${it.feature} → ${it.class}`)));
    doubts.push(
      `some weights have no finite estimate, and so an infinite standard error: ${names}. Moving them separates the rows: it fits ${runaway.rows ? count(runaway.rows.length) : 'some'} of them ever better, and changes no other. Merge the rare categories, or leave out those rows or features`,
    );
  } else if (!settled || variances.includes(Infinity))
    doubts.push('some weights still move with each Newton step, so their standard errors mean little');
  if (clusters && clusters.count < FEW_CLUSTERS)
    doubts.push(`there are only ${clusters.count} clusters, so the standard errors may be much too small`);
  return doubts;
}

/** Class by class: the intercept, and then each feature that is not held at zero. Any thresholds come last. */
function variablesOf(model: Model, { family, baselines }: Plan, { collinear, point }: Estimates): number[] {
  const [held, outputs] = [new Set(collinear), family.outputs.length];
  const kept = baselines.named.find((j) => !held.has(j * outputs));
  if (kept !== undefined)
    throw usage(
      `\`reference\` cannot make ${quote(featureName(model, kept))} a baseline, since there is no intercept to take its place`,
    );
  const hasIntercept = family.hasIntercept && model.options.intercept !== false;
  const features = [...(hasIntercept ? [model.features] : []), ...range(model.features)];
  const weights = family.outputs.flatMap((_, k) => features.map((j) => j * outputs + k));
  return [...weights.filter((v) => !held.has(v)), ...range(point.length).subarray((model.features + 1) * outputs)];
}

/** The small-sample factors of R's sandwich::vcovCL, which has a second one for least squares. Its coxph has none. */
function clusterFactor({ loss }: Model, { count }: Clusters, rows: number, residualDegrees: number): number {
  if (loss === 'cox') return 1;
  return (count / (count - 1)) * (loss === 'squared' ? (rows - 1) / residualDegrees : 1);
}

export function withInference(model: Model, plan: Plan, estimates: Estimates): Model {
  const { training, options, family, baselines, clusters } = plan;
  const { X, weights } = training;
  const kind = clusters ? 'clustered' : (options.standardErrors ?? 'classical');
  const variables = variablesOf(model, plan, estimates);
  const rows = weights ? countNonzeros(weights) : X.rows;
  const total = weights ? sum(weights) : X.rows;
  const outputs = family.outputs.length;
  const residualDegrees = rows * outputs - variables.length;
  if (residualDegrees < 1)
    throw invalid(
      `\`standardErrors\` needs more rows than weights, but there are ${plural(rows, 'row')} for ${plural(Math.ceil(variables.length / outputs), 'weight')}`,
    );
  const isEstimated = lossOf(model.loss, model.options).likelihood?.dispersion === 'estimated';
  const dispersion = isEstimated ? (total * estimates.pearson) / residualDegrees : 1;
  const robustFactor = clusters ? clusterFactor(model, clusters, rows, residualDegrees) : 1;
  const factor = kind === 'classical' ? dispersion / total : robustFactor;
  const test = isEstimated && kind === 'classical' ? 't' : 'z';
  const degrees = test === 't' ? residualDegrees : Infinity;
  const reach = criticalValue(1 - LEVEL, degrees);
  const coefficients = variables.map((v): Coefficient => {
    const [estimate, variance] = [estimates.point[v], estimates.variances[v]];
    const standardError = variance === Infinity ? variance : Math.sqrt(variance * factor);
    const statistic = estimate / standardError || 0;
    const [lower, upper] = [estimate - reach * standardError, estimate + reach * standardError];
    const pValue = tails(statistic, degrees);
    return { ...labelOf(model, family, v), estimate, standardError, statistic, pValue, lower, upper };
  });
  const collinear = [...new Set(estimates.collinear.map((v) => labelOf(model, family, v).feature))];
  const notes =
    collinear.length > 0
      ? [`held at zero, as a baseline or a combination of other features: ${quoteAll(collinear)}`]
      : [];
  const baseline = model.weights.length > 1 ? model.classes?.[baselines.class] : undefined;
  const counts = { dispersion, residualDegrees, clusters: clusters?.count };
  return {
    ...model,
    notes: [...model.notes, ...notes],
    report: { ...model.report, warnings: [...model.report.warnings, ...doubtsAbout(model, plan, estimates)] },
    inference: plain({ kind, test, level: LEVEL, ...counts, baseline, coefficients, collinear }),
  };
}
