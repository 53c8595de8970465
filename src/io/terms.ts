// What people call the options and the metrics, in summaries and on charts.
import type { Metrics, Path, PathOption } from '../model/model.js';

/** What the values of a path or a cross-validation are. */
export function valueName({ over, l1Ratio }: Pick<Path, 'over' | 'l1Ratio'>): string {
  return l1Ratio === undefined ? OPTION_NAMES[over] : `penalty, ${Number((100 * l1Ratio).toPrecision(4))}% of it l1`;
}

export const OPTION_NAMES: Record<PathOption, string> = {
  l1: 'l1 penalty',
  l2: 'l2 penalty',
  l1Inf: 'l1,∞ penalty',
  l1L2: 'group-lasso penalty',
  l1Ball: 'l1 radius',
  l1InfBall: 'l1,∞ radius',
};

export const METRIC_NAMES: Record<keyof Metrics, string> = {
  accuracy: 'accuracy',
  precision: 'precision',
  recall: 'recall',
  f1: 'F1',
  auc: 'AUC',
  logLoss: 'log loss',
  concordance: 'concordance',
  deviance: 'deviance',
  pinball: 'pinball loss',
  rmse: 'RMSE',
  r2: 'R²',
};
