import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { evaluate, explain, fit, parseModel, predict, predictCsv } from '../../../src/index.js';
import { policies } from '../../model/support.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { csvOf, nearly, numbersIn, open, openLinear, percent, read, rowsOf, table, visits } from '../support.js';

async function openWith(model) {
  const bench = await open();
  await bench.drop('model.json', JSON.stringify(model));
  await bench.tab('Predict');
  return bench;
}

const field = (bench, name) => bench.page.locator(`#record [aria-label="${name}"]`);

/** Types into a field, and gives what the page made of it. */
async function type(bench, name, text) {
  await field(bench, name).fill(text);
  await bench.idle();
  return field(bench, name).locator('+ .reading').innerText();
}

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
  const { name, text } = await bench.download('Download all');
  expect([name, text.split('\n')[0]]).toEqual([
    'new-predictions.csv',
    '\ufeffpredicted result,probability(ill),probability(well)',
  ]);
  const [labels, chances] = [predict(model, data), predict(model, data, { type: 'probability' })];
  expect(numbersIn(text)).toEqual(nearly(labels.map((label, row) => [label, ...chances[row]])));

  await bench.drop('trimmed.json', JSON.stringify({ ...model, report: { converged: true } }));
  const [ill, well] = (await bench.rows('predicted-rows'))[0].slice(2).map(Number);
  expect(ill + well).toBeCloseTo(1, 3);
});

test('predictions stand beside their rows, with the mistakes marked, counted, and the kept columns copied', async () => {
  const records = visits();
  const model = await fit(records, { target: 'bought', l2: 0.05, missing: -999 });
  const bench = await openWith(model);
  await bench.drop('visits.csv', csvOf(records));
  await bench.set({ type: 'label' });
  await bench.press('Next rows');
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
  expect(rowsOf((await bench.download('Download all')).text)).toEqual(
    rowsOf(predictCsv(model, records, { keep: ['id', 'note'] })),
  );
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
  await bench.idle();
  expect(await bench.tiles('answers')).toEqual({ 'predicted bought': predict(model, record)[0] });
  const [, yes] = predict(model, record, { type: 'probability' })[0];
  expect(await bench.page.locator('.chances li').allTextContents()).toContain(`yes${percent(yes)}`);
  const [{ contributions }] = explain(model, record);
  expect((await bench.rows('reasons')).map(([reason, , value]) => [reason.split(/ =|:/)[0], Number(value)])).toEqual(
    contributions.map(({ name, value }) => [name, expect.closeTo(value, 1)]),
  );
  expect(await type(bench, 'note', 'rather splendid')).toBe('known words: "rather"');
  expect(await type(bench, 'note', 'zzz')).toBe('the model knows none of these words');
  expect(await type(bench, 'day', '9 March 2024')).toBe('read as 2024-03-09');
  expect(await type(bench, 'minutes', '-999')).toBe('counts as missing');
  expect(await bench.text('#record-result')).toContain('Missing in 1 column: "shop"');
  expect(await type(bench, 'minutes', '8o')).toBe('"8o" is not a number');
  expect(await bench.text('#record-result')).toBe('No prediction. minutes: "8o" is not a number');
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
  await bench.idle();
  const [expected] = predict(model, { region: null, age: null, exposure: 0.5 });
  expect(Number((await bench.tiles('answers'))['predicted cost']) / expected).toBeCloseTo(1, 5);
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
    await bench.idle();
    expect(await bench.tiles('answers')).toEqual({ prediction: '12' });
  }
  await field(bench, 'Features').fill('1 2 3');
  await bench.idle();
  expect(await bench.text('#record-result')).toMatch(/3 columns, but the model has 40 features/);
});

const withCommas = (text) => text.replaceAll('","', ';').replaceAll('"', '').replaceAll('.', ',');

test('decimal commas carry over to a record, to new rows and to the CSV file, each with its interval', async () => {
  const records = Array.from({ length: 120 }, (_, k) => ({
    size: k / 8,
    cost: k / 4 + Math.round(8 * Math.sin(k)) / 8,
  }));
  const bench = await openLinear('costs.csv', withCommas(csvOf(records)));
  await bench.press('Fit');
  const model = await bench.model();
  await bench.tab('Predict');
  expect(await type(bench, 'size', '4,125')).toBe('read as 4.125');
  const [[value], [interval]] = [{}, { type: 'interval' }].map((options) => predict(model, { size: 4.125 }, options));
  const shown = (await bench.text('#answers')).match(/([\d.]+)\s+90% interval: ([\d.]+) to ([\d.]+)/);
  expect(shown.slice(1).map(Number)).toEqual([value, ...interval].map((it) => expect.closeTo(it, 2)));
  await bench.set({ recordDecimal: '.' });
  expect(await type(bench, 'size', '4,125')).toBe('read as 4125; check the decimal mark');
  await bench.choose('Open rows', 'new.csv', 'size;id\n4,125;é\n');
  const numbers = [value, ...interval].join(';').replaceAll('.', ',');
  expect((await bench.download('Download all')).text).toBe(`\ufeffpredicted cost;lower;upper\n${numbers}\n`);
});

test('a record has a field for each of very many columns', async () => {
  const cellsOf = (row) => Array.from({ length: 80 }, (_, j) => [`x${j}`, Math.sin(row * (j + 1.5))]);
  const records = Array.from({ length: 30 }, (_, row) => ({ ...Object.fromEntries(cellsOf(row)), y: Math.cos(row) }));
  const model = await fit(records, { target: 'y', l2: 1 });
  const bench = await openWith(model);
  await type(bench, 'x0', '2');
  await bench.button('Previous fields').click();
  await type(bench, 'x79', '30');
  const record = { ...Object.fromEntries(cellsOf(0).map(([name]) => [name, null])), x0: 2, x79: 30 };
  expect(Number((await bench.tiles('answers'))['predicted y'])).toBeCloseTo(predict(model, record)[0], 4);
});

test('new rows are read as the training file was, and can be read otherwise', async () => {
  // The towns are 北京 and 上海 in GBK, and there is no header.
  const lines = Array.from({ length: 40 }, (_, k) => (k % 2 ? '\xb1\xb1\xbe\xa9,north' : '\xc9\xcf\xba\xa3,south'));
  const gbk = (count) => Buffer.from(lines.slice(0, count).join('\n'), 'latin1');
  const bench = await openLinear('towns.csv', gbk(40));
  await bench.set({ encoding: 'gbk', header: 'no', strength: 0.01, folds: 0 });
  await bench.press('Fit');
  await bench.tab('Predict');
  await bench.choose('Open rows', 'new.csv', gbk(6));
  expect(await bench.tiles('prediction-figures')).toMatchObject({ Rows: '6', Accuracy: '100.0%' });
  await bench.set({ encoding: 'windows-1252' });
  await bench.idle();
  expect(await bench.tiles('prediction-figures')).toMatchObject({ Rows: '6', Accuracy: '50.0%' });
});

test('among many classes the predicted one and the likeliest few come first, with their whole names', async () => {
  const kind = (k) => `a class with a name that is far too long for one line of a cell, number ${k % 12}`;
  const records = Array.from({ length: 48 }, (_, k) => ({ key: `k${k % 12}`, kind: kind(k) }));
  const model = await fit(records, { target: 'kind', l2: 0.01 });
  const bench = await openWith(model);
  await bench.drop('kinds.csv', csvOf(records));
  const [[first, second]] = predict(model, records, { type: 'probability', top: 3 });
  const [, predicted, chance, next, ...rest] = (await bench.rows('predicted-rows'))[0];
  expect([rest.slice(3), predicted, Number(chance), next]).toEqual([
    [kind(0), 'k0'],
    kind(0),
    expect.closeTo(first.probability, 3),
    second.label,
  ]);
  expect((await bench.download('Download all')).text.match(/"probability\(/g)).toHaveLength(12);
  const isCut = (names) => names.some((it) => it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight);
  expect(await bench.page.$$eval('.user', isCut)).toBe(false);
  await bench.set({ threshold: 1 });
  await bench.idle();
  expect((await bench.rows('predicted-rows'))[0][1]).toBe('not sure');
});
