import { expect } from 'vitest';
import { exportModel } from '../../../src/index.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { awkwardTable, LABELS, NAMES } from '../awkward.js';
import { expectSameResults, runShown } from '../run-code.js';
import { csvOf, fixture, nearly, numbersIn, open, openLinear, rowsOf, table, visits } from '../support.js';

test('the first click on an example, whose data can be downloaded', async () => {
  const bench = await open();
  // A matrix is saved with nine digits, where the page has its float32 values.
  for (const [example, digits] of [
    ['Insurance claims', 4],
    ['Planted weights', 4],
  ]) {
    await bench.press('Examples');
    await bench.press(example);
    await bench.press('Fit');
    await bench.tab('Code');
    const { name, text } = await bench.download("Download the example's data");
    await expectSameResults(bench, { [name]: text }, { digits });
  }
});

test('awkward names of columns, classes and files', async () => {
  const [name, content] = [`-it's "a" $(touch made).csv`, awkwardTable()];
  const bench = await openLinear(name, content);
  const uses = { [NAMES[1]]: 'Offset', [NAMES[4]]: 'Row weight', a: 'Leave out', b: 'Leave out' };
  for (const [column, use] of Object.entries(uses))
    await bench.page.getByLabel(`Use of ${column}`, { exact: true }).selectOption(use);
  for (const column of ['2', '__proto__', '-o']) {
    await bench.page.getByLabel(`Read ${column} as`, { exact: true }).selectOption({ label: 'Numbers' });
    await bench.idle();
  }
  await bench.set({ positive: LABELS[0], foldGroups: { label: '=1+1' }, folds: 3, points: 6 });
  await bench.press('Fit');
  await bench.tab('Predict');
  await bench.set({ type: 'label' });
  await bench.page.getByText('Columns to copy').click();
  for (const kept of ['a,b', '2', '=1+1']) await bench.page.getByRole('checkbox', { name: kept, exact: true }).check();
  const saved = await bench.download('Download all');
  for (const made of await expectSameResults(bench, { [name]: content }))
    expect(Object.values(made).map(rowsOf)).toEqual([rowsOf(saved.text)]);
});

test('options for reading, for the search and for the solver', async () => {
  const content = csvOf(visits()).replaceAll('","', '";"');
  const bench = await openLinear('visits.csv', content);
  await bench.set({ delimiter: ';', header: 'yes', quote: 'doubled' });
  await bench.idle();
  await bench.set({ missing: '-999, c3' });
  await bench.idle();
  await bench.page.getByLabel('Read shop as').selectOption({ label: 'Categories' });
  await bench.idle();
  const cases = [
    {
      term: 'elastic',
      l1Ratio: '0.3, 1',
      timeOrder: { label: 'day' },
      points: 5,
      metric: 'logLoss',
      select: '1se',
      seed: 4,
    },
    { term: 'l1L2', l1: 0.001, tol: 1e-9, classWeight: true },
    { target: { label: 'minutes' }, loss: 'huber', delta: 2, term: 'box', lower: -0.5, upper: 2, l2: 0.1, folds: 0 },
  ];
  for (const fields of cases) {
    await bench.set(fields);
    await bench.press('Fit');
    await expectSameResults(bench, { 'visits.csv': content });
  }
});

test('a matrix with a file of labels, and then a saved model', async () => {
  const files = { 'X.npy': fixture('dense-f4.npy'), 'y.npy': fixture('labels-text.npy') };
  const bench = await open();
  await bench.drop('X.npy', files['X.npy']);
  await bench.choose('Add labels', 'y.npy', files['y.npy']);
  await bench.set({ term: 'l2', strength: 0.1, folds: 0 });
  await bench.press('Fit');
  await expectSameResults(bench, files);

  await bench.tab('Model');
  const saved = await bench.download('Download the model');
  await bench.drop('saved.json', saved.text);
  await bench.tab('Predict');
  const { text } = await bench.download('Download all');
  for (const made of await runShown(bench, { ...files, 'saved.json': saved.text })) {
    const [labels, chances] = [made['X-predictions.csv'], made['X-probabilities.csv']].map(rowsOf);
    expect(numbersIn(text)).toEqual(nearly(labels.map((label, row) => [...label, ...chances[row]])));
  }
});

test("the exports are the library's, and the code repeats a model of curves and its export", async () => {
  const bench = await open();
  await bench.drop('trial.csv', table());
  await bench.select('Shape of dose', 'Only rises');
  await bench.select('Shape of noise', 'A straight line');
  await bench.press('Fit');
  const model = await bench.model();
  await bench.tab('Code');
  await bench.set({ to: 'onnx' });
  const onnx = await bench.download('Export');
  expect([onnx.name, onnx.bytes]).toEqual(['trial-model.onnx', Buffer.from(await exportModel(model, { to: 'onnx' }))]);
  await bench.set({ to: 'compact' });
  expect(JSON.parse((await bench.download('Export')).text)).toEqual(await exportModel(model, { to: 'compact' }));
  const options = { to: 'sql', dialect: 'postgres', table: 'my trial', keep: 'age' };
  await bench.set({ ...options, check: true });
  const { name, text } = await bench.download('Export');
  expect([text, await bench.page.locator('#sql').textContent()]).toEqual(
    Array(2).fill(await exportModel(model, options)),
  );
  expect(await bench.text('#export .notes')).toMatch(/300 rows/);
  for (const made of await expectSameResults(bench, { 'trial.csv': table() }, { digits: 4 }))
    expect(made[name]).toContain('FROM "my trial"');
});

test('two files of one name are kept apart', async () => {
  const [training, fresh] = [table(), table({ rows: 20, seed: 2 })];
  const bench = await openLinear('data.csv', training);
  await bench.set({ strength: 0.01, folds: 0 });
  await bench.press('Fit');
  await bench.tab('Predict');
  await bench.choose('Open rows', 'data.csv', fresh);
  for (const made of await expectSameResults(bench, { 'data.csv': training, 'other/data.csv': fresh }))
    expect(rowsOf(made['data-predictions.csv'])).toHaveLength(20);
  expect(await bench.text('#moves')).toContain('Put the rows to predict at other/data.csv');
});
