// A path or a fold may be solved by pathwise descent, on a Gram matrix, or by the general solver. All must agree with
// single fits.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, evaluate, fit, path, predict } from '../../src/index.js';
import { expectClose, sample, sum, toCsr } from './support.js';

const RUNS = Number(process.env.SVRG_RUNS ?? 60);

const problems = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  shape: fc.constantFrom([30, 80], [60, 50], [90, 6], [400, 12]),
  loss: fc.constantFrom('squared', 'squared', 'logistic', 'squared-hinge', 'softmax'),
  several: fc.boolean(),
  layout: fc.constantFrom('dense', 'sparse', 'float32'),
  quirk: fc.constantFrom('none', 'twins', 'offset', 'constant', 'scales', 'weights'),
  terms: fc.constantFrom('lasso', 'lasso', 'net', 'ridge', 'signs', 'box', 'apart', 'factors', 'both factors'),
  intercept: fc.boolean(),
  standardize: fc.boolean(),
});

function pose({ seed, shape: [rows, cols], loss, several, layout, quirk, terms, ...flags }) {
  const random = new Random(seed);
  const { X, values, signs, names } = sample({ rows, cols, seed });
  for (const [i, x] of X.entries()) {
    if (quirk === 'twins') x[4] = x[0];
    if (quirk === 'offset' && flags.intercept) x[0] += 1e4;
    if (quirk === 'constant') [x[3], x[4]] = [2, Number(i === 7)];
    if (quirk === 'scales') x[1] *= 100;
    if (layout === 'float32') X[i] = x.map(Math.fround);
  }
  const targets = several ? values.map((value, i) => [value, X[i][2] - value / 2]) : values;
  const y = loss === 'squared' ? targets : several || loss === 'softmax' ? names : signs;
  const weights = quirk === 'weights' ? X.map((_, i) => (i % 9) * random.uniform()) : undefined;
  const options = {
    lasso: {},
    net: { l1Ratio: 0.4 },
    ridge: { l1Ratio: 0 },
    signs: { lower: 0 },
    box: { lower: -0.3, upper: 0.2 },
    apart: {
      lower: X[0].map((_, j) => [null, 0.01, null, -0.02][j] ?? null),
      upper: X[0].map((_, j) => [-0.01, null, null, -0.02][j] ?? null),
    },
    'both factors': {
      l1Ratio: 0.5,
      penaltyFactors: X[0].map((_, j) => j % 4),
      l2Factors: X[0].map((_, j) => (j % 3) * 2 + Number(j > 0)),
    },
    factors: { penaltyFactors: X[0].map((_, j) => (j === 2 ? 0 : 0.5 + (j % 3))) },
  }[terms];
  const take = (keeps) => {
    const some = X.filter((_, i) => keeps(i));
    const float32 = { rows: some.length, cols, values: Float32Array.from(some.flat()) };
    const [own, shares] = [y, weights].map((list) => list?.filter((_, i) => keeps(i)));
    return { X: { dense: some, sparse: toCsr(some), float32 }[layout], y: own, weights: shares };
  };
  return { rows, take, options: { loss, ...flags, ...options } };
}

const LOSSES = {
  squared: (z, y) => sum(z.map((it, c) => (it - [y].flat()[c]) ** 2 / 2)),
  logistic: (z, signs) => sum(z.map((it, c) => Math.log1p(Math.exp(-signs[c] * it)))),
  'squared-hinge': (z, signs) => sum(z.map((it, c) => Math.max(0, 1 - signs[c] * it) ** 2)),
  softmax: (z, signs) => Math.log(sum(z.map((it) => Math.exp(it - z[signs.indexOf(1)])))),
};

function objectiveOf(model, { X, y, weights = y.map(() => 1) }) {
  const { loss, classes, scales, options } = model;
  const scores = predict(model, X, { type: 'score' });
  const targetOf = (i) => (!classes ? y[i] : classes.slice(-model.weights.length).map((it) => (it === y[i] ? 1 : -1)));
  const losses = y.map(
    (_, i) => weights[i] * LOSSES[loss](scores[i].length ? [...scores[i]] : [scores[i]], targetOf(i)),
  );
  const termOf = (w, j) =>
    options.l1 * (options.penaltyFactors?.[j] ?? 1) * Math.abs(w) +
    ((options.l2 ?? 0) * (options.l2Factors?.[j] ?? 1) * w * w) / 2;
  const terms = model.weights.flatMap(({ indices, values }) =>
    indices.map((j, k) => termOf(values[k] / (scales?.[j] ?? 1), j)),
  );
  return sum(losses) / sum(weights) + sum(terms);
}

const at = ({ l1Ratio = 1, ...options }, value) => ({ ...options, l1: l1Ratio * value, l2: (1 - l1Ratio) * value });

test('each point of a path has a true objective and a true gap', async () => {
  const holds = async (problem) => {
    const { take, options } = pose(problem);
    const data = take(() => true);
    const { values, models } = await path(data, { ...options, points: 12, minRatio: 0.01 });
    for (const k of [0, 5, 11]) {
      const { objective, gap, converged } = models[k].report;
      const tight = await fit(data, { ...at(options, values[k]), tol: 1e-10 });
      expect(converged).toBe(true);
      expect(gap).toBeLessThanOrEqual(1e-6 * objective);
      expect(objective - tight.report.objective).toBeLessThanOrEqual(gap + 1e-11 * objective);
      expectClose(objectiveOf(models[k], data) / objective, 1, 1e-9);
    }
  };
  await fc.assert(fc.asyncProperty(problems, holds), { seed: 1, numRuns: RUNS, endOnFailure: true });
}, 600_000);

test('a fold scores as a fit on its own rows does, and stopping early moves that by little', async () => {
  const holds = async (problem) => {
    const { rows, take, options } = pose(problem);
    const foldIds = Array.from({ length: rows }, (_, i) => i % 3);
    const data = take(() => true);
    const search = {
      ...options,
      foldIds,
      points: 8,
      minRatio: 0.05,
      metric: options.loss === 'squared' ? 'rmse' : undefined,
    };
    const exact = await cv(data, { ...search, tol: 1e-11 });
    const { values, means, standardErrors, metric } = exact.cv;
    fc.pre(!exact.notes.join().includes('not scored'));
    const [scores, sizes] = [[], []];
    for (const fold of [0, 1, 2]) {
      const model = await fit(
        take((i) => i % 3 !== fold),
        { ...at(options, values[6]), tol: 1e-12 },
      );
      const heldOut = take((i) => i % 3 === fold);
      sizes.push(heldOut.weights ? sum(heldOut.weights) : heldOut.y.length);
      scores.push(evaluate(model, heldOut)[metric] * sizes[fold]);
    }
    expectClose(means[6], sum(scores) / sum(sizes), 1e-4);
    if (metric === 'accuracy') return;
    const early = (await cv(data, search)).cv.means;
    // That of three folds is sometimes tiny by chance.
    const typical = sum(standardErrors) / standardErrors.length;
    for (const [k, mean] of early.entries())
      expect(Math.abs(mean - means[k])).toBeLessThanOrEqual(0.1 * Math.max(standardErrors[k], typical));
  };
  await fc.assert(fc.asyncProperty(problems, holds), { seed: 2, numRuns: RUNS, endOnFailure: true });
}, 600_000);

test('least squares that fits exactly is certified on its rows, since its Gram matrix has lost those digits', async () => {
  const { X } = sample({ rows: 300 });
  const data = { X, y: X.map((x) => 3 * x[0] - x[1]) };
  const { models } = await path(data, { points: 30, minRatio: 1e-9 });
  for (const model of models) {
    const errors = predict(model, X).map((z, i) => (z - data.y[i]) ** 2 / 600);
    const objective = sum(errors) + model.options.l1 * sum(model.weights[0].values.map(Math.abs));
    expect(model.report.converged).toBe(true);
    expect(model.report.objective / objective).toBeCloseTo(1, 6);
  }
});

test('an outlier that is held out does not spoil the Gram matrix of the other rows', async () => {
  const { X, values } = sample({ rows: 300 });
  const data = { X: X.with(0, X[0].with(5, 1e9)), y: values };
  const foldIds = X.map((_, i) => i % 2);
  const options = { standardize: true, upper: [9, 9, 9, 9, 9, 0], lower: [-9, -9, -9, -9, -9, -1e-30] };
  const { means } = (await cv(data, { ...options, foldIds, values: [1, 0.3, 0.1, 0.03, 0.01] })).cv;
  const part = (fold) => ({ X: data.X.filter((_, i) => i % 2 === fold), y: values.filter((_, i) => i % 2 === fold) });
  const errors = [];
  for (const fold of [0, 1])
    errors.push(evaluate(await fit(part(1 - fold), { ...options, l1: 0.01 }), part(fold)).rmse);
  expectClose(means[4], sum(errors) / 2, 1e-4);
});

test('the curve does not depend on the number of threads', async () => {
  const { X, signs } = sample({ rows: 400, cols: 600 });
  const curveOn = async (threads) => (await cv({ X, y: signs }, { threads, points: 20 })).cv;
  expect(await curveOn(2)).toEqual(await curveOn(1));
});
