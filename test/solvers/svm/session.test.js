import { describe, expect, test } from 'vitest';
import { denseWeights, expectClose, toCsr } from '../../model/support.js';
import { converge, expectSameOptimum, planted } from '../auto/support.js';

/** More columns than rows send an SVM to dual coordinate ascent; these are empty, so the problem is the same. */
const widened = (X) => ({ ...toCsr(X), cols: X.length + 1 });

describe.each([
  ['the method of multipliers', (X) => X],
  ['dual coordinate ascent', widened],
])('%s', (_, layout) => {
  test('finds the widest margin and its support vectors', async () => {
    const model = await converge(
      { X: layout([[0], [1], [3], [5]]), y: [-1, -1, 1, 1] },
      { loss: 'hinge', l2: 0.01, tol: 1e-10 },
    );
    expectClose([denseWeights(model)[0], model.intercepts, model.report.objective], [1, -2, 0.005], 1e-5);
    expect(model.supportVectors[0].indices).toEqual([1, 2]);
  });

  test('moves off zero when the classes are sorted and unequal', async () => {
    const X = Array.from({ length: 400 }, (_, i) => [i < 380 ? 0.1 : 3, Math.sin(i)]);
    const model = await converge({ X: layout(X), y: X.map(([x]) => Number(x > 1)) }, { loss: 'hinge', l2: 0.001 });
    expect(denseWeights(model)[0]).toBeCloseTo(2 / 2.9, 2);
  });
});

test.each([true, false])('both routes agree, with row weights and a linear term (intercept: %s)', async (intercept) => {
  const { X, binary: y } = planted({ rows: 150, cols: 6, density: 0.7 });
  const weights = y.map((_, i) => i % 3);
  const solve = async (matrix, cols) => {
    const linear = Array.from({ length: cols }, (_, j) => (j < 6 ? 0.01 * (j - 2) : 0));
    return (await converge({ X: matrix, y, weights }, { loss: 'hinge', l2: 0.02, linear, intercept })).report;
  };
  expectSameOptimum(await solve(X, 6), await solve(widened(X), 151));
});

test('unscaled and uncentred columns do not hold a narrow SVM up', async () => {
  const { X, binary: y } = planted({ rows: 2000, cols: 8 }, (value, j) => (value + 3) * 10 ** (j - 2));
  const { report } = await converge({ X, y }, { loss: 'hinge', l2: 0.01 });
  expect(report.passes).toBeLessThan(200);
});

test('a nearly hard margin on heavy-tailed columns is reached', async () => {
  const { X } = planted({ rows: 800, cols: 40 }, (value, j, x) => value / (Math.abs(x[(j + 7) % 40]) + 1e-3));
  const y = X.map((x) => Math.sign(x[0] - x[1] + x[2] - 5));
  const { report } = await converge({ X, y }, { loss: 'hinge', l2: 0.01 });
  expect(report.gap).toBeLessThanOrEqual(1e-6 * report.objective);
});
