// A small limit on memory makes a small file large.
import { expect } from 'vitest';
import { Random } from '../../src/data/random.js';
import { evaluate, fit, predictCsv } from '../../src/index.js';
import { testWithBrowser as test } from '../support/browser.js';
import { expectSameResults, run } from './run-code.js';
import { csvOf, expectSameOptimum, percent, read, useWorkbench } from './support.js';

const { open } = useWorkbench();

const MEMORY = '8 MB';

function rowsOfNumbers(length) {
  const random = new Random(2);
  return Array.from({ length }, () => {
    const x = Array.from({ length: 40 }, () => random.below(2000) / 100 - 10);
    return { x, y: x[0] - x[1] + 4 * random.normal() > 0 ? 1 : -1 };
  });
}

async function openWithin(memory, name, content) {
  const bench = await open();
  await bench.set({ memory });
  await bench.press('Set limit');
  await bench.drop(name, content);
  return bench;
}

/** Presses Fit, and gives every text that the status bar had. */
async function statusWhileFitting(bench) {
  const heard = await bench.page.evaluateHandle(() => {
    const texts = [];
    const hear = (changes) => texts.push(...changes.flatMap(({ addedNodes }) => [...addedNodes].map((it) => it.data)));
    new MutationObserver(hear).observe(document.getElementById('stage-detail'), { childList: true });
    return texts;
  });
  await bench.press('Fit');
  return heard.jsonValue();
}

test('a matrix beyond the memory is streamed, with its passes shown, to the optimum of the whole', async () => {
  const content = rowsOfNumbers(20_000)
    .map(({ x, y }) => `${y} ${x.map((value, j) => `${j + 1}:${value.toFixed(2)}`).join(' ')}\n`)
    .join('');
  const bench = await openWithin(MEMORY, 'large.svm', content);
  expect(await bench.text('#data-notes')).toContain('too large to read whole within 8 MB');
  expect(await bench.tiles('shape')).toMatchObject({ Rows: '20,000', Features: '40' });
  await bench.set({ strength: 0.01, folds: 0 });
  expect(await statusWhileFitting(bench)).toContainEqual(expect.stringMatching(/^pass 2: [\d.]+ \w+ of [\d.]+ MB/));
  const [model, data] = [await bench.model(), await read(content)];
  expect(await bench.text('#model-notes')).toContain(`read the data ${model.report.streamed.passes} times`);
  expectSameOptimum(model, await fit(data, { l1: 0.01, standardize: true }));
  await expectSameResults(bench, { 'large.svm': content });
  await bench.tab('Predict');
  expect((await bench.tiles('prediction-figures')).Accuracy).toBe(percent(evaluate(model, data).accuracy));
});

test('a large table is described, tuned and predicted in parts', async () => {
  const content = csvOf(
    rowsOfNumbers(12_000).map(({ x, y }, row) => ({
      id: `r${row}`,
      late: row < 6000 ? '' : 'abc'[row % 3],
      ...Object.fromEntries(x.slice(0, 8).map((value, j) => [`x${j}`, value.toFixed(2)])),
      y,
    })),
  );
  const bench = await openWithin(MEMORY, 'large.csv', content);
  expect(await bench.text('#data-notes')).toMatch(/told from a random [\d,]+ of the rows/);
  expect((await bench.rows('columns')).slice(0, 2).map((row) => row.slice(0, 3))).toEqual([
    ['id', 'Leave out', 'Ids (detected)'],
    ['late', 'Feature', 'Categories (detected)'],
  ]);
  expect((await bench.rows('first-rows'))[1][0]).toBe('r1');
  await bench.set({ folds: 2, points: 4 });
  expect(await statusWhileFitting(bench)).toContainEqual(expect.stringMatching(/^pass 2: [\d.]+ \w+ of /));
  const [model, data] = [await bench.model(), await read(content)];
  await expectSameResults(bench, { 'large.csv': content });

  await bench.tab('Predict');
  expect(await bench.tiles('prediction-figures')).toMatchObject({
    Rows: '12,000',
    Accuracy: percent(evaluate(model, data).accuracy),
  });
  await bench.page.getByText('Columns to copy').click();
  await bench.page.getByRole('checkbox', { name: 'id', exact: true }).check();
  const { name, text } = await bench.download('Download all');
  expect(text).toBe(predictCsv(model, data, { keep: 'id' }));
  await bench.tab('Code');
  expect(await bench.text('#javascript')).toContain('predictBlocks(model, rows)');
  const [byModule, byCommand] = await Promise.all(
    ['javascript', 'shell'].map(async (kind) => run(kind, await bench.text(`#${kind}`), { 'large.csv': content })),
  );
  expect([Object.keys(byModule), byCommand[name]]).toEqual([['large-model.json'], text]);

  await bench.set({ memory: '' });
  await bench.press('Set limit');
  expect(await bench.page.locator('#data-notes li').count()).toBe(0);
});

test('a memory that is no size is refused', async () => {
  const bench = await open();
  await bench.set({ memory: '500' });
  await bench.press('Set limit');
  expect(await bench.alert()).toBe('Memory limit must be a size such as 500 MB or 2 GB, not "500"');
});
