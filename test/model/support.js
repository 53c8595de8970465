import { expect } from 'vitest';
import { Random } from '../../src/data/random.js';
import { readData, SvrgError } from '../../src/index.js';

/** Rows with some zeros and unequal scales, and targets of each kind that depend on the first three features. */
export function sample({ rows = 90, cols = 6, seed = 1 } = {}) {
  const random = new Random(seed);
  const entry = (_, j) => (random.uniform() < 0.3 ? 0 : (1 + (j % 3)) * (random.normal() + 0.5));
  const X = Array.from({ length: rows }, () => Array.from({ length: cols }, entry));
  const values = X.map((x) => 1.5 * x[0] - x[1] + 0.4 * x[2] + 1.5 * random.normal());
  return {
    X,
    values,
    signs: values.map((value) => (value > 0.5 ? 1 : -1)),
    names: values.map((value) => (value < -1 ? 'low' : value < 2 ? 'middle' : 'high')),
  };
}

export function toCsr(X) {
  const entries = X.map((row) => [...row.entries()].filter(([, value]) => value !== 0));
  const indptr = new Int32Array(X.length + 1);
  for (const [i, row] of entries.entries()) indptr[i + 1] = indptr[i] + row.length;
  const indices = Int32Array.from(entries.flat(), ([j]) => j);
  return {
    rows: X.length,
    cols: X[0].length,
    indptr,
    indices,
    values: Float64Array.from(entries.flat(), ([, x]) => x),
  };
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function denseWeights(model, output = 0) {
  const { indices, values } = model.weights[output];
  const w = new Array(model.features).fill(0);
  for (const [k, j] of indices.entries()) w[j] = values[k];
  return w;
}

export const nonzeros = (model) => sum(model.weights.map(({ indices }) => indices.length));

export function expectClose(actual, expected, tolerance = 1e-6) {
  const [found, wanted] = [[actual].flat(2), [expected].flat(2)];
  expect(found).toHaveLength(wanted.length);
  for (const [k, value] of wanted.entries())
    expect(Math.abs(found[k] - value), `${found[k]} against ${value}`).toBeLessThanOrEqual(
      tolerance * (1 + Math.abs(value)),
    );
}

export async function expectRefusal(work, code, message) {
  const error = await (async () => work())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SvrgError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}

export const expectPlainJson = (value) => expect(JSON.parse(JSON.stringify(value))).toStrictEqual(value);

export const read = (text, options) => readData(new Blob([text]), options);

export const csvOf = (rows) => `${rows.map((row) => row.join(',')).join('\n')}\n`;

/** A table with a number, a large number with blanks, a category and a text target. */
export function shopRows(rows = 120) {
  const { X, values } = sample({ rows });
  const colours = ['red', 'green', 'blue'];
  return [
    ['size', 'price', 'colour', 'sold'],
    ...X.map((x, i) => [
      x[0].toFixed(3),
      i % 10 === 3 ? '' : Math.round(5000 + 1000 * x[1]),
      colours[i % 3],
      values[i] + (i % 3) > 1.5 ? 'yes' : 'no',
    ]),
  ];
}

/** Insurance records with a category, two numbers, an exposure, a weight and a target of each kind. */
export function policies(rows = 200) {
  const random = new Random(5);
  return Array.from({ length: rows }, (_, i) => {
    const [age, power, exposure] = [20 + random.below(50), 5000 + random.normal(), Math.log(0.2 + random.uniform())];
    const z = 0.02 * (age - 40) + 0.3 * (power - 5000) + 0.4 * (i % 3) + exposure;
    const claims = Math.floor(Math.exp(z + 0.6 * random.normal()));
    const size = Math.exp(z + 0.5 * random.normal());
    const lapsed = Number(z + random.normal() > 0);
    return {
      region: ['east', 'north', 'west'][i % 3],
      age,
      power,
      exposure,
      trust: 1 + (i % 4),
      claims,
      size,
      cost: claims * size,
      lapsed,
    };
  });
}
