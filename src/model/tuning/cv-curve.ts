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
  /** How many folds it comes from, or rows if each is left out alone. */
  folds: number;
  /** What the model keeps of the held-out rows, if this value is chosen. */
  findings(): Promise<Findings>;
  /** What to warn of if this value is chosen. */
  doubt?: string;
  /** Set if the mean is an estimate that failed its check. */
  isUnsure?: boolean;
}

/** Whether to score one more value, given the errors at all those before it. */
export type Wants = (errors: number[]) => boolean;

/** A way to score the values of a sweep, from the most constrained. */
export interface Scorer {
  /**
   * Scores the values to their end, or for as long as it is wanted to. `mayGrow` says that another call may follow, whose
   * values begin with these.
   */
  score(values: number[], mayGrow: boolean, wants?: Wants): Promise<Score[]>;
  /** Present if one fold can look ahead for much less than all. It gives that fold's errors: so far, and then at the `values`. */
  readonly scout?: (values: number[], wants: Wants) => Promise<number[]>;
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
    this.onProgress?.({ done: this.done, total: Math.max(this.total, this.done), ...fit });
  }
}

/** Whether a metric counts rows or pairs of them. It is then a share, of which more is better. */
export const isCounted = (metric: Metric): boolean => ['accuracy', 'auc', 'concordance'].includes(metric);

/** A metric's value, turned so that less is better. */
export const errorOf = (metric: Metric, value: number): number => (isCounted(metric) ? 1 - value : value);

/** About the standard error of a mean error over so many rows. Unlike that from a few folds, it is steady. */
export const noiseOf = (metric: Metric, error: number, rows: number): number =>
  (isCounted(metric) ? Math.sqrt(Math.max(error, 0)) : Math.abs(error)) / Math.sqrt(rows);

/** The weighted mean, and its standard error, which is NaN for a single term. */
export function pool(terms: { weight: number; value: number }[]): { mean: number; standardError: number } | undefined {
  if (terms.length === 0) return undefined;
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
  const errors = points.map(({ mean }) => errorOf(metric, mean));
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

/** The folds' scores at one place of their path, pooled. `spreadAt` stands in for the standard error of a fold that is alone. */
export function scoreOf(
  folds: FoldScores[],
  point: number,
  metric: Metric,
  spreadAt?: (mean: number) => number,
): Omit<Score, 'value' | 'findings'> {
  const found = poolFolds(folds, point, metric);
  const standardError = found && (Number.isNaN(found.standardError) ? spreadAt?.(found.mean) : found.standardError);
  if (!found || standardError === undefined)
    throw invalid(`\`metric\` ${metric} is defined in fewer than two folds; use fewer \`folds\`, or another metric`);
  const names = new Set(folds.flatMap(({ metrics }) => Object.keys(metrics[point]) as (keyof Metrics)[]));
  const means = [...names].map((name) => [name, poolFolds(folds, point, name)?.mean] as const);
  return {
    mean: found.mean,
    standardError,
    folds: folds.length,
    nonzeros: folds.reduce((sum, fold) => sum + fold.nonzeros[point], 0) / folds.length,
    heldOut: Object.fromEntries(means.filter(([, mean]) => mean !== undefined)),
  };
}
