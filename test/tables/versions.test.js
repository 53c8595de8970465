// Which version of the model file a table's model gets, and what older files still do.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { finish } from '../../src/data/work.js';
import { fit, parseModel, predict } from '../../src/index.js';
import { versionOf } from '../../src/model/version.js';
import { numberEncoder } from '../../src/tables/encoders/number.js';
import { applyEncoding } from '../../src/tables/encoding/apply.js';
import { ENCODERS, featureNames, isEncoding, withTerms } from '../../src/tables/encoding/encoding.js';
import { read, rowsOf } from '../io/support.js';
import { expectRefusal } from '../model/support.js';

// These files were written by the last release of version 2, and are never regenerated. Their cells are those that version 3
// reads differently: marked letters, emoji, C++, tags, serial dates, and a date that is listed as missing.
const fixture = (name) => readFileSync(`test/fixtures/version-2/${name}.json`, 'utf8');

test('a model of version 2 opens whole, and predicts exactly what it did', async () => {
  const model = parseModel(fixture('model'));
  expect(model).toEqual({ ...JSON.parse(fixture('model')), version: 2 });
  for (const rows of [JSON.parse(fixture('new')), await read(fixture('new'))])
    expect(predict(model, rows)).toEqual(JSON.parse(fixture('predictions')));
});

const fitted = (cellAt, options) =>
  fit(
    Array.from({ length: 40 }, (_, i) => ({ a: cellAt(i), y: i % 7 })),
    { target: 'y', loss: 'squared', l2: 0.1, ...options },
  );

test.each([
  [1, (i) => i % 5, {}],
  [2, (i) => i % 5, { loss: 'poisson' }],
  [2, (i) => `it was number ${i}`, {}],
  [2, (i) => `[${i}.5, 2, 3]`, {}],
  [2, (i) => `2024-01-${10 + (i % 20)}`, { dates: 'a' }],
  [3, (i) => `c’était le numéro ${i}`, {}],
  [3, (i) => `it was C++ ${i}`, {}],
  [3, (i) => [`t${i % 3}`, `u${i % 4}`], {}],
  [3, (i) => 45_000 + i, { dates: 'a' }],
])('version %i is the oldest that holds a column like %s', async (version, cellAt, options) => {
  const model = await fitted(cellAt, options);
  expect([model.version, parseModel(JSON.stringify(model))]).toEqual([version, model]);
});

test.each([
  [(i) => `é ${i} a b`, { tokenizer: 3 }],
  [(i) => [`t${i % 3}`], { separator: '' }],
  [(i) => `2024-01-${10 + (i % 20)}`, { numbers: 'toString' }],
  [(i) => i, { role: 'constructor' }],
  [(i) => i, { columns: ['y'] }],
])('a term like %s is damaged by %j', async (cellAt, damage) => {
  const model = await fitted(cellAt);
  Object.assign(model.encoding.columns[0], damage);
  await expectRefusal(() => parseModel(JSON.stringify(model)), 'input', /encoding must be/);
});

test('a model that holds rounded ids finds them by their exact digits, and one with exact ids does not round', async () => {
  const ids = ['1234567890123456789', '1234567890123459789'];
  const rounded = await fitted((i) => String(Number(ids[i % 2])));
  expect(predict(rounded, { a: ids[1] })).toEqual(predict(rounded, { a: String(Number(ids[1])) }));
  const exact = await fitted((i) => [ids[0], '1234567890123456800'][i % 2]);
  expect(predict(exact, { a: '1234567890123456801' })).toEqual(exact.intercepts);
});

test('a term may read two columns, even one that has no term of its own', async () => {
  onTestFinished(() => delete ENCODERS.product);
  ENCODERS.product = {
    ...numberEncoder,
    read: (term, [a, b], context) =>
      numberEncoder.read(term, [{ ...a, values: a.values.map((it, row) => it * b.values[row]) }], context),
  };
  const columns = ['a', 'skipped', 'b'].map((name) => ({ name, role: 'ignored' }));
  const product = { name: 'a×b', role: 'product', columns: ['a', 'b'], fill: 0 };
  const encoding = withTerms({ header: true, columns }, [product, { name: 'b', role: 'number', fill: 0 }]);
  expect([isEncoding(encoding), featureNames(encoding), versionOf({ loss: 'squared', encoding })]).toEqual([
    true,
    ['b', 'a×b'],
    3,
  ]);
  const encoded = async (text) => rowsOf(finish(applyEncoding(encoding, (await read(text)).table)).X);
  expect([await encoded('b,a\n3,2'), await encoded('2,3')]).toEqual([[[3, 6]], [[3, 6]]]);
  await expect(encoded('b,c\n3,2')).rejects.toThrow(/needs 1 more column: "a"/);
  expect(isEncoding({ ...encoding, terms: [{ ...product, columns: ['a', 'c'] }] })).toBe(false);
});
