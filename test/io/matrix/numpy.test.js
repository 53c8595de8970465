import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readData } from '../../../src/io/read.js';
import { readDataFile } from '../../../src/io/read-file.js';
import { dataFile, testWithData } from '../../support/needs.js';
import { inPieces, read, refusal, rowsOf, sample } from '../support.js';

const X = [
  [1, 0, -2, 0, 0, 7],
  [0, 0, 0, 0, 0, 0],
  [0, 3, 4, 0, 5, 0],
  [6, 0, 0, 0, 0, 0],
];

function npy(descr, shape, body = new Uint8Array(0)) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }\n`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, 'latin1'),
    body,
  ]);
}

test.each([
  ...['f2', 'f4', 'f8', 'i1', 'i8', 'fortran'].map((type) => `dense-${type}.npy`),
  ...['csr', 'csc', 'coo', 'dia', 'bsr', 'unsorted'].map((layout) => `sparse-${layout}.npz`),
])('%s holds the matrix, also as a gzipped stream', async (name) => {
  for (const data of [await read(sample(name)), await readData(inPieces(gzipSync(sample(name)), 50))]) {
    expect(rowsOf(data.X)).toEqual(X);
    expect(data.y).toBeUndefined();
    if (name.startsWith('sparse')) expect([...data.X.indices]).toEqual([0, 2, 5, 1, 2, 4, 0]);
  }
});

test('float32 stays float32, and an array may be cut anywhere', async () => {
  const values = Float32Array.from({ length: 60_000 }, (_, at) => at / 7);
  const data = await readData(inPieces(npy('<f4', '20000, 3', new Uint8Array(values.buffer)), 1001));
  expect(data.X.values).toBeInstanceOf(Float32Array);
  expect(data.X.values.every((value, at) => value === values[at])).toBe(true);
});

test.each(['dense-named.npz', 'dense-unnamed.npz'])('%s brings its labels', async (name) => {
  const data = await read(sample(name));
  expect(rowsOf(data.X)).toEqual(X);
  expect([...data.y]).toEqual([1, -1, -1, 1]);
});

test('labels come from an array of text, or from a matrix of outputs', async () => {
  const labelled = async (name) => (await read(sample('dense-f4.npy'), { labels: sample(name) })).y;
  expect(await labelled('labels-text.npy')).toEqual(['né', 'oui', 'oui', 'né']);
  expect(rowsOf(await labelled('labels-pairs.npy')).join(' ')).toBe('1,2 -1,-2 -1,-2 1,2');
});

test.each([
  ['NaN', sample('bad-nan.npy'), /X\[2, 2\] is NaN/],
  ['complex numbers', sample('bad-complex.npy'), /type "<c16"/],
  ['objects', npy('|O', '1,'), /Python objects/],
  ['two matrices', sample('bad-unclear.npz'), /"a", "b"; save the features as X/],
  ['its end cut off', sample('dense-f8.npy').subarray(0, -8), /lacks 8 of its 192 bytes/],
  ['its directory cut off', sample('sparse-csr.npz').subarray(0, -30), /zip archive is damaged/],
  ['a vast shape', npy('<f8', '4000000000, 9'), /limit/],
])('a file with %s is refused', async (_, bytes, message) => {
  expect(await refusal(read(bytes))).toMatch(message);
});

test('a changed byte in an archive fails its checksum', async () => {
  const bytes = sample('dense-unnamed.npz');
  bytes[bytes.lastIndexOf('\x93NUMPY', undefined, 'latin1') + 128] ^= 2;
  expect(await refusal(read(bytes))).toMatch(/zip archive is damaged/);
});

testWithData('the public SciPy samples are read', async () => {
  const matrix = async (name) => (await readDataFile(dataFile(`formats/scipy-npz/${name}.npz`))).X;
  for (const name of ['csc_py2', 'csc_py3']) expect(rowsOf(await matrix(name))).toEqual([[0]]);
  const { rows, cols, values } = await matrix('blur_matrix');
  expect([rows, cols, values.length]).toEqual([17_595, 17_595, 211_104]);
});

test('an array of more dimensions gives a row for each entry of the first, in either order and in IDX', async () => {
  const flat = [
    [...X[0], ...X[1]],
    [...X[2], ...X[3]],
  ];
  for (const name of ['cube.npy', 'cube-fortran.npy']) expect(rowsOf((await read(sample(name))).X)).toEqual(flat);
  const images = Uint8Array.of(0, 0, 9, 3, 0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 6, ...flat.flat());
  const data = await read(images, { labels: Uint8Array.of(0, 0, 8, 1, 0, 0, 0, 2, 7, 9) });
  expect([rowsOf(data.X), [...data.y]]).toEqual([flat, [7, 9]]);
});
