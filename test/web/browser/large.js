// A small limit on memory makes a small file large.
import { expect } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { evaluate, fit, predict, predictCsv } from '../../../src/index.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { expectSameResults } from '../run-code.js';
import { csvOf, expectSameOptimum, open, percent, read, rowsOf, table } from '../support.js';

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
  await bench.drop(name, content);
  return bench;
}

/** Presses Fit, and gives every text that the status bar had. */
async function statusWhileFitting(bench) {
  const heard = await bench.page.evaluateHandle(() => {
    const texts = [];
    const detail = document.getElementById('stage-detail');
    new MutationObserver(() => texts.push(detail.textContent)).observe(detail, {
      characterData: true,
      childList: true,
      subtree: true,
    });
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
  await bench.tab('Predict');
  expect((await bench.tiles('prediction-figures')).Accuracy).toBe(percent(evaluate(model, data).accuracy));
});

test('a large table is described, tuned and predicted in parts, and its code writes every prediction', async () => {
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
  await bench.set({ model: 'linear', folds: 2, points: 4 });
  expect(await statusWhileFitting(bench)).toContainEqual(expect.stringMatching(/^pass 2: [\d.]+ \w+ of /));
  const [model, data] = [await bench.model(), await read(content)];

  await bench.tab('Predict');
  expect(await bench.tiles('prediction-figures')).toMatchObject({
    Rows: '12,000',
    Accuracy: percent(evaluate(model, data).accuracy),
  });
  await bench.page.getByText('Columns to copy').click();
  await bench.page.getByRole('checkbox', { name: 'id', exact: true }).check();
  await bench.set({ type: 'label' });
  const { name, text } = await bench.download('Download all');
  expect(rowsOf(text)).toEqual(rowsOf(predictCsv(model, data, { keep: 'id' })));
  const [byModule, byCommand] = await expectSameResults(bench, { 'large.csv': content });
  expect(byModule['large-predictions.jsonl'].trim().split('\n').map(JSON.parse)).toEqual(predict(model, data));
  expect(rowsOf(byCommand[name])).toEqual(rowsOf(text));

  await bench.tab('Data');
  await bench.set({ memory: '' });
  await bench.idle();
  expect(await bench.page.locator('#data-notes li').count()).toBe(0);
});

test('a memory that is no size is refused', async () => {
  const bench = await open();
  await bench.set({ memory: '500' });
  expect(await bench.alert()).toBe('Memory limit must be a size such as 500 MB or 2 GB, not "500"');
});

test('a long file shows its first rows while the rest is read, and keeps what is chosen meanwhile', async () => {
  const bench = await open();
  const seen = await bench.page.evaluate(async () => {
    const lines = Array.from({ length: 1000 }, (_, row) => `${row % 7},${row / 8},${'ab'[row % 2]}\n`).join('');
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['a,b,y\n', lines.repeat(500)], 'long.csv'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    await new Promise((done) => {
      const hear = () => document.getElementById('shape') && done();
      new MutationObserver(hear).observe(document.body, { childList: true, subtree: true });
    });
    const use = Object.assign(document.querySelector('[aria-label="Use of a"]'), { value: 'ignore' });
    const texts = ['#shape dd', '#first-rows tbody tr:nth-child(2)'].map(
      (it) => document.querySelector(it).textContent,
    );
    use.dispatchEvent(new Event('change'));
    return texts;
  });
  expect(seen).toEqual([expect.stringMatching(/^over [\d,]+$/), '10.125b']);
  await bench.idle();
  expect([(await bench.tiles('shape')).Rows, (await bench.rows('columns'))[0][1]]).toEqual(['500,000', 'Leave out']);
});

test('Fit, pressed while a file is read, does not fall back on the old data if the reading fails', async () => {
  const bench = await open();
  await bench.drop('trial.csv', table());
  await bench.page.evaluate(async () => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['a,y\n', '1.25,p\n2.75,q\n'.repeat(400_000), '1,2,3\n'], 'late.csv'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    const name = document.getElementById('data-name');
    await new Promise((done) => new MutationObserver(done).observe(name, { characterData: true, subtree: true }));
    document.getElementById('fit').click();
  });
  await bench.idle();
  expect(await bench.alert()).toMatch(/^late\.csv: line 800002/);
  await bench.tab('Model');
  expect([await bench.text('#data-name'), await bench.page.locator('#verdict').count()]).toEqual(['trial.csv', 0]);
});
