import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { cv, evaluate, fit, openData, predict, predictBlocks } from '../../../src/index.js';
import { openDataFile, readDataFile } from '../../../src/io/read-file.js';
import { prepareTraining } from '../../../src/model/training/training.js';
import { scratch } from '../../cli/support.js';
import { allRows, bytesOf, inPieces, opened, read, refusal, sample } from '../support.js';
import { csvOf, expectSameTraining, orders, SMALL } from './support.js';

const TARGET = { target: 'outcome' };

function parquetOf(records) {
  const columnData = Object.keys(records[0]).map((name) => ({
    name,
    data: records.map((record) => record[name]),
    type: ['price', 'rebate', 'weight'].includes(name) ? 'DOUBLE' : 'STRING',
  }));
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 1100, pageSize: 700 }));
}

const withoutNulls = (_, value) => value ?? undefined;
const jsonLinesOf = (records) => records.map((record) => JSON.stringify(record, withoutNulls)).join('\n');

async function large(content, options) {
  const data = await opened(openData(bytesOf(content), { ...SMALL, ...options }));
  expect(data.table.parts).toBeDefined();
  return data;
}

const expectSame = async (content, options = TARGET) =>
  expectSameTraining(await large(content), await read(content), options);

async function allPredictions(model, data, options) {
  const blocks = [];
  for await (const block of predictBlocks(model, data, options)) blocks.push(block);
  expect(blocks.length).toBeGreaterThan(1);
  return blocks.flat();
}

describe.each([
  ['CSV', csvOf],
  ['gzipped CSV', (records) => gzipSync(csvOf(records))],
  ['JSON Lines', jsonLinesOf],
  ['a JSON array', JSON.stringify],
  ['Parquet', parquetOf],
])('%s', (_, write) => {
  const content = write(orders());

  test('sorted and drifting rows get the features that they get in memory', async () => {
    const [data, whole] = [await large(content), await read(content)];
    const notes = await expectSameTraining({ ...data, weights: 'weight' }, { ...whole, weights: 'weight' }, TARGET);
    expect(notes).toContainEqual(
      expect.stringMatching(/^the kind of each column was judged from a random [\d,]+ of the 2,985 rows/),
    );
    expect(notes).toContainEqual(expect.stringMatching(/^left out 15 rows with no target, from (line|row) [67] on/));
    await expectSameTraining(
      { ...data, offsets: 'weight' },
      { ...whole, offsets: 'weight' },
      { target: 'price', ignore: 'town' },
    );
  });

  test('a pipe gives the same', async () => {
    const data = await opened(openData(inPieces(content, 999), SMALL));
    await expectSameTraining(data, await read(content), TARGET);
  });

  test('predictBlocks gives what predict gives, with each note once', async () => {
    const model = await fit(orders(2000).slice(0, 1700), { ...TARGET, l2: 0.1 });
    const [data, found, wanted] = [await large(content), [], []];
    const options = (notes) => ({ type: 'score', onNote: (note) => notes.push(note) });
    expect(await allPredictions(model, data, options(found))).toEqual(
      predict(model, await read(content), options(wanted)),
    );
    expect(found).toEqual(wanted);
    expect(found.join()).toMatch(/imputed 31 cells.*unseen/);
    expect(() => predict(model, data)).toThrow('use predictBlocks');
    expect(() => evaluate(model, data)).toThrow('use predictBlocks');
  });

  test('an error names the true line or row', async () => {
    const records = orders().with(2500, { ...orders()[2500], weight: -1 });
    const data = { ...(await large(write(records))), weights: 'weight' };
    expect(await refusal(fit(data, TARGET))).toMatch(/^(line|row) 250[12]: the weight "weight" is negative/);
    expect(await refusal(fit(data, TARGET))).toBe(
      await refusal(fit({ ...(await read(write(records))), weights: 'weight' }, TARGET)),
    );
  });
});

test('cv takes its groups from a column, and chooses as it does in memory', async () => {
  const content = csvOf(orders().map(({ price, town, shop, outcome }) => ({ price: price ?? 0, town, shop, outcome })));
  const options = {
    ...TARGET,
    positive: 'kept',
    foldGroups: 'shop',
    folds: 3,
    over: 'l2',
    values: [0.1, 0.01],
    tol: 1e-9,
  };
  const [found, wanted] = [await cv(await large(content), options), await cv(await read(content), options)];
  expect(found.featureNames).toEqual(wanted.featureNames);
  expect(found.report.objective).toBeCloseTo(wanted.report.objective, 8);
});

test('terms are chosen from rows all over the file', async () => {
  const rows = Array.from({ length: 6000 }, (_, row) => ({
    review: `item ${row} came ${row < 5500 ? 'whole and early' : 'broken and late'}`,
    outcome: row < 5500 ? 'kept' : 'returned',
  }));
  const data = await large(csvOf(rows));
  const model = await fit(data, { ...TARGET, l2: 1e-4 });
  expect(model.notes.join()).toMatch('the terms of free text were chosen');
  expect(await allPredictions(model, data)).toEqual(rows.map(({ outcome }) => outcome));
});

test('a table in which few rows have a target is judged by those rows', async () => {
  const records = orders(9000).map((record, row) => ({ ...record, outcome: row % 300 === 7 ? record.outcome : null }));
  expect((await expectSame(csvOf(records))).join()).not.toMatch('a random');
});

test('an array that cannot be allocated is an error that says so', async () => {
  const data = await large(csvOf(orders()));
  const failure = () => Promise.reject(new RangeError('Array buffer allocation failed'));
  const table = { ...data.table, parts: { ...data.table.parts, store: failure } };
  expect(await refusal(fit({ table }, TARGET), 'backend')).toMatch('there is not enough memory to prepare the data');
  const pipe = { [Symbol.asyncIterator]: () => ({ next: failure }) };
  expect(await refusal(openData(pipe), 'backend')).toMatch('there is not enough memory to read the data');
});

describe('parts that judge a column differently', () => {
  const table = (cell, delimiter = ',') =>
    csvOf(
      Array.from({ length: 6000 }, (_, row) => ({ x: cell(row), z: row % 5, outcome: row % 2 })),
      delimiter,
    );

  test.each([
    ['codes that are digits at first', (row) => (row < 3000 ? `${row % 4}` : `c${row % 9}`)],
    ['a long run of one word among numbers', (row) => (row > 2000 && row < 3500 ? 'pending' : (row * 7) % 1000)],
    ['no value for thousands of rows', (row) => (row < 5000 ? '' : `c${row % 3}`)],
    ['TRUE and true', (row) => (row % 3 ? 'false' : row < 3000 ? 'TRUE' : 'true')],
    ['units', (row) => `${(row * 7) % 100} kg`],
  ])('%s', (_, cell) => expectSame(table(cell)));

  test('sorted labels that are numbers, and then words', () =>
    expectSame(
      table((row) => ['1', '2', 'many'][Math.floor(row / 2000)]),
      { target: 'x' },
    ));

  test('a decimal comma that only the first rows prove holds for the rest', () =>
    expectSame(table((row) => (row < 3 ? '0,5' : `${1 + (row % 9)}.250`), ';')));

  test('a decimal comma that only the last rows prove is an error, and an option mends it', async () => {
    const content = table((row) => (row === 5990 ? '0,5' : `${1 + (row % 9)}.250`), '\t');
    expect(await refusal(fit(await large(content), TARGET))).toMatch(
      /^line 2: column "x" has "1.250", which was read with a decimal point before later rows showed otherwise/,
    );
    await expectSameTraining(await large(content, { decimal: ',' }), await read(content), TARGET);
  });

  test('a word that the sample missed is noted with its line', async () => {
    const notes = await expectSame(table((row) => (row === 4321 ? 'oops' : row % 50)));
    expect(notes.join()).toMatch('line 4323: column "x" has "oops"');
  });

  test('dates that change their order are an error', async () => {
    const data = await large(table((row) => (row < 5800 ? `${13 + (row % 9)}/01/2024` : '01/25/2024')));
    expect(await refusal(fit(data, TARGET))).toMatch(/^from line 5\d+ on: column "x" has dates with the month first/);
  });

  test('lists that change their length are an error', async () => {
    const records = orders().map(({ outcome }, row) => ({ outcome, vector: row < 2000 ? [1, row] : [1, 2, row] }));
    expect(await refusal(fit(await large(jsonLinesOf(records)), TARGET))).toMatch(
      /row 2001: column "vector" has a list of 3|lists of 3/,
    );
  });

  test.each([
    ['the sums', 'Total,12000,3000\n', 'skipped 1 line below the table, from line 6002'],
    ['other numbers', 'Total,1,1\n', 'left out line 6002 ("Total"), as a row of totals'],
  ])('a row of totals with %s is left out', async (_, footer, note) => {
    expect((await expectSame(table((row) => `c${row % 3}`) + footer)).join()).toMatch(note);
  });
});

describe('Parquet', () => {
  test.each(['table-snappy.parquet', 'shop.parquet'])('%s is read a row at a time as it is whole', async (name) => {
    const options =
      name === 'shop.parquet' ? { target: 'last' } : { target: 'whole', loss: 'squared', ignore: 'nested' };
    await expectSameTraining(await large(sample(name), { memory: 64 }), await read(sample(name)), options);
  });

  test.each(['v1', 'v2'])('embeddings in %s pages stay float32, and a missing one gets the mean', async (version) => {
    const bytes = sample(`embeddings-${version}.parquet`);
    const options = { target: 'label', ignore: 'holed,meta.a,meta.b' };
    const { X } = await prepareTraining(await large(bytes, { memory: 4000 }), options);
    expect(X.float32).toBe(true);
    const expected = Array.from({ length: 60 }, (_, i) =>
      Array.from({ length: 5 }, (_, j) => Math.fround((5 * i + j) / 7)),
    );
    expect(await allRows(X)).toEqual(expected);
    await expectSameTraining(await large(bytes, { memory: 4000 }), await read(bytes), { target: 'label' });
  });

  test('a folder is read where it lies, and a change to one of its files is an error', async () => {
    const folder = scratch()('orders');
    for (const year of [0, 1, 2]) {
      mkdirSync(`${folder}/year=y${year}`, { recursive: true });
      writeFileSync(`${folder}/year=y${year}/0.parquet`, parquetOf(orders().slice(1000 * year, 1000 * year + 1000)));
    }
    const data = await opened(openDataFile(folder, { ...SMALL, temporaryFolder: `${folder}/absent` }));
    await expectSameTraining(data, await readDataFile(folder), TARGET);
    appendFileSync(`${folder}/year=y1/0.parquet`, 'x');
    expect(await refusal(fit(data, TARGET))).toMatch(/year=y1.0.parquet: the file changed while it was in use/);
  });
});

test('the passes that learn the encoding report their progress', async () => {
  const ended = new Set();
  const onRead = ({ pass, bytes, total }) => bytes === total && total > 0 && ended.add(pass);
  await prepareTraining(await large(parquetOf(orders())), { ...TARGET, onRead });
  expect([...ended]).toEqual([1, 2, 3]);
});

test('an abort stops the encoding', async () => {
  const fitting = fit(await large(csvOf(orders())), { ...TARGET, signal: AbortSignal.abort() });
  await expect(fitting).rejects.toMatchObject({ name: 'AbortError' });
});
