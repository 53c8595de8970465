import type { LossName } from '../model.js';

/** What e to the power of a weight is called, where a score is a logarithm. */
export const RATIOS: Partial<Record<LossName, string>> = {
  logistic: 'odds ratio',
  softmax: 'odds ratio',
  ordinal: 'odds ratio',
  cox: 'hazard ratio',
  poisson: 'rate ratio',
  gamma: 'mean ratio',
  tweedie: 'mean ratio',
};
