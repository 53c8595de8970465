import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readData } from '../../../src/io/read.js';
import { columnsOf, inPieces, read, refusal, sample } from '../support.js';

test.each(['snappy', 'zstd'])('columns of every type are read from row groups packed with %s', async (codec) => {
  const bytes = sample(`table-${codec}.parquet`);
  for (const source of [bytes, new Blob([bytes]), inPieces(bytes, 100)]) {
    expect(columnsOf(await readData(source))).toEqual({
      real: [1.5, Number.NaN, -3],
      whole: [1, 2, 2 ** 40],
      money: [0.3, -12.25, Number.NaN],
      flag: ['true', 'false', undefined],
      zip: ['007', undefined, '007'],
      day: ['2024-02-29', undefined, '1969-12-31'],
      nested: expect.stringMatching(/row 3.*a list of 2.*lists of 1.*`ignore`/),
      __index_level_0__: undefined,
    });
  }
});

test('a long file gives the table that the same CSV gives', async () => {
  const x = Array.from({ length: 5000 }, (_, row) => Math.sin(row));
  const kind = x.map((value) => (value > 0 ? 'up' : 'down'));
  const columnData = Object.entries({ x, kind }).map(([name, data]) => ({ name, data }));
  const parquet = await readData(parquetWriteBuffer({ columnData, rowGroupSize: 1500, pageSize: 1000 }));
  const csv = await read(`x,kind\n${x.map((value, row) => `${value},${kind[row]}`).join('\n')}`);
  expect(columnsOf(parquet)).toEqual(columnsOf(csv));
});

test('columns can be ignored or read as categories', async () => {
  const columns = columnsOf(await read(sample('table-zstd.parquet'), { ignore: 'nested', categorical: 'whole' }));
  expect(columns).toMatchObject({ nested: undefined, whole: ['1', '2', '1099511627776'] });
});

test('lists may run on from one page to the next, in a column longer than one read', async () => {
  const data = Array.from({ length: 700 }, (_, i) =>
    i === 350 ? null : Array.from({ length: 33 }, (_, j) => i + j / 64),
  );
  const schema = [
    { name: 'root', num_children: 1 },
    { name: 'vector', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', type: 'FLOAT' },
  ];
  for (const pageSize of [1000, 50_000]) {
    const file = parquetWriteBuffer({
      columnData: [{ name: 'vector', data }],
      schema,
      pageSize,
      codec: 'UNCOMPRESSED',
    });
    const [{ values }] = (await readData(file)).table.columns;
    expect([...values]).toEqual(data.flatMap((list) => list ?? new Array(33).fill(Number.NaN)));
  }
});

test('a file that is cut short is refused', async () => {
  expect(await refusal(read(sample('table-zstd.parquet').subarray(0, -9)))).toMatch(
    /Parquet file is damaged or cut short/,
  );
});
