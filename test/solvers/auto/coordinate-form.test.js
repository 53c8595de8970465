// The fast methods take each feature's l1, l2 and bounds, and row weights and offsets.
import { describe, expect, test } from 'vitest';
import { cv, fit, path } from '../../../src/index.js';
import { denseWeights, expectClose, toCsr } from '../../model/support.js';
import { converge, expectSameOptimum, planted, targetFor } from './support.js';

const WIDE = planted({ rows: 120, cols: 520, density: 0.08 });
const TALL = planted({ rows: 150, cols: 8 }, (value) => value + 0.5);
const each = (length, value) => Array.from({ length }, (_, k) => value(k));
const factorsOf = (cols) => each(cols, (j) => 2 ** ((j % 5) - 2));
const labelsFor = (data, loss) => (['huber', 'quantile'].includes(loss) ? data.squared : targetFor(data, loss));

describe.each([
  ['dual-ascent', 'logistic', WIDE, toCsr],
  ['dual-ascent', 'squared-hinge', WIDE, toCsr],
  ['dual-ascent', 'softmax', WIDE, toCsr],
  ['dual-ascent', 'hinge', WIDE, toCsr],
  ['dual-ascent', 'hinge', TALL, (X) => X],
  ['dual-ascent', 'huber', WIDE, toCsr],
  ['newton-cg', 'squared-hinge', TALL, (X) => X],
  ['newton-cg', 'softmax', TALL, (X) => X],
])('%s under the %s loss', (method, loss, planted, layout) => {
  const [rows, cols] = [planted.X.length, planted.X[0].length];
  const data = {
    X: layout(planted.X),
    y: labelsFor(planted, loss),
    weights: each(rows, (i) => i % 3),
    offsets: each(rows, (i) => Math.sin(i) / 2),
  };
  async function solve(options, given = data) {
    const model = await converge(given, { loss, l2: 0.05, ...options });
    expect(model.report.stoppedBy).toBe('duality-gap');
    expect(model.report.route[0]).toBe(method);
    return model;
  }

  test('is not changed by bounds that are never reached', async () => {
    expectSameOptimum((await solve({})).report, (await solve({ lower: -1e6 })).report);
  });

  test('treats an l2 factor as a change of its column’s units', async () => {
    const l2Factors = factorsOf(cols);
    const roots = l2Factors.map(Math.sqrt);
    const X = layout(planted.X.map((x) => x.map((value, j) => value / roots[j])));
    const direct = await solve({ l2Factors, lower: -0.05 });
    const scaled = await solve({ lower: roots.map((root) => -0.05 * root) }, { ...data, X });
    expectSameOptimum(direct.report, scaled.report);
    expect(Math.min(...direct.weights.flatMap(({ values }) => values))).toBe(-0.05);
  });

  test('leaves a weight with a factor of 0 as free as an intercept', async () => {
    const X = layout(planted.X.map((x) => [...x, 1]));
    const free = await solve({ intercept: false, l2Factors: each(cols + 1, (j) => Number(j < cols)) }, { ...data, X });
    expectSameOptimum(free.report, (await solve({})).report);
  });
});

test.each([
  ['dual-ascent', WIDE, toCsr, { l2: 0.05, l1: 1e-4 }],
  ['newton-cg', planted({ rows: 60, cols: 700 }), (X) => X, { l2: 0.5, l1: 1e-3 }],
])('%s agrees with a first-order method under every term at once', async (method, { X, classes }, layout, terms) => {
  const cols = X[0].length;
  const data = { X: layout(X), y: classes.map((label, i) => label + 3 * (i % 2)) };
  const factors = { l2Factors: factorsOf(cols), penaltyFactors: each(cols, (j) => j % 3) };
  const options = { ...terms, ...factors, loss: 'softmax', lower: -0.02, upper: each(cols, (j) => (j % 4 ? 1 : 0)) };
  const { report } = await converge(data, options);
  expect(report.route).toEqual([method]);
  expectSameOptimum(report, (await converge(data, { ...options, method: 'afg' })).report);
});

test.each(['vrpsg', 'afg'])('%s takes l2 factors, for the hinge too', async (method) => {
  for (const loss of ['logistic', 'hinge']) {
    const options = { loss, l2: 0.2, l2Factors: factorsOf(8), tol: 1e-5 };
    const data = { X: toCsr(TALL.X), y: TALL.binary };
    expectSameOptimum((await converge(data, { ...options, method })).report, (await converge(data, options)).report);
  }
});

test('free columns may be dependent, and a linear term along them has no minimum', async () => {
  const data = { X: TALL.X.map((x) => [...x, x[0]]), y: TALL.squared };
  const options = { l2: 0.1, l2Factors: each(9, (j) => Number(j % 8 > 0)) };
  const once = await converge({ X: TALL.X, y: data.y }, { l2: 0.1, l2Factors: options.l2Factors.slice(0, 8) });
  expectSameOptimum((await converge(data, options)).report, once.report);
  await expect(fit(data, { ...options, linear: { 0: 0.1 } })).rejects.toMatchObject({ code: 'no-solution' });
});

test.each([{ over: 'l2' }, { l1Ratio: 0.5 }, { over: 'l1', l2: 0.1 }])(
  'a path and a cross-validation take l2 factors: %j',
  async (sweep) => {
    const data = { X: TALL.X, y: TALL.binary };
    const options = { ...sweep, l2Factors: [0, ...factorsOf(7)], values: [0.2, 0.02], tol: 1e-10 };
    const { models } = await path(data, options);
    const { l1, l2, l2Factors } = models[1].options;
    expectClose(denseWeights(models[1]), denseWeights(await converge(data, { l1, l2, l2Factors, tol: 1e-10 })), 1e-4);
    const chosen = await cv(data, { ...options, folds: 3 });
    expect(chosen.options.l2Factors).toEqual(options.l2Factors);
    expect(chosen.cv.means).not.toEqual((await cv(data, { ...options, l2Factors: undefined, folds: 3 })).cv.means);
  },
);

test.each(['hinge', 'logistic'])('free columns that few rows have do not hold up the %s loss', async (loss) => {
  const X = WIDE.X.map((x, i) => [...x, Number(i === 3), i === 5 || i === 6 ? i : 0, i % 30 === 0 ? 1 : 0]);
  const options = { loss, l2: 0.05, l2Factors: each(523, (j) => Number(j < 520)) };
  const { report } = await converge({ X: toCsr(X), y: WIDE.binary }, options);
  expect(report.stoppedBy).toBe('duality-gap');
  expect(report.passes).toBeLessThan(300);
});

test('classes that a free column separates have no solution', async () => {
  const data = { X: TALL.X, y: TALL.X.map((x) => Number(x[0] > 0)) };
  await expect(fit(data, { l2: 1, l2Factors: { 0: 0 } })).rejects.toMatchObject({ code: 'no-solution' });
});
