// Plain lines are split without making strings, and all others as records. The two ways must agree.
import { expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { ABSENT, TextMap, unitsOf } from '../../../src/tables/text-map.js';
import { columnsOf, inPieces, read } from '../support.js';

const ODD = ['', 'NA', '-', '007', '-0', '1e400', '.5', '1.234', 'TRUE', 'true', 'cafe\u0301', 'café', '" x "', '""'];

test.each([',', ';', '\t', ' '])('a table with %j between its cells is the same by either way', async (delimiter) => {
  const random = new Random(delimiter.charCodeAt(0));
  const makers = [
    () => random.below(20),
    () => random.normal() * 10 ** (random.below(30) - 15),
    () => `"a${delimiter}${random.below(1e4)}"`,
    () => `id-é-${random.below(1e6)}`,
    () => (100 * random.uniform()).toFixed(2),
  ];
  const cell = (make) => (random.below(100) === 0 ? ODD[random.below(ODD.length)] || '""' : make());
  const rows = Array.from({ length: 5000 }, () => makers.map(cell).join(delimiter));
  // A form feed is trimmed away, but only from a record.
  const [plain, records] = await Promise.all(
    ['\r\n', '\f\n'].map((end) =>
      read(inPieces([[...'abcde'].join(delimiter), ...rows, ''].join(end), 9000), { delimiter }),
    ),
  );
  expect(plain.table.columns.map(({ kind }) => kind)).toEqual(['number', 'number', 'text', 'text', 'number']);
  expect(JSON.stringify(plain)).toBe(JSON.stringify(records));
});

test('the plain rows above a stray quote show that it is one', async () => {
  const rows = Array.from({ length: 400 }, (_, row) => `${row},pipe,${row % 7}`);
  const data = await read(['n,item,y', ...rows, '400,"pipe,1', '401,pipe",2', ''].join('\n'));
  expect(columnsOf(data).item.slice(-2)).toEqual(['"pipe', 'pipe"']);
});

test('a map of texts tells apart those that differ in length, in one unit or in a high byte', () => {
  const letters = ['\0', '\x01', 'a', 'ÿ', '\u0161'];
  const texts = [''];
  for (let k = 0; texts[k].length < 4; k++) texts.push(...letters.map((letter) => texts[k] + letter));
  texts.push(...texts.flatMap((text) => [`${text}ending`, `start${text}`]));
  const map = new TextMap();
  for (const [k, text] of texts.entries()) {
    expect(map.find(unitsOf(text), 0, text.length)).toBe(ABSENT);
    map.addMissed(text, k);
  }
  expect(texts.map((text) => map.find(unitsOf(`<${text}>`), 1, text.length + 1))).toEqual([...texts.keys()]);
});
