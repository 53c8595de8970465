import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { fit, predict, predictBlocks } from '../../../src/index.js';
import { openData } from '../../../src/io/open-data.js';
import { bytesOfTable } from '../../../src/tables/parts.js';
import { namesOf } from '../../../src/tables/table.js';
import { bytesOf, opened, read, refusal } from '../support.js';

/** Each column as its name and its numbers or codes, in order. */
const shapeOf = ({ table }) => table.columns.map(({ name, values, codes }) => `${name}=${values ?? codes}`).join(' ');

test.each([
  ['{"a":{"7":1,"3":2,"5":3},"b":{"3":5,"7":4,"5":6}}', 'a=1,2,3 b=4,5,6'],
  ['{"7":{"a":1,"b":4},"3":{"a":2,"b":5}}', 'a=1,2 b=4,5'],
  ['{"7":{"a":1},"3":{"b":5}}', 'a=1,NaN b=NaN,5'],
  ['{"2024-02-01":{"a":1,"b":4,"c":7},"2024-01-01":{"a":2,"b":5,"c":8}}', 'a=1,2 b=4,5 c=7,8'],
  ['{"ann":{"x":1,"s":"a","y":5},"bo":{"x":2,"s":"b","y":6}}', 'x=1,2 s=0,1 y=5,6'],
  ['{"x":{"ann":1,"bo":2},"s":{"ann":"a","bo":"b"},"y":{"ann":5,"bo":6}}', 'x=1,2 s=0,1 y=5,6'],
  ['{"user":{"age":31,"years":2},"item":{"price":4,"size":9}}', 'user.age=31 user.years=2 item.price=4 item.size=9'],
  ['{"b":[1,2],"10":[3,4],"2":[5,6]}', 'b=1,2 10=3,4 2=5,6'],
  ['{"b":1,"10":{"9":2,"1":3}}\n{"b":4,"10":{"9":5,"1":6}}', 'b=1,4 10.9=2,5 10.1=3,6'],
  ['[["b","10","2"],[1,2,3]]', 'b=1 10=2 2=3'],
])('%s is read in its own order, with no note', async (text, shape) => {
  const data = await read(text);
  expect([shapeOf(data), data.notes]).toEqual([shape, []]);
});

test('where nothing tells rows from columns, the longer side is the rows, and a note names `orient`', async () => {
  const text = '{"0":{"0":0.0,"1":1.0},"1":{"0":2.0,"1":3.0},"2":{"0":4.0,"1":5.0}}';
  const [guessed, told] = [await read(text), await read(text, { orient: 'columns' })];
  expect([shapeOf(guessed), guessed.notes]).toEqual([
    '0=0,2,4 1=1,3,5',
    [expect.stringMatching(/3 rows and 2 columns.*`orient` to columns/)],
  ]);
  expect([shapeOf(told), told.notes]).toEqual(['0=0,1 1=2,3 2=4,5', []]);
  for (const other of ['a,b\n1,2', '[{"a":1}]', '{"a":[1,2]}'])
    expect(await refusal(read(other, { orient: 'index' }), 'usage')).toMatch(/^`orient` is for JSON/);
});

describe('records with keys of their own', () => {
  const records = Array.from({ length: 6000 }, (_, i) => ({
    x: i % 5,
    y: (i % 5) + i / 1e4,
    tags: { [`k${i}`]: i, ...(i % 10 === 9 && { common: i }) },
  }));
  const lines = bytesOf(records.map((record) => JSON.stringify(record)).join('\n'));
  const columnData = Object.keys(records[0]).map((name) => ({ name, data: records.map((record) => record[name]) }));

  test.each([
    ['JSON Lines', lines],
    ['Parquet', parquetWriteBuffer({ columnData })],
  ])('take memory in proportion to the file in %s', async (_, bytes) => {
    const { table, notes } = await read(bytes);
    expect(namesOf(table)).toEqual(expect.arrayContaining(['x', 'y', 'tags.common']));
    expect(table.columns.length + table.rare.length).toBe(6003);
    expect(bytesOfTable(table)).toBeLessThan(20 * lines.length);
    expect(notes).toEqual([expect.stringMatching(/^left out the keys that very few records have, such as "tags.k/)]);
  });

  test('do so in parts too', async () => {
    const { table } = await opened(openData(lines, { memory: '400KB' }));
    expect([table.parts !== undefined, table.rows]).toEqual([true, 6000]);
    expect(table.columns.length).toBeLessThan(200);
  });

  test('a key that an option names has its column, and a model that uses it gets it unasked', async () => {
    const named = await read(lines, { numeric: 'tags.k400,tags.k5000' });
    expect(namesOf(named.table).slice(-2)).toEqual(['tags.k400', 'tags.k5000']);
    const few = [0, 1, 2, 3].map((i) => ({ x: i % 2, tags: { k5000: i < 3 ? i : null }, y: i }));
    const model = await fit(few, { target: 'y', loss: 'squared', l2: 0.01 });
    const expected = [...predict(model, named)];
    expect(expected[5000]).toBeGreaterThan(1000);
    expect([...predict(model, await read(lines))]).toEqual(expected);
    const inParts = [];
    for await (const block of predictBlocks(model, await opened(openData(lines, { memory: '400KB' }))))
      inParts.push(...block);
    expect(inParts).toEqual(expected);
  });

  test('keep every column while that costs little', async () => {
    const { table, notes } = await read(
      records
        .slice(0, 500)
        .map((record) => JSON.stringify(record))
        .join('\n'),
    );
    expect([table.columns.length, notes]).toEqual([503, []]);
  });
});
