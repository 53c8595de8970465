import { range } from '../../linalg/vector.js';
import { fitMetric } from '../../problem/regularizer.js';
import type { Effort, QuadraticProgram, QuadraticSolution } from './program.js';
import { solveByWhitening } from './whitened.js';

/** Iterations, beyond one for each variable, after which a factorization is the cheaper way. */
const PATIENCE = 100;
const MOST_WHITENED = 2048;

/** Where the program can be solved outright: that point and the quadratic's derivative there, if it beats x. */
async function exactGuess(program: QuadraticProgram, x: Float64Array, slope: Float64Array) {
  const { hessian, origin, gradient, ridge, regularizer, weights } = program;
  const { constraints } = regularizer;
  if (!constraints || hessian.byColumns || hessian.size > MOST_WHITENED) return undefined;
  const guess = await hessian.machine.scoped((scope) => solveByWhitening(scope, program, constraints));
  if (!guess?.every(Number.isFinite)) return undefined;
  regularizer.prox(
    guess.subarray(0, weights),
    ridge.slice(0, weights).map((value, v) => value + hessian.diagonal[v]),
  );
  const product = await hessian.times(guess.map((value, v) => value - origin[v]));
  const slopeThere = product.map((value, v) => value + gradient[v] + ridge[v] * (guess[v] - origin[v]));
  const rise = guess.reduce((sum, value, v) => sum + (value - x[v]) * (slope[v] + slopeThere[v]), 0);
  return rise < 0 ? { x: guess, slope: slopeThere } : undefined;
}

/**
 * Accelerated proximal gradient (Beck and Teboulle) in the Hessian's diagonal metric, with backtracking and the restart
 * of O'Donoghue and Candès. It needs nothing of the regularizer but its prox.
 */
export function solveByAcceleration(
  program: QuadraticProgram,
  { accuracy, workLimit }: Effort,
): Promise<QuadraticSolution> {
  const { hessian, origin, gradient, ridge, regularizer, weights } = program;
  return hessian.machine.scoped(async (scope) => {
    const { size } = hessian;
    const all = scope.ints(range(size));
    const image = hessian.image(scope);
    const [change, product] = [scope.raw(Float64Array, size), scope.raw(Float64Array, size)];
    const diagonal = ridge.map((value, v) => value + hessian.diagonal[v]);
    const shape = diagonal.slice();
    fitMetric(regularizer, shape.subarray(0, weights));
    const metric = new Float64Array(size);
    const [x, slope] = [origin.slice(), gradient.slice()];
    // The extrapolated point, and the quadratic's derivative there, which extrapolates with it.
    const [ahead, slopeAhead] = [origin.slice(), gradient.slice()];
    const next = new Float64Array(size);
    let [stiffness, age, tolerance] = [1, 0, Number.NaN];

    for (let iteration = 0; ; iteration++) {
      const guess = iteration === PATIENCE + size ? await exactGuess(program, x, slope) : undefined;
      if (guess) {
        for (const vector of [x, ahead]) vector.set(guess.x);
        for (const vector of [slope, slopeAhead]) vector.set(guess.slope);
        age = 0;
      }
      for (let v = 0; v < size; v++) {
        metric[v] = stiffness * shape[v];
        next[v] = ahead[v] - slopeAhead[v] / metric[v];
      }
      regularizer.prox(next.subarray(0, weights), metric.subarray(0, weights));
      for (let v = 0; v < size; v++) change[v] = next[v] - origin[v];
      hessian.clear(image);
      await hessian.push(image, all, change);
      await hessian.read(image, all, product);

      let [length, residual, curvature, against, magnitude] = [0, 0, 0, 0, 0];
      for (let v = 0; v < size; v++) {
        product[v] += gradient[v] + ridge[v] * change[v];
        const step = next[v] - ahead[v];
        length += metric[v] * step * step;
        residual += (metric[v] * step) ** 2 / diagonal[v];
        curvature += step * (product[v] - slopeAhead[v]);
        against -= metric[v] * step * (next[v] - x[v]);
        magnitude += metric[v] * next[v] ** 2;
      }
      const atRounding = length <= 1e-29 * magnitude;
      // No Hessian exceeds `size` times its diagonal.
      if (curvature > 1.0001 * length && !atRounding && stiffness < size) {
        stiffness *= Math.max(1.5, curvature / length);
        continue;
      }
      if (Number.isNaN(tolerance)) tolerance = residual * accuracy ** 2;
      const solved = atRounding || residual <= tolerance;
      if (solved || hessian.work >= workLimit) return { x: next, bend: await hessian.times(change.slice()), solved };

      age = against > 0 ? 0 : age + 1;
      const momentum = age / (age + 3);
      for (let v = 0; v < size; v++) {
        ahead[v] = next[v] + momentum * (next[v] - x[v]);
        slopeAhead[v] = product[v] + momentum * (product[v] - slope[v]);
        x[v] = next[v];
        slope[v] = product[v];
      }
    }
  });
}
