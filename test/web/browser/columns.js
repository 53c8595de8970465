import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { csvOf, open, visits } from '../support.js';

const rolesIn = ({ encoding }) => Object.fromEntries(encoding.columns.map(({ name, role }) => [name, role]));
const holdings = async (bench) => Object.fromEntries((await bench.rows('columns')).map((row) => [row[0], row[3]]));

test('each column says how it was understood, and the model agrees', async () => {
  const bench = await open();
  await bench.drop('visits.csv', csvOf(visits()));
  expect((await bench.rows('columns')).map((row) => row.slice(0, 3))).toEqual([
    ['id', 'Leave out', 'Ids (detected)'],
    ['customer', 'Feature', 'Categories (detected)'],
    ['day', 'Feature', 'Dates (detected)'],
    ['shop', 'Feature', 'Numbers (detected)'],
    ['minutes', 'Feature', 'Numbers (detected)'],
    ['note', 'Feature', 'Free text (detected)'],
    ['bought', 'Target (guessed)', 'Categories (detected)'],
  ]);
  expect(await holdings(bench)).toMatchObject({
    day: '2024-01-01 to 2024-08-27',
    minutes: expect.stringMatching(/^-999 to 29.*far from its other numbers/),
  });
  await bench.set({ model: 'linear' });
  await bench.press('Fit');
  const model = await bench.model();
  expect(Object.values(rolesIn(model))).toEqual(['ignored', 'category', 'date', 'number', 'number', 'text', 'target']);
  expect(model.cv.over).toBe('l2');
});

test('other readings and missing cells reach the model, and lose neither the form nor the focus', async () => {
  const bench = await open();
  await bench.drop('visits.csv', csvOf(visits()));
  await bench.set({ model: 'linear', strength: 0.1, folds: 0 });
  await bench.page.getByLabel('Use of day').selectOption('Leave out');
  for (const [name, label] of Object.entries({ shop: 'Categories', id: 'Categories', customer: 'Free text' })) {
    const menu = bench.page.getByLabel(`Read ${name} as`);
    await menu.focus();
    await menu.selectOption({ label });
    await bench.idle();
    expect(await bench.page.evaluate(() => document.activeElement.ariaLabel)).toBe(`Read ${name} as`);
  }
  await bench.set({ missing: '-999, c3' });
  await bench.idle();
  expect(await holdings(bench)).toMatchObject({
    minutes: '0 to 29; 6 missing',
    customer: '29 different texts; 8 missing',
  });
  await bench.press('Fit');
  const model = await bench.model();
  expect(rolesIn(model)).toMatchObject({ id: 'category', customer: 'text', day: 'ignored', shop: 'category' });
  expect(model).toMatchObject({ options: { l2: 0.1 }, imputed: [{ column: 'minutes', cells: 6 }] });
});

test('a reading that cannot work says why beside its column, and can be undone', async () => {
  const bench = await open();
  await bench.drop('fruit.csv', 'kind,size,y\npear,1,2\nplum,2,3\npear,3,5\n');
  await bench.page.getByLabel('Read kind as').selectOption({ label: 'Numbers' });
  await bench.idle();
  expect((await holdings(bench)).kind).toBe('Column "kind" is set to ‘Numbers’, but has no number');
  await bench.page.getByLabel('Read kind as').selectOption('');
  await bench.idle();
  expect((await bench.rows('columns'))[0].slice(1, 4)).toEqual([
    'Feature',
    'Categories (detected)',
    '2 values: "pear", "plum"',
  ]);
});

test('many columns are paged and searched', async () => {
  const bench = await open();
  await bench.press('Customer churn');
  await bench.button('Previous columns').click();
  expect(Object.keys(await holdings(bench))).toEqual(['survey 23', 'survey 24', 'churned']);
  await bench.page.getByLabel('Search the columns').fill('PAY');
  expect(Object.keys(await holdings(bench))).toEqual(['late payments', 'payment']);
  expect((await bench.rows('first-rows'))[0]).toHaveLength(2);
});

test('columns take the roles that are chosen', async () => {
  const bench = await open();
  await bench.press('Rents');
  // A guessed target gives way to a chosen one, and comes back without it.
  for (const [use, target] of [
    ['Target', 'heating'],
    ['Feature', 'rent (guessed)'],
  ]) {
    await bench.page.getByLabel('Use of heating').selectOption(use);
    expect(await bench.text('[name=target] :checked')).toBe(target);
  }
  await bench.set({ target: { label: 'area' }, model: 'linear', strength: 1, folds: 0 });
  for (const [column, role] of Object.entries({ rooms: 'Target', floor: 'Row weight', district: 'Leave out' }))
    await bench.page.getByLabel(`Use of ${column}`).selectOption(role);
  expect(await bench.text('[name=target] :checked')).toBe('2 columns');
  await bench.press('Fit');
  const { targetNames, featureNames } = await bench.model();
  expect(targetNames).toEqual(['area', 'rooms']);
  expect(featureNames).toContain('rent');
  expect(featureNames.filter((name) => /^(floor|district)/.test(name))).toEqual([]);
});

test('a column of numbers can be read as dates', async () => {
  const bench = await open();
  await bench.drop('days.csv', csvOf(visits(60).map(({ day, bought }) => ({ k: day.replaceAll('-', ''), bought }))));
  await bench.select('Read k as', 'Dates');
  expect((await holdings(bench)).k).toMatch(/^2024-01-01 to 2024-02-29/);
});
