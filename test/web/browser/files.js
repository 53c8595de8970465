import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { cv } from '../../../src/index.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { fixture, open, read, table, visits } from '../support.js';

test('every format shows its shape and its first rows', async () => {
  const bench = await open();
  const files = [
    ['LIBSVM', gzipSync('1 1:2 5:3\n-1 2:1\n'), '2', ['1', '1:2, 5:3']],
    ['CSV', 'a;b\n1,5;x\n;y\n', '2', ['1,5', 'x']],
    ['Parquet', fixture('table-snappy.parquet'), '3', ['1.5', '1']],
    ['Parquet', fixture('table-zstd.parquet'), '3', ['1.5', '1']],
    ['JSON', '{"format": 1.5, "b": [1, 2]}\n{"format": 2, "b": [3, 4]}\n', '2', ['1.5', '1, 2']],
    ['IDX', Uint8Array.of(0, 0, 8, 2, 0, 0, 0, 2, 0, 0, 0, 2, 7, 8, 9, 10), '2', ['7', '8']],
    ['NumPy .npz', fixture('dense-named.npz'), '4', ['1', '1', '0', '-2']],
    [
      'Matrix Market',
      '%%MatrixMarket matrix coordinate real general\n3 2 1\n1 2 4\n',
      '3',
      [expect.stringMatching(/:4$/)],
    ],
    ['CLUTO', '2 3 3\n1 5 3 6\n2 7\n', '2', [expect.stringMatching(/:6$/)]],
    ['NumPy .npy', fixture('dense-f4.npy'), '4', ['1', '0', '-2']],
  ];
  for (const [Format, content, Rows, first] of files) {
    await bench.drop('data', content);
    expect(await bench.tiles('shape')).toMatchObject({ Format, Rows });
    expect((await bench.rows('first-rows'))[0].slice(0, first.length)).toEqual(first);
  }
  expect(await bench.button('Fit').isDisabled()).toBe(true);
  await bench.choose('Add labels', 'labels.npy', fixture('labels-text.npy'));
  await bench.set({ strength: 0.1, folds: 0 });
  await bench.press('Fit');
  expect((await bench.model()).classes).toEqual(['né', 'oui']);
});

test('a fault is named with its place, and loses nothing', async () => {
  const bench = await open();
  await bench.drop('trial.csv', table());
  await bench.press('Fit');
  await bench.drop('bad.svm', '1 1:2\n-1 2:1\n1 1:3\n1 2:x\n');
  expect(await bench.alert()).toMatch(/^bad\.svm: line 4/);
  await bench.press('Forget bad.svm');
  await bench.tab('Predict');
  await bench.choose('Load a model', 'other.json', '{"a": 1}');
  await bench.tab('Model');
  expect(await bench.alert()).toMatch(/^other\.json: this is not an svrg model/);
  await bench.set({ model: 'linear', strength: 'much' });
  await bench.press('Fit');
  expect(await bench.alert()).toBe('Strength λ must be a number, 0 or more, not "much"');
  await bench.set({ strength: 1, tol: 2 });
  await bench.press('Fit');
  expect(await bench.alert()).toMatch(/^‘Tolerance’ must be a number above 0 and below 1/);
  expect([await bench.text('#data-name'), await bench.text('#verdict')]).toEqual(['trial.csv', 'Converged']);
});

test('a file is read again under other options', async () => {
  const bench = await open();
  await bench.drop('years.csv', '2019,2020\n1,2\n3,4\n');
  for (const [header, Rows] of [
    ['yes', '2'],
    ['no', '3'],
  ]) {
    await bench.set({ header });
    await bench.idle();
    expect(await bench.tiles('shape')).toMatchObject({ Rows });
  }
});

test('a workbook, an Arrow file and a file of JSON records each open as a table', async () => {
  const bench = await open();
  const files = [
    ['Excel', 'shop.xlsx', fixture('shop.xlsx')],
    ['Arrow', 'shop.feather', fixture('shop-lz4.feather')],
    ['JSON', 'visits.json', JSON.stringify(visits())],
  ];
  for (const [Format, name, content] of files) {
    await bench.drop(name, content);
    const { rows, columns } = (await read(content)).table;
    expect(await bench.tiles('shape')).toMatchObject({ Format, Rows: String(rows) });
    expect((await bench.rows('columns')).map(([column]) => column)).toEqual(columns.map((it) => it.name));
  }
});

test("a workbook's sheet is chosen from a menu, and the keys of JSON may be columns or rows", async () => {
  const bench = await open();
  const content = fixture('../frames/books/openpyxl.xlsx');
  await bench.drop('book.xlsx', content);
  const { sheets, sheet: first } = await read(content);
  const sheet = sheets.find((name) => name !== first);
  expect(await bench.page.locator('[name=sheet] option').allTextContents()).toEqual(['The longest', ...sheets]);
  await bench.set({ sheet });
  await bench.idle();
  const names = async () => (await bench.rows('columns')).map(([name]) => name);
  expect(await names()).toEqual((await read(content, { sheet })).table.columns.map(({ name }) => name));

  await bench.drop('keys.json', JSON.stringify({ a: { x: 1, y: 2, z: 5 }, b: { x: 3, y: 4, z: 6 } }));
  for (const [orient, columns] of Object.entries({ columns: ['a', 'b'], index: ['x', 'y', 'z'] })) {
    await bench.set({ orient });
    await bench.idle();
    expect((await names()).slice(-columns.length)).toEqual(columns);
  }
});

test('a file that cannot be read as it is can be mended, and "Open a file" takes a saved model too', async () => {
  const bench = await open();
  await bench.choose('Open a file', 'trial.csv', table());
  await bench.set({ format: 'parquet' });
  await bench.idle();
  expect(await bench.alert()).toMatch(/‘Format’ is parquet/);
  await bench.set({ format: '' });
  await bench.press('Fit');
  const { text } = await bench.download('Download the model');
  const figures = await bench.tiles('figures');
  await open();
  await bench.choose('Open a file', 'saved.json', text);
  expect([await bench.text('#model-name'), await bench.tiles('figures')]).toEqual(['saved.json', figures]);
});

test('a model file whose records are spoilt still predicts', async () => {
  const model = await cv(await read(table()), { target: 'result', points: 3 });
  const bench = await open();
  await bench.drop('spoilt.json', JSON.stringify({ ...model, cv: { ...model.cv, confusion: 7 } }));
  expect(await bench.text('#view')).toMatch(/^This view cannot be drawn/);
  await bench.tab('Predict');
  await bench.drop('trial.csv', table());
  expect(await bench.tiles('prediction-figures')).toHaveProperty('Accuracy');
});
