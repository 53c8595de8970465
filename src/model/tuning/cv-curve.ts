// From each fold's held-out metrics to a curve, and to a choice on it.
import { invalid } from '../../data/input.js';
import type { CrossValidation, Metrics } from '../model.js';

export interface FoldScores {
  /** The total weight of its held-out rows. */
  weight: number;
  /** One for each value. */
  metrics: Metrics[];
  nonzeros: number[];
}

type Metric = CrossValidation['metric'];

/** 1 where less is better, and −1 where more is. */
export const signOf = (metric: Metric): number => (metric === 'accuracy' || metric === 'auc' ? -1 : 1);

/** Over the folds in which the metric is defined, each counted by its weight. */
function pool(folds: FoldScores[], point: number, metric: keyof Metrics) {
  const terms = folds.flatMap(({ weight, metrics }) => {
    const value = metrics[point][metric];
    return value === undefined ? [] : [{ weight, value }];
  });
  if (terms.length < 2) return undefined;
  const total = terms.reduce((sum, { weight }) => sum + weight, 0);
  const mean = terms.reduce((sum, { weight, value }) => sum + weight * value, 0) / total;
  const variance = terms.reduce((sum, { weight, value }) => sum + weight * (value - mean) ** 2, 0) / total;
  return { mean, standardError: Math.sqrt(variance / (terms.length - 1)) };
}

export type Curve = Pick<CrossValidation, 'means' | 'standardErrors' | 'nonzeros' | 'best' | 'oneStandardError'>;

/** The values run from the most constrained, so a tie goes to the simpler model. */
export function curveOf(folds: FoldScores[], metric: Metric): Curve {
  const pooled = folds[0].metrics.map((_, point) => {
    const found = pool(folds, point, metric);
    if (found) return found;
    throw invalid(`\`metric\` ${metric} is defined in fewer than two folds; use fewer \`folds\`, or another metric`);
  });
  const errors = pooled.map(({ mean }) => signOf(metric) * mean);
  const best = errors.indexOf(Math.min(...errors));
  return {
    means: pooled.map(({ mean }) => mean),
    standardErrors: pooled.map(({ standardError }) => standardError),
    nonzeros: pooled.map((_, point) => folds.reduce((sum, fold) => sum + fold.nonzeros[point], 0) / folds.length),
    best,
    oneStandardError: errors.findIndex((error) => error <= errors[best] + pooled[best].standardError),
  };
}

export function meanMetrics(folds: FoldScores[], point: number): Metrics {
  const names = ['accuracy', 'auc', 'logLoss', 'rmse', 'r2'] as const;
  const means = names.map((name) => [name, pool(folds, point, name)?.mean] as const);
  return Object.fromEntries(means.filter(([, mean]) => mean !== undefined));
}
