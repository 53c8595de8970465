import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cv, fit, parseModel } from '../../src/index.js';
import { scratch, svrg } from '../cli/support.js';
import { csvOf, expectRefusal, read, sample, shopRows } from './support.js';

const table = await read(csvOf(shopRows()));
const fitShop = (options) => fit(table, { target: 'sold', ...options });

// The features are size, price, colour=blue, colour=green and colour=red.
test.each([
  [{ lower: { price: 0 } }, { lower: [null, 0, null, null, null] }],
  [{ upper: { 'colour=red': -1, Colour: 0 } }, { upper: [null, null, 0, 0, -1] }],
  [{ lower: { size: null, '*': 0 } }, { lower: [null, 0, 0, 0, 0] }],
  [{ l2Factors: { colour: 5, size: 0 } }, { l2Factors: [0, 1, 5, 5, 5] }],
  [
    { l1: 0.1, penaltyFactors: { colour: 0 } },
    { l1: 0.1, penaltyFactors: [1, 1, 0, 0, 0] },
  ],
  [{ linear: { size: 0.1 } }, { linear: [0.1, 0, 0, 0, 0] }],
  [
    { l1L2: 0.05, groups: { size: 'a', price: 'a' } },
    { l1L2: 0.05, groups: [0, 0, 1, 1, 1] },
  ],
  [{ polyhedron: { C: [{ size: 1, colour: 2 }], b: [0] } }, { polyhedron: { C: [[1, 0, 2, 2, 2]], b: [0] } }],
])('values by name are those of a list: %j', async (named, listed) => {
  const model = await fitShop({ l2: 0.01, ...named });
  expect(model.featureNames).toEqual(['size', 'price', 'colour=blue', 'colour=green', 'colour=red']);
  expect(model.weights).toEqual((await fitShop({ l2: 0.01, ...listed })).weights);
  expect(model.weights).not.toEqual((await fitShop({ l2: 0.01 })).weights);
  expect(parseModel(JSON.stringify(model)).options).toMatchObject(named);
});

test('a matrix’s features go by their numbers, and a row by name holds for each output', async () => {
  const { X, names } = sample();
  const { weights } = await fit({ X, y: names }, { l2: 0.01, polyhedron: { C: [{ 0: -1 }], b: [-0.25] } });
  for (const { values } of weights) expect(values[0]).toBeGreaterThanOrEqual(0.25);
  await expectRefusal(() => fit({ X, y: names }, { lower: { age: 0 } }), 'input', /go by the numbers 0 to 5/);
});

test('a sign constraint by name holds in a cross-validation, which still standardizes', async () => {
  const model = await cv(table, { target: 'sold', upper: { size: 0 }, points: 4, folds: 3 });
  expect(model.options.standardize).toBe(true);
  expect(model.weights[0].indices).not.toContain(0);
});

test.each([
  [{ lower: { prise: 0 } }, /`lower` names "prise", but there is no such column or feature; did you mean "price"\?/],
  [{ lower: { height: 0 } }, /names "height", but the columns are "size", "price", "colour"/],
  [{ upper: { sold: 0 } }, /`upper` names "sold", but that column is the target/],
  [{ ignore: 'size', upper: { size: 0 } }, /that column is left out of the model/],
  [{ lower: { size: '0' } }, /`lower` for "size" is "0", not a number/],
  [{ lower: { size: Infinity } }, /`lower` for "size" is Infinity/],
  [{ l2: 1, l2Factors: { size: -1 } }, /`l2Factors` for "size" is -1; it cannot be negative/],
  [{ lower: { size: 1 }, upper: 0 }, /`lower` \(1\) is above `upper` \(0\) for "size"/],
])('a bad name or value is refused: %j', (options, message) => expectRefusal(() => fitShop(options), 'input', message));

test('the command takes pairs, and a number beside them for all others', async () => {
  const cwd = scratch()('.');
  writeFileSync(`${cwd}/shop.csv`, csvOf(shopRows()));
  const run = (flags) => svrg(`fit shop.csv --target sold --l2 0.01 --json ${flags}`, { cwd });
  const { stdout } = await run('--lower -1 --lower size=-inf,colour=red=0.5 --l2-factors price=2');
  expect(JSON.parse(stdout).options).toMatchObject({
    lower: { '*': -1, size: null, 'colour=red': 0.5 },
    l2Factors: { price: 2 },
  });
  expect((await run('--lower size=low')).stderr).toMatch(/--lower must be a file, or pairs such as .*, not "size=low"/);
});
