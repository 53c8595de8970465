// Tables as reports lay them out: with totals among the rows, several rows of names, or one column alone.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openData } from '../../../src/io/open-data.js';
import { bytesOf, columnsOf, opened, read } from '../support.js';

const groups = (count, size) =>
  Array.from({ length: count }, (_, g) =>
    Array.from({ length: size }, (_, i) => [`r${g}`, 3 + ((7 * i + g) % 11), 1.5 + ((5 * i + 3 * g) % 13)]),
  );
const sums = (rows, scale = 1) => [1, 2].map((at) => +(scale * rows.reduce((sum, row) => sum + row[at], 0)).toFixed(2));
const csvOf = (rows) => ['region,ads,sales', ...rows].join('\n');

describe('totals', () => {
  const data = groups(4, 6);
  const clean = async () => columnsOf(await read(csvOf(data.flat())));
  const withTotals = (all, label, last) => [
    ...all.flatMap((rows) => [...rows, [label(rows[0][0]), ...sums(rows)]]),
    [last, ...sums(all.flat())],
  ];

  test.each([
    [() => 'Subtotal', 'Total'],
    [(name) => `${name} Total`, 'Grand Total'],
    [(name) => `Total for ${name}`, 'TOTAL:'],
    [(name) => `${name} Ergebnis`, 'Gesamtergebnis'],
    [() => '小計', '合計'],
  ])('are skipped in the form %s', async (label, last) => {
    const found = await read(csvOf(withTotals(data, label, last)));
    expect(columnsOf(found)).toEqual(await clean());
    expect(found.notes).toEqual([`skipped 5 rows of totals, from line 8 ("${label('r0')}") on`]);
  });

  test('are skipped when nested, as means, or between empty rows', async () => {
    const half = (some) => withTotals(some, () => 'Subtotal', 'Total of half');
    const forms = [
      [...half(data.slice(0, 2)), ...half(data.slice(2)), ['Grand total', ...sums(data.flat())]],
      data.flatMap((rows) => [...rows, [`${rows[0][0]} Average`, ...sums(rows, 1 / 6)]]),
      data.flatMap((rows) => [...rows, ',,', ['Subtotal', ...sums(rows)], ',,']),
      data.flatMap((rows) => [...rows, 'Subtotal,,']),
    ];
    for (const rows of forms) {
      const found = await read(csvOf(rows));
      expect([columnsOf(found), found.notes]).toEqual([
        await clean(),
        [expect.stringMatching(/^skipped \d rows of totals/)],
      ]);
    }
  });

  test('are skipped where their label stands among numbers', async () => {
    const years = groups(2, 30).map((rows, g) => rows.map(([, ...cells]) => [2020 + g, ...cells]));
    const found = await read(csvOf(withTotals(years, (year) => `${year} Total`, 'Grand Total')));
    expect(columnsOf(found)).toEqual(columnsOf(await read(csvOf(years.flat()))));
  });

  test('are skipped in a file that is read in parts', async () => {
    const rows = withTotals(groups(40, 100), () => 'Subtotal', 'Total');
    const { table, notes } = await opened(openData(bytesOf(csvOf(rows)), { memory: '200KB' }));
    expect([table.parts !== undefined, table.rows, notes[0]]).toEqual([
      true,
      4000,
      expect.stringMatching(/^skipped 41 rows/),
    ]);
  });

  test.each([
    [
      'above its rows',
      data.flatMap((rows) => [['Total', ...sums(rows)], ...rows]),
      /^line 2 \("Total"\) is kept, .* like 3 later rows/,
    ],
    [
      'without a label',
      data.flatMap((rows) => [...rows, ['', ...sums(rows)]]),
      /^line 8 holds the sums .* like 3 later rows/,
    ],
  ])('one %s is kept, with a note', async (_, rows, note) => {
    const { table, notes } = await read(csvOf(rows));
    expect([table.rows, notes]).toEqual([28, [expect.stringMatching(note)]]);
  });

  test('one that is out of date is kept with a note, and the others are skipped', async () => {
    const rows = withTotals(data, () => 'Subtotal', 'Total').with(6, ['Subtotal', 1, 2]);
    const { table, notes } = await read(csvOf(rows));
    expect([table.rows, notes[1]]).toEqual([25, expect.stringMatching(/^line 8 \("Subtotal"\) is kept/)]);
  });

  test('a category of such a name loses no row', () => {
    const row = fc.tuple(
      fc.constantFrom('Total', 'Average', 'Good'),
      fc.integer({ min: -2, max: 2 }),
      fc.integer({ min: 0, max: 2 }),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 40, maxLength: 80 }), async (rows) => {
        expect((await read(csvOf([...rows, 'Good,1,9']))).table.rows).toBe(rows.length + 1);
      }),
    );
  });
});

test.each([
  ['region,Inputs,,sales\n,ads,staff,', 'region|ads|staff|sales'],
  ['Report\nregion,Inputs,,Output\n,ads,staff,sales', 'region|ads|staff|sales'],
  ['region,Inputs,Inputs,sales\n,ads,staff,(EUR)', 'region|ads|staff|sales'],
  ['region,Spent,,sales\n,2023,2024,', 'region|Spent 2023|Spent 2024|sales'],
  ['region,Shop,,\n,Inputs,,Output\n,ads,staff,sales', 'region|ads|staff|sales'],
  [',a,a,b\n,x,y,\nregion,,,', 'region|x|y|b'],
  ['region,size,size,sales\n,m,m,EUR', 'region|size|size_2|sales'],
  ['Sales,,,\n,ads,staff,sales', 'column1|ads|staff|sales'],
])('the header %j gives the names %s', async (header, names) => {
  const { table } = await read(`${header}\nN,1,2,3\nS,4,5,7\nN,2,2,9\nS,8,1,3\nN,3,1,4\nS,6,2,5\n`);
  expect([table.columns.map(({ name }) => name).join('|'), table.rows]).toEqual([names, 6]);
});

test.each([
  ['review', 'lovely room here', 'very dirty room', 'great meal today'],
  ['review', 'lovely room here'],
  ['review text', 'lovely room here', 'very dirty room', 'great meal today'],
  ['review', 'lovely, clean', 'small, dirty', 'cheap, loud'],
  ['address', '12 Main Street', '7 High Road', '31 Mill Lane'],
  ['when', '2024-01-31 10:00', '2024-02-01 11:30', '2024-02-02 09:15'],
  ['weight', '5 kg', '7 kg', '12 kg'],
  ['tags', 'gym|pool', 'pool|spa', 'gym|spa'],
])('%s, above %j, is one column', async (name, ...cells) => {
  expect(columnsOf(await read([name, ...cells].join('\n')))).toEqual({ [name]: cells });
});

test.each([
  ['Survey\nname town\nAnn Ayr\nBo Cork', 1],
  ['Survey\nname,town\nAnn,Ayr\nBo,Cork', 2],
  ['Survey\nname age\nAnn 31\nBo 45', 2],
  ['Survey\n1 2 3\n4 5 6\n7 8 9', 3],
  ['name town\nAnn Ayr\nBo Cork', 2],
])('%j has %s columns', async (text, width) => {
  expect((await read(text)).table.columns).toHaveLength(width);
});
