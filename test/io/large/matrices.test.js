import { appendFileSync, renameSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { isSource, readRows } from '../../../src/data/row-source.js';
import { openData } from '../../../src/io/open-data.js';
import { openDataFile } from '../../../src/io/read-file.js';
import { scratch } from '../../cli/support.js';
import { allRows, bytesOf, inPieces, npyOf, opened, read, refusal, rowsOf, sample } from '../support.js';

const SMALL = { memory: '64kB' };

const FORMS = {
  bytes: (bytes) => bytes,
  'a Blob': (bytes) => new Blob([bytes]),
  'a pipe': (bytes) => inPieces(bytes, 777),
  gzip: (bytes) => gzipSync(bytes),
};

function libsvm(rows, cell, label = (row) => row % 3) {
  const random = new Random(1);
  const line = (row) =>
    [label(row), ...[1, 4, 9].map((first) => `${first + random.below(3)}:${cell(row, random)}`)].join(' ');
  return `${Array.from({ length: rows }, (_, row) => line(row)).join('\n')}\n`;
}

async function expectSame(content, form, options = SMALL) {
  const { X, ...rest } = await read(content);
  const { X: source, close: _, ...found } = await opened(openData(form(bytesOf(content)), options));
  expect(isSource(source)).toBe(true);
  expect(found).toEqual(rest);
  expect(await allRows(source)).toEqual(rowsOf(X));
  return source;
}

describe.each(Object.entries(FORMS))('from %s', (_, form) => {
  test('small data is what readData gives', async () => {
    for (const content of [libsvm(20, () => 0.1), sample('dense-f4.npy'), 'a,b\n1,x\n2,y\n']) {
      const { close: _, ...data } = await opened(openData(form(bytesOf(content)), SMALL));
      expect(data).toEqual(await read(content));
    }
  });

  test('LIBSVM is stored in float32 only if that loses nothing', async () => {
    const [counts, lateFraction] = [(_, random) => random.below(9), (row) => (row === 1900 ? 0.1 : 0.5)];
    expect((await expectSame(libsvm(2000, counts), form)).float32).toBe(true);
    expect((await expectSame(libsvm(2000, lateFraction), form)).float32).toBe(false);
  });

  test('LIBSVM with sorted words for labels, and an index 0 only at its end', async () => {
    const label = (row) => (row < 1000 ? 'ham' : 'spam');
    await expectSame(`${libsvm(2000, (row) => row, label)}eggs 40:1 0:2\n${'# the end\n'.repeat(200)}`, form);
  });

  test.each(
    'f2 f4 f8 fortran i1 i8'
      .split(' ')
      .map((kind) => `dense-${kind}.npy`)
      .concat('cube.npy', 'cube-fortran.npy'),
  )('%s', (name) => expectSame(sample(name), form, { memory: 100 }));

  test('an array that is cut short, and a fault far down a text', async () => {
    const array = npyOf(new Float32Array(9000), '<f4', [3000, 3]);
    expect(await refusal(openData(form(array.subarray(0, -10)), SMALL))).toMatch('it lacks 10 of its 36000 bytes');
    const text = bytesOf(`${libsvm(2000, () => 1)}1 2:x\n`);
    expect(await refusal(openData(form(text), SMALL))).toMatch('line 2001: the value of feature 2 is "x"');
  });
});

test.each([
  ['<f4', Float32Array, false],
  ['<i2', Int16Array, false],
  ['<f8', Float64Array, true],
])('any stretch of a %s file is read into shared memory', async (descr, Type, isFortran) => {
  const [rows, cols, path] = [200_000, 3, scratch()('X.npy')];
  const file = npyOf(
    new Type(rows * cols).map((_, at) => at % 9973),
    descr,
    [rows, cols],
    isFortran,
  );
  writeFileSync(path, file);
  const [{ X }, whole] = [await opened(openDataFile(path, SMALL)), (await read(file)).X];
  const Floats = whole.values.constructor;
  const values = new Floats(new SharedArrayBuffer(8 * rows * cols), 16, 190_000 * cols);
  await X.read(7, 190_007, { values });
  expect(values.every((value, at) => value === whole.values[7 * cols + at])).toBe(true);
});

test('an array of more than 2³⁰ values is opened where it lies', async () => {
  const [path, rows] = [scratch()('X.npy'), 2 ** 21];
  writeFileSync(path, npyOf(new Float32Array(0), '<f4', [rows, 1024]));
  truncateSync(path, 128 + 4096 * (rows - 1));
  appendFileSync(path, new Uint8Array(new Float32Array(1024).fill(7).buffer));
  const { X } = await opened(openDataFile(path));
  expect(rowsOf(await readRows(X, rows - 2, rows)).map((row) => row[1023])).toEqual([0, 7]);
});

describe('a file that is read where it lies', () => {
  const content = npyOf(new Float32Array(9000), '<f4', [3000, 3]);
  const replace = (path) => {
    writeFileSync(`${path}.new`, content);
    renameSync(`${path}.new`, path);
  };

  test.each([
    ['grows', (path) => appendFileSync(path, 'x'), 'it had 36,128 bytes, and now has 36,129'],
    ['is written to', (path) => utimesSync(path, 1, 1), 'it has been written to'],
    ['is replaced', replace, 'another file has taken its place'],
    [
      'shrinks',
      (path) => truncateSync(path, 1000),
      'the file shrank while it was being read, and ends before byte 1,001',
    ],
  ])('is refused once it %s', async (_, change, message) => {
    const path = scratch()('X.npy');
    writeFileSync(path, content);
    const { X } = await opened(openDataFile(path, SMALL));
    await allRows(X);
    change(path);
    expect(await refusal(allRows(X))).toMatch(new RegExp(`^${path}: [^/]*${message}$`));
  });

  test.each([content, libsvm(2000, () => 1)])('cannot be read once it is closed', async (bytes) => {
    const data = await openData(new Blob([bytes]), SMALL);
    await data.close();
    await data.close();
    expect(await refusal(allRows(data.X), 'usage')).toMatch('the data has been closed');
  });
});

test('progress is reported, and an abort stops the parse', async () => {
  const [text, controller, seen] = [bytesOf(libsvm(40_000, () => 1)), new AbortController(), []];
  await opened(openData(text, { ...SMALL, onProgress: ({ bytes }) => seen.push(bytes) }));
  expect(seen.at(-1)).toBe(text.length);
  const onProgress = ({ bytes }) => bytes > 300_000 && controller.abort(new Error('enough'));
  await expect(openData(text, { ...SMALL, onProgress, signal: controller.signal })).rejects.toThrow('enough');
});

test('a format that is read whole says when it is larger than the budget', async () => {
  const text = bytesOf('%%MatrixMarket matrix coordinate real general\n9 9 100000\n');
  expect(await refusal(openData(text, { memory: '1MB' }))).toMatch(
    'a Matrix Market file is read whole and needs 2.8 MB or more, but `memory` is 1 MB',
  );
  expect(await refusal(openData(text, { memory: 'plenty' }), 'usage')).toMatch('`memory` must be a number of bytes');
});
