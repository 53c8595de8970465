import { expect } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { fit } from '../../../src/index.js';

/** Rows, and targets of each kind from the first five features. `entry` makes a value from a normal one. */
export function planted({ rows, cols, density = 1, noise = 1, seed = 1 }, entry = (value) => value) {
  const random = new Random(seed);
  const plain = Array.from({ length: rows }, () =>
    Array.from({ length: cols }, () => (random.uniform() < density ? random.normal() : 0)),
  );
  const values = plain.map((x) =>
    x.slice(0, 5).reduce((sum, value, j) => sum + (j % 2 ? -value : 2 * value), noise * random.normal()),
  );
  return {
    X: plain.map((x) => x.map((value, j) => entry(value, j, x))),
    squared: values,
    binary: values.map((value) => (value > 0 ? 1 : -1)),
    classes: values.map((value) => Number(value > -1) + Number(value > 1)),
  };
}

export const targetFor = (data, loss) => data[{ squared: 'squared', softmax: 'classes' }[loss] ?? 'binary'];

export async function converge(data, options) {
  const model = await fit(data, { backend: 'cpu', ...options });
  expect(model.report, JSON.stringify(model.report)).toMatchObject({ converged: true });
  return model;
}

/** Two reports on one problem: each is within its own gap, or its tolerance, of the other. */
export function expectSameOptimum(first, second) {
  for (const [one, other] of [
    [first, second],
    [second, first],
  ]) {
    const size = Math.abs(one.objective);
    expect(one.objective - other.objective).toBeLessThanOrEqual((one.gap ?? one.tol * size) + 1e-10 * size + 1e-14);
  }
}
