// JavaScript's own forms of data.
import { expect, test } from 'vitest';
import { cv, evaluate, fit, path, predict } from '../../src/index.js';
import { expectClose, expectRefusal, sample } from './support.js';

const { X, values, names } = sample();
const records = X.map((x, i) => ({ a: x[0], more: { b: x[1] }, rest: Float64Array.from(x.slice(2)), y: values[i] }));
const options = { loss: 'squared', l2: 0.1, tol: 1e-12 };

test('records, with their target inside or beside them, and tensors give the model of the same matrix', async () => {
  const expected = predict(await fit({ X, y: values }, options), X);
  const inside = await fit(records, { ...options, target: 'y' });
  const beside = await fit({ X: records, y: values }, { ...options, ignore: 'y' });
  const tensor = { data: Float64Array.from(X.flat()), dims: [90, 2, 3] };
  const flat = await fit({ X: tensor, y: { data: values, dims: [90] } }, options);
  expect(inside.featureNames).toEqual(['a', 'more.b', 'rest[0]', 'rest[1]', 'rest[2]', 'rest[3]']);
  for (const found of [predict(inside, records), predict(beside, { X: records }), predict(flat, tensor)])
    expectClose(found, expected);
  expect(predict(inside, records[3])).toEqual([predict(inside, records)[3]]);
  expect(predict(flat, { data: X[3], dims: [6] })).toEqual([predict(flat, tensor)[3]]);
});

test('path, cv and evaluate take records too, with weights in a field', async () => {
  const data = { X: records.map((record, i) => ({ ...record, w: i % 2 })), weights: 'w' };
  expect((await path(data, { target: 'y', points: 3 })).models[2].features).toBe(6);
  expect(evaluate(await cv(records, { target: 'y', points: 5 }), records).r2).toBeGreaterThan(0.5);
});

test.each([[[true, false]], [['1', '2']], [[10, 20]], [['cat', 'dog']]])(
  'the labels %j keep their type',
  async (labels) => {
    const model = await fit(
      X.map((x) => ({ a: x[0], y: labels[Number(x[0] > 0)] })),
      { target: 'y', l2: 1e-3 },
    );
    expect(predict(model, [{ a: -9 }, { a: 9 }])).toEqual(labels);
  },
);

test('texts go to the only column of a model, and a list of tags is a text', async () => {
  const model = await fit(
    names.map((name, i) => ({ tags: [name, `t${i % 3}`], y: name })),
    { target: 'y', l2: 1e-3 },
  );
  expect([predict(model, ['so low', 'HIGH']), predict(model, 'middle')]).toEqual([['low', 'high'], ['middle']]);
});

test('a record may lack only a field that some training rows lacked', async () => {
  const model = await fit(
    [
      { a: 1, b: 2, y: 1 },
      { a: 2, y: 2.5 },
      { a: 4, b: 4, y: 3 },
    ],
    { ...options, target: 'y' },
  );
  expect(predict(model, { a: 1 })).toEqual(predict(model, { a: 1, b: 3 }));
  await expectRefusal(() => predict(model, { b: 1 }), 'input', /needs 1 more column: "a"/);
});

test('a change to a model is seen by the next prediction', async () => {
  const model = await fit(records, { ...options, target: 'y' });
  const [before] = predict(model, records[0]);
  model.intercepts[0] += 1;
  expectClose(predict(model, records[0]), before + 1);
  model.weights = [];
  await expectRefusal(() => predict(model, records[0]), 'input', /damaged/);
});

test.each([
  [[{ a: 1, y: 1 }, 5], /entry 1 of the data, counted from 0, is 5/],
  [
    [
      { a: [1, 2], y: 1 },
      { a: [1], y: 2 },
    ],
    /row 2: column "a" has a list of 1, but earlier rows have lists of 2/,
  ],
  [
    [
      { a: 1, y: 1 },
      { a: Infinity, y: 2 },
    ],
    /row 2: column "a" is infinite/,
  ],
  [[{ a: 1, y: null }], /no row has a value of the target "y"/],
  [[], /no rows/],
])('%j is refused', (data, message) => expectRefusal(() => fit(data, { ...options, target: 'y' }), 'input', message));

test('a tensor whose data does not fit its dimensions is refused', () =>
  expectRefusal(
    () => fit({ X: { data: [1, 2, 3], dims: [2, 2] }, y: [0, 1] }),
    'input',
    /4 numbers, since X.dims is \[2,2\]/,
  ));
