import { expect, test } from 'vitest';
import { finish } from '../../src/data/work.js';
import { dateOfNumber, readDate } from '../../src/tables/cells/dates.js';
import { notationOf, readQuantities } from '../../src/tables/cells/quantities.js';
import { wordsOf } from '../../src/tables/cells/words.js';

test.each([
  [
    ['$47,116', '$950', '-$3.50', '($12)', '$-4', '$1.2M'],
    [47116, 950, -3.5, -12, -4, 1.2e6],
  ],
  [
    ['1.234,50 €', '€ 12', '7,-€'],
    [1234.5, 12, 7],
  ],
  [
    ['1.234 €', '950 €'],
    [1234, 950],
  ],
  [
    ['USD 1,200', '30 USD'],
    [1200, 30],
  ],
  [
    ['£3.459', '£2k', '£1.5m', '£1bn'],
    [3.459, 2000, 1.5e6, 1e9],
  ],
  [
    ['₹1,50,000', '₹900'],
    [150_000, 900],
  ],
  [
    ['12.5%', '-3 %'],
    [0.125, -0.03],
  ],
  [
    ['12 kg', '1,200KG', '3'],
    [12, 1200, 3],
  ],
  [
    ['1 year', '2 years'],
    [1, 2],
  ],
  [
    ['5 m', '1.5m'],
    [5, 1.5],
  ],
  [
    ['5 mm', '7mm'],
    [5, 7],
  ],
  [
    ['80 m²', '95.5 m2'],
    [80, 95.5],
  ],
  [
    ['-4°C', '21 °C'],
    [-4, 21],
  ],
  [
    ['60 km/h', '5km/h'],
    [60, 5],
  ],
  [
    ['69.8M', '93.04K', '950', '2B', '10,000+'],
    [69.8e6, 93_040, 950, 2e9, 10_000],
  ],
  [
    ['1.2m', '300k'],
    [1.2e6, 3e5],
  ],
  [
    ['512 B', '2 KB', '1.5 MB', '1 KiB'],
    [512, 2000, 1.5e6, 1024],
  ],
  [
    ['3 kg', '4 kg', '5 lb', 'INV001'],
    [3, 4, Number.NaN, Number.NaN],
  ],
])('%j are %j', (cells, expected) => {
  const { values } = finish(readQuantities(cells, notationOf(cells, {})));
  expect([...values].map((value) => Number(value.toPrecision(12)))).toEqual(expected);
});

test.each([
  [
    '2024-03-05 14:30:00',
    '2024/3/5 14:30',
    '2024-03-05T16:30+02:00',
    '2024-03-05T14:30:00.000Z',
    '2024-03-05 09:30:00-0500',
  ],
  ['05.03.2024 14:30', '5/3/24 2:30 PM', '5 Mar 2024, 2:30pm', '05-MAR-24 14:30', '2024年3月5日 14:30'],
  [
    'March 5th, 2024 14:30',
    'Tue, 05 Mar 2024 14:30:00 GMT',
    'Tue Mar 05 2024 15:30:00 GMT+0100 (Central European Time)',
  ],
])('%s and its other spellings are one moment', (...cells) => {
  expect(cells.map((cell) => readDate(cell, true))).toEqual(cells.map(() => Date.UTC(2024, 2, 5, 14, 30)));
});

test('dates are read from numbers too, and what only looks like one is none', () => {
  const day = Date.UTC(2024, 0, 31);
  expect([20240131, 45322, day / 1000, day, day * 1e6].map(dateOfNumber)).toEqual(Array(5).fill(day));
  expect(['2024-01', 'Jan 2024', '01/31/2024', '7:30'].map((cell) => readDate(cell, false))).toEqual([
    Date.UTC(2024, 0),
    Date.UTC(2024, 0),
    day,
    27e6,
  ]);
  for (const cell of ['2024.01', '1.2.10', '2024-02-30', '10-20', 'May', 'Marketing 2024x', '25:61', '555-12-3456'])
    expect(readDate(cell, true), cell).toBeNaN();
});

test('words are found in any script', () => {
  expect(wordsOf('WIN $5, now!')).toEqual(['win', '$', '5', 'now']);
  expect(wordsOf('Größe ＡＢ привет नमस्ते 🎉')).toEqual(['größe', 'ab', 'привет', 'नमस्ते', '🎉']);
  expect(wordsOf('今日は天気です')).toContain('天気');
  expect(wordsOf('ฉันรักประเทศไทย').length).toBeGreaterThan(2);
});
