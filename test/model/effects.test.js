import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, effects, explain, fit, parseModel, path, predict, train } from '../../src/index.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const deviation = (values, centre = mean(values)) => Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const named = (list, name) => list.find((it) => it.name === name);
const pairOf = (list, ...columns) => list.find((it) => String(it.columns.toSorted()) === String(columns));
const valuesOf = (explained, name) => explained.map(({ contributions }) => named(contributions, name)?.value ?? 0);

function rowsOf(count, seed, make) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, i) => make(random, i));
}

function expectSums(model, data, options) {
  const scores = predict(model, data, { type: 'score' });
  const names = (model.weights.length > 1 ? (model.classes ?? model.targetNames) : []).map(String);
  const explained = explain(model, data, options);
  expect(explained.length).toBe(scores.length);
  for (const [row, { base, score, output, contributions }] of explained.entries()) {
    expect(score).toBe(output === undefined ? scores[row] : scores[row][names.indexOf(output)]);
    expect(base + sum(contributions.map(({ value }) => value))).toBeCloseTo(score, 9);
  }
  return explained;
}

/** b and c lie between 0 and 2, so their product holds a main effect of each. */
const ROWS = rowsOf(900, 1, (random, i) => {
  const [a, b, c] = [0, 0, 0].map(() => 2 * random.uniform());
  const [shop, isBlank] = [`shop ${random.below(4)}`, i % 10 === 0];
  const y = (isBlank ? 3 : Math.sin(3 * a)) + 2 * b * c + Number(shop === 'shop 1') + 0.3 * random.normal();
  return { a: isBlank ? null : a, b, c, shop, y };
});
const Y = { target: 'y' };
const curved = await train(ROWS, Y);
const found = effects(curved);

describe('a model of train', () => {
  test('has contributions that add up to the score, for odd rows too', () => {
    expectSums(curved, [...ROWS.slice(0, 50), { a: 1e9, b: -5, c: null, shop: 'new' }]);
  });

  test('is centred on its training rows, and ranked by the deviation of each contribution', () => {
    const explained = explain(curved, ROWS);
    expect(explained[0].base).toBeCloseTo(mean(predict(curved, ROWS)), 5);
    for (const { name, importance } of found) {
      expect(mean(valuesOf(explained, name))).toBeCloseTo(0, 5);
      expect(deviation(valuesOf(explained, name)) / importance).toBeCloseTo(1, 2);
    }
    const importances = found.map(({ importance }) => importance);
    expect(importances).toEqual(importances.toSorted((a, b) => b - a));
    expect(effects(curved, { top: 2 })).toEqual(found.slice(0, 2));
  });

  test("has a pair's main effects in its columns' curves", () => {
    // 2bc = 2(b − 1)(c − 1) + 2b + 2c − 2, and a number that is even between 0 and 2 has a variance of 1/3.
    expect(pairOf(found, 'b', 'c').importance).toBeCloseTo(2 / 3, 1);
    for (const column of 'bc') expect(Math.abs(named(found, column).importance - 2 / Math.sqrt(3))).toBeLessThan(0.1);
    for (const { at, value } of pairOf(found, 'b', 'c').points)
      expect(Math.abs(value - 2 * (at[0] - 1) * (at[1] - 1))).toBeLessThan(0.4);
  });

  test.each(['a', 'b', 'shop'])('gives the partial dependence on %s', (column) => {
    const points = named(found, column).points.filter((_, k, { length }) => k % 9 < 2 || k === length - 1);
    const meanAt = (cell) =>
      mean(
        predict(
          curved,
          ROWS.map((row) => ({ ...row, [column]: cell })),
        ),
      );
    const gaps = points.map(({ at, value }) => meanAt(at[0]) - value);
    expect(Math.max(...gaps) - Math.min(...gaps)).toBeLessThan(2e-3);
  });

  test('has on its grids what a row there is given', () => {
    for (const { name, columns, points } of found) {
      const rows = points.map(({ at }) => ({ ...ROWS[1], ...Object.fromEntries(columns.map((it, k) => [it, at[k]])) }));
      for (const [k, value] of valuesOf(explain(curved, rows), name).entries())
        expect(value).toBeCloseTo(points[k].value, 9);
    }
  });

  test('has a point for missing cells, and bands as wide as the errors of a mean', () => {
    const missing = named(found, 'a').points.at(-1);
    expect(missing).toMatchObject({ at: [null], share: 0.1 });
    expect(missing.value).toBeCloseTo(2.7, 0);
    for (const { lower, upper, share } of [missing, ...named(found, 'shop').points]) {
      const error = 0.3 * Math.sqrt((1 - share) / share / ROWS.length);
      expect(Math.abs((upper - lower) / (2 * 1.96 * error) - 1)).toBeLessThan(0.2);
    }
  });

  test('has a band that holds most of the true curve', () => {
    const centre = mean(ROWS.map(({ a }) => (a === null ? 3 : Math.sin(3 * a))));
    const points = named(found, 'a').points.slice(0, -1);
    const isHeld = ({ at: [a], lower, upper }) => lower < Math.sin(3 * a) - centre && Math.sin(3 * a) - centre < upper;
    expect(mean(points.map(isHeld))).toBeGreaterThan(0.75);
    expect(mean(points.map(({ lower, upper }) => upper - lower))).toBeLessThan(0.3);
  });

  test('keeps a monotone column monotone, though it is in a pair', async () => {
    const model = await train(ROWS.slice(0, 400), { ...Y, increasing: ['b'], pairs: [['b', 'c']] });
    const values = named(effects(model), 'b').points.map(({ value }) => value);
    for (let k = 1; k < values.length; k++) expect(values[k]).toBeGreaterThanOrEqual(values[k - 1] - 1e-12);
    expect(effects(model).filter(({ axes }) => axes.length === 2).length).toBe(1);
    expectSums(model, ROWS.slice(400, 450));
  });

  test('survives JSON', () => {
    expect(parseModel(JSON.stringify(curved))).toStrictEqual(curved);
  });

  test('sums what `top` leaves out', () => {
    const [{ contributions }] = expectSums(curved, ROWS[1], { top: 2 });
    expect(contributions.slice(0, 2)).toEqual(explain(curved, ROWS[1])[0].contributions.slice(0, 2));
    expect(contributions.slice(2)).toMatchObject([{ name: 'others' }]);
  });
});

describe.each([
  ['train', train],
  ['fit', (data, options) => fit(data, { ...options, l2: 1e-4 })],
])('with %s', (task, trainer) => {
  test('a date has an effect for each part, and one contribution', async () => {
    const rows = rowsOf(600, 2, (random) => {
      const when = new Date(Date.UTC(2023, 0, 1 + random.below(700), random.below(24)));
      const y = 3 * Number(when.getUTCHours() === 8) + Number(when.getUTCDay() === 6) + (when - 17e11) / 3e10;
      return { when: when.toISOString(), y: y + 0.1 * random.normal() };
    });
    const model = await trainer(rows, Y);
    const peakOf = (name) => named(effects(model), name).points.reduce((a, b) => (b.value > a.value ? b : a)).at[0];
    expect(String(peakOf('when:hour'))).toBe('8');
    expect(peakOf('when:weekday')).toBe('Sat');
    expect(peakOf('when')).toMatch(/^2024-1/);
    const [{ contributions }] = expectSums(model, rows.slice(0, 20));
    expect(contributions).toMatchObject([{ name: 'when', cells: [rows[0].when] }]);
  });

  test('each class has its effects, and a row is explained for the predicted one', async () => {
    const rows = ROWS.slice(0, 300).map(({ b, shop }) => ({ b, shop, y: ['low', 'mid', 'top'][Math.floor(1.5 * b)] }));
    const model = await trainer(rows, Y);
    const [{ name, points }] = effects(model);
    const rise = (output, own = points.filter((it) => it.output === output)) => own.at(-1).value - own[0].value;
    expect([name, rise('low') < 0, rise('top') > 0]).toEqual(['b', true, true]);
    expect(expectSums(model, rows).map(({ output }) => output)).toEqual(predict(model, rows));
    expect(expectSums(model, rows, { output: 'mid' }).every(({ output }) => output === 'mid')).toBe(true);
    expect(() => explain(model, rows, { output: 'high' })).toThrow(/one of "low", "mid", "top"/);
  });

  test('a text names its words', async () => {
    const fillers = 'the a parcel came today and it was very much so indeed box shop'.split(' ');
    const rows = rowsOf(300, 3, (random, i) => {
      const words = Array.from({ length: 7 }, () => fillers[random.below(fillers.length)]);
      return { review: words.toSpliced(random.below(7), 0, i % 2 ? 'wonderful' : 'terrible').join(' '), y: i % 2 };
    });
    const model = await trainer(rows, { ...Y, text: 'review' });
    const strongest = effects(model)[0].points.slice(0, 2);
    expect(strongest.toSorted((a, b) => a.value - b.value).map(({ at }) => at[0])).toEqual(['terrible', 'wonderful']);
    // Only the letters of `train` know a misspelt word.
    const word = task === 'train' ? 'terribel' : 'terrible';
    const [text, empty] = expectSums(model, [{ review: `The parcel was ${word}!` }, { review: '' }]);
    const [{ items }] = text.contributions;
    expect(items[0].name).toBe(word);
    expect(sum(items.map(({ value }) => value))).toBeCloseTo(text.score - empty.score, 9);
  });
});

describe('a linear model', () => {
  test('gives a number its weight times the distance from the weighted mean', async () => {
    const weights = ROWS.map((_, i) => i % 3);
    const model = await cv({ X: ROWS, weights }, { ...Y, folds: 3 });
    const repeated = ROWS.flatMap((row, i) => Array(weights[i]).fill(row));
    const slope = model.weights[0].values[model.weights[0].indices.indexOf(model.featureNames.indexOf('b'))];
    const cells = repeated.map(({ b }) => b);
    const explained = expectSums(model, repeated);
    expect(valuesOf(explained, 'b')[0]).toBeCloseTo(slope * (cells[0] - mean(cells)), 9);
    expect(named(effects(model), 'b').importance).toBeCloseTo(slope * deviation(cells), 3);
    expect(mean(valuesOf(explained, 'shop'))).toBeCloseTo(0, 5);
  });

  const X = ROWS.slice(0, 200).map(({ b, c }) => [b, 0, c + 100]);
  const y = X.map(([b, , c]) => 3 * b - c);

  test.each([false, true])('explains a matrix, with offsets, and unit rows %s', async (normalizeRows) => {
    const data = { X, y, offsets: y.map((_, i) => i % 2) };
    const model = await fit(data, { loss: 'squared', l2: 1e-6, normalizeRows });
    const explained = expectSums(model, data);
    expect(
      effects(model)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(['feature 0', 'feature 2']);
    expect(mean(valuesOf(explained, 'feature 0'))).toBeCloseTo(0, 4);
    expect(valuesOf(explained, 'offset')).toEqual(data.offsets);
    expect(named(explained[0].contributions, 'feature 2').cells).toEqual([String(X[0][2])]);
  });

  test('takes a wide matrix as one term, whose items are its features', async () => {
    const indices = Int32Array.from({ length: 1200 }, (_, k) => 5 * k);
    const indptr = Int32Array.from({ length: 401 }, (_, row) => 3 * row);
    const wide = { rows: 400, cols: 6000, indptr, indices, values: new Float64Array(1200).fill(1) };
    const model = await fit({ X: wide, y: ROWS.slice(0, 400).map((row) => row.y) }, { l2: 0.01 });
    const explained = expectSums(model, wide);
    expect(mean(valuesOf(explained, 'features'))).toBeCloseTo(0, 5);
    expect(explained[1].contributions[0].items.map(({ name }) => name).sort()).toEqual([
      'feature 15',
      'feature 20',
      'feature 25',
    ]);
    expect(JSON.stringify(model.profile).length).toBeLessThan(200);
  });

  test.each([false, true])('has the same effects from blocks of rows, with a list %s', async (hasList) => {
    const rows = ROWS.slice(0, 200).map((row) => ({ ...row, ...(hasList && { list: [row.b ** 2, row.y % 1] }) }));
    const options = { ...Y, l2: 0.01, tol: 1e-12 };
    const blocks = () => [rows.slice(0, 70), rows.slice(70)];
    const [whole, streamed] = [effects(await fit(rows, options)), effects(await fit({ blocks }, options))];
    for (const { name, importance } of whole) expect(named(streamed, name).importance).toBeCloseTo(importance, 2);
  });

  test('with no weights has no effects', async () => {
    const model = await fit(ROWS, { ...Y, l1: 1e3 });
    expect(effects(model)).toEqual([]);
    expect(expectSums(model, ROWS[0])[0].contributions).toEqual([]);
  });
});

describe('a model with no profile', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/version-2/${name}`, import.meta.url), 'utf8');

  test('from an older release is explained, and says from what', () => {
    const [model, notes] = [parseModel(fixture('model.json')), []];
    expectSums(model, JSON.parse(fixture('new.json')), { onNote: (note) => notes.push(note) });
    expect(notes[0]).toMatch(/no profile.*training means/);
    expect(new Set(effects(model).map(({ importance }) => importance))).toEqual(new Set([null]));
  });

  test('measures a number from its mean, and still adds up with pairs', async () => {
    const model = (await path(ROWS, { ...Y, values: [0.01] })).models[0];
    expect(mean(valuesOf(explain(model, ROWS), 'b'))).toBeCloseTo(0, 9);
    expectSums({ ...curved, profile: undefined }, ROWS.slice(0, 20));
  });
});

test('bad options and a damaged profile are refused by name', () => {
  expect(() => explain(curved, ROWS, { top: 0 })).toThrow(/`top`/);
  expect(() => explain(curved, ROWS, { output: 'y' })).toThrow(/one score/);
  expect(() => effects(curved, { tops: 1 })).toThrow(/tops/);
  const { profile } = curved;
  const cut = profile.terms.map((term) => ({ ...term, errors: undefined, shares: [1] }));
  for (const damaged of [null, { lines: [], terms: [{ name: 'a' }] }, { ...profile, terms: cut }])
    expect(() => effects({ ...curved, profile: damaged })).toThrow(/`profile` is damaged/);
});
