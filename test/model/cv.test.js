import { expect, test } from 'vitest';
import { cv, evaluate, fit } from '../../src/index.js';
import { prepareTraining } from '../../src/model/training/training.js';
import { assignFolds } from '../../src/model/tuning/folds.js';
import { csvOf, expectClose, expectPlainJson, expectRefusal, read, sample, shopRows, sum, toCsr } from './support.js';

const { X, values, signs, names } = sample();
async function foldsOf(data, options, folds, seed = 0) {
  const training = await prepareTraining(data, options);
  const dealt = assignFolds(training, { folds, seed }).folds;
  return Array.from({ length: training.X.rows }, (_, row) => dealt.findIndex(({ heldOut }) => heldOut.includes(row)));
}

test('folds are seeded, and share out each class evenly', async () => {
  const foldOf = await foldsOf({ X, y: names }, {}, 4);
  for (const name of new Set(names)) {
    const sizes = [0, 1, 2, 3].map((fold) => names.filter((it, i) => it === name && foldOf[i] === fold).length);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
  }
  expect(await foldsOf({ X, y: names }, {}, 4)).toEqual(foldOf);
  expect(await foldsOf({ X, y: names }, {}, 4, 1)).not.toEqual(foldOf);
});

test('a fold of a table scores as if its rows were separate files, so scaling and imputation do not leak', async () => {
  const [header, ...rows] = shopRows();
  rows[7][2] = 'once';
  rows[8][1] = 90_000;
  const data = await read(csvOf([header, ...rows]));
  const options = { target: 'sold', standardize: true, tol: 1e-12 };
  const foldOf = await foldsOf(data, options, 3);
  const losses = [];
  for (const fold of [0, 1, 2]) {
    const part = (held) => read(csvOf([header, ...rows.filter((_, i) => (foldOf[i] === fold) === held)]));
    losses.push(evaluate(await fit(await part(false), { ...options, l1: 0.01 }), await part(true)).logLoss);
  }
  const { means, standardErrors } = (await cv(data, { ...options, folds: 3, values: [0.01] })).cv;
  expectClose(means, sum(losses) / 3, 1e-5);
  expectClose(standardErrors, Math.sqrt(sum(losses.map((it) => (it - sum(losses) / 3) ** 2)) / 2 / 3), 1e-5);
});

test('dense and sparse rows give one curve, and rows of weight zero change nothing', async () => {
  const options = { points: 5, minRatio: 0.01, normalizeRows: true, tol: 1e-12 };
  const { means } = (await cv({ X, y: values }, options)).cv;
  const padded = { X: toCsr([...X, X[0]]), y: [...values, 1e6], weights: [...X.map(() => 2), 0] };
  expectClose((await cv(padded, options)).cv.means, means, 1e-5);
});

test.each(['logLoss', 'accuracy', 'auc'])(
  'by %s, the choices follow from the curve, and the model is a refit',
  async (metric) => {
    const model = await cv({ X, y: signs }, { metric, select: '1se', points: 15 });
    expectPlainJson(model);
    const { values: lambdas, means, standardErrors, best, oneStandardError, selected, heldOut } = model.cv;
    expect(means[best]).toBe(metric === 'logLoss' ? Math.min(...means) : Math.max(...means));
    expect(oneStandardError).toBe(means.findIndex((mean) => Math.abs(mean - means[best]) <= standardErrors[best]));
    expect([selected, heldOut[metric]]).toEqual([oneStandardError, means[oneStandardError]]);
    expect(model.weights).toEqual((await fit({ X, y: signs }, { l1: lambdas[selected] })).weights);
  },
);

test('a class of one row and a column that is constant in a fold work', async () => {
  const data = {
    X: X.map((x, i) => [...x, i === 5 ? 1 : 0]),
    y: names.with(0, 'lone').with(1, 'pair').with(2, 'pair'),
  };
  const model = await cv(data, { points: 8, minRatio: 0.01, standardize: true });
  expect(model.classes).toHaveLength(5);
  expect(model.report).toMatchObject({ converged: true, warnings: [] });
  expect(model.notes.join()).toMatch(/never held out: 1 row/);
  await expectRefusal(() => cv(data, { folds: 90 }), 'input', /only 89 rows can be held out/);
});

test('the grid grows where one huge column sets λmax, and a fixed one that ends too soon is pointed out', async () => {
  const data = { X: X.map((x) => x.with(2, 3e3 * x[2])), y: values };
  const { means, best, values: lambdas } = (await cv(data, { points: 20 })).cv;
  expect(lambdas.length).toBeGreaterThan(20);
  expect(means[best]).toBeLessThan(1.7);
  expect((await cv({ X, y: values }, { points: 5, minRatio: 0.5 })).report.warnings.join()).toMatch(/still improving/);
});

test('a table is standardized, unless that is turned off or an option is in its units', async () => {
  const data = await read(csvOf(shopRows()));
  const standardized = async (options) =>
    (await cv(data, { target: 'sold', points: 3, ...options })).options.standardize;
  expect(await standardized({})).toBe(true);
  expect(await standardized({ standardize: false })).toBe(false);
  expect(await standardized({ upper: 0.5 })).toBeUndefined();
});

test('a bad entry is placed among all rows, not those of a fold', () => {
  const data = { X: X.with(77, X[77].with(1, Number.NaN)), y: names };
  return expectRefusal(() => cv(data, { loss: 'logistic', values: [0.1] }), 'input', /NaN in row 77, column 1/);
});

test('an abort in the folds rejects with no model', async () => {
  const controller = new AbortController();
  const onProgress = ({ fold }) => fold === 1 && controller.abort('why');
  const error = await cv({ X, y: signs }, { points: 5, signal: controller.signal, onProgress }).catch((it) => it);
  expect(error).toMatchObject({ name: 'AbortError', cause: 'why', model: undefined });
});
