import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, evaluate, fit, path, predict } from '../../src/index.js';
import { prepareTraining } from '../../src/model/training/training.js';
import { assignFolds } from '../../src/model/tuning/folds.js';
import { csvOf, expectClose, expectPlainJson, expectRefusal, read, sample, shopRows, sum, toCsr } from './support.js';

const { X, values, signs, names } = sample();
const rows = X.map((_, i) => i);
const foldsOf = async (y, options) => assignFolds(await prepareTraining({ X, y }, {}), options).folds;

describe('foldGroups', () => {
  test('keeps each group in one fold, and evens out the folds', async () => {
    const foldGroups = rows.map((i) => `customer ${Math.floor(Math.sqrt(7 * i))}`);
    const folds = await foldsOf(signs, { foldGroups });
    expect(sum(folds.map(({ heldOut }) => heldOut.length))).toBe(90);
    for (const { heldOut, weights } of folds) {
      const held = new Set(Array.from(heldOut, (i) => foldGroups[i]));
      expect(rows.filter((i) => weights()[i] > 0 && held.has(foldGroups[i]))).toEqual([]);
      expect(Math.abs(heldOut.length - 18)).toBeLessThanOrEqual(4);
    }
    expect(await foldsOf(values, { foldGroups, folds: 'loo' })).toHaveLength(new Set(foldGroups).size);
  });

  test('takes away the credit for recognizing a customer, and its column is no feature', async () => {
    const random = new Random(3);
    const customers = Array.from({ length: 30 }, (_, k) => ({
      customer: `c${k}`,
      traits: Array.from({ length: 40 }, () => random.normal()),
      spend: random.normal(),
    }));
    const records = customers.flatMap((it) => [it, it, it, it]);
    const options = { target: 'spend', over: 'l2' };
    const grouped = await cv(records, { ...options, foldGroups: 'customer' });
    expect((await cv(records, { ...options, ignore: 'customer' })).cv.heldOut.rmse).toBeLessThan(0.3);
    expect(grouped.cv.heldOut.rmse).toBeGreaterThan(0.7);
    expect(grouped.features).toBe(40);
    expect(predict(grouped, [{ traits: records[0].traits }])).toHaveLength(1);
  });
});

describe('timeOrder', () => {
  const days = rows.map((i) => (i * 37) % 30);
  const dates = days.map((day) => new Date(Date.UTC(2024, 0, 20 + day)));

  test.each([
    ['numbers', days],
    ['dates', dates],
    ['dates with the day first', dates.map((date) => date.toLocaleDateString('en-GB', { timeZone: 'UTC' }))],
  ])('of %s trains only on the past, and keeps equal times together', async (_, timeOrder) => {
    const folds = await foldsOf(values, { timeOrder, folds: 4 });
    expect(folds.map(({ heldOut }) => heldOut.length)).toEqual([18, 18, 18, 18]);
    for (const { heldOut, weights } of folds) {
      const first = Math.min(...Array.from(heldOut, (i) => days[i]));
      expect(rows.filter((i) => weights()[i] > 0)).toEqual(rows.filter((i) => days[i] < first));
    }
  });

  test('scores as fits on the past do', async () => {
    const part = (from, to) => ({ X: X.slice(from, to), y: values.slice(from, to) });
    const errors = [];
    for (const end of [30, 60])
      errors.push(evaluate(await fit(part(0, end), { l1: 0.1, tol: 1e-12 }), part(end, end + 30)).rmse);
    const { means } = (
      await cv({ X, y: values }, { timeOrder: rows, folds: 2, values: [1, 0.5, 0.2, 0.1], tol: 1e-12 })
    ).cv;
    expectClose(means[3], sum(errors) / 2, 1e-5);
  });
});

test('a list of keys counts the rows of the table as it was given', async () => {
  const [header, ...body] = shopRows();
  body[3][3] = '';
  const foldIds = body.map((_, i) => i % 3);
  const options = { target: 'sold', points: 4 };
  const byList = await cv(await read(csvOf([header, ...body])), { ...options, foldIds });
  const withColumn = await read(csvOf([[...header, 'fold'], ...body.map((row, i) => [...row, foldIds[i]])]));
  expect((await cv(withColumn, { ...options, foldIds: 'fold' })).cv).toEqual(byList.cv);
});

test('a class that a fold never trains on is not scored there, and a note says so', async () => {
  const y = names.map((name, i) => (i % 3 === 0 && i < 12 ? 'rare' : name));
  for (const options of [{}, { over: 'l2' }, { loss: 'logistic' }, { classWeight: 'balanced' }]) {
    const model = await cv({ X, y }, { ...options, foldIds: rows.map((i) => i % 3), points: 6 });
    expect(model.notes.join()).toMatch(/not scored: 4 held-out rows whose class \("rare"\)/);
    expect(model.report.warnings.join()).not.toMatch(/converge/);
    expect(model.cv.heldOut.logLoss).toBeLessThan(1.2);
  }
});

test.each([
  [{ foldGroups: rows.map(() => 'a') }, 'input', /`foldGroups` is "a" in every row/],
  [{ foldGroups: rows.map((i) => i % 3), folds: 4 }, 'input', /`folds` is 4, but `foldGroups` has only 3 groups/],
  [{ foldIds: [0, 1] }, 'input', /`foldIds` has length 2.* 90/],
  [{ foldIds: rows.with(4, Number.NaN) }, 'input', /`foldIds`\[4\] is missing/],
  [{ foldIds: signs }, 'input', /training rows of folds -1, 1 lack the classes/],
  [{ foldIds: 'fold' }, 'usage', /names a column, but this data is a matrix/],
  [{ foldIds: rows, folds: 3 }, 'usage', /`folds` cannot be combined with `foldIds`/],
  [{ foldGroups: rows, timeOrder: rows }, 'usage', /`foldGroups` and `timeOrder` both/],
  [{ timeOrder: rows.map((i) => i % 2) }, 'input', /only 2 distinct times/],
  [{ timeOrder: rows.map(String).with(8, 'soon') }, 'input', /`timeOrder`\[8\] has "soon"/],
  [{ timeOrder: rows.map((i) => `0${1 + (i % 9)}/02/2024`) }, 'input', /whether the day comes first/],
  [{ timeOrder: rows, folds: 'loo' }, 'usage', /would train on the future/],
  [{ folds: 'loo', over: 'l1Ball' }, 'usage', /not `l1Ball`/],
  [{ folds: 'loo', loss: 'hinge' }, 'usage', /needs a smooth loss/],
  [{ l1Ratio: [0.5, 2] }, 'usage', /`l1Ratio` must be a number from 0 to 1/],
  [{ l1Ratio: 0.5, l2: 1 }, 'usage', /cannot be combined with `l2`/],
])('bad folds and mixtures are refused: %#', (options, code, message) =>
  expectRefusal(() => cv({ X, y: signs }, options), code, message),
);

describe('leave-one-out', () => {
  async function refits(rowsOfX, y, options) {
    const scores = [];
    for (const [i, x] of rowsOfX.entries()) {
      const model = await fit({ X: rowsOfX.toSpliced(i, 1), y: y.toSpliced(i, 1) }, { ...options, tol: 1e-13 });
      const { rmse, logLoss } = evaluate(model, { X: [x], y: [y[i]] });
      scores.push(logLoss ?? rmse ** 2);
    }
    return scores;
  }

  test.each([
    ['tall', 6, (X) => X, {}],
    ['wide', 70, (X) => X, {}],
    ['wide and sparse', 70, toCsr, {}],
    ['wide, with no intercept', 70, toCsr, { intercept: false }],
  ])('is exact for ridge on two targets: %s', async (_, cols, layOut, options) => {
    const { X, values } = sample({ rows: 40, cols });
    const y = values.map((value, i) => [value, X[i][3]]);
    const found = (await cv({ X: layOut(X), y }, { ...options, folds: 'loo', over: 'l2', values: [3, 0.05] })).cv;
    expect(found.folds).toBe(40);
    for (const [k, l2] of found.values.entries())
      expectClose(found.means[k], Math.sqrt(sum(await refits(X, y, { ...options, l2 })) / 40), 2e-6);
  });

  test.each([
    ['logistic ridge', signs, { l2: 0.05 }],
    ['logistic lasso', signs, { l1: 0.02 }],
    ['softmax', names, { l2: 0.1 }],
    ['one class against the rest', names, { l2: 0.1, loss: 'logistic' }],
  ])('is near real refits for %s, far nearer than the training loss', async (_, y, { loss, ...penalty }) => {
    const [[over, value]] = Object.entries(penalty);
    const model = await cv({ X, y }, { loss, folds: 'loo', over, values: [value] });
    const scores = await refits(X, y, { loss, ...penalty });
    const mean = sum(scores) / 90;
    expect(Math.abs(model.cv.means[0] - mean)).toBeLessThan(0.15 * (mean - evaluate(model, { X, y }).logLoss));
    expectClose(model.cv.standardErrors[0], Math.sqrt(sum(scores.map((it) => (it - mean) ** 2)) / 89 / 90), 5e-3);
  });

  test('warns where the fit follows its rows too closely to be trusted', async () => {
    const wide = sample({ rows: 40, cols: 70 });
    const { report } = await cv({ X: wide.X, y: wide.values }, { folds: 'loo', values: [0.01] });
    expect(report.warnings.join()).toMatch(/mean leverage/);
  });
});

test('l1Ratio splits each value, starts where all weights are zero, and cv picks the best of a list', async () => {
  const { values: lambdas, models, l1Ratio } = await path({ X, y: values }, { l1Ratio: 0.25, points: 30 });
  expect([l1Ratio, models[0].weights[0].indices.length, models[1].weights[0].indices.length > 0]).toEqual([
    0.25,
    0,
    true,
  ]);
  expect(models[9].options).toEqual({ l1: 0.25 * lambdas[9], l2: 0.75 * lambdas[9] });

  const progress = [];
  const model = await cv({ X, y: values }, { l1Ratio: [0, 0.5, 1], points: 10, onProgress: (it) => progress.push(it) });
  const { l1Ratios, means, best, values: tried } = model.cv;
  expectPlainJson(model);
  expect(means[best]).toBe(Math.min(...l1Ratios.map(({ mean }) => mean)));
  expect(model.options.l1).toBe(model.cv.l1Ratio * tried[best]);
  expect(progress.map(({ done }) => done)).toEqual(progress.map((_, k) => k + 1));
  expect(progress.at(-1).total).toBe(progress.length);
});

test('path and cv give the same advice on features of unequal scales, unless scaling was chosen', async () => {
  const data = { X: X.map((x) => x.with(2, 1e4 * x[2])), y: values };
  const advice = ({ notes }) => notes.filter((note) => note.includes('`standardize`'));
  const [onPath] = advice((await path(data, { points: 3 })).models[0]);
  expect(onPath).toMatch(/^feature 2 varies at least/);
  expect(advice(await cv(data, { points: 3 }))).toEqual([onPath]);
  expect(advice((await path(data, { points: 3, standardize: false })).models[0])).toEqual([]);
  expect(advice((await path({ X, y: values }, { points: 3 })).models[0])).toEqual([]);
});
