import { readFileSync } from 'node:fs';
import { TextReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';
import { describe, expect, test } from 'vitest';
import { readDataFile } from '../../../src/io/read-file.js';
import { shownBy } from '../../../src/io/table/workbook/number-formats.js';
import { columnsOf, read, refusal, sample } from '../support.js';

const book = (name, options) => read(readFileSync(`test/fixtures/frames/books/${name}`), options);
const sheet = (name) => book('openpyxl.xlsx', { sheet: name });

describe('the sheet', () => {
  test('is the longest visible one, and the result names them all', async () => {
    const data = await sheet(undefined);
    expect(data.sheet).toBe('Merged');
    expect(data.sheets).toEqual(['Merged', 'Two rows', 'Times', 'Formulas', '2', 'Empty', 'Lookup', 'Chart']);
    expect(data.notes[0]).toMatch(
      /^read "Merged", the longest visible sheet; `sheet` picks another: "Two rows", .*"Lookup"$/,
    );
  });

  test.each([
    ['Lookup', 'Lookup'],
    ['two_ROWS', 'Two rows'],
    [2, 'Two rows'],
    ['3', 'Times'],
    ['2', '2'],
  ])('is chosen by %j', async (wanted, name) => {
    expect((await sheet(wanted)).sheet).toBe(name);
  });

  test.each([
    ['Prices', /`sheet` names "Prices", but the sheets are "Merged", "Two rows"/],
    [9, /`sheet` names "9", but the sheets are/],
    ['Chart', /"Chart", which is a chart/],
    ['Empty', /"Empty", which has no cells/],
  ])('%j is refused', async (wanted, message) => {
    expect(await refusal(sheet(wanted))).toMatch(message);
  });

  test('is refused for a file that has none', async () => {
    const files = [
      'a,b\n1,2',
      '1 1:2',
      '{"a": 1}',
      ...['shop.parquet', 'lists.feather', 'cube.npy', 'dense-named.npz'].map(sample),
    ];
    for (const file of files)
      expect(await refusal(read(file, { sheet: 1 }), 'usage')).toMatch(/^`sheet` is for an Excel/);
    expect(await refusal(readDataFile('test/fixtures/formats/shop', { sheet: 1 }), 'usage')).toMatch(/has no sheets/);
    expect(await refusal(sheet(0), 'usage')).toMatch(/^`sheet` must be/);
  });
});

test('a merged value fills its cells, but a title and a total do not', async () => {
  const data = await sheet('Merged');
  expect(columnsOf(data)).toEqual({
    region: ['North', 'North', 'South', 'South'],
    a: [1, 4, 6, 9],
    b: [2, 4, 7, 1],
    y: [3, 5, 8, 8],
  });
  expect(data.notes.join()).toMatch(/copied the values of 4 merged ranges/);
});

test('a header of two merged rows names every column', async () => {
  expect(columnsOf(await sheet('Two rows'))).toEqual({ region: ['N', 'S'], ads: [1, 4], staff: [2, 5], sales: [3, 7] });
});

test("the two levels of a data frame's columns are joined", async () => {
  expect(columnsOf(await book('pandas-grouped.csv'))).toEqual({
    column1: ['p', 'q', 'r'],
    'plan x': [1, 6, 2],
    'plan y': [2, 7, 4],
    'actual x': [3, 8, 6],
    'actual y': [5, 9, 7],
  });
});

test('durations are numbers of days, and times and dates are spelt out', async () => {
  const data = await sheet('Times');
  expect(columnsOf(data)).toEqual({
    worked: [1.25, 0.25],
    lap: [0.001, 0.002],
    shift: [0.5, 1.5],
    clock: ['00:00:00.000Z', '18:00:00.000Z'],
    day: ['2024-01-31', '2024-02-01T12:00:00.000Z'],
    cost: [2, 3],
  });
  expect(data.notes).toContain('read durations, as in cell A2, as numbers of days');
});

test.each([
  ['number', ['General', '0.00E+00', '#,##0 "days"', '0 \\m', '[Red]0;[Blue]-0', '@', '_($* #,##0_)', '[$€-2] 0']],
  ['date', ['yyyy-mm-dd hh:mm:ss.000', 'mmm', 'mm/yy', '[$-F800]dddd\\,\\ mmmm\\ dd', 'yyyy"年"m"月"']],
  ['time', ['h:mm', 'hh:mm:ss AM/PM', '[$-F400]h:mm:ss\\ AM/PM']],
  ['duration', ['[h]:mm', '[mm]:ss', '[s]', 'mm:ss.00']],
])('these formats show a %s: %j', (shown, codes) => {
  expect(codes.map((code) => shownBy(164, code))).toEqual(codes.map(() => shown));
});

test('formulas that were never computed are missing, with a note', async () => {
  for (const data of [await sheet('Formulas'), await book('xlsxwriter.xlsx', { sheet: 'Uncomputed' })]) {
    expect(columnsOf(data).b).toEqual([Number.NaN, Number.NaN]);
    expect(data.notes.join()).toMatch(/the formulas in 2 cells, from B2 on, were never computed/);
  }
});

test('computed formulas, rich text, escapes, errors and dates from 1904 are read', async () => {
  const data = await book('xlsxwriter.xlsx', { sheet: 'Computed' });
  expect(columnsOf(data)).toEqual({ day: ['2024-02-28', '2024-02-29'], rich: ['in bold', 'in boldbold'], b: [0, 1] });
  expect(data.notes).toEqual([]);
  expect(columnsOf(await sheet('2'))).toEqual({ text: ['a & <b> 😀', 'line break'], n: [1, Number.NaN] });
});

async function bookOf(rows) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  const files = {
    'xl/workbook.xml': '<x:workbook><x:sheets><x:sheet name="S" rel:id="a"/></x:sheets></x:workbook>',
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Type="t/worksheet" Target="/xl/s.xml"/></Relationships>',
    'xl/s.xml': `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
  };
  for (const [name, text] of Object.entries(files)) await writer.add(name, new TextReader(text));
  return writer.close();
}

test('prefixes, inline strings and cells without addresses are read, and phonetic guides are not', async () => {
  const text = (xml) => `<x:c t="inlineStr"><x:is>${xml}</x:is></x:c>`;
  const rows = [
    text('<x:t>name</x:t>') + text('<x:t>y</x:t>'),
    `${text('<x:t>&#26481;&#x4eac;</x:t><x:rPh><x:t>とう</x:t></x:rPh>')}<x:c><x:v>1E2</x:v></x:c>`,
  ];
  const data = await read(await bookOf(rows.map((cells) => `<x:row>${cells}</x:row>`).join('\n')));
  expect(columnsOf(data)).toEqual({ name: ['東京'], y: [100] });
});

test.each([
  ['<row><c r="A1" t="s"><v>3</v></c></row>', /damaged.*cell A1 has a string that the workbook lacks/],
  ['<row><c r="A0"><v>3</v></c></row>', /damaged.*no proper address/],
  ['<row><c></row>', /damaged/],
  ['<row><c r="XFD1048576"><v>3</v></c></row>', /values, and the limit is/],
])('a sheet with %s is refused', async (rows, message) => {
  expect(await refusal(read(await bookOf(rows)))).toMatch(message);
});
