import { type Loss, sumOverOutputs } from '../loss.js';

/** ½ (z − y)² */
export const squared: Loss = {
  name: 'squared',
  target: 'real',
  smoothness: 1,
  quadratic: true,
  ofResidual: true,
  likelihood: { dispersion: 'estimated', information: () => 1 },
  kernel: 1,
  hasDualStep: true,
  evaluate: sumOverOutputs(
    (z, y) => (z - y) ** 2 / 2,
    (z, y) => z - y,
  ),
  curvature: () => 1,
  conjugate: (u, y) => u * (u / 2 + y),
  bestConstant: (mean) => mean,
};
