// The Cox and ordinal losses are no sums over rows, and meet every penalty, layout and way along a path.
import { describe, expect, test, vi } from 'vitest';
import { cv, fit, path, predict } from '../../../src/index.js';
import { expectClose, expectPlainJson, expectRefusal, toCsr } from '../../model/support.js';
import { cohort, pick } from '../../model/survival-data.js';
import { describeInBlocks } from '../../support/layouts.js';

const LOSSES = {
  cox: (all) => pick(all, 'start', 'strata', 'weights', 'offsets'),
  ordinal: ({ X, rating, weights, offsets }) => ({ X, y: rating, weights, offsets }),
};
const TERMS = [
  { l1: 0.05 },
  { l2: 0.1, lower: 0 },
  { l1: 0.05, penaltyFactors: [0, 1, 2, 1], standardize: true },
  { l2: 0.1, l2Factors: [0, 1, 2, 1] },
  { l1L2: 0.1, groups: [1, 1, 2, 2] },
  { l1Inf: 0.1, groups: [1, 1, 2, 2] },
  { l1Ball: 0.3 },
  { l1InfBall: 0.2, groups: [1, 1, 2, 2] },
  { simplex: 1 },
  { lower: -0.1, upper: 0.1, linear: [0.1, 0, 0, -0.1] },
  { l2: 0.01, polyhedron: { C: [[1, -1, 0, 0]], b: [0.1], Aeq: [[0, 0, 1, 1]], beq: [0] } },
];

/** A gap is honest if it covers the distance to a far more exact fit. */
function expectProved({ report }, exact) {
  expect(report).toMatchObject({ converged: true, stoppedBy: 'duality-gap' });
  expect(report.objective - report.gap).toBeLessThanOrEqual(exact.report.objective + 1e-13);
  expect(report.objective).toBeGreaterThanOrEqual(exact.report.objective - exact.report.gap - 1e-13);
}

describe.each(Object.keys(LOSSES))('the %s loss', (loss) => {
  const data = LOSSES[loss](cohort());

  test.each(TERMS)('has an honest gap under %j', async (terms) => {
    const exact = await fit(data, { loss, ...terms, tol: 1e-10 });
    expectProved(exact, exact);
    expectProved(await fit({ ...data, X: toCsr(data.X) }, { loss, ...terms, tol: 1e-3 }), exact);
  });

  test.each([
    ['pathwise', { rows: 40, cols: 100 }, {}],
    ['pathwise', { rows: 60, cols: 30 }, { l1Ratio: 0.5, lower: -0.2 }],
    ['continuation', { rows: 40, cols: 600 }, { over: 'l2' }],
    ['continuation', { rows: 60, cols: 6 }, { over: 'l1Ball' }],
  ])('follows a path by %s to the models of single fits', async (route, shape, options) => {
    const own = LOSSES[loss](cohort(shape));
    const { models } = await path(own, { loss, points: 8, minRatio: 0.03, ...options });
    for (const model of [models[3], models[7]]) {
      const exact = await fit(own, { loss, ...model.options, tol: 1e-10 });
      expectProved(model, exact);
      expect(model.report.route[0]).toBe(route);
      const asked = loss === 'cox' ? { type: 'survival', times: [5] } : { type: 'probability' };
      expectClose(predict(model, own, asked), predict(exact, own, asked), 2e-3);
      expectPlainJson(model);
    }
  });

  test('finds a weight that only the rows within a stratum or a class tell of', async () => {
    const moved = data.X.map(([first, ...rest], i) => [
      first + 1e3 * (data.strata?.[i] === 'a' || !data.strata),
      ...rest,
    ]);
    const [found, wanted] = [await fit({ ...data, X: moved }, { loss }), await fit(data, { loss })];
    expectClose(found.weights[0].values, wanted.weights[0].values, 1e-6);
  });

  test('has no minimum if a feature orders the rows', () => {
    const rows = { X: [[1], [2], [3], [4]], y: loss === 'cox' ? [1, 1, 1, 1] : [1, 2, 3, 3], time: [4, 3, 2, 1] };
    return expectRefusal(() => fit(rows, { loss }), 'no-solution', /perfect order/);
  });

  test('keeps the best model so far when it is aborted', async () => {
    const control = new AbortController();
    const onProgress = ({ nonzeros }) => nonzeros > 0 && control.abort();
    const big = LOSSES[loss](cohort({ rows: 20_000, cols: 10 }));
    const { model } = await fit(big, { loss, signal: control.signal, onProgress }).catch((error) => error);
    expect(model.report.stoppedBy).toBe('aborted');
    expect(model.thresholds ?? model.survival.curves).toHaveLength(3);
  });

  describeInBlocks(() =>
    test('gives the same fits and folds', async () => {
      const options = { loss, values: [0.1, 0.01], tol: 1e-9 };
      const found = [(await fit(data, { loss })).report.objective, (await cv(data, options)).cv.means];
      vi.restoreAllMocks();
      expectClose(found, [(await fit(data, { loss })).report.objective, (await cv(data, options)).cv.means], 1e-5);
    }),
  );
});
