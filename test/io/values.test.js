import { expect, test } from 'vitest';
import { readValues } from '../../src/io/read.js';
import { bytesOf, read, refusal } from './support.js';

const valuesOf = (text, kind, options) => readValues(bytesOf(text), kind, options);

test.each([
  ['1.5\n2\n-3', 'numbers', [1.5, 2, -3]],
  [Buffer.from('\ufeffweight\r\n 1,5 \r\n\r\n# note\r\n"2";\r\n', 'utf16le'), 'weights', [1.5, 2]],
  ['-inf\n0\nInfinity', 'bounds', [-Infinity, 0, Infinity]],
  ['1.1\n1.10\nNA\ngene 7', 'ids', ['1.1', '1.10', 'NA', 'gene 7']],
  ['+1\n-1', 'labels', [1, -1]],
  ['very good\n"so, so"\n3', 'labels', ['very good', 'so, so', '3']],
])('%j is read as %s', async (text, kind, expected) => {
  expect([...(await valuesOf(text, kind)).values]).toEqual(expected);
});

test('the count shows whether a first word is a header', async () => {
  expect((await valuesOf('class\na\nb', 'labels', { count: 2 })).values).toEqual(['a', 'b']);
  expect((await valuesOf('c\na\nb', 'labels', { count: 3 })).values).toEqual(['c', 'a', 'b']);
  expect(await refusal(valuesOf('oops\n1\n2', 'numbers', { count: 3 }))).toMatch(/line 1: "oops"/);
});

test.each([
  ['1\n\n-2', 'weights', 'line 3: the weight -2 is negative'],
  ['1\nNA\n2', 'numbers', 'line 2: "NA" is not a finite number'],
  ['1\ninf', 'numbers', 'line 2: "inf" is not a finite number'],
  ['1\n0\noops\n1', 'labels', 'line 3: "oops"'],
  ['a\n?\nb', 'labels', 'line 2: the label is missing'],
  ['1,234\n5', 'numbers', '`decimal`'],
  [',y\n0,1\n1,0\n2,1', 'labels', 'one value a line'],
  ['0,1\n1,0\n2,1', 'labels', 'one value a line'],
  ['1 2\n3 4', 'labels', 'one value a line'],
  ['\n', 'ids', 'no values'],
])('%j is refused as %s', async (text, kind, message) => {
  expect(await refusal(valuesOf(text, kind))).toContain(message);
});

test('labels replace those of a matrix, must fit it, and are not for a table', async () => {
  expect((await read('0 1:1\n0 2:1', { labels: bytesOf('a\nb') })).y).toEqual(['a', 'b']);
  expect(await refusal(read('0 1:1\n0 2:1', { labels: bytesOf('1\n2\n3') }))).toBe(
    '`labels`: the file has 3 values, but 2 are needed',
  );
  expect(await refusal(read('a,b\n1,2', { labels: bytesOf('1') }), 'usage')).toMatch(/`target`/);
});
