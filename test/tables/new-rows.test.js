// New rows that differ from the training table in their fields, or in their weights.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { evaluate, fit, predict } from '../../src/index.js';
import { scratch, svrg } from '../cli/support.js';
import { expectRefusal } from '../model/support.js';

test('a record with too few fields is told what it lacks, and what it has', async () => {
  const records = Array.from({ length: 12 }, (_, i) => ({
    a: i,
    b: i % 5,
    c: i % 3 ? i : null,
    d: i % 4 ? 'x' : null,
    y: i,
  }));
  const model = await fit(records, { target: 'y', l2: 1 });
  await expectRefusal(() => predict(model, { a: 1 }), 'input', /needs 1 more column: "b"; the data has "a"$/);
  await expectRefusal(() => predict(model, { z: 1 }), 'input', /needs 4 more columns: .*; the data has "z"$/);
  expect(predict(model, { a: 1, b: 2 })).toEqual(predict(model, { a: 1, b: 2, c: null, d: null }));
});

// The model predicts y = x > 0, which is right on 2 rows of 4, and on 9 people of 12.
const ROWS = [
  { x: 1, people: 5, y: true },
  { x: 1, people: 2, y: false },
  { x: -1, people: 4, y: false },
  { x: -1, people: 1, y: true },
];
const weighted = () => fit({ X: ROWS, weights: 'people' }, { target: 'y', l2: 0.01 });

test('metrics use the weights that the model was fitted with, or say that they cannot', async () => {
  const model = await weighted();
  expect(evaluate(model, ROWS)).toMatchObject({
    accuracy: 0.75,
    notes: [expect.stringMatching(/weighted by "people"/)],
  });
  for (const people of [undefined, null]) {
    const rows = ROWS.map(({ x, y }) => ({ x, y, ...(people === null && { people }) }));
    expect(evaluate(model, rows)).toMatchObject({
      accuracy: 0.5,
      notes: [expect.stringMatching(/unweighted.*"people"/)],
    });
  }
  expect(evaluate(model, { X: ROWS, weights: [0, 1, 0, 1] })).toMatchObject({ accuracy: 0, notes: [] });
  await expectRefusal(
    () =>
      evaluate(
        model,
        ROWS.map((row) => ({ ...row, people: 0 })),
      ),
    'input',
    /all zero/,
  );
});

test('svrg predict takes weights from the same column, from a file, or from nowhere', async () => {
  const at = scratch();
  writeFileSync(at('m.json'), JSON.stringify(await weighted()));
  writeFileSync(at('new.csv'), ['x,people,y', ...ROWS.map((row) => Object.values(row).join())].join('\n'));
  writeFileSync(at('w.txt'), '1\n0\n0\n3\n');
  const accuracyWith = async (flags) =>
    JSON.parse((await svrg(`predict m.json new.csv --json ${flags}`, { cwd: at('.') })).stdout).metrics.accuracy;
  expect(await Promise.all(['', '--weights w.txt', '--no-weights'].map(accuracyWith))).toEqual([0.75, 0.25, 0.5]);
});
