import type { LossName } from './kinds.js';

/** For a menu. */
export const LOSS_TITLES: Record<LossName, string> = {
  squared: 'Squared (regression)',
  logistic: 'Logistic',
  'squared-hinge': 'Squared hinge',
  softmax: 'Softmax (many classes)',
  hinge: 'Hinge (SVM)',
  poisson: 'Poisson (counts)',
  gamma: 'Gamma (positive amounts)',
  tweedie: 'Tweedie (amounts, many of them zero)',
  huber: 'Huber (regression with outliers)',
  quantile: 'Quantile',
  cox: 'Cox (time to an event)',
  ordinal: 'Ordinal (ordered classes)',
  custom: 'Your own',
};
