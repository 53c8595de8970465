import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readDataFile } from '../../../src/io/read-file.js';
import { dataFile, testWithData } from '../../support/needs.js';
import { read, refusal, rowsOf } from '../support.js';

const market = (text) => `%%MatrixMarket matrix ${text}`;

test.each([
  [market('coordinate real general\n% note\n\n2 3 3\n2 3 1.5\n1 1 2\n2 3 1'), '2,0,0 0,0,2.5'],
  [market('coordinate pattern symmetric\n2 2 2\n2 1\n2 2'), '0,1 1,1'],
  [market('array real general\n2 3\n1\n2\n3\n4\n5\n6'), '1,3,5 2,4,6'],
  [market('array integer skew-symmetric\n3 3\n1\n2\n3'), '0,-1,-2 1,0,-3 2,3,0'],
  ['3 4 3\n4 1.5 1 2\n\n2 1\n', '2,0,0,1.5 0,0,0,0 0,1,0,0'],
  ['2 3\n1 2 3\n4 5 6\n', '1,2,3 4,5,6'],
])('%j is read', async (text, rows) => {
  expect(rowsOf((await read(text)).X).join(' ')).toBe(rows);
});

test('a table of whole numbers is not taken for CLUTO', async () => {
  for (const text of ['3 4 3\n1 2 3\n4 5 6\n7 8 9', '5 2\n1 2\n3 4']) expect((await read(text)).format).toBe('csv');
});

test.each([
  [market('coordinate complex general\n1 1 1\n1 1 1 1'), /line 1: .*"complex"/],
  [market('coordinate real general\n2 2 1\n0 1 1'), /line 3: the row is 0/],
  [market('coordinate real general\n2 2 1\n1 1 nan'), /line 3: the value is "nan"/],
  [market('coordinate real general\n2 2 1\n1 1 1 7'), /line 3: "7" stands where/],
  [market('coordinate real general\n2 2 2\n1 1 1'), /ends after 1 of its 2 entries/],
  [market('coordinate real general\n2 2 1\n1 1 1\n2 2 1'), /line 4: there are more/],
  [market('coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1'), /line 4: .*one triangle/],
  [market('coordinate real general\n4000000000 2 1\n1 1 1'), /4,000,000,000 rows, and the limit/],
  [market('array real general\n100000 100000\n1'), /values, and the limit/],
  ['2 2\n1 2\n3 4', /set `format` to cluto or csv/],
  ['2 4 2\n1 1\n5 1\n', /line 3: the column is 5/],
  ['3 4 2\n1 1\n2 1\n', /declares 3 rows, but there are 2/],
  ['2 4 5\n1 1\n2 1\n', /declares 5 nonzeros, but there are 2/],
])('%j is refused', async (text, message) => {
  expect(await refusal(read(text))).toMatch(message);
});

testWithData('the public Matrix Market samples agree with their other spellings', async () => {
  const rows = {};
  for (const name of readdirSync(dataFile('formats/matrix-market'))) {
    rows[name.split('.')[0]] = rowsOf((await readDataFile(dataFile(`formats/matrix-market/${name}`))).X);
  }
  for (const [name, matrix] of Object.entries(rows)) {
    if (rows[`${name}_general`]) expect(matrix, name).toEqual(rows[`${name}_general`]);
    if (name.includes('nist')) expect(matrix[3], name).toEqual([0, 250.5, 0, -280, 33.32]);
    if (name.includes('eye3')) expect(matrix.join(' '), name).toBe('1,0,0 0,1,0 0,0,1');
  }
});

testWithData('the public CLUTO sample is read with its classes', async () => {
  const path = dataFile('formats/cluto/re0.mat');
  const { X, y } = await readDataFile(path, { labels: `${path}.rclass` });
  expect([X.rows, X.cols, X.values.length, y[0], new Set(y).size]).toEqual([1504, 2886, 77_808, 'housing', 13]);
});
