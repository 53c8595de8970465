import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readData } from '../../../src/io/read.js';
import { readDataFile } from '../../../src/io/read-file.js';
import { dataFile, testWithData } from '../../support/needs.js';
import { inPieces, read, refusal, rowsOf } from '../support.js';

test('comments, query ids, blank lines, lone labels and unsorted indices are read', async () => {
  const { X, y, indexBase } = await read('# top\n+1 qid:3 3:2.5\t1:-1 # end\r\n\r\n-1\r2.5 2:1e2#x');
  expect(rowsOf(X)).toEqual([
    [-1, 0, 2.5],
    [0, 0, 0],
    [0, 100, 0],
  ]);
  expect([...X.indices]).toEqual([0, 2, 1]);
  expect([...y]).toEqual([1, -1, 2.5]);
  expect(indexBase).toBe(1);
});

test('an index 0 anywhere makes the file zero-based, and the option overrides', async () => {
  expect(await read('1 1:5\n0 0:7')).toMatchObject({
    indexBase: 0,
    X: { cols: 2 },
    notes: [expect.stringMatching(/line 2/)],
  });
  expect(rowsOf((await read('1 1:5', { indexBase: 0 })).X)).toEqual([[0, 5]]);
  expect(await refusal(read('1 1:5\n0 0:7', { indexBase: 1 }))).toBe(
    'line 2: there is an index 0, but `indexBase` is 1',
  );
});

test('labels may all be words, or all be absent', async () => {
  expect((await read('spam 1:1\nham 2:1')).y).toEqual(['spam', 'ham']);
  const unlabelled = await read('1:1 2:3\n 2:1');
  expect(unlabelled.y).toBeUndefined();
  expect(rowsOf(unlabelled.X)[0]).toEqual([1, 3]);
});

test.each([
  ['1 2:nan', /feature 2 is "nan"/],
  ['1 2:-inf', /feature 2 is "-inf"/],
  ['1 2:1e999', /feature 2 is "1e999"/],
  ['1 2:1.2.3', /"1.2.3"/],
  ['1 2:0x10', /"0x10"/],
  ['1 2:1e', /"1e"/],
  ['1 2:.', /"\."/],
  ['1 2:1,5', /decimal point/],
  ['1 2: 3:1', /feature 2 is missing/],
  ['1 2', /expected index:value, but found "2"/],
  ['1 1.5:2', /found "1.5:2"/],
  ['1 -2:1', /negative/],
  ['1 2:1 1:1 2:3', /feature 2 is given twice/],
  ['1 4000000000:1', /past the limit of 67,108,864 features/],
  ['nan 1:1', /the label is "nan"/],
  ['oops 1:1', /a word for its label .*"oops".* line 1/],
  ['2:1', /no label/],
  ['1,2 1:1', /one label/],
])('the line %j is refused with its cause and place', async (line, cause) => {
  const message = await refusal(read(`1 1:1\r\n\r\n${line}\n`));
  expect(message).toMatch(/^line 3: /);
  expect(message).toMatch(cause);
});

test('the result does not depend on where the stream is cut', async () => {
  const text = '1 1:0.5 30:2\r\n-1 7:1e-3\r\n'.repeat(4000);
  const whole = await read(text);
  for (const size of [13, 4097]) {
    expect(await readData(inPieces(text, size))).toEqual(whole);
    expect(await refusal(readData(inPieces(`${text}1 x`, size)))).toMatch(/^line 8001:/);
  }
});

test('numbers are rounded as Number() rounds them', async () => {
  const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
  const double = fc.double({ noNaN: true, min: -1e300, max: 1e300 });
  const moderate = fc.integer().map((seed) => Math.sin(seed) * 10 ** (seed % 7));
  // Halfway between two doubles, and a unit of the last digit to either side.
  const nearTie = fc
    .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.integer({ min: 1, max: 6 }), fc.bigInt(-1n, 1n))
    .map(([mantissa, shift, off]) => `${(2n * mantissa + 1n) * 5n ** BigInt(shift) + off}e-${shift}`);
  const spelling = fc.oneof(
    double.map(String),
    fc.tuple(moderate, fc.integer({ min: 1, max: 23 })).map(([value, length]) => value.toPrecision(length)),
    fc.tuple(digits(20), digits(12), fc.integer({ min: -330, max: 30 })).map(([a, b, e]) => `${a}.${b}E${e}`),
    nearTie,
  );
  const texts = [...fc.sample(spelling, 20_000), '9007199254740993', '-0', '5.', '.5', '+1e+2', '4.9e-324', '1e23'];
  const { X } = await read(texts.map((text) => `1 1:${text}\n`).join(''));
  expect(texts.filter((text, at) => !Object.is(X.values[at], Number(text)))).toEqual([]);
});

testWithData('the public samples have their known shapes', async () => {
  for (const [name, rows, cols] of [
    ['classic.svm.gz', 7094, 41_681],
    ['w8a.svm.gz', 49_749, 300],
    ['cpusmall.svm.gz', 8192, 12],
    ['leukemia.svm.gz', 38, 7129],
    ['formats/svmlight/svmlight_classification.txt', 4, 21],
    ['formats/svmlight/svmlight_classification_qid.txt', 3, 20],
  ]) {
    const { X, y } = await readDataFile(dataFile(name));
    expect([X.rows, X.cols, y.length], name).toEqual([rows, cols, rows]);
  }
  expect(await refusal(readDataFile(dataFile('formats/svmlight/svmlight_multilabel.txt')))).toMatch(
    /line 2.*one label/,
  );
});

test('a space may follow a colon', async () => {
  expect(rowsOf((await read('1 1:2 3: .50\n')).X)).toEqual([[2, 0, 0.5]]);
});
