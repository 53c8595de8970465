// No row vanishes.
import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { evaluate, fit, predict } from '../../../src/index.js';
import { columnsOf, read } from '../support.js';

const lines = (count, line) => Array.from({ length: count }, (_, row) => line(row));
const brands = await fit(
  await read(
    ['brand,a,y', ...lines(30, (i) => `${['Shell', 'Total', 'Esso'][i % 3]},${i},${i + 5 * (i % 3)}.5`)].join('\n'),
  ),
  { target: 'y', l2: 1e-9 },
);

test.each([
  ['an empty row between others', 'Shell,1\n,\nEsso,2', 3],
  ['an empty first row', ',\nEsso,2\nEsso,3', 3],
  ['a last row of the brand Total', 'Shell,1\nEsso,2\nTotal,7', 3],
  ['that row alone', 'Total,7', 1],
  ['a row that starts with #', 'Shell,1\n# 1 brand,2\nEsso,3', 3],
  ['a true row of totals', 'Shell,1\nEsso,2\nEsso,4\n,\nTotal,7', 3],
])('a file with %s gets a prediction for each record', async (_, body, records) => {
  expect(predict(brands, await read(`brand,a\n${body}\n`))).toHaveLength(records);
});

test('a row of totals is neither trained on nor measured', async () => {
  const data = await read(
    ['shop,a,y', ...lines(9, (i) => `${'pq'[i % 2]},${i},${2 * i}.5`), 'Average,4,99'].join('\n'),
  );
  const model = await fit(data, { target: 'y', l2: 1e-9 });
  expect([model.rows, model.notes[0]]).toEqual([9, 'left out line 11 ("Average"), as a row of totals']);
  expect(evaluate(model, data)).toMatchObject({ rows: 9, rmse: expect.closeTo(0, 4) });
});

test('in a file of one column, an empty line between others is a record', async () => {
  expect(columnsOf(await read('text\nwin a prize now\n\nsee you, then\nok\n\n')).text).toEqual([
    'win a prize now',
    undefined,
    'see you, then',
    'ok',
  ]);
});

test.each([
  ['closes much later', { 3: '"wow', 390: 'it is 12"' }],
  ['closes on the next line', { 0: '"wow', 1: '12"' }],
  ['never closes', { 350: '"wow' }],
  ['meets another', { 5: '"wow', 9: '"so" true', 20: '"again' }],
])('a stray quote that %s swallows no row', async (_, odd) => {
  for (const row of [(i, text) => `${i}.5\t${text}\t${i % 7}`, (i, text) => `${i % 3 ? 'ham' : 'spam'}\t${text}`]) {
    const header = row(0, '').endsWith('\t') ? 'kind\tnote' : 'a\tnote\ty';
    const text = [
      header,
      ...lines(8, (i) => row(i, 'first')),
      ...lines(400, (i) => row(i, odd[i] ?? `note ${i}`)),
    ].join('\n');
    for (const quote of [undefined, 'none'])
      expect(columnsOf(await read(text, { quote })).note.slice(8)).toEqual(lines(400, (i) => odd[i] ?? `note ${i}`));
  }
});

test('quoted cells keep their quotes, delimiters and line ends, under either kind of escape', () => {
  const cell = fc.string({ unit: fc.constantFrom('a', 'b c', ',', '"', '\n') }).map((text) => `x${text}x`);
  return fc.assert(
    fc.asyncProperty(fc.array(cell, { minLength: 1, maxLength: 8 }), async (notes) => {
      const rows = [['a', 'note', 'y'], ...notes.map((note, i) => [i, note, i])];
      expect(
        columnsOf(await read(Papa.unparse(rows, { newline: '\n' }), { delimiter: ',', header: true })).note,
      ).toEqual(notes);
      const escaped = Papa.unparse(rows, { newline: '\n', escapeChar: '\\' });
      expect(columnsOf(await read(escaped, { quote: 'backslash', delimiter: ',', header: true })).note).toEqual(notes);
    }),
  );
});

test('backslashes are detected, however late they come, and a path that ends in one is no escape', async () => {
  const table = (last) => read(['a,note,y', ...lines(400, (i) => `${i},plain,1`), `1,${last},2`].join('\n'));
  expect(columnsOf(await table('"the \\"big\\" one, red"')).note.at(-1)).toBe('the "big" one, red');
  expect(columnsOf(await table('"C:\\a, b\\"')).note.at(-1)).toBe('C:\\a, b\\');
});

test('the header 0,1,2,3 of a data frame is no row', async () => {
  const { table } = await read(
    ['0,1,2,3', ...lines(20, (i) => `${i % 9},${i % 4},${i % 5},${i % 3}`).slice(1)].join('\n'),
  );
  expect([table.header, table.rows]).toEqual([true, 19]);
});
