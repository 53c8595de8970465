import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { readRows } from '../../src/data/row-source.js';
import { fit, predict, predictBlocks } from '../../src/index.js';
import { prepareTraining } from '../../src/model/training/training.js';
import { expectSameTraining, orders } from '../io/large/support.js';
import { allRows, refusal, rowsOf } from '../io/support.js';

const random = new Random(3);
const y = Array.from({ length: 300 }, (_, row) => (row < 150 ? 'no' : 'yes'));
const X = y.map((label) => [random.normal() + label.length, random.normal(), random.below(2)]);
const weights = y.map((_, row) => row % 4);

const CUTS = [0, 7, 7, 120, 121, 300];

/** `change` may replace each block of the passes after the first. */
function inBlocks(blockOf, change = (blocks) => blocks) {
  let passes = 0;
  const all = () => CUTS.slice(1).map((to, k) => blockOf(CUTS[k], to));
  return {
    async *blocks() {
      yield* passes++ === 0 ? all() : change(all());
    },
  };
}

const dense = (from, to) => ({ X: X.slice(from, to), y: y.slice(from, to) });

/** With each row's entries in falling order. */
const backwards = (from, to) => ({
  X: {
    rows: to - from,
    cols: 3,
    values: X.slice(from, to).flatMap((row) => row.toReversed()),
    indices: X.slice(from, to).flatMap(() => [2, 1, 0]),
    indptr: Array.from({ length: to - from + 1 }, (_, row) => 3 * row),
  },
  y: y.slice(from, to),
});

test.each([dense, backwards])('blocks of a matrix fit as the matrix does', async (blockOf) => {
  const data = inBlocks((from, to) => ({ ...blockOf(from, to), weights: weights.slice(from, to) }));
  await expectSameTraining(data, { X, y, weights }, {});
  const [found, wanted] = [
    await fit(data, { l2: 0.01, tol: 1e-10 }),
    await fit({ X, y, weights }, { l2: 0.01, tol: 1e-10 }),
  ];
  expect(found.report.objective).toBeCloseTo(wanted.report.objective, 9);
});

test('a pass may skip rows or start again, and the blocks may share their arrays', async () => {
  const [values, labels] = [new Float32Array(30), new Float64Array(10)];
  function* blocks() {
    for (let k = 0; k < 5; k++) yield { X: { data: values.fill(k), dims: [10, 3] }, y: labels.fill(k / 2) };
  }
  const { X: source, targets } = await prepareTraining({ blocks }, { loss: 'squared' });
  expect(source.float32).toBe(true);
  expect([targets.values[0], targets.values[49]]).toEqual([0, 2]);
  const firstColumn = async (from, to) => rowsOf(await readRows(source, from, to)).map(([value]) => value);
  expect([await firstColumn(9, 11), await firstColumn(39, 41), await firstColumn(19, 21)]).toEqual([
    [0, 1],
    [3, 4],
    [1, 2],
  ]);
});

test('blocks of records, and of texts, are a table', async () => {
  const records = orders(300);
  const data = { ...inBlocks((from, to) => records.slice(from, to)), weights: 'weight' };
  await expectSameTraining(data, { X: records, weights: 'weight' }, { target: 'outcome' });
  const texts = y.map((label, row) => `they said ${label} on day ${row % 9}`);
  await expectSameTraining(
    inBlocks((from, to) => ({ X: texts.slice(from, to), y: y.slice(from, to) })),
    { X: texts, y },
    {},
  );
});

describe('a later pass is refused', () => {
  const withX = (blocks) => blocks.with(2, { ...blocks[2], X: blocks[2].X.with(50, [1, 2, 3]) });
  const withY = (blocks) => blocks.with(3, { ...blocks[3], y: ['yes'] });
  test.each([
    ['with another value', withX, 'block 2 (from row 7 on, both counted from 0) differs'],
    ['with another label', withY, 'block 3 (from row 120 on, both counted from 0) differs'],
    ['in another order', (blocks) => blocks.toReversed(), 'block 0 (from row 0 on, both counted from 0) differs'],
    ['if it ends early', (blocks) => blocks.slice(0, -1), 'a pass ended after 3 of 4 blocks'],
    [
      'if it goes on',
      (blocks) => [...blocks, blocks[0]],
      'block 5 (from row 300 on, both counted from 0) was not there',
    ],
  ])('%s', async (_, change, message) => {
    const { X: source } = await prepareTraining(inBlocks(dense, change), {});
    expect(await refusal(allRows(source))).toMatch(message);
    expect(await refusal(fit(inBlocks(dense, change), { l2: 1 }))).toMatch(message);
  });
});

test.each([
  [
    [dense(0, 5), { X: [[1, 2]], y: ['no'] }],
    'has a dense X of 2 columns, but earlier blocks have a dense X of 3 columns',
  ],
  [
    [dense(0, 5), { X: [[1, 2, 3]], y: [1] }],
    'has labels of type number, but earlier blocks have labels of type string',
  ],
  [[dense(0, 5), { ...dense(5, 6), weights: [1] }], 'has weights, but earlier blocks have no weights'],
  [[dense(0, 5), { ...dense(5, 7), y: ['no'] }], 'block 1 (from row 5 on, both counted from 0): y has length 1'],
  [[dense(0, 5), 7], 'a block must be { X, y } or an array of records, not 7'],
  [[], 'the data has no rows'],
])('blocks that do not agree are refused: %#', async (blocks, message) => {
  expect(await refusal(fit({ blocks: () => blocks }))).toMatch(message);
});

test('blocks must be a function that gives an iterable', async () => {
  expect(await refusal(fit({ blocks: [dense(0, 5)] }), 'usage')).toMatch('`blocks` must be a function');
  expect(await refusal(fit({ blocks: async () => [] }))).toMatch(
    'must return an iterable or an async iterable, not a promise',
  );
});

test('predictBlocks predicts block by block, and names a bad row', async () => {
  const offsets = y.map((_, row) => row / 300);
  const model = await fit({ X, y, offsets }, { l2: 0.01 });
  const collect = async (data) => {
    const blocks = [];
    for await (const block of predictBlocks(model, data, { type: 'probability' })) blocks.push(block);
    return blocks;
  };
  const wanted = predict(model, { X, offsets }, { type: 'probability' });
  const found = await collect({ ...inBlocks((from, to) => X.slice(from, to)), offsets });
  expect(found.map(({ length }) => length)).toEqual([7, 113, 1, 179]);
  expect(found.flat()).toEqual(wanted);
  expect(await collect({ X, offsets })).toEqual([wanted]);
  const holed = X.with(200, [1, Number.NaN, 0]);
  expect(await refusal(collect({ ...inBlocks((from, to) => holed.slice(from, to)), offsets }))).toMatch(
    'X has NaN in row 200, column 1',
  );
  expect(() => predict(model, inBlocks(dense))).toThrow('use predictBlocks');
});
