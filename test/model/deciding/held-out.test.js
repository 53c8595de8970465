// Whatever route the folds take, a model keeps what separate fits of the chosen value make of their held-out rows.
import { expect, test } from 'vitest';
import { cv, evaluate, fit, predict, train } from '../../../src/index.js';
import { learnIntervals } from '../../../src/model/deciding/conformal.js';
import { sharedDevice, testWithAdapter } from '../../support/adapter.js';
import { expectClose, sample, sum, toCsr } from '../support.js';

const { X, values, signs, names } = sample({ rows: 900 });
const foldIds = X.map((_, i) => i % 3);
const sweep = { foldIds, values: [0.3, 0.03, 0.01], select: '1se' };

async function eachFold(data, { cv: found }, options, use) {
  for (const fold of [0, 1, 2]) {
    const only = (isHeld) => foldIds.map((id, i) => Number((id === fold) === isHeld) * (data.weights?.[i] ?? 1));
    const model = await fit(
      { ...data, weights: only(false) },
      { ...options, l1: found.values[found.selected], tol: 1e-10 },
    );
    use(model, only(true));
  }
}

async function expectIntervals(data, options, running, route, tolerance) {
  const model = await cv(data, { ...sweep, ...options, ...running });
  expect(model.report.route).toContain(route);
  const rows = [];
  await eachFold(data, model, options, (own, held) => {
    for (const [i, score] of predict(own, data, { type: 'score' }).entries()) if (held[i]) rows[i] = score;
  });
  const [margins, targets] = [rows, data.y].map((list) => Float64Array.from(list.flat()));
  const weights = data.weights && Float64Array.from(data.weights);
  const wanted = learnIntervals({ loss: model.loss, outputs: model.weights.length }, { margins, targets, weights });
  for (const [c, profile] of wanted.outputs.entries())
    for (const name of ['scores', 'centres']) expectClose(model.intervals.outputs[c][name], profile[name], tolerance);
}

async function expectConfusion(data, options, running) {
  const model = await cv(data, { ...sweep, ...options, ...running });
  const cells = model.cv.confusion.flat();
  await eachFold(data, model, options, (own, weights) => {
    for (const [k, cell] of evaluate(own, { ...data, weights })
      .confusion.flat()
      .entries())
      cells[k] -= cell;
  });
  return sum(cells.map(Math.abs));
}

const weights = X.map((_, i) => 1 + (i % 4));
const offsets = X.map((_, i) => Math.sin(i));
const far = X.map((row) => row.map((x) => 1e6 + x));

test.each([
  ['standardized, with weights and offsets', { X, y: values, weights, offsets }, { standardize: true }, 'gram'],
  ['columns far from zero', { X: far, y: values }, {}, 'gram'],
  ['two targets, sparse', { X: toCsr(X), y: values.map((it, i) => [it, X[i][3] - it]) }, {}, 'gram'],
  ['unit rows and no intercept', { X, y: values }, { normalizeRows: true, intercept: false }, 'gram'],
  ['a log link', { X, y: values.map((it) => Math.exp(it / 5)), offsets }, { loss: 'gamma' }, 'pathwise'],
])('intervals: %s', (_, data, options, route) => expectIntervals(data, options, { tol: 1e-10 }, route, 1e-3));

test.each([
  ['two classes, weighted', { X, y: signs, weights }, {}],
  ['three classes', { X, y: names }, {}],
  ['one against the rest', { X, y: names }, { loss: 'squared-hinge' }],
  ['two targets', { X, y: signs.map((sign, i) => [sign, X[i][3] > 0 ? 1 : -1]) }, { loss: 'logistic' }],
])('confusion: %s', async (_, data, options) => expect(await expectConfusion(data, options, { tol: 1e-10 })).toBe(0));

testWithAdapter('on a device', async () => {
  const running = { backend: 'webgpu', device: await sharedDevice() };
  await expectIntervals({ X, y: values, offsets }, { standardize: true }, running, 'batches', 0.1);
  expect(await expectConfusion({ X, y: signs }, {}, running)).toBeLessThanOrEqual(8);
});

test.each([
  ['leave-one-out', async () => (await cv({ X, y: signs }, { folds: 'loo', points: 3 })).cv],
  ['an SVM', async () => (await cv({ X, y: signs }, { loss: 'hinge', points: 3 })).cv],
  ['train', async () => (await train({ X, y: names })).train],
])('the confusion matrix of %s has its rows and its accuracy', async (_, make) => {
  const { confusion, heldOut, rows = X.length } = await make();
  expect(sum(confusion.flat())).toBe(rows);
  expectClose(sum(confusion.map((row, c) => row[c])) / rows, heldOut.accuracy);
});
