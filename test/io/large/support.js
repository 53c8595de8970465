import { expect } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { isSource } from '../../../src/data/row-source.js';
import { prepareTraining } from '../../../src/model/training/training.js';
import { allRows } from '../support.js';

export const SMALL = { memory: '200kB' };

/** Orders that are sorted by their outcome, and drift: some towns, gaps and fields turn up only near the end. */
export function orders(rows = 3000) {
  const random = new Random(2);
  return Array.from({ length: rows }, (_, row) => {
    const outcome = row < 0.6 * rows ? 'kept' : row < rows - 40 ? 'returned' : 'lost';
    return {
      id: `order-${row}`,
      price: row % 97 === 0 ? null : Math.round(1e4 * (random.normal() + outcome.length)) / 1e4,
      town: row === rows - 7 ? 'Zug' : ['Ayr', 'Bath', 'Cork'][random.below(row < rows / 2 ? 2 : 3)],
      placed: new Date(Date.UTC(2024, 0, 1 + Math.floor((row * 300) / rows))).toISOString().slice(0, 10),
      rebate: row === rows - 20 ? 5 : row === rows - 19 ? 6 : null,
      weight: 1 + random.below(3),
      shop: `shop ${row % 7}`,
      outcome: row % 211 === 5 ? null : outcome,
    };
  });
}

export function csvOf(records, delimiter = ',') {
  const lines = [Object.keys(records[0]), ...records.map(Object.values)];
  return `${lines.map((cells) => cells.map((cell) => cell ?? '').join(delimiter)).join('\n')}\n`;
}

/** Expects large data to become just what the same data becomes in memory. Gives the notes on the large. */
export async function expectSameTraining(large, whole, options) {
  const [found, wanted] = [await prepareTraining(large, options), await prepareTraining(whole, options)];
  expect(isSource(found.X)).toBe(true);
  for (const field of ['origin', 'loss', 'targets', 'weights', 'offsets']) expect(found[field]).toEqual(wanted[field]);
  expect(await allRows(found.X)).toEqual(await allRows(wanted.X));
  return found.notes;
}
