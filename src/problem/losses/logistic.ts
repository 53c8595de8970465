import { type Loss, negativeEntropy, sumOverOutputs } from '../loss.js';

/** log(1 + e^(−yz)). The derivative is −y times the probability given to the wrong class. */
export const logistic: Loss = {
  name: 'logistic',
  target: 'binary',
  smoothness: 1 / 4,
  neverZero: true,
  likelihood: { dispersion: 'fixed', information: (z) => 1 / (2 + 2 * Math.cosh(z)) },
  kernel: 2,
  hasDualStep: true,
  evaluate: sumOverOutputs(
    (z, y) => Math.max(-y * z, 0) + Math.log1p(Math.exp(-Math.abs(z))),
    (z, y) => -y / (1 + Math.exp(y * z)),
  ),
  curvature: (u) => Math.abs(u) * (1 - Math.abs(u)),
  leeway: (u) => Math.min(Math.abs(u), 1 - Math.abs(u)),
  conjugate: (u) => negativeEntropy(Math.abs(u)) + negativeEntropy(1 - Math.abs(u)),
  bestConstant: (mean) => Math.log((1 + mean) / (1 - mean)),
};
