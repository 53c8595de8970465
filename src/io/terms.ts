// What people call the options and the metrics, in summaries and on charts.
import type { Metrics, PathOption } from '../model/model.js';

export const OPTION_NAMES: Record<PathOption, string> = {
  l1: 'l1 penalty',
  l2: 'l2 penalty',
  l1Inf: 'l1,∞ penalty',
  l1Ball: 'l1 radius',
  l1InfBall: 'l1,∞ radius',
};

export const METRIC_NAMES: Record<keyof Metrics, string> = {
  accuracy: 'accuracy',
  auc: 'AUC',
  logLoss: 'log loss',
  rmse: 'RMSE',
  r2: 'R²',
};
