import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { sourceOf } from '../../src/data/row-source.js';
import { fit } from '../../src/index.js';
import { loadData } from '../../src/node.js';
import { dataFile, testWithData } from '../support/needs.js';
import { toCsr } from './support.js';

function plain(rows = 400, cols = 4) {
  const random = new Random(rows);
  const X = Array.from({ length: rows }, () => Array.from({ length: cols }, () => random.normal()));
  const values = X.map(([a, b]) => a - b + 2 * random.normal());
  return { X, values, signs: values.map((value) => (value > 0 ? 'yes' : 'no')), random };
}
const withColumn = (X, column) => X.map((row, i) => [...row, column(row, i)]);
const warningsOf = async (data, options) => (await fit(data, options)).report.warnings;
const saying = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

const { X, values, signs } = plain();

describe('a fit with no penalty has no warning', () => {
  const tall = plain(60_000, 30);
  // Each of these is nonzero in two rows, one of each class.
  const [yes, no] = ['yes', 'no'].map((label) => [...tall.signs.keys()].filter((i) => tall.signs[i] === label));
  const rare = tall.X.map((row, i) => [...row, ...[5, 700, 9000].map((k) => Number(i === yes[k] || i === no[k]))]);

  test.each([
    ['on a regression', { X, y: values }],
    ['on two classes', { X, y: signs }],
    ['on three classes', { X, y: values.map((value) => (value > 1 ? 'a' : value > -1 ? 'b' : 'c')) }],
    [
      'on rows sorted by class',
      { X: [...yes, ...no].map((i) => tall.X[i]), y: [...yes, ...no].map((i) => tall.signs[i]) },
    ],
    ['on rare columns that a sample misses', { X: rare, y: tall.signs }],
    ['on the same as sparse rows', { X: toCsr(rare), y: tall.signs }],
    ['on columns that are only correlated', { X: withColumn(X, ([a], i) => a + 1e-3 * Math.sin(i)), y: values }],
    ['on columns far from 0, in any units', { X: X.map(([a, b]) => [1e9 + a, 1e-9 * b]), y: values }],
    ['on a column of zeros', { X: withColumn(X, () => 0), y: signs }],
    ['on a column of ones for an intercept', { X: withColumn(X, () => 1), y: signs }, { intercept: false }],
    ['on counts', { X, y: values.map((value) => Math.max(Math.round(value), 0)) }, { loss: 'poisson' }],
  ])('%s', async (_, data, options) => {
    expect(await warningsOf(data, options)).toEqual([]);
  });
});

describe('collinear columns', () => {
  const summed = withColumn(X, ([a, , c]) => 3 + a - 2 * c);

  test.each([
    ['dense', summed],
    ['sparse', toCsr(summed)],
    ['float32', { rows: 400, cols: 5, values: Float32Array.from(summed.flat()) }],
  ])('are named in %s rows, with a pointer to cv', async (_, matrix) => {
    expect(await warningsOf({ X: matrix, y: values })).toEqual(
      saying(/not unique.*: feature 4 is collinear with feature 0, feature 2\. .*cv/),
    );
  });

  test('are found in a sample of large data, which the warning says', async () => {
    const tall = plain(100_000, 20);
    expect(await warningsOf({ X: withColumn(tall.X, (row) => row[7]), y: tall.values })).toEqual(
      saying(/in a sample of [\d,]+ rows, feature 20 is collinear with feature 7\./),
    );
  });

  test('include a constant beside the intercept, and more weights than rows', async () => {
    const featureNames = ['a', 'b', 'c', 'd', 'year'];
    expect(await warningsOf({ X: withColumn(X, () => 2020), y: values, featureNames })).toEqual(
      saying(/"year" is constant/),
    );
    expect(await warningsOf({ X: X.slice(0, 3), y: values.slice(0, 3) })).toEqual(
      saying(/3 rows cannot settle 5 weights/),
    );
  });

  test("are a table's columns, not its features", async () => {
    const rows = X.map(([a], i) => ({
      a,
      town: ['Ayr', 'Bath', 'Cork'][i % 3],
      miles: [2.5, 7, 31][i % 3],
      y: values[i],
    }));
    expect(await warningsOf(rows, { target: 'y' })).toEqual(
      saying(/: "miles" is collinear with "town"; the categories of "town" are collinear with the intercept\./),
    );
    expect(await warningsOf(rows, { target: 'y', ignore: 'miles', intercept: false })).toEqual([]);
  });

  test.each([{ l2: 1e-3 }, { l1: 1e-3 }, { l1Ball: 9 }, { standardErrors: 'classical' }])(
    'are let be under %o',
    async (options) => {
      expect(await warningsOf({ X: summed, y: values }, options)).toEqual([]);
    },
  );
});

describe('a feature that separates', () => {
  const isMarked = (i) => signs[i] === 'no' && i % 10 === 0;
  const marked = withColumn(X, (_, i) => Number(isMarked(i)));

  test.each([
    ['dense rows', marked],
    ['sparse rows', toCsr(marked)],
    ['a source of rows', sourceOf({ rows: 400, cols: 5, values: Float64Array.from(marked.flat()) })],
  ])('is named in %s, with the class that it never has', async (_, matrix) => {
    expect(await warningsOf({ X: matrix, y: signs })).toEqual(
      saying(/separates the classes: feature 4 \(never "yes"\)\. .*cv/),
    );
  });

  test('is cleared by one row of the other class, unless that row has no weight', async () => {
    const other = signs.lastIndexOf('yes');
    const data = { X: withColumn(X, (_, i) => Number(isMarked(i) || i === other)), y: signs };
    expect(await warningsOf(data)).toEqual([]);
    expect(await warningsOf({ ...data, weights: signs.map((_, i) => Number(i !== other)) })).toHaveLength(1);
  });

  test('may do so at any value, but only at 0 without an intercept', async () => {
    const data = { X: withColumn(X, (_, i) => (i % 5 > 0 ? 7 : signs[i] === 'yes' ? 8 : 6)), y: signs };
    expect(await warningsOf(data)).toEqual(saying(/separates the classes: feature 4\./));
    expect(await warningsOf(data, { intercept: false })).toEqual([]);
  });

  test('may part one of many classes, or the zeros of a count', async () => {
    const y = values.map((value) => (value > 1 ? 'a' : value > -1 ? 'b' : 'c'));
    expect(await warningsOf({ X: withColumn(X, (_, i) => Number(y[i] !== 'b' && i % 4 === 0)), y })).toEqual(
      saying(/feature 4 \(never "b"\)/),
    );
    const counts = values.map((value) => Math.max(Math.round(value), 0));
    expect(await warningsOf({ X: marked, y: counts }, { loss: 'poisson' })).toEqual(
      saying(/feature 4 \(never with a target above 0\)/),
    );
  });
});

testWithData('the census table has both faults, and the wines have neither', async () => {
  expect(await warningsOf(await loadData(dataFile('tables/adult.data.gz')), { target: 'salary' })).toEqual(
    saying(/"education-num" is collinear with "education";.*"sex"/, /"education=Preschool" \(never ">50K"\)/),
  );
  expect(await warningsOf(await loadData(dataFile('tables/winequality-red.csv.gz')), { target: 'quality' })).toEqual(
    [],
  );
});

test.each([
  [[0, 0, 0, 0, 0, 1, 1, 2, 3, 9], true],
  [[0, 0, 0, 0, 0, 0, 0, 1, 1, 2], true],
  [[0, 1, 2, 0, 1, 2, 0, 1, 2, 1], false],
  [[0, 0, 0, 0, 0, 1, 1, 2, 3, 9.5], false],
])('the targets %j are taken for possible counts: %s', async (cycle, isCounts) => {
  const { notes } = await fit({ X, y: X.map((_, i) => cycle[i % 10]) }, { l2: 1 });
  expect(notes.join().includes('poisson')).toBe(isCounts);
});
