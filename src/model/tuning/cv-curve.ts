// From each fold's held-out metrics to a curve, and to a choice on it.
import { invalid } from '../../data/input.js';
import type { Fold } from '../../solvers/path/folds.js';
import type { Findings } from '../deciding/held-out.js';
import type { CrossValidation, Metrics } from '../model.js';
import type { PathProgress } from '../options/options.js';

export interface FoldScores {
  fold: Fold;
  /** The total weight of its held-out rows. */
  weight: number;
  /** One for each value. */
  metrics: Metrics[];
  nonzeros: number[];
}

export type Metric = CrossValidation['metric'];
export type Curve = Pick<
  CrossValidation,
  'values' | 'means' | 'standardErrors' | 'nonzeros' | 'best' | 'oneStandardError'
>;

/** How one value did on held-out rows. */
export interface Score {
  value: number;
  mean: number;
  standardError: number;
  nonzeros: number;
  heldOut: Metrics;
  /** What the model keeps of the held-out rows, if this value is chosen. */
  findings(): Promise<Findings>;
  /** What to warn of if this value is chosen. */
  doubt?: string;
  /** Set if the mean is an estimate that failed its check. */
  isUnsure?: boolean;
}

/** A way to score the values of a sweep, from the most constrained. `mayGrow` says that less constrained ones may follow. */
export interface Scorer {
  score(values: number[], mayGrow: boolean): Promise<Score[]>;
}

/** Counts the fits of a cross-validation, and tells of each. */
export class Tally {
  done = 0;
  total = 0;
  unconverged = 0;
  /** The fits that a device left to the CPU. */
  onHost = 0;
  /** What went wrong with a device. */
  readonly warnings = new Set<string>();
  /** The methods that have run. */
  readonly route = new Set<string>();

  constructor(private readonly onProgress?: (progress: PathProgress) => void) {}

  add(fit: Omit<PathProgress, 'done' | 'total'>, converged: boolean): void {
    this.done++;
    if (!converged) this.unconverged++;
    this.onProgress?.({ done: this.done, total: this.total, ...fit });
  }
}

/** 1 where less is better, and −1 where more is. */
export const signOf = (metric: Metric): number => (['accuracy', 'auc', 'concordance'].includes(metric) ? -1 : 1);

/** The weighted mean of two terms or more, and its standard error. */
export function pool(terms: { weight: number; value: number }[]): { mean: number; standardError: number } | undefined {
  if (terms.length < 2) return undefined;
  const total = terms.reduce((sum, { weight }) => sum + weight, 0);
  const mean = terms.reduce((sum, { weight, value }) => sum + weight * value, 0) / total;
  const variance = terms.reduce((sum, { weight, value }) => sum + weight * (value - mean) ** 2, 0) / total;
  return { mean, standardError: Math.sqrt(variance / (terms.length - 1)) };
}

/** Over the folds in which the metric is defined. */
function poolFolds(folds: FoldScores[], point: number, metric: keyof Metrics) {
  // The root of one row's square is its absolute error, so single rows are pooled before the root is taken.
  const squares = metric === 'rmse' && folds.every(({ fold }) => fold.heldOut.length === 1);
  const found = pool(
    folds.flatMap(({ weight, metrics }) => {
      const value = metrics[point][metric];
      return value === undefined ? [] : [{ weight, value: squares ? value ** 2 : value }];
    }),
  );
  if (!found || !squares) return found;
  const mean = Math.sqrt(found.mean);
  return { mean, standardError: found.standardError / (2 * mean || 1) };
}

/** The values run from the most constrained, so a tie goes to the simpler model. */
export function curveOf(points: Score[], metric: Metric): Curve {
  const errors = points.map(({ mean }) => signOf(metric) * mean);
  const best = errors.indexOf(Math.min(...errors));
  return {
    values: points.map(({ value }) => value),
    means: points.map(({ mean }) => mean),
    standardErrors: points.map(({ standardError }) => standardError),
    nonzeros: points.map(({ nonzeros }) => nonzeros),
    best,
    oneStandardError: errors.findIndex((error) => error <= errors[best] + points[best].standardError),
  };
}

/** The folds' scores at one place of their path, pooled. */
export function scoreOf(folds: FoldScores[], point: number, metric: Metric): Omit<Score, 'value' | 'findings'> {
  const found = poolFolds(folds, point, metric);
  if (!found)
    throw invalid(`\`metric\` ${metric} is defined in fewer than two folds; use fewer \`folds\`, or another metric`);
  const names = new Set(folds.flatMap(({ metrics }) => Object.keys(metrics[point]) as (keyof Metrics)[]));
  const means = [...names].map((name) => [name, poolFolds(folds, point, name)?.mean] as const);
  return {
    ...found,
    nonzeros: folds.reduce((sum, fold) => sum + fold.nonzeros[point], 0) / folds.length,
    heldOut: Object.fromEntries(means.filter(([, mean]) => mean !== undefined)),
  };
}
