import { describe, expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { cv, evaluate, fit, parseModel, predict, predictBlocks, predictCsv, train } from '../../../src/index.js';
import { learnIntervals } from '../../../src/model/deciding/conformal.js';
import { expectClose, expectPlainJson, expectRefusal, sum } from '../support.js';

const INTERVAL = { type: 'interval' };
const QUICK = { points: 3, minRatio: 0.01 };

function generate(target, rows, seed = 1) {
  const random = new Random(seed);
  const X = Array.from({ length: rows }, () => [random.normal(), random.normal()]);
  return { X, y: X.map(([x]) => target(x, random)) };
}

function counted(mean, random) {
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) count++;
  return count;
}

const spreading = (x, random) => 3 * x + Math.exp(x / 2) * random.normal();
const prices = (x, random) => 1000 * Math.exp(x + 0.3 * random.normal());
const mean = (values) => sum(values) / values.length;
const hits = (intervals, y) => intervals.map(([lower, upper], i) => Number(y[i] >= lower && y[i] <= upper));

/** The mean of some values in each fifth of the rows, by the feature that matters. */
function byFifth({ X }, values) {
  const sorted = [...X.keys()].sort((a, b) => X[a][0] - X[b][0]).map((i) => values[i]);
  return [0, 1, 2, 3, 4].map((k) => mean(sorted.slice((k * X.length) / 5, ((k + 1) * X.length) / 5)));
}

function expectNear(value, wanted, slack) {
  expect(Math.abs(value - wanted), `${value} against ${wanted}`).toBeLessThanOrEqual(slack);
}

describe('coverage', () => {
  test.each([
    ['errors that spread', spreading, (data) => cv(data, QUICK)],
    ['a line through a curve', prices, (data) => cv(data, QUICK)],
    ['a log link', prices, (data) => cv(data, { ...QUICK, loss: 'gamma' })],
    ['leave-one-out', spreading, (data) => cv(data, { ...QUICK, folds: 'loo' })],
    ['train', prices, (data) => train(data), 14_000],
  ])('is right in each fifth, with widths that follow the errors: %s', async (_, target, make, rows = 4000) => {
    const model = await make(generate(target, rows));
    const fresh = generate(target, 5000, 2);
    const intervals = predict(model, fresh.X, INTERVAL);
    for (const share of byFifth(fresh, hits(intervals, fresh.y))) expectNear(share, 0.9, 0.05);
    const widths = intervals.map(([lower, upper]) => upper - lower);
    expect(byFifth(fresh, widths)[4]).toBeGreaterThan(2.5 * byFifth(fresh, widths)[0]);
    for (const level of [0.5, 0.65, 0.9, 0.97]) {
      const share = mean(hits(predict(model, fresh.X, { ...INTERVAL, level }), fresh.y));
      expectNear(share, level, level < 0.9 ? 0.04 : 0.02);
      expect(evaluate(model, fresh, { level }).intervals.coverage).toBeCloseTo(share, 12);
    }
    expectClose(evaluate(model, fresh).intervals.width, mean(widths));
    expectPlainJson(model.intervals);
  });

  test('with few rows, the ends are the order statistics of split conformal prediction', () => {
    const targets = Float64Array.from({ length: 39 }, (_, k) => ((7 * k) % 39) - 19);
    const { rows, levels, outputs } = learnIntervals(
      { loss: 'squared', outputs: 1 },
      { margins: new Float64Array(39), targets },
    );
    const endsAt = (level) => [outputs[0].lower, outputs[0].upper].map((ends) => ends[levels.indexOf(level)]);
    expect([rows, levels.at(-1)]).toEqual([39, 0.95]);
    expect([0.5, 0.9, 0.95].map(endsAt)).toEqual([
      [-10, 10],
      [-18, 18],
      [-19, 19],
    ]);
  });

  test('counts that are mostly zero get intervals from zero, which grow with the exposure', async () => {
    const claims = (seed) => {
      const { X } = generate(() => 0, 3000, seed);
      const [random, offsets] = [new Random(seed + 9), X.map(([, z]) => z)];
      return { X: X.map(([x]) => [x]), offsets, y: X.map(([x, z]) => counted(0.2 * Math.exp(x / 2 + z), random)) };
    };
    const model = await cv(claims(1), { ...QUICK, loss: 'poisson' });
    expectNear(evaluate(model, claims(2)).intervals.coverage, 0.93, 0.04);
    const [brief, long] = predict(model, { X: [[0], [0]], offsets: [-2, 5] }, INTERVAL);
    expect(brief[0]).toBe(0);
    expect(brief[1]).toBeLessThan(1.5);
    expect(long[0]).toBeGreaterThan(10);
    expect(long[1]).toBeGreaterThan(0.2 * Math.exp(5));
  });

  test('weights say whose errors count', async () => {
    const data = generate((x, random) => x + random.normal(), 2000);
    const y = data.y.map((value, i) => (i % 2 ? 30 * value : value));
    const model = await cv({ X: data.X, y, weights: y.map((_, i) => (i % 2 ? 1e-9 : 5)) }, QUICK);
    expect(model.intervals.rows).toBe(1000);
    expectNear(
      evaluate(
        model,
        generate((x, random) => x + random.normal(), 2000, 2),
      ).intervals.coverage,
      0.9,
      0.03,
    );
  });

  test('each of several targets has its own', async () => {
    const target = (x, random) => [x + random.normal(), 100 * random.normal() - x];
    const [model, fresh] = [await cv(generate(target, 2000), QUICK), generate(target, 2000, 2)];
    const intervals = predict(model, fresh.X, INTERVAL);
    for (const c of [0, 1])
      expectNear(
        mean(
          hits(
            intervals.map((row) => row[c]),
            fresh.y.map((row) => row[c]),
          ),
        ),
        0.9,
        0.03,
      );
    const [header, first] = predictCsv(model, fresh.X, INTERVAL).split('\n');
    expect(header).toMatch(/^lower\((.+)\),upper\(\1\),lower\((.+)\),upper\(\2\)$/);
    expect(first).toBe(intervals[0].join());
  });

  test('in time order, errors that were all on one side are expected on both', async () => {
    const { X, y } = generate((x, random) => x + random.normal(), 600);
    const model = await cv({ X, y: y.map((value, i) => value + i / 50) }, { ...QUICK, timeOrder: [...y.keys()] });
    const [[predicted], [[lower, upper]]] = [predict(model, [[0, 0]]), predict(model, [[0, 0]], INTERVAL)];
    expectClose(predicted - lower, upper - predicted, 0.3);
    expect(lower).toBeLessThan(predicted - 3);
  });

  test('a target without errors gets intervals without width', async () => {
    const { X } = generate(() => 0, 300);
    const model = await cv({ X, y: X.map(() => 7) }, { loss: 'squared', values: [1, 0.1] });
    expectClose(predict(model, [[0, 0]], INTERVAL), [7, 7]);
  });
});

test('a saved model gives the same intervals, and so do blocks; a higher level holds a lower one', async () => {
  const data = generate(spreading, 300);
  const model = await cv(data, QUICK);
  const [narrow, wide] = [0.8, 0.93].map((level) => predict(model, data.X, { ...INTERVAL, level }));
  expect(narrow.every(([lower, upper], i) => wide[i][0] < lower && lower < upper && upper < wide[i][1])).toBe(true);
  const blocks = () => [{ X: data.X.slice(0, 100) }, { X: data.X.slice(100) }];
  const found = [];
  for await (const block of predictBlocks(parseModel(JSON.stringify(model)), { blocks }, { ...INTERVAL, level: 0.8 }))
    found.push(...block);
  expect(found).toEqual(narrow);
});

test('a model that cannot give intervals says why', async () => {
  const data = generate(spreading, 18);
  const small = await cv(data, QUICK);
  const refuses = (model, options, message, code = 'usage') =>
    expectRefusal(() => predict(model, data.X, options), code, message);
  await refuses(small, INTERVAL, '`level` 0.9 needs 19 held-out rows, but the model had 18');
  expect(predict(small, data.X, { ...INTERVAL, level: 0.8 })).toHaveLength(18);
  expect(evaluate(small, data).intervals).toBeUndefined();
  expect(predict(await cv(generate(spreading, 19), QUICK), data.X, INTERVAL)).toHaveLength(18);
  await refuses(await fit(data, { l2: 1 }), INTERVAL, 'make it with cv or train');
  await refuses(await fit({ X: data.X, y: data.y.map((it) => it > 0) }, { l2: 1 }), INTERVAL, 'a classifier gives no');
  await refuses(small, { level: 0.5 }, '`level` is for `type` interval');
  await refuses(small, { ...INTERVAL, level: 90 }, '`level` must be a number between 0 and 1');
  const [profile] = small.intervals.outputs;
  for (const outputs of [[], [null], [{ ...profile, upper: [] }], [{ ...profile, centres: [null] }]])
    await refuses({ ...small, intervals: { ...small.intervals, outputs } }, {}, 'damaged: intervals', 'input');
});
