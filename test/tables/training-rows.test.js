// What is learnt from the rows of a table, and what is noticed in them.
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, fit, predict } from '../../src/index.js';
import { expectClose } from '../model/support.js';

/** `z` is a hidden score, `noise` helps a little, and `a` is the column on trial. */
function records(rows, target, column) {
  const random = new Random(rows);
  return Array.from({ length: rows }, (_, i) => {
    const z = random.normal();
    return { noise: z + 2 * random.normal(), a: column(z, random, i), y: target(z) };
  });
}

const warningsOn = async (data) => (await fit(data, { target: 'y', l2: 1 })).report.warnings.join();
const sign = (z) => (z > 0.3 ? 'left' : 'stayed');
const grade = (z) => 'ABCDE'[Math.max(0, Math.min(4, Math.round(2 + z)))];

test.each([
  ['a flag', 100, sign, (z) => Number(z > 0.3)],
  ['a flag with a few slips', 2000, sign, (z, _, i) => z > 0.3 !== (i % 300 === 0)],
  ['a recoding', 200, grade, (z) => grade(z).toLowerCase()],
  ['finer categories', 300, sign, (z, random) => `${random.below(12)}${sign(z)}x`.replace(/^/, 'r')],
  ['the score behind the classes', 100, grade, (z) => z],
  ['a date that only one class has', 100, sign, (z, _, i) => (z > 0.3 ? new Date(1.7e12 + i * 864e5) : null)],
  ['the flag of a rare class', 30_000, (z) => z > 3, (z) => Number(z > 3)],
  ['other units', 100, (z) => z, (z) => 100 * z + 5],
  ['a logarithm', 100, (z) => Math.exp(z), (z) => z],
])('%s is said to determine the target', async (_, rows, target, column) => {
  expect(await warningsOn(records(rows, target, column))).toMatch(/^column "a" alone determines the target.*`ignore`/);
});

test.each([
  ['a strong predictor of classes', 1000, sign, (z, random) => z + 0.1 * random.normal()],
  ['a strong predictor of numbers', 1000, (z) => z, (z, random) => z + 0.1 * random.normal()],
  ['a constant beside a rare class', 5000, (z) => z > 2.5, () => 1],
  ['a flag on a handful of rows', 12, sign, (z) => Number(z > 0.3)],
])('%s is not', async (_, rows, target, column) => {
  const sorted = records(rows, target, column).sort((a, b) => (a.y < b.y ? -1 : 1));
  for (const data of [sorted, [...sorted, ...sorted]]) expect(await warningsOn(data)).not.toMatch(/determines/);
});

test('the warning comes from cv, and for blocks', async () => {
  const rows = records(200, sign, (z) => z > 0.3).map((it, i) => (i % 9 ? it : { ...it, y: null }));
  expect(await warningsOn({ blocks: () => [rows.slice(0, 70), rows.slice(70)] })).toMatch(/"a" alone/);
  expect((await cv(rows, { target: 'y', points: 3 })).report.warnings[0]).toMatch(/"a" alone/);
});

const mixed = (i) => ({
  x: i % 5 ? i % 7 : null,
  at: i % 6 ? new Date(Date.UTC(2024, 0, 1 + 7 * i)) : null,
  list: i % 4 ? [i % 3, i % 2] : null,
  w: 1,
  y: (i * i) % 11,
});
const scores = async (rows, options, wrap = (X) => ({ X })) =>
  predict(
    await fit({ ...wrap(rows), weights: 'w' }, { target: 'y', l2: 0.1, tol: 1e-13, ...options }),
    rows.slice(0, 20),
  );
const inBlocks = (rows) => ({ blocks: () => [rows.slice(0, 11), rows.slice(11)] });

test('a row of weight 0 teaches the encoding nothing, and a weight of 2 is the row twice', async () => {
  const rows = Array.from({ length: 30 }, (_, i) => mixed(i));
  const texts = rows.map((row, i) => ({ ...row, note: `w${i % 3} w${i % 4} common` }));
  const wild = { x: 1e9, at: new Date(0), list: [1e9, 0], note: 'w1 w2 new', w: 0, y: 5 };
  const doubled = rows.map((row, i) => ({ ...row, w: i < 8 ? 2 : 1 }));
  for (const wrap of [undefined, inBlocks]) {
    expectClose(await scores([...texts, wild], { text: 'note' }, wrap), await scores(texts, { text: 'note' }), 1e-5);
    expectClose(await scores(doubled, {}, wrap), await scores([...rows, ...rows.slice(0, 8)]), 1e-5);
  }
});

test.each([
  [(i) => `123456789012345678${i % 4}`, 'category', 4],
  [(i) => `12345678901234567${10 + i}`, 'ignored', 0],
  [(i) => 1e20 * (i % 4), 'number', 1],
])('whole numbers like %s are no quantities if float64 cannot tell them apart', async (cellAt, role, width) => {
  const model = await fit(
    records(40, grade, (_, __, i) => cellAt(i)),
    { target: 'y', l2: 1, maxPasses: 5 },
  );
  expect([model.encoding.columns[1].role, model.features - 1]).toEqual([role, width]);
});
