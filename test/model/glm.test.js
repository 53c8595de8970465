import { describe, expect, test } from 'vitest';
import { cv, evaluate, fit, path, predict } from '../../src/index.js';
import {
  denseWeights,
  expectClose,
  expectPlainJson,
  expectRefusal,
  nonzeros,
  policies,
  sample,
  sum,
  toCsr,
} from './support.js';

const { X, values, signs, names } = sample({ rows: 120 });
const offsets = X.map((_, i) => Math.sin(i));
const amounts = values.map((value, i) => Math.exp(value / 4 + offsets[i]));
const counts = amounts.map(Math.floor);
const TARGETS = {
  poisson: counts,
  gamma: amounts,
  tweedie: counts,
  huber: values,
  quantile: values,
  squared: values,
  logistic: signs,
};

describe('offsets', () => {
  test.each([...Object.keys(TARGETS), 'squared-hinge'])(
    'are a feature whose weight is held at 1, under the %s loss',
    async (loss) => {
      const y = TARGETS[loss] ?? signs;
      const free = X[0].map(() => null);
      const options = { loss, l1: 0.02, tol: 1e-9 };
      const held = { lower: [...free, 1], upper: [...free, 1], penaltyFactors: [...free.map(() => 1), 0] };
      const wanted = await fit({ X: X.map((x, i) => [...x, offsets[i]]), y }, { ...options, ...held });
      const model = await fit({ X, y, offsets }, options);
      expectClose(model.report.objective, wanted.report.objective, 1e-8);
      expect(model).toMatchObject({ version: 2, offsets: true });
    },
  );

  test("count in the paper's methods, dense and sparse, and change nothing under softmax", async () => {
    const options = { loss: 'logistic', l1: 0.02 };
    const { objective } = (await fit({ X, y: signs, offsets }, options)).report;
    for (const matrix of [X, toCsr(X)])
      expectClose(
        (await fit({ X: matrix, y: signs, offsets }, { ...options, method: 'prox-svrg' })).report.objective,
        objective,
      );
    const softmax = async (more) => (await fit({ X, y: names, ...more }, { l2: 0.1 })).weights;
    expect(await softmax({ offsets })).toEqual(await softmax({}));
  });

  test('under another name get a note', async () => {
    expect((await fit({ X, y: values, exposure: offsets }, { l2: 1 })).notes.join()).toMatch(/goes in `offsets`/);
  });

  test('are needed for prediction, and a table finds its own', async () => {
    const records = policies().map(({ region, age, exposure, claims }) => ({ region, age, exposure, claims }));
    const model = await fit({ X: records, offsets: 'exposure' }, { loss: 'poisson', target: 'claims', l2: 1e-3 });
    expect(model.featureNames).not.toContain('exposure');
    expectPlainJson(model);
    // With an intercept, a Poisson fit predicts as many events as there were.
    expectClose(sum(predict(model, records)), sum(records.map(({ claims }) => claims)), 1e-3);
    const [once, twice] = [0, Math.LN2].map((exposure) => predict(model, { region: 'east', age: 30, exposure })[0]);
    expectClose(twice, 2 * once, 1e-12);
    expectClose(
      predict(model, { X: [{ region: 'east', age: 30 }], offsets: [0] }, { type: 'score' }),
      Math.log(once),
      1e-12,
    );
    await expectRefusal(
      () => predict(model, { region: 'east', age: 30 }),
      'input',
      /fitted with offsets.*no column "exposure"/,
    );
    await expectRefusal(() => predict(model, { region: 'east', age: 30, exposure: 900 }), 'input', /row 0.*overflows/);
    await expectRefusal(
      () => predict(model, [records[0], { ...records[1], exposure: null }]),
      'input',
      /offset.*no value/,
    );
  });
});

describe.each(Object.keys(TARGETS))('tuning under the %s loss, with offsets', (loss) => {
  const data = { X, y: TARGETS[loss], offsets };

  test.each(['l1', 'l1L2'])('a path over %s starts where the first weight is about to enter', async (over) => {
    const groups = over === 'l1L2' ? [0, 0, 1, 1, 2, 2] : undefined;
    const { models, values: sizes } = await path(data, { loss, over, groups, points: 6, minRatio: 0.02 });
    expect(nonzeros(models[0])).toBe(0);
    expect(nonzeros(await fit(data, { loss, groups, [over]: 0.9 * sizes[0] }))).toBeGreaterThan(0);
    for (const [k, { report }] of models.entries()) {
      expect(report.converged).toBe(true);
      expectClose(report.objective, (await fit(data, { loss, groups, [over]: sizes[k] })).report.objective, 2e-6);
    }
  });

  test.each(['l1', 'l2'])('cv over %s scores what separate fits score', async (over) => {
    const foldIds = X.map((_, i) => i % 3);
    const { cv: found } = await cv(data, { loss, over, values: [0.3, 0.03], foldIds, tol: 1e-10 });
    const own = { squared: 'rmse', logistic: 'logLoss', quantile: 'pinball' }[loss] ?? 'deviance';
    expect(found.metric).toBe(own);
    const part = (keeps) =>
      Object.fromEntries(Object.entries(data).map(([key, list]) => [key, list.filter((_, i) => keeps(i % 3))]));
    const scores = [];
    for (const fold of [0, 1, 2]) {
      const model = await fit(
        part((id) => id !== fold),
        { loss, [over]: 0.03, tol: 1e-10 },
      );
      scores.push(
        evaluate(
          model,
          part((id) => id === fold),
        )[own],
      );
    }
    expectClose(found.means[1], sum(scores) / 3, loss === 'quantile' ? 1e-2 : 1e-4);
  });
});

test('leave-one-out with offsets is near to real refits', async () => {
  for (const loss of ['poisson', 'squared']) {
    const data = { X, y: TARGETS[loss], offsets };
    const options = { loss, over: 'l2', values: [1, 0.1] };
    const [quick, real] = [
      await cv(data, { ...options, folds: 'loo' }),
      await cv(data, { ...options, foldIds: X.map((_, i) => i) }),
    ];
    if (loss === 'poisson') expectClose(quick.cv.means, real.cv.means, 0.01);
    else expect(quick.cv.heldOut.rmse).toBeLessThan(1.2 * evaluate(quick, data).rmse);
  }
});

test('a quantile has its share of the rows below it', async () => {
  const predictions = predict(await fit({ X, y: values }, { loss: 'quantile', quantile: 0.8 }), X);
  const share = (slack) => values.filter((y, i) => y < predictions[i] + slack).length / X.length;
  expect(share(-1e-3)).toBeLessThanOrEqual(0.8);
  expect(share(1e-3)).toBeGreaterThanOrEqual(0.8);
});

test('on wide sparse data under l2, dual ascent and Newton steps reach the same quantile fit', async () => {
  const wide = X.map((x, i) => Array.from({ length: 600 }, (_, j) => (j < 6 ? x[j] : Number((i * j) % 97 === 1))));
  const options = { loss: 'quantile', quantile: 0.3, l2: 0.05 };
  const [sparse, dense] = [
    await fit({ X: toCsr(wide), y: values }, options),
    await fit({ X: wide, y: values }, options),
  ];
  expect(sparse.report).toMatchObject({ stoppedBy: 'duality-gap', epochs: expect.toSatisfy((epochs) => epochs > 0) });
  expectClose(sparse.report.objective, dense.report.objective, 2e-6);
  expect(sparse.report.objective - sparse.report.gap).toBeLessThanOrEqual(dense.report.objective);
});

test('on tall data, where Hessians are sampled, every bound of a quantile fit is below the optimum', async () => {
  const tall = sample({ rows: 30_000, cols: 8 });
  const { report } = await fit(
    { X: tall.X, y: tall.values },
    { loss: 'quantile', quantile: 0.9, l1: 1e-3, trace: true, tol: 1e-9 },
  );
  expect(report.stoppedBy).toBe('duality-gap');
  expect(report.gap).toBeGreaterThan(0);
  for (const { objective, gap } of report.trace) expect(objective - gap).toBeLessThanOrEqual(report.objective);
});

test('several counts are fitted as each is alone', async () => {
  const other = counts.toReversed();
  const objective = async (y) => (await fit({ X, y, offsets }, { loss: 'poisson', l2: 0.1 })).report.objective;
  expectClose(
    await objective(counts.map((y, i) => [y, other[i], y])),
    2 * (await objective(counts)) + (await objective(other)),
  );
});

test('huge margins on the way do not overflow', async () => {
  const farRow = { X: X.map((x, i) => x.map((value) => value * (i === 3 ? 1e5 : 1))), y: counts };
  for (const data of [farRow, { X, y: counts.with(5, 1e7) }])
    for (const loss of ['poisson', 'tweedie'])
      expect((await fit(data, { loss, l1: 0.01 })).report.converged).toBe(true);
  const far = await fit({ X, y: counts, offsets: offsets.map((offset) => offset + 900) }, { loss: 'poisson', l2: 0.1 });
  expectClose(
    far.report.objective,
    (await fit({ X, y: counts, offsets }, { loss: 'poisson', l2: 0.1 })).report.objective,
  );
});

describe('the group lasso', () => {
  test("drops a table's column whole", async () => {
    const records = policies().map(({ region, age, size }, i) => ({ region, shop: 'abcd'[(7 * i) % 4], age, size }));
    const { models } = await path(records, { target: 'size', over: 'l1L2', standardize: true, points: 20 });
    const sizes = models.map((model) => denseWeights(model).slice(0, 3).filter(Boolean).length);
    expect(new Set(sizes)).toEqual(new Set([0, 3]));
  });

  test('drops a feature from all classes at once', async () => {
    const { weights, report } = await fit({ X, y: names }, { l1L2: 0.1 });
    expect(report.stoppedBy).toBe('duality-gap');
    expect(weights[0].indices.length).toBeLessThan(6);
    for (const { indices } of weights) expect(indices).toEqual(weights[0].indices);
  });

  test.each(['l1L2', 'l1Inf'])('under %s, a group too large for the first working set still enters', async (over) => {
    const labels = Array.from({ length: 400 }, (_, i) => i % 2);
    const texts = labels.map((label, i) => `word${i} ${label ? 'very pleasant' : 'rather dull'}`);
    const data = { X: texts, y: labels };
    const groups = (await fit(data, { l2: 1 })).featureNames.map(() => 0);
    const { models } = await path(data, { over, groups, points: 3, minRatio: 0.8 });
    expect(models.map(({ report }) => report.converged)).toEqual([true, true, true]);
    expect(nonzeros(models[1])).toBe(groups.length);
  });

  test('of single features is the lasso', async () => {
    const objective = async (options) => (await fit({ X, y: values }, options)).report.objective;
    expectClose(await objective({ l1L2: 0.2, l1: 0.1 }), await objective({ l1: 0.3 }));
  });
});

test('a capped simplex, and a polyhedron with l1 and bounds, solve what their equivalents do', async () => {
  const data = { X, y: values };
  const capped = await fit(data, { simplex: 1, upper: 0.3, lower: 0.02 });
  const sumToOne = { Aeq: [X[0].map(() => 1)], beq: [1] };
  expectClose(
    capped.report.objective,
    (await fit(data, { polyhedron: sumToOne, upper: 0.3, lower: 0.02 })).report.objective,
  );
  expect(Math.max(...denseWeights(capped))).toBe(0.3);
  const loose = await fit(data, { polyhedron: { C: sumToOne.Aeq, b: [100] }, l1: 0.5, upper: 0.8 });
  const plain = await fit(data, { l1: 0.5, upper: 0.8 });
  expectClose(loose.report.objective, plain.report.objective);
  expect(loose.weights[0].indices).toEqual(plain.weights[0].indices);
});

test.each([
  [
    { y: counts.with(7, -1) },
    { loss: 'poisson' },
    'input',
    /poisson loss needs targets of 0 or more, but row 7.* has -1/,
  ],
  [{ y: amounts.with(2, 0) }, { loss: 'gamma' }, 'input', /above 0, but row 2.* has 0/],
  [{ y: counts.map(() => 0) }, { loss: 'tweedie' }, 'no-solution', /0 in every row/],
  [{ offsets: [1, 2] }, {}, 'input', /`offsets`.*2/],
  [{ offsets: offsets.with(4, -Infinity) }, {}, 'input', /`offsets`\[4\]/],
  [{}, { power: 1.5 }, 'usage', /`power` needs `loss` tweedie/],
  [{}, { loss: 'tweedie', power: 2 }, 'usage', /below 2/],
  [{}, { loss: 'poisson', method: 'vrpsg' }, 'usage', /bounded curvature/],
  [{}, { l1L2: 1, l1Ball: 1 }, 'usage', /`l1L2` cannot be combined with `l1Ball`/],
  [{}, { simplex: 1, upper: 0.1 }, 'no-solution', /`upper` sums to only 0.6/],
  [{}, { polyhedron: { C: [[-1, 0, 0, 0, 0, 0]], b: [-2] }, upper: 1, l1: 1 }, 'no-solution', /upper\[0\]/],
])('refusal %#', (data, options, code, message) =>
  expectRefusal(() => fit({ X, y: counts, ...data }, options), code, message),
);
