// The scorer's dual bound is only as tight as the gradient is exact, which takes far better weights than a small error in
// the objective does. A Newton step or two turn the second kind into the first.
import { forEachInRow } from '../../src/data/matrix.js';
import { correlations, type Dataset, LOSSES, type LossName, multiply } from './score.js';

const MOST_ITERATIONS = 500;
/** Of the gradient, as a fraction of λ. */
const ACCURACY = 3e-9;

const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, j) => sum + value * b[j], 0);

/**
 * A Newton step on the nonzero weights and those that should be, by conjugate gradients with Jacobi's preconditioner.
 * A weight that would change sign becomes zero.
 */
export function polish({ X, y }: Dataset, loss: LossName, lambda: number, w: Float64Array): Float64Array {
  const { slope, curvature } = LOSSES[loss];
  const slopes = multiply(X, w).map((z, i) => slope(z, y[i]));
  const gradient = correlations(X, slopes);
  const signs = gradient.map((g, j) => Math.sign(w[j] || (Math.abs(g) > (1 + ACCURACY) * lambda ? -g : 0)));
  const support = Int32Array.from(w.keys()).filter((j) => signs[j] !== 0);
  const onSupport = (full: Float64Array) => Float64Array.from(support, (j) => full[j]);
  const addTo = (full: Float64Array, part: Float64Array) => {
    for (const [k, j] of support.entries()) full[j] += part[k];
    return full;
  };

  const curvatures = slopes.map(curvature);
  const squares = new Float64Array(X.cols);
  for (let i = 0; i < X.rows; i++) {
    forEachInRow(X, i, (j, x) => {
      squares[j] += curvatures[i] * x * x;
    });
  }
  const diagonal = onSupport(squares);
  const hessianTimes = (v: Float64Array) => {
    const weighted = multiply(X, addTo(new Float64Array(X.cols), v)).map((z, i) => curvatures[i] * z);
    return onSupport(correlations(X, weighted));
  };

  const residual = onSupport(gradient.map((g, j) => -g - lambda * signs[j]));
  const step = new Float64Array(support.length);
  let direction = new Float64Array(support.length);
  for (let left = MOST_ITERATIONS, last = Infinity; left > 0; left--) {
    if (residual.every((r) => Math.abs(r) <= ACCURACY * lambda)) break;
    const scaled = residual.map((r, k) => r / diagonal[k]);
    const progress = dot(residual, scaled);
    direction = direction.map((d, k) => scaled[k] + (progress / last) * d);
    last = progress;
    const image = hessianTimes(direction);
    const length = progress / dot(direction, image);
    for (let k = 0; k < step.length; k++) {
      step[k] += length * direction[k];
      residual[k] -= length * image[k];
    }
  }
  return addTo(w.slice(), step).map((value, j) => (value * signs[j] > 0 ? value : 0));
}
