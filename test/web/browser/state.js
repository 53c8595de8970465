// The page shows only what is true of the file and the settings beside it, and loses nothing that was chosen.
import { expect } from 'vitest';
import { evaluate } from '../../../src/index.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { csvOf, open, openLinear, table, visits } from '../support.js';

/** It runs until it is cancelled. */
const ENDLESS = { strength: 0.01, method: 'sgd', tol: 1e-14, maxPasses: 1e9 };

const uses = async (bench) => Object.fromEntries((await bench.rows('columns')).map(([name, use]) => [name, use]));

test('a fit that stops short has its own figures, and not those of the search', async () => {
  const records = Array.from({ length: 200 }, (_, k) => {
    const [shared, own] = [Math.sin(k), Math.sin(2.7 * k) / 50];
    return { a: shared + own, b: shared - own, y: 50 * own + Math.sin(k * k) / 10 };
  });
  const bench = await openLinear('twins.csv', csvOf(records));
  await bench.set({ term: 'l2', points: 8 });
  await bench.press('Fit');
  const best = Number((await bench.tiles('figures'))['Held-out R²']);
  async function expectOwnFigures() {
    const [model, tiles] = [await bench.model(), await bench.tiles('figures')];
    expect(Object.keys(tiles).join()).not.toContain('Held-out');
    expect(Number(tiles['Training R²'])).toBeCloseTo(evaluate(model, records).r2, 3);
    expect([model.cv, model.intervals, await bench.page.locator('#cv-chart').count()]).toEqual([
      undefined,
      undefined,
      0,
    ]);
    return Number(tiles['Training R²']);
  }
  await bench.set({ method: 'afg', maxPasses: 10 });
  await bench.press('Fit');
  expect(await expectOwnFigures()).toBeLessThan(best / 2);
  await bench.set({ ...ENDLESS, strength: '' });
  await bench.button('Fit').click();
  await bench.chart('live-chart');
  await bench.press('Cancel');
  await expectOwnFigures();
});

/** Gives every control of the form and of the Data view another value, also those that appear on the way. */
async function changeEverything(skipped) {
  const changed = new Set();
  const nameOf = (control) => control.name || control.ariaLabel;
  for (;;) {
    const controls = [...document.querySelectorAll('#problem :is(input, select), #view :is(input[name], select)')];
    const control = controls.find((it) => !changed.has(nameOf(it)) && !skipped.includes(nameOf(it)));
    if (!control) return [...changed];
    changed.add(nameOf(control));
    if (control.type === 'checkbox') control.checked = !control.checked;
    else if (control.options) control.selectedIndex = (control.selectedIndex + 1) % control.options.length;
    else control.value = '2';
    for (const type of ['change', 'input']) control.dispatchEvent(new Event(type));
    await Promise.resolve();
  }
}

test('after every option is changed, a second file gets the model that a fresh page gives', async () => {
  const valuesOf = (page) => page.$$eval('input, select', (all) => all.map((it) => [it.name, it.value, it.checked]));
  async function modelsOfSecondFile(bench) {
    await bench.drop('second.csv', table({ seed: 2 }));
    const found = [];
    for (const model of ['additive', 'linear']) {
      await bench.set({ model });
      await bench.tab('Data');
      const values = await valuesOf(bench.page);
      await bench.press('Fit');
      const { report, ...rest } = await bench.model();
      found.push(values, rest);
    }
    return found;
  }
  const fresh = await modelsOfSecondFile(await open());

  // The first file has the same columns, so that a choice made by name could carry over.
  const bench = await open();
  await bench.drop('first.csv', table());
  await bench.select('Shape of age', 'Only rises');
  const changed = new Set();
  const settings = [
    ...['tweedie', 'huber', 'quantile', 'logistic'].map((loss) => ({ loss })),
    ...['l1', 'l2', 'elastic', 'box', 'none'].map((term) => ({ model: 'linear', term })),
  ];
  await bench.set({ model: 'linear', points: 4, metric: 'auc', select: '1se', folds: 3, loo: true });
  await bench.set({ model: 'additive' });
  for (const setting of settings) {
    await bench.set(setting);
    for (const name of await bench.page.evaluate(changeEverything, ['model', 'loss', 'term', ...changed]))
      changed.add(name);
  }
  expect([...changed]).toEqual(
    expect.arrayContaining(['intercept', 'normalizeRows', 'positive', 'pairs', 'encoding', 'Use of age']),
  );
  await bench.idle();
  expect(await modelsOfSecondFile(bench)).toEqual(fresh);
});

test('a model says so once the form, the columns or the file are no longer its own', async () => {
  const bench = await openLinear('trial.csv', table());
  const doubt = () => bench.page.locator('#doubt').textContent();
  await bench.set({ strength: 0.01 });
  await bench.press('Fit');
  expect(await doubt()).toBe('');
  await bench.set({ intercept: false });
  expect(await doubt()).toBe('Since this model was fitted you have changed "Fit an intercept".');
  expect(await bench.text('summary:has(.badge)')).toBe('More about the model 1 set');
  await bench.set({ intercept: true });
  expect(await doubt()).toBe('');

  await bench.tab('Data');
  await bench.select('Use of noise', 'Leave out');
  await bench.select('Read age as', 'Categories');
  for (const view of ['Predict', 'Code', 'Model']) {
    await bench.tab(view);
    expect(await doubt()).toBe('Since this model was fitted you have changed "Leave out", "Categories".');
  }
  await bench.set({ tol: 2 });
  await bench.press('Fit');
  expect(await doubt()).toMatch(/^The last fit failed/);
  await bench.set({ tol: '', strength: '', points: 5000 });
  await bench.button('Fit').click();
  await bench.press('Cancel');
  expect(await doubt()).toMatch(/^The last fit was cancelled/);
  await bench.drop('other.csv', table({ seed: 2 }));
  await bench.tab('Model');
  expect(await doubt()).toMatch(/This model was fitted on trial.csv, and other data is open now.$/);
});

test('the preview takes NA as the model does, and a target that is set to Numbers is a regression', async () => {
  const records = Array.from({ length: 60 }, (_, k) => ({
    region: ['NA', 'EU', ''][k % 3],
    size: k ? k % 7 : 'NA',
    grade: k % 3,
  }));
  const bench = await openLinear('regions.csv', csvOf(records));
  expect((await bench.rows('columns')).map((row) => row[3])).toEqual([
    '2 values: "EU", "NA"; 20 missing, which is a category too',
    '0 to 6; 1 missing',
    '0 to 2',
  ]);
  expect((await bench.rows('first-rows'))[0]).toEqual(['NA', 'missing', '0']);
  await bench.select('Read grade as', 'Numbers');
  await bench.set({ strength: 0.1, folds: 0 });
  await bench.press('Fit');
  expect(await bench.model()).toMatchObject({
    loss: 'squared',
    featureNames: ['region=', 'region=EU', 'region=NA', 'size'],
  });
});

test('another reading keeps what was said of the columns, and a typed missing value needs no button', async () => {
  const bench = await openLinear('visits.csv', csvOf(visits()));
  await bench.select('Read shop as', 'Categories');
  await bench.select('Use of note', 'Leave out');
  for (const header of ['no', 'yes']) {
    await bench.set({ header });
    await bench.idle();
  }
  await bench.set({ strength: 0.1, folds: 0 });
  await bench.page.getByLabel('Also count as missing').pressSequentially('-999');
  await bench.press('Fit');
  const { featureNames, imputed } = await bench.model();
  expect(featureNames.filter((name) => /^(shop|note)/.test(name))).toEqual(['shop=1', 'shop=2', 'shop=3']);
  expect(imputed).toEqual([{ column: 'minutes', cells: 6 }]);
});

test('stepping through a menu by keyboard leaves the other columns as they were', async () => {
  const bench = await open();
  await bench.drop('visits.csv', csvOf(visits()));
  for (const [name, use] of Object.entries({ customer: 'Group', day: 'Leave out', shop: 'Row weight' }))
    await bench.select(`Use of ${name}`, use);
  const before = await uses(bench);
  for (const menu of ['[name=target]', '[aria-label="Use of minutes"]']) {
    await bench.page.locator(menu).focus();
    for (const key of [...Array(7).fill('ArrowDown'), ...Array(7).fill('ArrowUp')])
      await bench.page.keyboard.press(key);
    expect(await uses(bench)).toEqual(before);
  }
});

test('nothing that is changed or opened during a fit ends it, and a reload warns of an unsaved model', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.set(ENDLESS);
  await bench.button('Fit').click();
  await bench.chart('live-chart');
  await bench.page.getByRole('tab', { name: 'Data' }).click();
  await bench.page.getByLabel('Read noise as').selectOption('categorical');
  await bench.letFall('next.csv', table({ seed: 2 }));
  expect(await bench.text('#incoming .callout')).toBe('next.csv will be read when the job that is running has ended.');
  expect(await bench.text('#stage')).toBe('Fitting');
  await bench.press('Cancel');
  await bench.tab('Model');
  expect([await bench.text('#data-name'), await bench.text('#model-name')]).toEqual(['next.csv', 'trial.csv']);
  await bench.page.reload();
  expect(bench.dialogs).toEqual(['beforeunload']);

  await bench.drop('trial.csv', table());
  await bench.press('Fit');
  await bench.model();
  await bench.page.reload();
  expect(bench.dialogs).toHaveLength(1);
});
