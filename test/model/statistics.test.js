// Answers that once looked sound and were not. Each is checked against another way to the right value.
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, evaluate, fit, path } from '../../src/index.js';
import { describeGap } from '../../src/messages/gap.js';
import { expectClose, expectRefusal, nonzeros, sample, sum, toCsr } from './support.js';

const { X, values, signs } = sample();
const warningsOf = ({ report }) => report.warnings.join('\n');

describe.each(['classical', 'robust'])('under separation, %s standard errors', (standardErrors) => {
  const errorsOf = ({ inference }) =>
    Object.fromEntries(inference.coefficients.map(({ feature, standardError }) => [feature, standardError]));

  test.each(['poisson', 'tweedie', 'logistic'])('are infinite for all that a bare baseline moves: %s', async (loss) => {
    const rows = X.map(([depth], i) => {
      const count = Math.floor(Math.exp(values[i] / 3));
      const site = ['bay', 'dune', 'reef'][i % 3];
      return { site, depth, y: site === 'bay' ? 0 : loss === 'logistic' ? Math.min(count, 1) : count };
    });
    const options = { target: 'y', loss, standardErrors };
    const model = await fit(rows, options);
    const { depth, ...others } = errorsOf(model);
    expect(others).toEqual({ '(intercept)': null, 'site=dune': null, 'site=reef': null });
    expect(model.inference.coefficients[1].pValue).toBe(1);
    expect(warningsOf(model)).toMatch(/"\(intercept\)", "site=dune", "site=reef"\..* 30 of them/);
    const rest = await fit(
      rows.filter(({ site }) => site !== 'bay'),
      options,
    );
    const dispersions = standardErrors === 'robust' ? 1 : model.inference.dispersion / rest.inference.dispersion;
    expectClose(depth / errorsOf(rest).depth, Math.sqrt(dispersions));
  });

  test.each([(X) => X, toCsr])('are infinite for two columns whose difference separates', async (layOut) => {
    const twins = X.map(([a, b], i) => [1e3 + a, b, 1e3 + a + (i % 7 === 0 ? signs[i] * (1 + i) : 0)]);
    const errors = errorsOf(await fit({ X: layOut(twins), y: signs }, { standardErrors }));
    expect(errors).toEqual({ '(intercept)': expect.any(Number), 0: null, 1: expect.any(Number), 2: null });
  });

  test('stay finite for a feature whose rows are only very well fitted', async () => {
    const rows = [...X.map(([a, b]) => [a, b, 0]), [14, 0, 1], [-14, 0, 1]];
    const model = await fit({ X: rows, y: [...signs, 1, -1] }, { standardErrors });
    expect(Object.values(errorsOf(model))).not.toContain(null);
    expect(warningsOf(model)).not.toMatch(/no finite estimate/);
  });
});

test('a fit with no penalty names the columns that separate only together', async () => {
  const twins = X.map(([a, b], i) => [a, b, a + (i % 7 === 0 ? signs[i] : 0)]);
  expect(warningsOf(await fit({ X: twins, y: signs }))).toMatch(/a combination with feature 0, feature 2\./);
});

describe('the l2 grid', () => {
  test('starts near the null model, whatever the exposures are', async () => {
    const offsets = values.map((_, i) => (i % 9) - 1);
    const data = { X, offsets, y: values.map((value, i) => Math.round(Math.exp(value / 4 + offsets[i]))) };
    const [first] = (await path(data, { loss: 'poisson', over: 'l2', points: 2 })).models;
    const atZero = await fit(data, { loss: 'poisson', lower: 0, upper: 0 });
    const gain = 1 - first.report.objective / atZero.report.objective;
    expect(gain).toBeGreaterThan(0.03);
    expect(gain).toBeLessThan(0.05);
  });

  test.each([5, 'loo'])('grows at its strong end where that wins, with %s folds', async (folds) => {
    // Each row has a twin with a target of the other sign, so whatever is learnt misleads.
    const wide = sample({ rows: 20, cols: 30 }).X;
    const random = new Random(5);
    const y = wide.map(() => random.normal());
    const data = { X: [...wide, ...wide], y: [...y, ...y.map((value) => -0.3 * value)] };
    const start = (await path(data, { over: 'l2', points: 2 })).values[0];
    const model = await cv(data, { over: 'l2', folds });
    const { values: grid, means, best } = model.cv;
    expect(grid[best]).toBeGreaterThan(2 * start);
    expect(grid).toEqual(grid.toSorted((a, b) => b - a));
    expectClose(means, (await cv(data, { over: 'l2', folds, values: grid })).cv.means, 1e-3);
    expect(warningsOf(await cv(data, { over: 'l2', folds, minRatio: 0.01 }))).toMatch(/improving at the first value/);
  });
});

describe('the elastic net with a penalty factor of 0', () => {
  const penaltyFactors = [0, 1, 1, 1, 1, 1];
  const related = X.map((x) => x.map((value, j) => (j === 3 ? 2 * x[0] + value / 4 : value)));

  test.each([
    ['squared', values, 0.1],
    ['logistic', signs, 0.5],
  ])('starts where the first penalized weight enters: %s', async (loss, y, l1Ratio) => {
    const options = { loss, penaltyFactors, l1Ratio };
    const found = await path({ X: related, y }, { ...options, points: 2, minRatio: 0.95 });
    expect(found.models[0].weights[0].indices).toEqual([0]);
    expect(nonzeros(found.models[1])).toBeGreaterThan(1);
  });

  test('may be compared with ridge, but ridge alone has no use for the factors', async () => {
    const data = { X, y: values };
    const model = await cv(data, { penaltyFactors, l1Ratio: [0, 0.5], points: 4 });
    expect(model.cv.l1Ratios.map(({ l1Ratio }) => l1Ratio)).toEqual([0, 0.5]);
    await expectRefusal(() => cv(data, { penaltyFactors, l1Ratio: 0 }), 'usage', /does not act on `l2`/);
  });
});

describe('leave-one-out', () => {
  test.each([
    ['a sharp Huber loss', { rows: 30, cols: 4 }, 2e4, { loss: 'huber', l1: 0.01 }],
    ['a Huber loss with few rows in its corner', { rows: 30, cols: 4 }, 8, { loss: 'huber', l1: 0.01 }],
    ['a lasso that nearly interpolates', { rows: 25, cols: 40 }, 1, { loss: 'squared', l1: 0.05 }],
  ])('agrees with refits for %s', async (_, shape, scale, { loss, l1 }) => {
    const made = sample(shape);
    const y = made.values.map((value) => scale * value);
    const scores = [];
    for (const [i, x] of made.X.entries()) {
      const model = await fit({ X: made.X.toSpliced(i, 1), y: y.toSpliced(i, 1) }, { loss, l1 });
      scores.push(evaluate(model, { X: [x], y: [y[i]] }));
    }
    const found = (await cv({ X: made.X, y }, { loss, folds: 'loo', values: [l1] })).cv;
    const rmse = Math.sqrt(sum(scores.map(({ rmse }) => rmse ** 2)) / y.length);
    const wanted = loss === 'huber' ? sum(scores.map(({ deviance }) => deviance)) / y.length : rmse;
    expect(Math.abs(found.means[0] - wanted)).toBeLessThan(0.15 * found.standardErrors[0]);
    expectClose(found.heldOut.rmse / rmse, 1, 0.03);
  });

  test('refuses a sharp Huber loss on rows that are too many to refit', () => {
    const made = sample({ rows: 2000 });
    const data = { X: made.X, y: made.values.map((value) => 2e4 * value) };
    return expectRefusal(() => cv(data, { loss: 'huber', folds: 'loo' }), 'usage', /`delta` is so small/);
  });
});

test('bounds of zero and infinity leave a table standardized, and a note says when others do not', async () => {
  const rows = X.map(([a, b, c], i) => ({ a: 1e4 * a, b, c, y: values[i] }));
  const run = (options) => cv(rows, { target: 'y', points: 5, ...options });
  const bounded = await run({ lower: [0, null, -Infinity], upper: [null, 0, null] });
  expect(bounded.options.standardize).toBe(true);
  expectClose(bounded.cv.means, (await run({})).cv.means, 1e-3);
  expect((await run({ lower: [0, -5, null] })).notes.join()).toMatch(/`standardize` is off, since `lower`/);
});

test.each([
  [{ objective: 12, gap: 11 }, /within 1,100% of its minimum/],
  [{ objective: 12, gap: 12 }, /may be up to 12 above its minimum/],
  [{ objective: 1, gap: 3 }, /may be up to 3 above its minimum/],
])('the gap of %j is measured against the minimum', (report, words) => {
  expect(describeGap({ ...report, converged: false, tol: 1e-6 }).meaning).toMatch(words);
});

test('balanced classes come with a note on the probabilities, if there are any and they move', async () => {
  const notesOf = async (every, loss) => {
    const y = X.map((_, i) => (i % every === 0 ? 'rare' : 'common'));
    return (await fit({ X, y }, { loss, l2: 1, classWeight: 'balanced' })).notes.join();
  };
  expect(await notesOf(10, 'logistic')).toMatch(/base rate: the class "rare" is 10% .* as if it were 50%/);
  expect(await notesOf(2, 'logistic')).not.toMatch(/base rate/);
  expect(await notesOf(10, 'hinge')).not.toMatch(/base rate/);
});

describe('repeated rows', () => {
  const options = { values: [0.1] };
  const twice = { X: [...X, ...X], y: [...signs, ...signs] };

  test.each([5, 'loo'])('are counted in a warning, with %s folds', async (folds) => {
    expect(warningsOf(await cv(twice, { ...options, folds }))).toMatch(/90 of the 180 rows repeat/);
  });

  test('are let be if they stay in one fold, have no weight, or coincide by chance', async () => {
    const places = twice.y.map((_, i) => i);
    expect(warningsOf(await cv(twice, { ...options, foldGroups: places.map((i) => i % 90) }))).toBe('');
    expect(warningsOf(await cv({ ...twice, weights: places.map((i) => Number(i < 90)) }, options))).toBe('');
    const made = sample({ rows: 600 });
    const coarse = made.X.map((x) => x.map((value) => Number(value > 1)));
    expect(warningsOf(await cv({ X: coarse, y: made.signs }, options))).toBe('');
  });
});

test.each(['l1Ball', 'l1InfBall'])('a path over %s starts at the least radius that its bounds allow', async (over) => {
  const lower = [null, null, 0.5, null, null, null];
  const found = await path({ X, y: values }, { over, lower, points: 3 });
  expect(found.values[0]).toBe(0.5);
  expect(found.models[0].weights[0]).toEqual({ indices: [2], values: [0.5] });
  expect(found.models.every(({ report }) => report.converged)).toBe(true);
});
