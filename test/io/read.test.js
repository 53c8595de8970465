import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { TextReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';
import { build } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { readData } from '../../src/io/read.js';
import { readDataFile } from '../../src/io/read-file.js';
import { bytesOf, inPieces, read, refusal, rowsOf } from './support.js';

const TEXT = '1 1:2\n-1 2:3\n';
const folder = mkdtempSync(join(tmpdir(), 'svrg-read-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(content) {
  const path = join(folder, 'data.csv');
  writeFileSync(path, content);
  return path;
}

async function zipped(files) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const [name, text] of Object.entries(files)) await writer.add(name, new TextReader(text));
  return writer.close();
}

async function* endless(chunk) {
  for (;;) yield chunk;
}

test('every kind of source is read, plain or packed, whatever its name', async () => {
  const inTwoMembers = Buffer.concat([gzipSync(TEXT.slice(0, 4)), gzipSync(TEXT.slice(4))]);
  for (const bytes of [
    bytesOf(TEXT),
    gzipSync(TEXT),
    inTwoMembers,
    await zipped({ 'a.txt': TEXT, '__MACOSX/._a': '' }),
  ]) {
    const sources = [
      bytes,
      new Uint8Array(bytes).buffer,
      new Blob([bytes]),
      new Blob([bytes]).stream(),
      inPieces(bytes, 1),
    ];
    for (const data of await Promise.all([...sources.map((source) => readData(source)), readDataFile(saved(bytes))])) {
      expect(rowsOf(data.X).join(' ')).toBe('2,0 0,3');
    }
  }
});

test('damaged gzip is refused, and a failure of the source comes through as it is', async () => {
  const packed = gzipSync(TEXT.repeat(20_000));
  const changed = Buffer.from(packed);
  changed[changed.length - 6] ^= 1;
  for (const bytes of [packed.subarray(0, -20), changed]) {
    expect(await refusal(read(bytes))).toMatch(/gzip data is damaged or cut short/);
    expect(await refusal(readDataFile(saved(bytes)))).toMatch(/data\.csv: the gzip data is damaged/);
  }
  const failure = new Error('the disk is gone');
  async function* failing() {
    yield gzipSync(TEXT.repeat(20_000), { level: 0 }).subarray(0, 100_000);
    throw failure;
  }
  await expect(readData(failing())).rejects.toBe(failure);
});

test('progress rises to the size of the file', async () => {
  const blob = new Blob([TEXT.repeat(60_000)]);
  const reports = [];
  await readData(blob, { onProgress: (report) => reports.push(report) });
  expect(reports.length).toBeGreaterThan(2);
  expect(reports.every(({ bytes }, at) => bytes > (reports[at - 1]?.bytes ?? 0))).toBe(true);
  expect(reports.at(-1)).toEqual({ bytes: blob.size, total: blob.size });
});

test('a timer can cancel a read that never waits, and one that waits for ever', async () => {
  let isReleased = false;
  const stalled = new ReadableStream({
    cancel() {
      isReleased = true;
    },
  });
  for (const source of [endless(bytesOf(TEXT.repeat(1000))), endless(bytesOf('1,2\n'.repeat(1000))), stalled]) {
    await expect(readData(source, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
  }
  await expect.poll(() => isReleased).toBe(true);
});

test('an endless line and a gzip bomb are refused', async () => {
  expect(await refusal(readData(endless(new Uint8Array(2 ** 20).fill(49))))).toMatch(/line 1 is longer than the limit/);
  const member = gzipSync(`#${' '.repeat(2 ** 22)}\n`);
  const bomb = Buffer.concat(new Array(80).fill(member));
  expect(await refusal(readDataFile(saved(bomb), { format: 'libsvm' }))).toMatch(/over 500 times its size/);
});

test('files of other kinds are named', async () => {
  for (const [content, message] of [
    ['', /empty/],
    ['[{"a": 1}', /JSON is cut short/],
    [Uint8Array.of(0x80, 4, 0x95), /Python pickle/],
    ['8\0\0\0\0\0\0\0{"a": 1}', /safetensors/],
    ['1 |f a:0.5 b:2\n-1 |f a:1\n', /Vowpal Wabbit/],
    ['1:0.5 1:3 2:1\n-1:2 1:1\n', /label:weight/],
    ['2 3 2\n1 1:3 2:1\n0 1:1\n', /line of sizes/],
    ['3, 7 1:1\n2 1:3\n', /list of labels/],
    ['<!DOCTYPE html>', /web page/],
    ['BZh91AY&SY', /bzip2/],
    ['a,b\n1,2\n\0', /line 3 has a zero byte/],
    [await zipped({ '[Content_Types].xml': '' }), /Office document; save it as .xlsx or CSV/],
    [await zipped({ 'train.csv': '', 'test.csv': '' }), /"train.csv", "test.csv"/],
  ]) {
    expect(await refusal(read(content))).toMatch(message);
  }
  expect(await refusal(read(TEXT, { format: 'parquet' }))).toMatch(/`format` is parquet/);
  expect(await refusal(readDataFile(join(folder, 'absent')))).toMatch(/absent: there is no such file/);
  expect(await refusal(readDataFile(folder))).toMatch(/it is a folder/);
});

test.each([
  { delimeter: ',' },
  { indexBase: 2 },
  { format: 'xls' },
  { encoding: 'klingon' },
  { skipLines: -1 },
  { delimiter: '::' },
])('the option %j is refused by name', async (options) => {
  expect(await refusal(read(TEXT, options), 'usage')).toContain(`\`${Object.keys(options)}\``);
});

test('the reader bundles for a browser, and loads its libraries only on demand', async () => {
  const { metafile } = await build({
    entryPoints: ['src/io/read.ts'],
    bundle: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  const loaded = new Set(['src/io/read.ts']);
  for (const path of loaded) {
    for (const next of metafile.inputs[path].imports) if (next.kind !== 'dynamic-import') loaded.add(next.path);
  }
  expect(loaded).toContain('src/io/matrix/libsvm.ts');
  expect([...loaded].filter((path) => !path.startsWith('src/'))).toEqual([]);
});
