import { expect } from 'vitest';
import { cv, fit } from '../../../src/index.js';
import { policies, sample } from '../../model/support.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { csvOf, expectSameOptimum, open, openLinear, percent, RESULT, read, table, visits } from '../support.js';

test('the first click finds the planted weights, with every chart and held-out metrics', async () => {
  const bench = await open();
  await bench.press('Planted weights');
  expect(await bench.tiles('shape')).toMatchObject({ Rows: '5,000', Features: '10,000', Entries: '100,000' });
  await bench.press('Fit');
  expect(await bench.text('#verdict')).toBe('Converged');
  const largest = (await bench.rows('weights')).slice(0, 20).map(([name]) => name);
  expect(largest.filter((name) => name.startsWith('planted'))).toHaveLength(20);
  expect(Number.parseFloat((await bench.tiles('figures'))['Held-out accuracy'])).toBeGreaterThan(75);
  expect(await bench.chart('gap-chart')).toEqual(expect.arrayContaining(['duality gap', '1e-2', '1e-3']));
  expect(await bench.chart('path-chart')).toContain(largest[0]);
  expect(await bench.chart('cv-chart')).toContain('held-out log loss, ± one standard error');
});

test('costs with an offset are fitted under the group lasso, and judged by their deviance', async () => {
  const records = policies(600).map(({ region, age, exposure, cost }) => ({ region, age, exposure, cost }));
  const bench = await openLinear('policies.csv', csvOf(records));
  await bench.page.getByLabel('Use of exposure').selectOption('Offset');
  await bench.set({ loss: 'tweedie', power: 1.3, term: 'l1L2' });
  await bench.press('Fit');
  const model = await bench.model();
  expect(model).toMatchObject({
    offsets: 'exposure',
    options: { power: 1.3 },
    cv: { over: 'l1L2', metric: 'deviance' },
  });
  expectSameOptimum(
    model,
    await fit({ X: records, offsets: 'exposure' }, { ...model.options, loss: 'tweedie', target: 'cost' }),
  );
});

test('each penalty and constraint reaches the model, and is measured on held-out rows', async () => {
  const bench = await openLinear('trial.csv', table());
  const data = await read(table());
  const cases = [
    [{ term: 'l1Inf', strength: 0.05 }, { l1Inf: 0.05 }],
    [{ term: 'l1InfBall', strength: 1 }, { l1InfBall: 1 }],
    [{ term: 'simplex' }, { simplex: 1 }],
    [
      { term: 'box', lower: -0.5, upper: 1 },
      { lower: -0.5, upper: 1 },
    ],
    [{ term: 'none' }, {}],
    [
      { loss: 'hinge', strength: 0.1 },
      { loss: 'hinge', l2: 0.1 },
    ],
  ];
  for (const [fields, options] of cases) {
    await bench.set(fields);
    await bench.press('Fit');
    const { l1Inf, l1InfBall, l2 = 0, ...rest } = options;
    const grid = l1Inf
      ? { over: 'l1Inf', values: [l1Inf] }
      : l1InfBall
        ? { over: 'l1InfBall', values: [l1InfBall] }
        : { over: 'l2', values: [l2] };
    const reference = await cv(data, { ...RESULT, ...rest, ...grid });
    expectSameOptimum(await bench.model(), reference);
    expect((await bench.tiles('figures'))['Held-out accuracy']).toBe(percent(reference.cv.heldOut.accuracy));
  }
});

test('an example says what its data cannot', async () => {
  const bench = await open();
  await bench.press('Insurance claims');
  expect(await bench.text('[name=loss] :checked')).toMatch(/^Poisson/);
  expect(await bench.page.locator('[name=offsets] :checked').textContent()).toBe('log years');
});

test('each loss takes its own option', async () => {
  const bench = await openLinear('Rents');
  for (const fields of [
    { loss: 'poisson' },
    { loss: 'gamma' },
    { loss: 'huber', delta: 50 },
    { loss: 'quantile', quantile: 0.9 },
  ]) {
    await bench.set({ ...fields, strength: 0.01, folds: 0 });
    await bench.press('Fit');
    const { loss, options, report } = await bench.model();
    expect({ loss, ...options, converged: report.converged }).toEqual({
      ...fields,
      l1: 0.01,
      standardize: true,
      converged: true,
    });
  }
});

test('the elastic net tries each ratio, and a given strength is split by one', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.set({ term: 'elastic', l1Ratio: '0.2, 0.9' });
  await bench.press('Fit');
  const reference = await cv(await read(table()), { ...RESULT, l1Ratio: [0.2, 0.9], points: 30 });
  expect((await bench.model()).options).toEqual(reference.options);
  expect(await bench.text('#cv-card .heading')).toMatch(/at 0\.2, .* at 0\.9$/);
  expect(await bench.chart('path-chart')).toContain(`penalty, ${100 * reference.cv.l1Ratio}% of it l1`);
  await bench.set({ strength: 0.5 });
  await bench.press('Fit');
  expect(await bench.alert()).toBe('l1 ratio r must be one number when the strength is given, not "0.2, 0.9"');
  await bench.set({ l1Ratio: 0.25 });
  await bench.press('Fit');
  expect((await bench.model()).options).toMatchObject({ l1: 0.125, l2: 0.375 });
});

test('folds follow groups, time or the ids of a column, or leave one out', async () => {
  const records = visits().map(({ id, note, ...rest }) => rest);
  const bench = await openLinear('visits.csv', csvOf(records));
  const data = await read(csvOf(records));
  const cases = [
    [{ foldGroups: { label: 'customer' }, points: 5 }, { foldGroups: 'customer' }],
    [{ timeOrder: { label: 'day' } }, { timeOrder: 'day' }],
    [{ foldIds: { label: 'shop' } }, { foldIds: 'shop' }],
    [
      { foldIds: '', timeOrder: '', foldGroups: '', loo: true, metric: 'auc', select: '1se' },
      { folds: 'loo', metric: 'auc', select: '1se' },
    ],
  ];
  for (const [fields, options] of cases) {
    await bench.set(fields);
    await bench.press('Fit');
    const [model, reference] = [await bench.model(), await cv(data, { target: 'bought', points: 5, ...options })];
    expect(model.featureNames).toEqual(reference.featureNames);
    expect(model.cv).toMatchObject({ folds: reference.cv.folds, selected: reference.cv.selected });
    // Engines round exp and log differently, and a fold that is all but separable has a flat optimum.
    expect(model.cv.means).toEqual(reference.cv.means.map((mean) => expect.closeTo(mean, 4)));
    expect(await bench.chart('path-chart')).toContain('l1 penalty');
  }
});

test("a fit with no penalty lists the library's standard errors", async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.set({ term: 'none', standardErrors: 'robust' });
  await bench.press('Fit');
  const { inference } = await fit(await read(table()), { ...RESULT, standardErrors: 'robust' });
  expect((await bench.rows('inference')).map(([name, , error]) => [name, Number(error)])).toEqual(
    inference.coefficients.map(({ feature, standardError }) => [feature, expect.closeTo(standardError, 3)]),
  );
  expect(await bench.text('#figures')).toMatch(/^Held-out accuracy\s+[\d.]+%\s+trivial model/);
});

test('the figures stand beside those of the trivial model, and a fit with no penalty names collinear columns', async () => {
  const records = visits().map(({ shop, minutes, bought }, row) => ({
    shop,
    twice: 2 * shop,
    minutes,
    bought: row % 4 ? bought : 'no',
  }));
  const share = records.filter(({ bought }) => bought === 'no').length / records.length;
  const bench = await openLinear('visits.csv', csvOf(records));
  await bench.set({ term: 'none', folds: 0 });
  await bench.press('Fit');
  expect(await bench.text('#model-warnings')).toContain('"twice" is collinear with "shop"');
  expect(await bench.text('#figures')).toMatch(
    new RegExp(`^Training accuracy\\s+[\\d.]+%\\s+trivial model ${percent(share)}`),
  );
  await bench.set({ term: 'l2', classWeight: true, folds: 3 });
  await bench.press('Fit');
  expect(await bench.text('#figures')).toMatch(/^Held-out accuracy\s+[\d.]+%\s+trivial model 50\.0%/);
  expect(await bench.text('#figures-about')).toMatch(/most common class, "no"\..*proved to be (within|at)/);
  await bench.tab('Predict');
  expect(await bench.text('#prediction-figures')).toContain(`trivial model ${percent(share)}`);
});

test('a million weights are searched and paged, with one page in the document', async () => {
  const { X, values } = sample();
  const indices = Array.from({ length: 1e6 }, (_, j) => j);
  const model = {
    ...(await fit({ X, y: values }, { l2: 1 })),
    features: 1e6,
    featureNames: indices.map((j) => `w${j}`),
    weights: [{ indices: indices.slice(1), values: indices.slice(1) }],
  };
  const bench = await open();
  await bench.drop('large.json', JSON.stringify(model));
  const listed = async () => (await bench.rows('weights')).map(([name]) => name);
  expect(await listed()).toEqual(indices.slice(0, 100).map((k) => `w${999_999 - k}`));
  await bench.button('Previous weights').click();
  expect((await bench.rows('weights')).at(-1)).toEqual(['w0', '', '0']);
  await bench.page.getByLabel('Search the weights').fill('W12345');
  expect(await listed()).toEqual([...indices.slice(0, 10).map((k) => `w${123_459 - k}`), 'w12345']);
});
