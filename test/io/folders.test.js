import { appendFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openDataFile, readDataFile } from '../../src/io/read-file.js';
import { columnsOf, opened, refusal } from './support.js';

// As in Node 22.12 to 22.16 on Windows 11, a file has another device by its path than when it is open.
vi.mock('node:fs/promises', async (original) => {
  const files = await original();
  return { ...files, stat: async (...given) => Object.assign(await files.stat(...given), { dev: 0 }) };
});

const DELTA = 'test/fixtures/frames/delta';
const commit = (folder, version) => join(folder, '_delta_log', `${String(version).padStart(20, '0')}.json`);

function copyOf(source) {
  const folder = mkdtempSync(join(tmpdir(), 'svrg-folder-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(source, join(folder, 'data'), { recursive: true });
  return join(folder, 'data');
}

async function rowsIn(folder) {
  const { town, x } = columnsOf(await readDataFile(folder));
  return x.map((value, row) => `${value} ${town[row]}`).sort();
}

test.each(['shop', 'shop.parquet', 'shop.xlsx'])(
  '%s has not changed just because its device has two numbers',
  async (name) => {
    expect((await opened(openDataFile(`test/fixtures/formats/${name}`))).table.rows).toBe(12);
  },
);

test('a Delta Lake table has the rows of its last version, from its checkpoint or from its commits', async () => {
  const [cleaned, unchecked] = [copyOf(DELTA), copyOf(DELTA)];
  for (const version of [0, 1]) rmSync(commit(cleaned, version));
  rmSync(commit(unchecked, 1).replace('.json', '.checkpoint.parquet'));
  for (const folder of [DELTA, cleaned, unchecked])
    expect(await rowsIn(folder)).toEqual(['10 St Ives', '20 St Ives', '21 Ayr']);
});

test.each([
  [{ add: { path: 'a.parquet', deletionVector: { cardinality: 1 } } }, /with deletion vectors/],
  [{ add: { path: 's3://bucket/a.parquet' } }, /with files outside its folder/],
  [{ metaData: { configuration: { 'delta.columnMapping.mode': 'name' } } }, /with column mapping/],
])('a Delta Lake table with %j is refused', async (action, message) => {
  const folder = copyOf(DELTA);
  appendFileSync(commit(folder, 3), `\n${JSON.stringify(action)}\n`);
  expect(await refusal(readDataFile(folder))).toMatch(message);
});

test('a log with a gap is refused, and so is a folder above or below the table', async () => {
  const folder = copyOf(DELTA);
  for (const other of [join(folder, '..'), join(folder, 'town=Ayr')])
    expect(await refusal(readDataFile(other))).toMatch(/data is a table in Delta Lake, .* name that folder/);
  rmSync(commit(folder, 2));
  expect(await refusal(readDataFile(folder))).toMatch(/Delta Lake table whose log has a gap/);
});

test.each([
  ['Apache Iceberg', 'metadata', 'v1.metadata.json'],
  ['Apache Hudi', '.hoodie', 'hoodie.properties'],
])('a table in %s is refused by name', async (format, within, file) => {
  const data = copyOf('test/fixtures/formats/shop');
  mkdirSync(join(data, '..', within));
  writeFileSync(join(data, '..', within, file), '{}');
  for (const folder of [data, join(data, '..')]) expect(await refusal(readDataFile(folder))).toContain(format);
});
