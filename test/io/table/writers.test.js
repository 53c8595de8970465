// Files that pandas, Polars, pyarrow and DuckDB wrote themselves: see test/fixtures/frames/make.py.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, predict } from '../../../src/index.js';
import { openData } from '../../../src/io/open-data.js';
import { readDate } from '../../../src/tables/cells/dates.js';
import { cellText } from '../../../src/tables/table.js';
import { columnsOf, opened, read, refusal } from '../support.js';

const FRAMES = 'test/fixtures/frames';
const frame = (name) => readFileSync(`${FRAMES}/${name}`);
const twelve = (cell) => Array.from({ length: 12 }, (_, i) => cell(i));
const textsOf = ({ table }) =>
  Object.fromEntries(
    table.columns.map((it) => [it.name, Array.from({ length: table.rows }, (_, row) => cellText(it, row))]),
  );

test.each(readdirSync(`${FRAMES}/same`))('%s gives the frame, with its rows and columns in order', async (name) => {
  const data = await read(frame(`same/${name}`));
  const cells = columnsOf(data);
  const names = data.table.columns.filter(({ kind }) => kind !== 'unread').map(({ name }) => name);
  expect(names).toEqual(['size', 'town', '2024', 'open', 'at', 'price']);
  expect(cells.size).toEqual(twelve((i) => (i === 4 ? Number.NaN : 1.25 + i)));
  expect(cells.town).toEqual(twelve((i) => ['Ayr', 'Köln', 'Cork'][i % 3]));
  expect(cells[2024]).toEqual(twelve((i) => (5 * i) % 7));
  expect(cells.open.map((cell) => cell.toLowerCase())).toEqual(twelve((i) => String(i % 4 === 0)));
  expect(cells.at.map((cell) => readDate(cell, false))).toEqual(
    twelve((i) => Date.UTC(2024, i % 2, 1 + i, 3 * (i % 5))),
  );
  expect(cells.price).toEqual(twelve((i) => ((i * 7) % 11) + 0.5));
});

test.each(['pyarrow.parquet', 'pyarrow.arrow'])(
  'in %s, long numbers, bytes and maps stay what they are',
  async (name) => {
    const data = await read(frame(`types/${name}`));
    expect(textsOf(data)).toEqual({
      long: ['4611686018427387905', undefined, '4611686018427387906'],
      unsigned: ['18446744073709551615', '18446744073709551614', '7'],
      decimal: ['-1180591620717411303425', undefined, '5'],
      code: ['10', '20', '10'],
      digits: ['1', '2', undefined],
      span: [String(2 ** 60), '1', '2'],
      uuid: [
        '01234567-89ab-cdef-0123-456789abcdef',
        '02468acf-1357-9bde-0246-8acf13579bde',
        '0369d036-9d03-69cd-0369-d0369d0369cd',
      ],
      hash: ['\\x0102', '\\xfffe', undefined],
      bytes: ['plain', '\\xff', '\\xfe'],
      'map.a': ['1', undefined, '3'],
      'map.b': [undefined, '2', undefined],
      'inner.key': ['k', undefined, '\\xff'],
    });
    expect(data.table.columns.filter(({ declared }) => declared).map(({ name }) => name)).toEqual(['code', 'digits']);
    expect(data.notes).toEqual([expect.stringMatching(/^column "span" holds times as numbers of nanoseconds/)]);
  },
);

test.each(readdirSync(`${FRAMES}/types`).filter((name) => name.includes('codes')))(
  'the numbers that %s holds as categories are categories, unless they are in `numeric`',
  async (name) => {
    const options = { target: 'y', loss: 'squared', l2: 1 };
    const data = await read(frame(`types/${name}`));
    expect((await fit(data, options)).featureNames).toEqual(expect.arrayContaining(['code=20']));
    const numeric = await fit(data, { ...options, numeric: 'code' });
    expect(numeric.featureNames).toEqual(['code']);
    expect(predict(numeric, data)).toEqual(predict(numeric, [{ code: 10 }, { code: 20 }, { code: 10 }]));
  },
);

test('a Parquet file that is read in parts has its categories too', async () => {
  const data = await opened(openData(frame('types/pandas-codes.parquet'), { memory: 200 }));
  expect(data.table.parts).toBeDefined();
  for await (const part of data.table.parts.read())
    expect(part.columns[0]).toMatchObject({ kind: 'text', declared: true });
});

test.each(['pyarrow', 'polars'])('a column of many LZ4 blocks from %s is read', async (writer) => {
  const { step } = columnsOf(await read(frame(`types/${writer}-steps.arrow`)));
  expect(step).toEqual(Array.from({ length: 20_000 }, (_, row) => Math.floor(row / 1000)));
});

test('a changed value is refused wherever the file has a checksum', async () => {
  const parquet = frame('types/checksums.parquet');
  expect(columnsOf(await read(parquet))).toEqual({ x: [1.5, 2.5] });
  parquet[parquet.indexOf(Buffer.from(Float64Array.of(2.5).buffer))] ^= 1;
  expect(await refusal(read(parquet))).toMatch(/a page of the column "x" has the wrong checksum/);
  const arrow = frame('types/polars-steps.arrow');
  arrow[arrow.indexOf(Buffer.of(4, 0x22, 0x4d, 0x18)) + 13] ^= 1;
  expect(await refusal(read(arrow))).toMatch(/an LZ4 checksum is wrong/);
});

test('ids beyond 2⁵³ keep their digits in CSV and JSON, however many there are', async () => {
  const ids = Array.from({ length: 5000 }, (_, row) => String(2n ** 62n + BigInt(row)));
  expect(textsOf(await read(['id,y', ...ids.map((id) => `${id},1`)].join('\n'))).id).toEqual(ids);
  expect(textsOf(await read(ids.map((id) => `{"id":\t${id}}`).join('\n'))).id).toEqual(ids);
});

test('a type that cannot be read is not put down to damage alone', async () => {
  expect(await refusal(read(frame('types/polars-int128.arrow')))).toMatch(
    /has a type or a feature that svrg cannot read/,
  );
});

test.each(readdirSync(`${FRAMES}/types`).filter((name) => name.includes('ordered')))(
  '%s gives the order of its categories',
  async (name) => {
    const [size, plain, stars] = (await read(frame(`types/${name}`))).table.columns;
    expect(size.order).toEqual(['low', 'medium', 'unused', 'high']);
    expect(plain.order).toBeUndefined();
    expect(stars?.order).toEqual(name === 'pandas-ordered.feather' ? ['3', '2', '1'] : undefined);
  },
);
