// From each fold's held-out metrics to a curve, and to a choice on it.
import { invalid } from '../../data/input.js';
import type { CrossValidation, Metrics } from '../model.js';
import type { PathProgress } from '../options/options.js';
import type { Sweep } from './sweep.js';

export interface FoldScores {
  /** The total weight of its held-out rows. */
  weight: number;
  /** One for each value. */
  metrics: Metrics[];
  nonzeros: number[];
}

export type Metric = CrossValidation['metric'];
export type Curve = Pick<CrossValidation, 'means' | 'standardErrors' | 'nonzeros' | 'best' | 'oneStandardError'>;

/** A way to score the values of a sweep on held-out rows. */
export interface Scorer {
  readonly sweep: Sweep;
  readonly values: number[];
  /** Scores more values, and gives the curve over all so far. `mayGrow` says that still more may follow. */
  extend(values: number[], mayGrow: boolean): Promise<Curve>;
  heldOutAt(point: number): Metrics;
  /** Why a point's score may be wrong. */
  doubtsAt?(point: number): string[];
}

/** Counts the fits of a cross-validation, and tells of each. */
export class Tally {
  done = 0;
  total = 0;
  unconverged = 0;
  /** The fits that a device left to the CPU. */
  onHost = 0;

  constructor(private readonly onProgress?: (progress: PathProgress) => void) {}

  add(fit: Omit<PathProgress, 'done' | 'total'>, converged: boolean): void {
    this.done++;
    if (!converged) this.unconverged++;
    this.onProgress?.({ done: this.done, total: this.total, ...fit });
  }
}

/** 1 where less is better, and −1 where more is. */
export const signOf = (metric: Metric): number => (metric === 'accuracy' || metric === 'auc' ? -1 : 1);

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
  return pool(
    folds.flatMap(({ weight, metrics }) => {
      const value = metrics[point][metric];
      return value === undefined ? [] : [{ weight, value }];
    }),
  );
}

/** The values run from the most constrained, so a tie goes to the simpler model. */
export function chooseOn(points: { mean: number; standardError: number; nonzeros: number }[], metric: Metric): Curve {
  const errors = points.map(({ mean }) => signOf(metric) * mean);
  const best = errors.indexOf(Math.min(...errors));
  return {
    means: points.map(({ mean }) => mean),
    standardErrors: points.map(({ standardError }) => standardError),
    nonzeros: points.map(({ nonzeros }) => nonzeros),
    best,
    oneStandardError: errors.findIndex((error) => error <= errors[best] + points[best].standardError),
  };
}

export function curveOf(folds: FoldScores[], metric: Metric): Curve {
  const points = folds[0].metrics.map((_, point) => {
    const found = poolFolds(folds, point, metric);
    if (!found)
      throw invalid(`\`metric\` ${metric} is defined in fewer than two folds; use fewer \`folds\`, or another metric`);
    return { ...found, nonzeros: folds.reduce((sum, fold) => sum + fold.nonzeros[point], 0) / folds.length };
  });
  return chooseOn(points, metric);
}

export function meanMetrics(folds: FoldScores[], point: number): Metrics {
  const names = new Set(folds.flatMap(({ metrics }) => Object.keys(metrics[point]) as (keyof Metrics)[]));
  const means = [...names].map((name) => [name, poolFolds(folds, point, name)?.mean] as const);
  return Object.fromEntries(means.filter(([, mean]) => mean !== undefined));
}
