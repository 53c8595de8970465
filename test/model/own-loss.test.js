import { describe, expect, test } from 'vitest';
import { cv, evaluate, fit, parseModel, path, predict } from '../../src/index.js';
import { converge, expectSameOptimum } from '../solvers/auto/support.js';
import { expectClose, expectRefusal, sample } from './support.js';

const { X, values, signs } = sample();
const clip = (r) => Math.min(Math.max(r, -1), 1);
const huber = {
  value: (z, y) => clip(z - y) * (z - y - clip(z - y) / 2),
  derivative: (z, y) => clip(z - y),
  smoothness: 1,
};
const logistic = {
  value: (z, y) => Math.max(-y * z, 0) + Math.log1p(Math.exp(-Math.abs(z))),
  derivative: (z, y) => -y / (1 + Math.exp(y * z)),
  smoothness: 0.25,
};
const squared = {
  value: (z, y) => (z - y) ** 2 / 2,
  derivative: (z, y) => z - y,
  smoothness: 1,
  curvature: () => 1,
  conjugate: (u, y) => u * (u / 2 + y),
};

describe.each([
  ['huber', huber, values],
  ['logistic', logistic, signs],
  ['squared', squared, values],
])('a copy of the %s loss', (name, loss, y) => {
  const data = { X, y, weights: y.map((_, i) => i % 3), offsets: y.map((_, i) => Math.cos(i)) };

  test.each([{}, { l2: 0.1 }, { l1: 0.05, lower: -0.1 }, { l1Ball: 0.5 }, { l2: 0.1, method: 'vrpsg' }])(
    'has its optimum and its kind of proof: %j',
    async (options) => {
      const [own, named] = [
        await converge(data, { ...options, loss }),
        await converge(data, { ...options, loss: name }),
      ];
      expectSameOptimum(own.report, named.report);
      expect(own.report.stoppedBy).toBe(named.report.stoppedBy);
    },
  );

  test('has its path', async () => {
    const [own, named] = [await path(data, { loss, points: 4 }), await path(data, { loss: name, points: 4 })];
    expectClose(own.values, named.values, 1e-9);
    expectSameOptimum(own.models[3].report, named.models[3].report);
  });
});

test.each([3, 'loo'])('a cross-validation with the folds %s compares the loss itself', async (folds) => {
  const options = { values: [0.5, 0.05], folds };
  const [own, named] = [
    await cv({ X, y: values }, { ...options, loss: huber }),
    await cv({ X, y: values }, { ...options, loss: 'huber' }),
  ];
  expect(own.cv.metric).toBe('deviance');
  expectClose(own.cv.means, named.cv.means, 1e-2);
});

test('its model is saved as a regression that predicts the margin', async () => {
  const model = parseModel(JSON.stringify(await converge({ X, y: signs }, { loss: logistic, l2: 0.1 })));
  expect(model).toMatchObject({ loss: 'custom', version: 3 });
  const named = await converge({ X, y: signs }, { l2: 0.1 });
  expectClose(predict(model, X), predict(named, X, { type: 'score' }), 1e-2);
  expect(evaluate(model, { X, y: signs }).rmse).toBeGreaterThan(0);
});

test.each([
  [{ loss: { ...huber, derivative: undefined } }, /needs a function as its derivative, not undefined/],
  [{ loss: { ...huber, smoothness: Infinity } }, /needs a finite number above 0 as its smoothness/],
  [
    { loss: { ...squared, derivative: (z, y) => 2 * (z - y), conjugate: undefined } },
    /derivative does not fit its value/,
  ],
  [{ loss: { ...squared, smoothness: 0.5 } }, /bends more than its smoothness of 0.5 allows/],
  [{ loss: { ...squared, conjugate: (u) => u * u } }, /has the conjugate .* where its value and derivative give/],
  [{ loss: { ...huber, value: (z, y) => huber.value(z, y) - 1 } }, /has the negative value/],
  [{ loss: { ...huber, value: () => Number.NaN } }, /must have a finite value, but it is NaN, at the margin/],
  [{ loss: huber, backend: 'webgpu' }, /runs only on the CPU/],
  [{ loss: huber, positive: 1 }, /`positive` is for classes/],
  [{ loss: 'custom' }, /`loss` must be one of squared/],
])('what cannot work is refused: %#', (options, message) =>
  expectRefusal(() => fit({ X, y: values }, { l2: 0.1, ...options }), 'usage', message),
);
