import { type Loss, negativeEntropy } from '../loss.js';

/** log Σ e^z − z·y. The derivative is π − y, for the class probabilities π. */
export const softmax: Loss = {
  name: 'softmax',
  target: 'multiclass',
  smoothness: 1 / 2,
  neverZero: true,
  kernel: 4,
  hasDualStep: true,
  evaluate(z, y, at, outputs) {
    const end = at + outputs;
    let largest = -Infinity;
    let labelled = 0;
    for (let k = at; k < end; k++) {
      largest = Math.max(largest, z[k]);
      labelled += y[k] * z[k];
    }
    let sum = 0;
    for (let k = at; k < end; k++) {
      z[k] = Math.exp(z[k] - largest);
      sum += z[k];
    }
    for (let k = at; k < end; k++) z[k] = z[k] / sum - y[k];
    return largest - labelled + Math.log(sum);
  },
  curvature: (u, y) => u + y,
  conjugate: (u, y) => (y > 0 && u > -0.5 ? (1 + u) * Math.log1p(u) : negativeEntropy(u + y)),
  bestConstant: (share) => Math.log(share),
};
