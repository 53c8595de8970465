import { expect, test } from 'vitest';
import { fit, predict } from '../../src/index.js';
import { expectClose, sample } from './support.js';

const { X, signs, names } = sample({ rows: 91 });
const amounts = X.map(([a, b], i) => Math.round(10 * Math.exp(a)) + (i % 3) + b * b);
const weights = X.map((_, i) => 1 + (i % 4));
const offsets = X.map((_, i) => (i % 5) / 4);

test.each([
  ['logistic', { y: signs, weights }],
  ['softmax', { y: names, weights }],
  ['squared', { y: amounts, weights, offsets }],
  ['squared', { y: amounts.map((it) => [it, -2 * it]) }],
  ['poisson', { y: amounts, weights, offsets }],
  ['quantile', { y: amounts, weights }, { quantile: 0.83 }],
])('the baseline is what a %s model with no weights predicts: %#', async (loss, data, options) => {
  const model = await fit({ X, ...data }, { loss, l1: 1e6, tol: 1e-9, ...options });
  const [prediction] = predict(model, { X: [X[0]], offsets: [0] });
  if (model.classes) expect(model.baseline).toBe(prediction);
  else expectClose(model.baseline, prediction, 1e-4);
});
