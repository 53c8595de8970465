import { type Loss, sumOverOutputs } from '../loss.js';

/** max(0, 1 − yz)² */
export const squaredHinge: Loss = {
  name: 'squared-hinge',
  target: 'binary',
  smoothness: 2,
  piecewise: true,
  kernel: 3,
  hasDualStep: true,
  evaluate: sumOverOutputs(
    (z, y) => Math.max(0, 1 - y * z) ** 2,
    (z, y) => -2 * y * Math.max(0, 1 - y * z),
  ),
  curvature: (u) => (u === 0 ? 0 : 2),
  leeway: (u) => Math.abs(u),
  conjugate: (u, y) => u * (u / 4 + y),
  bestConstant: (mean) => mean,
};
