// From a solution to a model, which must survive JSON unchanged.

import { isList, isRecord } from '../data/input.js';
import { SvrgError } from '../errors.js';
import { scatter } from '../linalg/vector.js';
import { relativeGapText } from '../messages/gap.js';
import { count } from '../messages/wording.js';
import type { Report } from '../solvers/report.js';
import type { Solution } from '../solvers/session.js';
import { MODEL_FORMAT, type Model, type ModelOptions, type SparseVector } from './model.js';
import type { ProblemOptions } from './options/options.js';
import { baselineOf } from './prediction/baseline.js';
import type { Training } from './training/training.js';
import { versionOf } from './version.js';

/** A copy as JSON would give it back: plain arrays, null for what is not finite, no −0, and nothing undefined. */
export function plain<T>(value: T): T {
  if (typeof value === 'number') return (Number.isFinite(value) ? value + 0 : null) as T;
  if (typeof value === 'bigint') return Number(value) as T;
  if (isList(value)) {
    const copy = new Array(value.length);
    for (let k = 0; k < copy.length; k++) copy[k] = plain(value[k]);
    return copy as T;
  }
  if (!isRecord(value)) return value;
  const copy: Record<string, unknown> = {};
  for (const key in value) if (value[key] !== undefined) copy[key] = plain(value[key]);
  return copy as T;
}

function objectiveOptions(options: ProblemOptions): ModelOptions {
  const { intercept, normalizeRows, standardize, classWeight, l1, l2, l1Inf, l1Ball, l1InfBall, simplex } = options;
  const { lower, upper, linear, penaltyFactors, l2Factors, groups, polyhedron, l1L2, power, delta, quantile } = options;
  const scalars = { intercept, normalizeRows, standardize, classWeight, l1, l2, l1Inf, l1Ball, l1InfBall, simplex };
  const kept = {
    ...scalars,
    l1L2,
    power,
    delta,
    quantile,
    ties: options.ties,
    lower,
    upper,
    linear,
    penaltyFactors,
    l2Factors,
    groups,
    polyhedron,
  };
  return plain(kept satisfies Record<keyof ModelOptions, unknown>) as ModelOptions;
}

/** All of a model that does not depend on the solution. The models of a path share one. */
export type Description = Omit<Model, 'format' | 'version' | 'weights' | 'intercepts' | 'supportVectors' | 'report'> &
  Pick<Training, 'used' | 'warnings'> & { complete?(solution: Solution): Partial<Model> & Pick<Training, 'warnings'> };

export function describe(training: Training, options: ProblemOptions, columnScales?: Float64Array): Description {
  const { features, used, loss, targets, origin, notes } = training;
  const { classes, positive, outputs } = targets;
  const baseline = baselineOf({ loss, outputs, classes, options }, { ...training, targets: targets.values });
  return {
    loss,
    features,
    used,
    warnings: training.warnings,
    complete: targets.complete?.bind(undefined, training, options),
    ...plain({ classes, positive, baseline }),
    ...(options.standardize &&
      columnScales && {
        scales: Array.from(used ? scatter(columnScales, used, 1, new Float64Array(features).fill(1)) : columnScales),
      }),
    ...origin,
    options: objectiveOptions(options),
    notes: notes.concat(
      options.prox ? 'it was fitted with a `prox`, which a model cannot hold' : [],
      loss === 'custom'
        ? 'it was fitted with a `loss` of your own, which a model cannot hold; it predicts the margin'
        : [],
    ),
  };
}

function nonzerosOf(point: Float64Array, output: number, outputs: number, used?: Int32Array): SparseVector {
  let count = 0;
  for (let v = output; v < point.length - outputs; v += outputs) if (point[v] !== 0) count++;
  const [indices, values] = [new Array<number>(count), new Array<number>(count)];
  for (let j = 0, k = 0; k < count; j++) {
    if (point[j * outputs + output] === 0) continue;
    indices[k] = used ? used[j] : j;
    values[k++] = point[j * outputs + output];
  }
  return { indices, values };
}

function isFinitePoint(point: Float64Array): boolean {
  for (let v = 0; v < point.length; v++) if (!Number.isFinite(point[v])) return false;
  return true;
}

function adviceOn(report: Report): string[] {
  const { stoppedBy, passes, method, gap, tol } = report;
  const relative = gap ? relativeGapText(report) : undefined;
  const reached = relative ? `, at a relative gap of ${relative}` : '';
  if (stoppedBy === 'aborted') return [`not converged: interrupted${reached}`];
  if (stoppedBy === 'max-passes') {
    const advice = `raise \`maxPasses\` or \`tol\`${method === 'auto' ? '' : ', or use `method` auto'}`;
    return [`not converged after ${count(passes)} passes${reached}; ${advice}`];
  }
  if (stoppedBy !== 'stalled') return [];
  return [`not converged: progress stopped short of \`tol\` ${tol}${reached}; raise it, or add a little \`l2\``];
}

export function buildModel(
  { loss, features, used: kept, warnings = [], complete, ...rest }: Description,
  solution: Solution,
): Model {
  const { point, features: covered, supportVectors, report } = solution;
  const used = covered && kept ? covered.map((k) => kept[k]) : (covered ?? kept);
  const outputs = point.length / ((used?.length ?? features) + 1);
  const intercepts = Array.from(point.subarray(-outputs), (value) => value + 0);
  const weights = intercepts.map((_, output) => nonzerosOf(point, output, outputs, used));
  if (!Number.isFinite(report.objective) || !isFinitePoint(point))
    throw new SvrgError('no-solution', 'the weights or the objective overflowed; rescale the data, or add a penalty');
  const { warnings: doubts = [], ...own } = complete?.(solution) ?? {};
  return {
    format: MODEL_FORMAT,
    version: versionOf({ loss, ...rest }),
    loss,
    features,
    weights,
    intercepts,
    ...own,
    ...rest,
    ...(supportVectors && { supportVectors }),
    report: plain({ ...report, warnings: [...warnings, ...doubts, ...report.warnings, ...adviceOn(report)] }),
  };
}
