import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { namedWeights, parseModel, predict, SvrgError } from '../../src/index.js';
import { writeAtomically } from '../../src/io/write-file.js';
import { loadModel, saveModel } from '../../src/node.js';
import { scratch } from '../cli/support.js';
import { expectClose, expectRefusal, read } from '../model/support.js';

// This file stands for every model that users have saved. It is never regenerated.
const FIXTURE = 'test/fixtures/model-v1.json';
const text = readFileSync(FIXTURE, 'utf8');
const saved = JSON.parse(text);
const edited = (fields) => JSON.stringify({ ...saved, ...fields });
const newRows = await read('colour,size,price\nred,1,5000\n?,-1,\n');

test('a version 1 file opens, and predicts by its weights, categories and fills', async () => {
  const model = await loadModel(FIXTURE);
  const weight = (name) => namedWeights(model).find(({ feature }) => feature === name)?.weight ?? 0;
  const scores = [
    weight('size') + 5000 * weight('price') + weight('colour=red'),
    -weight('size') + (47_500 / 9) * weight('price') + weight('colour=blue'),
  ];
  expectClose(
    predict(model, newRows, { type: 'score' }),
    scores.map((it) => it + saved.intercepts[0]),
    1e-12,
  );
  expect(predict(model, newRows)).toEqual(['yes', 'no']);
});

test('a byte-order mark and unknown fields are let be', () => {
  expect(parseModel(`\uFEFF${edited({ owner: 'me' })}`)).toEqual({ ...saved, owner: 'me' });
});

test.each([
  ['', /it is empty/],
  [text.slice(0, 200), /damaged or cut short/],
  ['[1]', /not an svrg model/],
  ['{"weights": []}', /lacks "format"/],
  [edited({ version: 99, weights: 'elsewhere' }), /version 99, from a newer svrg/],
  [edited({ loss: 'cauchy' }), /loss must be one of/],
  [edited({ weights: [{ indices: [1, 0], values: [1, 1] }] }), /weights\[0\].indices must be ascending/],
  [edited({ weights: [{ indices: [5], values: [1] }] }), /from 0 to 4/],
  [edited({ weights: [{ indices: [0], values: [null] }] }), /weights\[0\].values/],
  [edited({ intercepts: [] }), /intercepts must be/],
  [edited({ classes: ['a', 'b', 'c'] }), /classes must be/],
  [edited({ encoding: { ...saved.encoding, columns: saved.encoding.columns.slice(1) } }), /encoding must be/],
])('a damaged file is refused with the field at fault: %#', (damaged, message) =>
  expectRefusal(() => parseModel(damaged), 'input', message),
);

test('with any field replaced, a model is refused or still predicts finite scores', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant(undefined));
  const property = fc.property(fc.constantFrom(...Object.keys(saved)), value, (field, replacement) => {
    let scores;
    try {
      scores = predict(parseModel(edited({ [field]: replacement })), newRows, { type: 'score' });
    } catch (error) {
      return error instanceof SvrgError;
    }
    return scores.every(Number.isFinite);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a file in UTF-16 opens, and one in a legacy code page is refused', async () => {
  const at = scratch();
  writeFileSync(at('wide.json'), `\uFEFF${text}`, 'utf16le');
  writeFileSync(at('legacy.json'), edited({ classes: ['non', 'payé'] }), 'latin1');
  expect(await loadModel(at('wide.json'))).toEqual(saved);
  await expectRefusal(() => loadModel(at('legacy.json')), 'input', /legacy.json: .*not UTF-8/);
});

test('saving goes through a link, keeps the permissions, and reads back the same', async () => {
  const at = scratch();
  writeFileSync(at('real.json'), 'old');
  chmodSync(at('real.json'), 0o600);
  symlinkSync(at('real.json'), at('link.json'));
  await saveModel(at('link.json'), saved);
  expect(await loadModel(at('real.json'))).toStrictEqual(saved);
  expect(lstatSync(at('link.json')).isSymbolicLink()).toBe(true);
  expect(statSync(at('real.json')).mode & 0o777).toBe(0o600);
});

test('a write that fails halfway leaves the older file, and nothing else', async () => {
  const at = scratch();
  writeFileSync(at('model.json'), 'old');
  function* failing() {
    yield 'half';
    throw new Error('no more');
  }
  await expect(writeAtomically(at('model.json'), failing())).rejects.toThrow('no more');
  expect(readdirSync(at('.'))).toEqual(['model.json']);
  expect(readFileSync(at('model.json'), 'utf8')).toBe('old');
});
