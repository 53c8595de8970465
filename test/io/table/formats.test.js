import { expect, test } from 'vitest';
import { fit, predict, predictCsv } from '../../../src/index.js';
import { readData } from '../../../src/io/read.js';
import { readDataFile } from '../../../src/io/read-file.js';
import { expectClose } from '../../model/support.js';
import { inPieces, read, refusal, sample } from '../support.js';

const records = Array.from({ length: 12 }, (_, i) => ({
  size: i === 4 ? null : 1.125 + i,
  town: ['Ayr', 'NA', null][i % 3],
  open: i % 4 === 0,
  at: new Date(Date.UTC(2024, i % 2, 1 + i, 3 * (i % 5))),
  price: ((i * 7) % 11) + 0.5,
}));
const names = Object.keys(records[0]);
const csvWith = (spell) =>
  [names, ...records.map((record) => Object.values(record).map((value) => spell(value) ?? ''))].join('\n');
const asText = (value) => (value instanceof Date ? value.toISOString().replace('T', ' ').slice(0, 19) : value);
const byColumn = (toColumn) =>
  Object.fromEntries(names.map((name) => [name, toColumn(records.map((record) => record[name]))]));
const options = { target: 'price', l2: 0.1, tol: 1e-12 };
const model = await fit(records, options);
const expected = predict(model, records);

const FORMS = {
  CSV: () => read(csvWith(asText)),
  'JSON Lines': () => read(records.map((record) => JSON.stringify(record)).join('\r\n')),
  'a JSON array, in small pieces': () => readData(inPieces(JSON.stringify(records, null, 1), 7)),
  'JSON in a Markdown fence, with a comment': () =>
    read(`\`\`\`json\n// "shop" {all}\n${JSON.stringify(records, null, 1)}\n\`\`\`\n`),
  'JSON records under a key': () => read(JSON.stringify({ count: 12, results: records })),
  'JSON by columns': () => read(JSON.stringify(byColumn((values) => values))),
  'JSON by columns and index': () => read(JSON.stringify(byColumn((values) => ({ ...values })))),
  'JSON split in names and rows': () => read(JSON.stringify({ columns: names, data: records.map(Object.values) })),
  'JSON in UTF-16, with NaN': () =>
    read(Buffer.from(`\ufeff${JSON.stringify(records).replace('null,"town', 'NaN,"town')}`, 'utf16le')),
  'digits as strings': async () =>
    records.map((record) => ({ ...record, size: record.size?.toString(), price: `${record.price}` })),
  ...Object.fromEntries(
    ['shop.parquet', 'shop.xlsx', 'shop-lz4.feather', 'shop-zstd.feather'].map((name) => [
      name,
      () => read(sample(name)),
    ]),
  ),
};

test.each(Object.keys(FORMS))('a table as %s gives the same model and the same predictions', async (form) => {
  const data = await FORMS[form]();
  const other = await fit(data, options);
  expect(other.featureNames).toEqual(model.featureNames);
  expectClose(predict(other, records), expected, 1e-5);
  expectClose(predict(model, data), expected, 1e-12);
});

test('a folder of Parquet files is one table, with a column for its partitions', async () => {
  const other = await fit(await readDataFile('test/fixtures/formats/shop'), options);
  expect(other.featureNames.toSorted()).toEqual(model.featureNames.toSorted());
  expectClose(predict(other, records), expected, 1e-5);
});

test('true is 1, and a timestamp is its seconds, in either direction', async () => {
  const numeric = await read(
    csvWith((value) => (value instanceof Date ? value / 1000 : typeof value === 'boolean' ? +value : value)),
  );
  expectClose(predict(model, numeric), expected, 1e-12);
  const other = await fit(numeric, { ...options, ignore: 'at' });
  expect(predict(other, records)).toEqual(predict(other, numeric));
});

test.each(['lists.parquet', 'lists.feather'])('the lists and records in %s become features', async (name) => {
  const { featureNames, encoding } = await fit(await read(sample(name)), { target: 'y', l2: 1 });
  expect([featureNames, encoding.columns[0].fill]).toEqual([
    ['vector[0]', 'vector[1]', 'place.x'],
    [3, 4.5],
  ]);
});

test.each(['bz2', 'xz', 'zst'])('a file packed as %s is read, unless it is cut short', async (suffix) => {
  const bytes = sample(`packed.${suffix}`);
  for (const source of [bytes, inPieces(bytes, 20)]) expect((await readData(source)).X.rows).toBe(60_000);
  expect(await refusal(read(bytes.subarray(0, -12)))).toMatch(/damaged or cut short/);
});

test.each(['shop.xlsx', 'shop-lz4.feather'])('%s is refused if it is cut short', async (name) => {
  expect(await refusal(read(sample(name).subarray(0, 900)))).toMatch(/damaged or cut short/);
});

test('malformed JSON is refused with its line', async () => {
  expect(await refusal(read('{"a": 1}\n{"a": 2,}\n{"a": 3}'))).toMatch(/^line 2: the JSON is malformed/);
});

test('kept columns come across as they were written', async () => {
  const small = await fit({ X: [{ x: 0 }, { x: 1 }], y: ['a', 'b'] }, { l2: 0.1 });
  const ids = Array.from({ length: 5000 }, (_, row) => `00${row}123456789012345678`);
  const data = await read(['id,x', ...ids.map((id) => `${id},1`)].join('\n'), { keep: 'id' });
  expect(predictCsv(small, data)).toBe(`id,prediction\n${ids.map((id) => `${id},b\n`).join('')}`);
  expect(predictCsv(small, await read('{"id": 12345678901234567891, "x": 0}', { keep: 'id' }))).toContain(
    '12345678901234567891,a',
  );
  expect(
    predictCsv(
      small,
      [
        { id: '-aB3', x: 0 },
        { id: '=SUM(A1)', x: 0 },
      ],
      { keep: 'id' },
    ),
  ).toBe("id,prediction\n-aB3,a\n'=SUM(A1),a\n");
});
