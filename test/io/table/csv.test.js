import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { fit } from '../../../src/index.js';
import { readData } from '../../../src/io/read.js';
import { readDataFile } from '../../../src/io/read-file.js';
import { dataFile, testWithData } from '../../support/needs.js';
import { columnsOf, inPieces, read, refusal } from '../support.js';

const columns = async (content, options) => columnsOf(await read(content, options));

const CLEAN = 'size,city,price\n1.5,Zürich,1200\n-2.25,New York,35\n3,Zürich,1234567.5\n';
const EXPECTED = { size: [1.5, -2.25, 3], city: ['Zürich', 'New York', 'Zürich'], price: [1200, 35, 1234567.5] };
const [HEADER, ...ROWS] = CLEAN.trim().split('\n');

test.each([
  ['nothing odd', CLEAN],
  ['semicolons', CLEAN.replaceAll(',', ';')],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['bars', CLEAN.replaceAll(',', '|')],
  ['aligned spaces', ` ${CLEAN.replaceAll(',', '   ').replace('New York', '"New York"')}`],
  ['padded quotes', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['decomposed accents', CLEAN.normalize('NFD')],
  ['decimal commas', 'size;city;price\n1,5;Zürich;1.200\n-2,25;New York;35\n3;Zürich;1.234.567,5'],
  ['thousands commas', 'size,city,price\n1.5,Zürich,"1,200"\n(2.25),New York,35\n3,Zürich,"12,34,567.5"'],
  ['thousands spaces', "size;city;price\n1,5;Zürich;1\u00a0200\n−2,25;New York;３５\n3;Zürich;1'234'567,5"],
  ['a title', `Sales of last year\n\n${CLEAN}`],
  ['a title with a comma', `Sales, 2024\n${CLEAN}`],
  ['a padded title', `Sales,,\n,,\n${CLEAN}`],
  ['export details', `Exported,today,\nRows,3,\n${CLEAN}`],
  ['comments', `# one, two, three\n${HEADER}\n# more\n${ROWS.join('\n')}`],
  ['the header of numpy.savetxt', `# ${CLEAN}`],
  ['a sep line', `sep=,\n${CLEAN}`],
  ['group names', `house,house,money\n${CLEAN}`],
  ['a row of units', [HEADER, 'm,,EUR', ...ROWS].join('\n')],
  ['a row of dashes', [HEADER, '-,-,-', ...ROWS].join('\n')],
  ['empty lines, and empty rows at its end', `${CLEAN.replaceAll('\n', '\n \n')}\n,,\n,,\n`],
  ['a delimiter after each line', CLEAN.replaceAll('\n', ',\n')],
  ['a delimiter after each row', [HEADER, ...ROWS.map((row) => `${row},`)].join('\n')],
  ['totals and a source', `${CLEAN}Total,,1235802.5\nSource: a survey\n`],
  ['a repeated header', [HEADER, ROWS[0], HEADER, ROWS[1], ROWS[2]].join('\n')],
])('a file with %s reads as the clean one', async (_, content) => {
  expect(await columns(content)).toEqual(EXPECTED);
  expect(columnsOf(await readData(inPieces(content, 3)))).toEqual(EXPECTED);
});

test('whatever is skipped or guessed is noted, and a clean file has no notes', async () => {
  expect((await read(CLEAN)).notes).toEqual([]);
  const { notes } = await read(Buffer.from(`Sales\n${CLEAN}Total,,1\n`, 'latin1'));
  expect(notes.join('\n')).toMatch(
    /line 3 is not UTF-8.*\n.*above the table.*"Sales".*\n.*below the table, from line 6/,
  );
});

test.each([
  ['a,b\n1,2\n# one, two\n3,4', 2, 'skipped 1 comment among the rows, from line 3'],
  ['a,b\n1,2\n4,5\n1,1\n6,8', 4, 'line 5 holds the sums'],
  ['x,2,3\n4,5,6\n7,8,9', 2, 'line 1 was taken as the `header`'],
  ['# two rows only\n1 2\n3 4', 2, 'line 2 reads as data'],
])('%j has %i rows and a note', async (text, rows, note) => {
  expect(await read(text)).toMatchObject({ table: { rows }, notes: [expect.stringContaining(note)] });
});

test('a file without a header has numbered columns and loses no row', async () => {
  expect(await columns('1,2,3\n4,5,6')).toEqual({ column1: [1, 4], column2: [2, 5], column3: [3, 6] });
  expect(await columns('1,5;2,5\n3,5;4,5')).toEqual({ column1: [1.5, 3.5], column2: [2.5, 4.5] });
  expect(await columns('1,5 2,5\n3,5 4,5')).toEqual({ column1: [1.5, 3.5], column2: [2.5, 4.5] });
  expect((await columns('1,,,\n2,3,4,5\n6,7,8,9')).column1).toEqual([1, 2, 6]);
  expect((await columns('a,x\nb,y\na,y')).column1).toEqual(['a', 'b', 'a']);
  expect((await columns('?,x\n1,y\n2,x')).column1).toEqual([Number.NaN, 1, 2]);
  expect((await columns('2024-01-01 12:30,5\n2024-01-02 13:30,6')).column2).toEqual([5, 6]);
});

test('numbers as names are recognised, or asked about', async () => {
  expect(Object.keys(await columns('land,2019,2020\nA,1.5,2\nB,3,4.5'))).toEqual(['2019', '2020', 'land']);
  expect(Object.keys(await columns('0,1,y\n5,6,1\n7,8,0'))).toEqual(['0', '1', 'y']);
  const frame = '0,1,2\n0.5,0.25,1\n1.5,2.5,0';
  expect(await refusal(read(frame))).toMatch(/line 1 could be names or data.*`header`/);
  expect((await read(frame, { header: true })).table.rows).toBe(2);
  expect((await read(frame, { header: false })).table.rows).toBe(3);
});

test('names are made distinct, and row names get a column', async () => {
  expect(Object.keys(await columns(',a,a,a_2\n0,1,2,3\n1,4,5,6'))).toEqual(['column1', 'a', 'a_3', 'a_2']);
  expect(await columns('"x" "y"\n"1" 5 7\n"2" 6 8\n"3" 1 2')).toEqual({
    column1: [1, 2, 3],
    x: [5, 6, 1],
    y: [7, 8, 2],
  });
});

test('one column stays one column', async () => {
  expect(await columns('x\n1,5\n2,25\n')).toEqual({ x: [1.5, 2.25] });
  expect(await columns('city\nRome\nNew York\nOslo')).toEqual({ city: ['Rome', 'New York', 'Oslo'] });
});

test('a second delimiter inside cells does not mislead', async () => {
  expect(await columns('tags,y\na;b,1\nc;d,2\ne;f,3')).toEqual({ tags: ['a;b', 'c;d', 'e;f'], y: [1, 2, 3] });
  expect(await columns('id\ttime\n1\t12:30\n2\t13:45')).toEqual({ id: [1, 2], time: ['12:30', '13:45'] });
});

test('1,234 is settled by its column, by the file or by the option, and never by a guess', async () => {
  expect((await columns('a;b\n1,234;1\n5,5;2')).a).toEqual([1.234, 5.5]);
  expect((await columns('a;b\n1,234;1.5\n5;2')).a).toEqual([1234, 5]);
  expect((await columns('a;b\n1.234;1,5\n5;2')).a).toEqual([1234, 5]);
  expect((await columns('a,b\n1.234,1\n5,2')).a).toEqual([1.234, 5]);
  for (const cell of ['1,234', '1.234']) {
    const text = `a;b\n5;1\n${cell};2`;
    expect((await columns(text)).a).toMatch(/line 3: column "a" has "1.234".*`decimal`/);
    expect((await columns(text, { decimal: cell[1] })).a).toEqual([5, 1.234]);
    expect((await columns(text, { decimal: cell[1] === ',' ? '.' : ',' })).a).toEqual([5, 1234]);
  }
  expect((await columns('a;b\n1,5;1\n2.5;2')).a).toMatch(/line 2.*"1,5", but line 3 has "2.5"/);
  expect((await columns('a;b\n2.5;2', { decimal: ',' })).a).toMatch(/line 2.*`decimal` is ","/);
});

test('evidence at the end of a long column settles its start', async () => {
  const values = Array.from({ length: 9000 }, (_, row) => 1000 + row);
  const text = `a;b\n${values.map((value) => `${value.toLocaleString('en-US')};0`).join('\n')}\n1,000,000;0`;
  expect((await columns(text)).a).toEqual([...values, 1e6]);
});

test('a stray word is reported with its line and leaves the column numeric', async () => {
  for (const rows of [4, 9000]) {
    const cells = Array.from({ length: rows }, (_, row) => (row === rows - 2 ? '0x1f' : row + 0.5));
    const data = await read(`a,b\n\n${cells.map((cell) => `${cell},1`).join('\n')}`);
    expect(columnsOf(data).a).toEqual(cells.map((cell) => (cell === '0x1f' ? Number.NaN : cell)));
    expect((await fit(data, { target: 'b', loss: 'squared' })).notes[0]).toContain(
      `line ${rows + 1}: column "a" has "0x1f"`,
    );
  }
});

test('codes that mix digits and words are text, however late the words come', async () => {
  expect((await columns('doors,y\n2,0\n4,1\n5more,0\n5more,1')).doors).toEqual(['2', '4', '5more', '5more']);
  const codes = Array.from({ length: 9000 }, (_, row) => (row < 6000 ? String(row) : `A${row}`));
  expect((await columns(`code,y\n${codes.map((code) => `${code},1`).join('\n')}`)).code).toEqual(codes);
});

test('blanks, NA and ? are missing, but None and Total may be categories', async () => {
  expect(await columns('t,n\nNone,\nNA,?\nTotal,NA\nx,4\nTotal,5')).toEqual({
    t: ['None', undefined, 'Total', 'x', 'Total'],
    n: [Number.NaN, Number.NaN, Number.NaN, 4, 5],
  });
});

test('the options overrule the content', async () => {
  expect(await columns('zip,n,y\n007,1,2\n7,2,3', { categorical: 'ZIP', ignore: [2] })).toEqual({
    zip: ['007', '7'],
    n: undefined,
    y: [2, 3],
  });
  expect(await columns('x:y\nu:v\na:b\n1:2', { delimiter: ':', skipLines: 2 })).toEqual({ a: [1], b: [2] });
  expect((await columns(Uint8Array.of(97, 44, 98, 10, 0xc4, 0xe0, 44, 49), { encoding: 'windows-1251' })).a).toEqual([
    'Да',
  ]);
  expect((await columns(Uint8Array.of(97, 44, 98, 10, 0x80, 44, 49))).a).toEqual(['€']);
});

test.each([
  ['a,b\n1,2\n3\n4,5', /^line 3 has 1 cell, but the header has 2/],
  ['a,b,c\n1,2,3\n4,5,6\n7,8', /^line 4 has 2 cells/],
  ['a,b,c\n1,2,3\nword\n4,5,6', /^line 3 has 1 cell/],
  ['a,b\n1,2\n3,4,5\n6,7', /^line 3 has 3 cells/],
  ['a,b\n1,5,2\n7,5,4\n3,5,4', /^line 2 has 3 cells/],
  ['1,2\n3,4,5\n6,7,8', /^line 1 has 2 cells/],
  ['a,b\n1,2\n"3,4,5\n5,6', /^line 3: a quote opens and is never closed/],
  ['a,b\n1,2\n"x\n"y",6', /^line 3: a quote opens, and closes in the middle of a cell on line 4/],
  ['a,b,c\n#1,2,3\n#2,3\n#3,4,5', /^line 3 has 2 cells/],
  ['a,b\n', /header but no rows/],
  ['# only a comment\n', /no rows/],
  ['\n\n', /no rows/],
  [Buffer.concat([Buffer.from('a,b\né,1\n'), Buffer.from('é,2', 'latin1')]), /^line 3 is not valid UTF-8.*`encoding`/],
])('%j is refused with its place', async (content, message) => {
  expect(await refusal(read(content))).toMatch(message);
});

test('a long column of numbers is rounded as Number() rounds', async () => {
  const spelling = fc.stringMatching(/^-?[0-9]{1,9}(\.[0-9]{0,9})?(e-?[0-9])?$/);
  const cells = ['0.5', ...fc.sample(spelling, 12_000), '-0', '-.5', '+1'];
  const { a } = await columns(`a,b\n${cells.map((cell) => `${cell},1`).join('\n')}`);
  expect(cells.filter((cell, row) => !Object.is(a[row], Number(cell)))).toEqual([]);
});

test('each row knows its line', async () => {
  expect([...(await read('\n"a\nb",c\n"x\n\ny",1\n\nz,2')).table.lines]).toEqual([4, 8]);
});

test('any text that Papa Parse writes comes back', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab ,;"\t\n') }).map((text) => `x${text}y`);
  const table = fc.array(fc.tuple(cell, fc.integer(), cell), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(table, fc.constantFrom(',', ';', '\t'), async (data, delimiter) => {
      const text = Papa.unparse({ fields: ['p', 'q', 'r'], data }, { delimiter });
      expect(Object.values(await columns(text))).toEqual([0, 1, 2].map((at) => data.map((row) => row[at])));
    }),
  );
});

testWithData('csv-spectrum reads as its JSON says', async () => {
  for (const name of readdirSync(dataFile('formats/csv-spectrum/csvs'))) {
    const rows = JSON.parse(
      readFileSync(dataFile(`formats/csv-spectrum/json/${name.replace('.csv', '.json')}`), 'utf8'),
    );
    const names = Object.keys(rows[0]);
    const data = await readDataFile(dataFile(`formats/csv-spectrum/csvs/${name}`), { categorical: names });
    const expected = names.map((key) => [key, rows.map((row) => row[key].replaceAll('\r', '') || undefined)]);
    expect(columnsOf(data), name).toEqual(Object.fromEntries(expected));
  }
});

testWithData('the published tables have their known shapes', async () => {
  for (const [name, ...shape] of [
    ['adult.data.gz', 32_561, 15, 9],
    ['adult.test.gz', 16_281, 15, 9],
    ['bank-full.csv.gz', 45_211, 17, 10],
    ['housing.csv.gz', 20_640, 10, 1],
    ['spambase.data.gz', 4601, 58, 0],
    ['winequality-red.csv.gz', 1599, 12, 0],
  ]) {
    const { table, notes } = await readDataFile(dataFile(`tables/${name}`));
    const others = table.columns.filter(({ kind }) => kind !== 'number');
    expect([table.rows, table.columns.length, others.length, ...notes], name).toEqual(shape);
  }
});
