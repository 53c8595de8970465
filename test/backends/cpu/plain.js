// The obvious version of each CPU kernel, and small random problems to compare them on.
import fc from 'fast-check';
import { Random } from '../../../src/data/random.js';
import { losses } from '../../../src/problem/losses/index.js';
import { dense, sparse } from '../../solvers/paper/support.js';

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** A problem, its matrix as an array of rows, and a point. Sizes cross every unrolled loop's remainder. */
export function makeCase({ rows, cols, isSparse, float32, loss, intercept, weighted, seed, several }) {
  const random = new Random(seed);
  const outputs = loss === 'softmax' || several ? 3 : 1;
  const table = Array.from({ length: rows }, () =>
    Array.from({ length: cols }, (_, j) => (random.uniform() < (j % 3) / 3 ? 0 : Math.fround(random.normal() + 1))),
  );
  const targets = Float64Array.from({ length: rows * outputs }, (_, at) => {
    if (loss === 'softmax') return Number(Math.floor(at / outputs) % outputs === at % outputs);
    return loss === 'squared' ? random.normal() : Math.sign(random.normal());
  });
  const weights = weighted ? Float64Array.from(table, (_, i) => (i + 1) % 4) : undefined;
  const X = (isSparse ? sparse : dense)(table);
  if (float32) X.values = Float32Array.from(X.values);
  const point = Float64Array.from({ length: (cols + 1) * outputs }, (_, v) =>
    v < cols * outputs || intercept ? random.normal() / 2 : 0,
  );
  return { problem: { X, loss: losses[loss], outputs, targets, weights, intercept }, table, point };
}

export const cases = fc
  .record({
    rows: fc.oneof(fc.integer({ min: 9, max: 40 }), fc.integer({ min: 120, max: 300 })),
    cols: fc.integer({ min: 1, max: 21 }),
    isSparse: fc.boolean(),
    float32: fc.boolean(),
    loss: fc.constantFrom(...Object.keys(losses)),
    several: fc.boolean(),
    intercept: fc.boolean(),
    weighted: fc.boolean(),
    seed: fc.nat(),
  })
  .map(makeCase);

export function sharesOf({ X, weights = new Float64Array(X.rows).fill(1) }) {
  const sum = total(weights);
  return weights.map((weight) => weight / sum);
}

export function plainSnapshot({ problem, table, point }) {
  const { loss, outputs, targets } = problem;
  const shares = sharesOf(problem);
  const derivatives = new Float64Array(targets.length);
  const gradient = new Float64Array(point.length);
  let value = 0;
  for (const [i, row] of table.entries()) {
    const x = [...row, 1];
    for (let c = 0; c < outputs; c++)
      derivatives[i * outputs + c] = total(x.map((entry, j) => entry * point[j * outputs + c]));
    value += shares[i] * loss.evaluate(derivatives, targets, i * outputs, outputs);
    for (let v = 0; v < gradient.length; v++)
      gradient[v] += shares[i] * derivatives[i * outputs + (v % outputs)] * x[Math.floor(v / outputs)];
  }
  return { loss: value, gradient, derivatives };
}

/** Hv for the loss on some features, centred, and the intercepts if there are any. */
export function plainHessianProduct(given, features, centre, vector) {
  const { loss, outputs, targets, intercept } = given.problem;
  const { derivatives } = plainSnapshot(given);
  const shares = sharesOf(given.problem);
  const product = new Float64Array(vector.length);
  for (const [i, row] of given.table.entries()) {
    const x = [...Array.from(features, (j, k) => row[j] - centre[k]), ...(intercept ? [1] : [])];
    const each = Array.from({ length: outputs }, (_, c) => c);
    const moves = each.map((c) => total(x.map((entry, k) => entry * vector[k * outputs + c])));
    const curvatures = each.map((c) => loss.curvature(derivatives[i * outputs + c], targets[i * outputs + c]));
    const mean = loss.target === 'multiclass' ? total(each.map((c) => curvatures[c] * moves[c])) : 0;
    for (let v = 0; v < product.length; v++)
      product[v] += shares[i] * curvatures[v % outputs] * (moves[v % outputs] - mean) * x[Math.floor(v / outputs)];
  }
  return product;
}
