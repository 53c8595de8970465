// Problems whose answers are known, or that other solvers get wrong.
import { describe, expect, test } from 'vitest';
import { fit } from '../../../src/index.js';
import { denseWeights, expectClose, expectRefusal, toCsr } from '../../model/support.js';
import { converge, expectSameOptimum, planted, targetFor } from './support.js';

test('three rows do not stop at zero', async () => {
  // Centred, x·y/n = x·x/n = 2/3, so w = 1 − 1.5 λ.
  const model = await converge({ X: [[-1], [0], [1]], y: [-1, 0, 1] }, { loss: 'squared', l1: 0.1, tol: 1e-12 });
  expectClose([denseWeights(model), model.intercepts], [0.85, 0]);
});

test('an orthogonal lasso is soft thresholding, with exact zeros', async () => {
  const X = [
    [2, 0, 0, 0],
    [0, 2, 0, 0],
    [0, 0, 2, 0],
    [0, 0, 0, 2],
  ];
  const model = await converge({ X, y: [6, -4, 1.9, 0] }, { loss: 'squared', l1: 1, intercept: false, tol: 1e-12 });
  expect(model.weights[0].indices).toEqual([0, 1]);
  expectClose(model.weights[0].values, [2, -1]);
});

describe.each(['squared', 'logistic', 'squared-hinge', 'softmax'])('under the %s loss', (loss) => {
  const data = planted({ rows: 300, cols: 8, density: 0.6 });
  const y = targetFor(data, loss);

  test.each([{ l1: 0.01 }, { l1Ball: 2 }])(
    'constant, zero and duplicate columns change nothing with %o',
    async (terms) => {
      const plain = await converge({ X: data.X, y }, { loss, ...terms });
      const padded = data.X.map((x) => [0, 0.1, ...x, x[0], 1e9, x[1]]);
      for (const X of [padded, toCsr(padded)]) {
        const model = await converge({ X, y }, { loss, ...terms });
        expectSameOptimum(model.report, plain.report);
        expect([0, 1, 11].map((j) => denseWeights(model)[j])).toEqual([0, 0, 0]);
      }
    },
  );

  test.each([1e12, 1e100])('a warm start of size %d costs auto nothing, and fools no other method', async (size) => {
    const best = await converge({ X: data.X, y }, { loss });
    const weights = best.weights.map(({ indices }, c) => ({
      indices,
      values: indices.map((j) => size * Math.sin(j + c)),
    }));
    const options = { loss, warmStart: { ...best, weights } };
    expectSameOptimum((await converge({ X: data.X, y }, options)).report, best.report);
    const { report } = await fit({ X: data.X, y }, { ...options, method: 'vrpsg', maxPasses: 10 });
    expect(report.converged).toBe(false);
  });

  test('columns far from zero change nothing but the intercept', async () => {
    const near = data.X.map((x) => x.map((value) => Math.round(value * 1024) / 1024));
    const far = near.map((x) => x.map((value, j) => value + 10 ** j));
    const plain = await converge({ X: near, y }, { loss, l1: 0.01 });
    for (const X of [far, toCsr(far)]) {
      const { report } = await converge({ X, y }, { loss, l1: 0.01 });
      expectSameOptimum(report, plain.report);
      expect(report.passes).toBeLessThan(2 * plain.report.passes);
    }
  });

  test('columns of any scale are solved in as few passes, with no dual point to go by', async () => {
    const plain = await converge({ X: data.X, y }, { loss });
    const { report } = await converge(
      { X: data.X.map((x) => x.map((value, j) => value * 1e-12 * 1e3 ** j)), y },
      { loss },
    );
    expect(report).toMatchObject({ gap: null, stoppedBy: 'newton-decrement' });
    expectSameOptimum(report, plain.report);
    expect(report.passes).toBeLessThan(2 * plain.report.passes);
  });
});

test('a polynomial basis with a condition number of 1e10 is fitted to its known residual', async () => {
  // Differences of order 9 annihilate the polynomials, so these alternating binomials are the residual.
  const residual = [1, -9, 36, -84, 126, -126, 84, -36, 9, -1].map((value) => value / 1000);
  const X = residual.map((_, i) => [1, 2, 3, 4, 5, 6, 7].map((power) => (i / 9) ** power));
  const y = X.map((x, i) => x[6] - x[2] + residual[i]);
  for (const terms of [{}, { polyhedron: { C: [[1, 1, 1, 1, 1, 1, 1]], b: [5] } }]) {
    const { report } = await converge({ X, y }, { loss: 'squared', ...terms });
    expect(report.objective / (48620e-6 / 20)).toBeCloseTo(1, 6);
  }
});

test('an optimum of zero counts as reached', async () => {
  const { X, squared, binary } = planted({ rows: 5, cols: 12 });
  for (const [y, options] of [
    [squared, { loss: 'squared' }],
    [squared, { loss: 'squared', l1Ball: 100 }],
    [binary, { loss: 'squared-hinge' }],
    [[3, 3, 3, 3, 3], { loss: 'squared', l1: 1 }],
  ]) {
    expect((await converge({ X, y }, options)).report.objective).toBeLessThan(1e-12);
  }
});

test('targets far from zero are certified', async () => {
  const { X, squared } = planted({ rows: 40, cols: 90 });
  const [near, far] = await Promise.all(
    [0, 2 ** 20].map((offset) => converge({ X, y: squared.map((y) => y + offset) }, { loss: 'squared', l1: 1e-3 })),
  );
  expect(far.report.objective / near.report.objective).toBeCloseTo(1, 5);
});

test('a feature with no penalty still gets a gap', async () => {
  const { X, binary } = planted({ rows: 200, cols: 4 });
  const model = await converge({ X, y: binary }, { loss: 'logistic', l1: 5, penaltyFactors: [0, 1, 1, 1] });
  expect(model.report.stoppedBy).toBe('duality-gap');
  expectSameOptimum(
    model.report,
    (await converge({ X: X.map((x) => [x[0]]), y: binary }, { loss: 'logistic' })).report,
  );
});

test('indices in any order, and repeated ones, are the same matrix', async () => {
  const X = {
    rows: 3,
    cols: 3,
    indptr: Int32Array.of(0, 3, 3, 5),
    indices: Int32Array.of(2, 0, 2, 1, 0),
    values: Float64Array.of(1, 2, 3, 4, 5),
  };
  const [shuffled, plain] = await Promise.all(
    [
      X,
      [
        [2, 0, 4],
        [0, 0, 0],
        [5, 4, 0],
      ],
    ].map((matrix) => converge({ X: matrix, y: [1, 2, 4] }, { loss: 'squared', l2: 1 })),
  );
  expectClose(denseWeights(shuffled), denseWeights(plain));
  expect([...X.indices]).toEqual([2, 0, 2, 1, 0]);
});

describe('a problem with no solution', () => {
  const data = planted({ rows: 60, cols: 6, noise: 0 });

  test.each([
    ['logistic', {}],
    ['softmax', {}],
    ['logistic', { lower: [0, null, 0, null, 0, 0] }],
  ])('is separable classes under %s and %o', (loss, terms) =>
    expectRefusal(
      () => fit({ X: data.X, y: targetFor(data, loss) }, { loss, ...terms }),
      'no-solution',
      /separable.*Add a penalty/,
    ),
  );

  test('is not separable classes with a penalty or a bound', async () => {
    for (const terms of [{ l2: 1e-8 }, { l1: 1e-6 }, { l1Ball: 1e3 }, { lower: -50, upper: 50 }])
      await converge({ X: data.X, y: data.binary }, { loss: 'logistic', ...terms });
  });

  const twins = data.X.map((x) => [x[0], x[0], x[1]]);
  test.each([
    { loss: 'squared', linear: [1, 0, 0] },
    { loss: 'squared', linear: [1, 0, 0], l1: 0.1 },
    {
      loss: 'squared',
      linear: [1, 0, 0],
      polyhedron: {
        C: [
          [1, 0, 0],
          [0, 0, 1],
        ],
        b: [1, 0],
      },
    },
    { loss: 'logistic', linear: [0, 0, 50] },
  ])('is a linear term that falls for ever: %j', (options) =>
    expectRefusal(() => fit({ X: twins, y: data.binary }, options), 'no-solution', /unbounded/),
  );

  test('is not a linear term that a distant bound holds', async () => {
    const options = { loss: 'squared', linear: [1, 0, 0], polyhedron: { C: [[-1, 0, 0]], b: [1000] } };
    expect(denseWeights(await converge({ X: twins, y: data.binary }, options))[0]).toBeCloseTo(-1000, 6);
  });
});

test.each([1e3, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e12])(
  'columns offset by %d with no intercept are solved, or said not to be',
  async (offset) => {
    // Differences from the first column span the same space, and are well conditioned.
    const { X, binary: y } = planted({ rows: 400, cols: 6 }, (value) => Math.round(value * 64) / 64 + offset);
    const options = { loss: 'logistic', intercept: false, maxPasses: 300 };
    const easy = await converge({ X: X.map((x) => x.map((value, j) => (j > 0 ? value - x[0] : value))), y }, options);
    const { report } = await fit({ X, y }, options);
    expect(report.converged ? report.objective / easy.report.objective - 1 : 0).toBeLessThan(1e-6);
    expect(report.converged || offset > 1e5).toBe(true);
  },
);

test.each(['squared', 'logistic'])('dependent columns with no penalty are solved under the %s loss', async (loss) => {
  const data = planted({ rows: 3000, cols: 6 });
  const y = targetFor(data, loss);
  const padded = data.X.map((x) => [...x, 0.1 * x[0], x[1] - x[2] / 3, Number(x[5] > 0), Number(x[5] <= 0)]);
  const [all, fewer] = await Promise.all(
    [padded, padded.map((x) => [...x.slice(0, 6), x[8]])].map((X) => converge({ X, y }, { loss })),
  );
  expectSameOptimum(all.report, fewer.report);
});
