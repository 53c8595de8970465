import { expect } from 'vitest';
import { testWithBrowser as test } from '../support/browser.js';
import { awkwardTable, LABELS, NAMES } from './awkward.js';
import { expectSameResults, RUNNERS, run } from './run-code.js';
import { csvOf, fixture, useWorkbench, visits } from './support.js';

const { open } = useWorkbench();

test('the first click on an example, whose data can be downloaded', async () => {
  const bench = await open();
  // A matrix is saved with nine digits, where the page has its float32 values.
  for (const [example, digits] of [
    ['Insurance claims', 7],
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
  const bench = await open();
  await bench.drop(name, content);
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
  await bench.page.getByText('Columns to copy').click();
  for (const kept of ['a,b', '2', '=1+1']) await bench.page.getByRole('checkbox', { name: kept, exact: true }).check();
  await expectSameResults(bench, { [name]: content }, { predictions: (await bench.download('Download all')).text });
});

test('options for reading, for the search and for the solver', async () => {
  const content = csvOf(visits()).replaceAll('","', '";"');
  const bench = await open();
  await bench.drop('visits.csv', content);
  await bench.set({ delimiter: ';', header: 'yes', quote: 'doubled' });
  await bench.press('Read again');
  await bench.set({ missing: '-999, c3' });
  await bench.press('Apply');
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
  await bench.page.getByLabel('What to predict').selectOption('Probabilities');
  await bench.idle();
  const { name, text } = await bench.download('Download all');
  await bench.tab('Code');
  for (const kind of Object.keys(RUNNERS)) {
    const made = await run(kind, await bench.text(`#${kind}`), { ...files, 'saved.json': saved.text });
    expect(made).toEqual({ [name]: text });
  }
});
