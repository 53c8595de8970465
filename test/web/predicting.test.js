import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { evaluate, fit, parseModel, predict, predictCsv } from '../../src/index.js';
import { policies } from '../model/support.js';
import { testWithBrowser as test } from '../support/browser.js';
import { csvOf, percent, read, table, useWorkbench, visits } from './support.js';

const { open } = useWorkbench();

async function openWith(model) {
  const bench = await open();
  await bench.drop('model.json', JSON.stringify(model));
  return bench;
}

const field = (bench, name) =>
  bench.page.locator('#record label', { hasText: new RegExp(`^${name}`) }).locator('> :last-child');

test('a downloaded model predicts in a new page as it does in the library', async () => {
  const first = await open();
  await first.choose('Choose a file', 'trial.csv.gz', gzipSync(table()));
  await first.press('Fit');
  const saved = await first.download('Download the model');
  expect(saved.name).toBe('trial-model.json');

  const bench = await open();
  const fresh = table({ rows: 50, seed: 2 });
  const [model, data] = [parseModel(saved.text), await read(fresh)];
  await bench.tab('Predict');
  await bench.choose('Load a model', saved.name, saved.text);
  await bench.drop('new.csv', fresh);
  const Accuracy = percent(evaluate(model, data).accuracy);
  expect(await bench.tiles('prediction-figures')).toMatchObject({ Rows: '50', Accuracy });
  expect(await bench.download('Download all')).toEqual({
    name: 'new-predictions.csv',
    text: predictCsv(model, data),
  });

  await bench.drop('trimmed.json', JSON.stringify({ ...model, report: { converged: true } }));
  await bench.page.getByLabel('What to predict').selectOption('Probabilities');
  await bench.idle();
  const [ill, well] = (await bench.rows('predicted-rows'))[0].slice(2).map(Number);
  expect(ill + well).toBeCloseTo(1, 3);
});

test('predictions stand beside their rows, with the mistakes marked, counted, and the kept columns copied', async () => {
  const records = visits();
  const model = await fit(records, { target: 'bought', l2: 0.05, missing: -999 });
  const bench = await openWith(model);
  await bench.drop('visits.csv', csvOf(records));
  await bench.button('Next rows').click();
  const labels = predict(model, records);
  expect((await bench.rows('predicted-rows')).map((row) => row.slice(0, 4))).toEqual(
    records
      .map(({ id, bought }, k) => [String(k + 1), labels[k] + (labels[k] === bought ? '' : '✗'), bought, id])
      .slice(10, 20),
  );
  const counts = (await bench.rows('confusion')).map((row) => row.slice(1, 3).map(Number));
  expect(counts).toEqual(evaluate(model, records).confusion);
  await bench.page.getByText('Columns to copy').click();
  for (const name of ['id', 'note']) await bench.page.getByRole('checkbox', { name, exact: true }).check();
  expect((await bench.download('Download all')).text).toBe(predictCsv(model, records, { keep: ['id', 'note'] }));
});

test('the form scores one record as the library does, and names what it cannot read', async () => {
  const records = visits().map((it, k) => ({ ...it, place: [Math.sin(k), Number(it.bought === 'yes')] }));
  const model = await fit(records, { target: 'bought', l2: 0.01, missing: -999 });
  const record = {
    customer: 'c7',
    day: '2024-03-09',
    shop: null,
    minutes: 22,
    note: 'very pleasant',
    place: [0.5, -1],
  };
  const bench = await openWith(model);
  await field(bench, 'customer').selectOption('c7');
  for (const name of ['day', 'minutes', 'note', 'place']) await field(bench, name).fill(String(record[name]));
  await bench.press('Score');
  expect(await bench.tiles('record-result')).toEqual({ bought: predict(model, record)[0] });
  const [, yes] = predict(model, record, { type: 'probability' })[0];
  expect(await bench.page.locator('.chances li').allTextContents()).toContain(`yes${percent(yes)}`);
  await field(bench, 'minutes').fill('long');
  await bench.press('Score');
  expect(await bench.alert()).toMatch(/column "minutes" has "long", but held numbers/);
  expect(await bench.text('#record-result')).toBe('');
});

test('a regression shows its residuals, and its form takes an offset', async () => {
  const records = policies(300).map(({ region, age, exposure, cost }) => ({ region, age, exposure, cost }));
  const model = await fit({ X: records, offsets: 'exposure' }, { target: 'cost', loss: 'tweedie', l2: 0.01 });
  const bench = await openWith(model);
  await bench.drop('policies.csv', csvOf(records));
  const dots = bench.page.locator('#residual-chart circle');
  await dots.first().waitFor();
  const heights = await dots.evaluateAll((all) => all.map((dot) => Number(dot.getAttribute('cy'))));
  const residuals = predict(model, records).map((value, k) => records[k].cost - value);
  expect(heights).toHaveLength(300);
  expect(heights.indexOf(Math.min(...heights))).toBe(residuals.indexOf(Math.max(...residuals)));
  await field(bench, 'exposure').fill('0.5');
  await bench.press('Score');
  const [expected] = predict(model, { region: null, age: null, exposure: 0.5 });
  expect(Number((await bench.tiles('record-result')).cost) / expected).toBeCloseTo(1, 5);
});

test("a matrix's model scores a typed row, and lists the mistakes among many classes", async () => {
  const lines = Array.from({ length: 160 }, (_, row) => `${row % 40} ${1 + (row % 40)}:1`);
  const model = await fit(await read(lines.join('\n')), { loss: 'softmax', l2: 0.01 });
  const bench = await openWith(model);
  await bench.drop('new.svm', '3 4:1\n3 9:1\n3 9:1\n5 2:1\n');
  expect(await bench.rows('confusion')).toEqual([
    ['3', '8', '2', '66.7%'],
    ['5', '1', '1', '100.0%'],
  ]);
  for (const row of ['13:1', `[${Array.from({ length: 40 }, (_, j) => Number(j === 12))}]`]) {
    await field(bench, 'Features').fill(row);
    await bench.press('Score');
    expect(await bench.tiles('record-result')).toEqual({ Prediction: '12' });
  }
  await field(bench, 'Features').fill('1 2 3');
  await bench.press('Score');
  expect(await bench.alert()).toMatch(/3 columns, but the model has 40 features/);
});
