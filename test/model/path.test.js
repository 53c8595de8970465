import { expect, test } from 'vitest';
import { fit, path } from '../../src/index.js';
import { denseWeights, expectClose, expectPlainJson, nonzeros, sample } from './support.js';

const { X, values, signs, names } = sample();
const groups = [0, 0, 1, 1, 2, 2];
const weights = X.map((_, i) => i % 3);

test.each([
  ['the lasso', values, {}],
  ['softmax', names, { l2: 0.1, standardize: true }],
  [
    'one against the rest',
    names,
    { loss: 'logistic', lower: 0, penaltyFactors: [0, 1, 2, 1, 1, 1], standardize: true },
  ],
  ['no intercept', signs, { intercept: false, normalizeRows: true }],
  ['a sign constraint', values, { upper: 0 }],
  ['a linear term', signs, { linear: [0, 0, 0, 0, 0, 2], l2: 1 }],
  ['groups', values, { groups }],
  ['factors', signs, { penaltyFactors: [4, 8, 1, 1, 0.5, 1] }],
  [
    'unpenalized features',
    signs,
    { penaltyFactors: [0, 1, 0, 1, 1, 1], standardize: true, normalizeRows: true, l2: 0.1 },
  ],
  ['an unpenalized group', names, { groups, penaltyFactors: [0, 0, 1, 1, 2, 2], classWeight: 'balanced' }],
  ['a box that excludes zero', values, { lower: [0.5, -9, -9, -9, -9, -9] }],
])('with %s, the path starts at the least penalty that holds every weight at rest', async (_, y, options) => {
  const data = { X, y, weights };
  const { over, values: lambdas, models } = await path(data, { ...options, points: 2, minRatio: 0.99, tol: 1e-11 });
  const moved = (model) =>
    model.weights.flatMap((_, c) =>
      denseWeights(model, c).filter(
        (w, j) => options.penaltyFactors?.[j] !== 0 && w !== Math.max(options.lower?.[j] ?? 0, 0),
      ),
    );
  expect(moved(models[0])).toEqual([]);
  expect(moved(models[1]).length).toBeGreaterThan(0);
  expect(models[1].options[over]).toBe(lambdas[1]);
});

test.each([
  ['l1', signs, {}],
  ['l1Ball', signs, { over: 'l1Ball', standardize: true }],
  ['l1InfBall', names, { l1InfBall: 2, groups }],
  ['l1', names, { loss: 'squared-hinge', standardize: true }],
  ['l2', values, { simplex: 1 }],
  ['l2', names, { loss: 'hinge', l2: 0.01, intercept: false }],
])('over %s, each point is certified and agrees with a fit of its own: %#', async (over, y, options) => {
  const progress = [];
  const result = await path({ X, y }, { ...options, points: 6, onProgress: (update) => progress.push(update) });
  expectPlainJson(result);
  expect(result.over).toBe(over);
  expect(progress.map(({ value }) => value)).toEqual(result.values);
  if (options[over]) expect(result.values.at(-1)).toBe(options[over]);
  if (over !== 'l2') expect(nonzeros(result.models[0])).toBe(0);
  for (const { loss, options: own, report } of result.models) {
    expect(report.gap).toBeLessThanOrEqual(1e-6 * report.objective);
    expectClose(report.objective, (await fit({ X, y }, { loss, ...own })).report.objective, 2e-6);
  }
});

test('a path of radii ends where the path of penalties does', async () => {
  const last = async (over) =>
    (await path({ X, y: signs }, { over, points: 3, standardize: true, minRatio: 0.05 })).models[2];
  expectClose(denseWeights(await last('l1Ball')), denseWeights(await last('l1')), 1e-2);
});

test('given values keep their order, and a constant target gives zeros', async () => {
  expect((await path({ X, y: values }, { values: [0.1, 5, 0] })).values).toEqual([0.1, 5, 0]);
  expect((await path({ X, y: values.map(() => 3) }, { points: 3 })).models.map(nonzeros)).toEqual([0, 0, 0]);
});

test('an abort keeps the points that were finished', async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 4 && controller.abort();
  const error = await path({ X, y: signs }, { signal: controller.signal, onProgress }).catch((it) => it);
  expect(error.name).toBe('AbortError');
  expect(error.path.models.map(({ report }) => report.converged)).toEqual([true, true, true, true]);
});
