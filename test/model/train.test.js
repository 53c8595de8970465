import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, evaluate, openData, parseModel, predict, train } from '../../src/index.js';

/** Rows of four even numbers and a shop, with what `more` makes of them. */
function rowsOf(count, more, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, i) => {
    const [a, b, c, noise] = [0, 0, 0, 0].map(() => Math.round(2000 * random.uniform() - 1000) / 1000);
    const row = { a, b, c, noise, shop: `shop ${random.below(4)}` };
    return { ...row, ...more(row, random, i) };
  });
}

const smooth = ({ a, b, c, shop }) => Math.sin(3 * a) + 2 * b * c + (shop === 'shop 1' ? 1 : 0);
const numbers = (row, random) => ({ y: smooth(row) + 0.2 * random.normal() });
const [TRAINING, TEST] = [rowsOf(1500, numbers), rowsOf(1000, numbers, 2)];
const Y = { target: 'y' };
const usual = await train(TRAINING, Y);

const pairsOf = ({ encoding }) =>
  (encoding.terms ?? []).flatMap(({ columns }) => (columns.length > 1 ? columns.toSorted().join(':') : []));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const spread = (values) => Math.max(...values) - Math.min(...values);
const steps = (from, to, count) => Array.from({ length: count + 1 }, (_, k) => from + ((to - from) * k) / count);
const along = (model, row, column, values, options) =>
  predict(
    model,
    values.map((value) => ({ ...row, [column]: value })),
    options,
  );

describe('on a table', () => {
  test('it finds a curve, a pair and a category, and proves its fit', () => {
    expect(evaluate(usual, TEST).rmse).toBeLessThan(0.215);
    expect(pairsOf(usual)).toContain('b:c');
    expect(usual.report).toMatchObject({ converged: true, stoppedBy: 'duality-gap', warnings: [] });
    expect(usual.report.gap).toBeLessThanOrEqual(1e-6 * usual.report.objective);
    expect(spread(along(usual, TEST[0], 'noise', steps(-1, 1, 20)))).toBeLessThan(0.03);
  });

  test("the objective is that of the saved model's own predictions and penalty", () => {
    const { l2, l2Factors } = usual.options;
    const [{ indices, values }] = usual.weights;
    const penalty = values.reduce((sum, w, k) => sum + (l2 * l2Factors[indices[k]] * w * w) / 2, 0);
    expect(evaluate(usual, TRAINING).rmse ** 2 / 2 + penalty).toBeCloseTo(usual.report.objective, 12);
  });

  test('the held-out quality is what new rows show, with that of straight lines beside it', async () => {
    const { heldOut, straightLines, rows } = usual.train;
    expect(rows).toBe(214);
    expect(heldOut.rmse / evaluate(usual, TEST).rmse).toBeCloseTo(1, 0.6);
    expect(straightLines.rmse / evaluate(await cv(TRAINING, Y), TEST).rmse).toBeCloseTo(1, 0.6);
  });

  test('on pure noise it claims nothing, and predicts about the mean', async () => {
    const model = await train(
      rowsOf(600, (_, random) => ({ y: random.normal() })),
      Y,
    );
    expect(model.train.heldOut.r2).toBeLessThan(0.02);
    expect(spread(predict(model, TEST))).toBeLessThan(0.5);
  });

  test('a saved model predicts the same, and a seed gives the same model', async () => {
    expect(usual.version).toBe(3);
    expect(predict(parseModel(JSON.stringify(usual)), TEST)).toEqual(predict(usual, TEST));
    expect((await train(TRAINING, Y)).weights).toEqual(usual.weights);
  });

  test('tails are flat, unless a column is left straight', async () => {
    expect(spread(along(usual, TEST[0], 'a', [1, 5, 1e9]))).toBe(0);
    const model = await train(TRAINING, { ...Y, curves: 'b', pairs: 0 });
    const [first, second, far] = along(model, TEST[0], 'a', [0, 0.5, 50]);
    expect((far - first) / (second - first)).toBeCloseTo(100, 6);
    expect(pairsOf(model)).toEqual([]);
  });

  test('pairs may be counted or listed', async () => {
    expect(pairsOf(await train(TRAINING, { ...Y, pairs: 1 }))).toEqual(['b:c']);
    for (const pairs of [
      [
        ['noise', 'shop'],
        ['c', 'b'],
      ],
      'noise:shop, c:b',
    ])
      expect(pairsOf(await train(TRAINING, { ...Y, pairs })).sort()).toEqual(['b:c', 'noise:shop']);
  });

  test('a missing number has a weight of its own, and one that training never saw is taken as typical', async () => {
    const blanked = TRAINING.map((row, i) => (i % 5 ? row : { ...row, a: null, y: row.y - Math.sin(3 * row.a) + 4 }));
    const row = { a: null, b: 0, c: 0, noise: 0, shop: 'shop 0' };
    expect(predict(await train(blanked, Y), row)[0]).toBeCloseTo(4, 0.5);
    expect(predict(usual, row)[0]).toBeCloseTo(0, 0.3);
  });

  test('one odd row does not decide a rare category', async () => {
    const model = await train([...TRAINING, { ...TRAINING[0], shop: 'kiosk', y: -30 }], Y);
    expect(predict(model, { ...TRAINING[0], shop: 'kiosk' })[0]).toBeGreaterThan(-28);
    const many = rowsOf(1500, (row, random) => ({ shop: `shop ${random.below(300)}`, y: row.a + random.normal() }));
    const shrunk = await train([...many, { ...many[0], shop: 'kiosk', y: -8 }], Y);
    expect(spread(along(shrunk, many[0], 'shop', ['kiosk', 'shop 7']))).toBeLessThan(1);
  });

  test('hours and weekdays wrap round', async () => {
    const visits = rowsOf(1500, (_, random) => {
      const time = new Date(Date.UTC(2024, 0, 1) + 6e4 * random.below(1e6));
      const hour = time.getUTCHours() + time.getUTCMinutes() / 60;
      return {
        time: time.toISOString(),
        y: Math.cos((hour * Math.PI) / 12) + (time.getUTCDay() ? 0 : 1) + 0.1 * random.normal(),
      };
    });
    const model = await train(visits, Y);
    const times = ['03-05T23:59', '03-06T00:01', '03-06T12:00', '03-10T12:00'].map((it) => `2024-${it}:00Z`);
    expect(along(model, visits[0], 'time', times)).toEqual([1, 1, -1, 0].map((y) => expect.closeTo(y, 0.7)));
  });

  test('texts with typos, embeddings and numbers go into one model', async () => {
    const mixed = (count, seed, spell) =>
      rowsOf(
        count,
        ({ a }, random) => {
          const [mood, vector] = [random.below(2), Array.from({ length: 8 }, () => random.normal())];
          const review = `visit ${random.below(50)} of the week was ${spell(['dreadful', 'wonderful'][mood])} for ${random.below(50)} of us`;
          return { review, vector, y: Math.sin(3 * a) + 2 * mood + vector[0] / 2 + 0.1 * random.normal() };
        },
        seed,
      );
    const model = await train(mixed(800, 1, String), { ...Y, text: 'review' });
    expect(evaluate(model, mixed(300, 2, String)).r2).toBeGreaterThan(0.95);
    expect(
      evaluate(
        model,
        mixed(300, 2, (word) => word.replace('ful', 'full')),
      ).r2,
    ).toBeGreaterThan(0.75);
  });
});

describe('targets', () => {
  test('a few whole numbers are a regression, and two are classes', async () => {
    const rated = TRAINING.slice(0, 400).map((row) => ({ ...row, y: Math.round(Math.max(Math.min(row.y, 2), -1)) }));
    expect((await train(rated, Y)).loss).toBe('squared');
    expect(
      (
        await train(
          rated.map((row) => ({ ...row, y: Number(row.y > 0) })),
          Y,
        )
      ).classes,
    ).toEqual([0, 1]);
  });

  test('many classes, one of them very rare', async () => {
    const quadrant = ({ a, b }, _, i) => ({
      y: i < 2 ? 'odd' : a * b > 0 ? 'same' : Math.abs(a) > 0.5 ? 'far' : 'near',
    });
    const model = await train(rowsOf(1200, quadrant), Y);
    expect(model.report.converged).toBe(true);
    expect(evaluate(model, rowsOf(500, quadrant, 2)).accuracy).toBeGreaterThan(0.93);
  });

  test('effects that multiply get a log link, and a note says so', async () => {
    const prices = (row, random) => ({ y: 1e5 * Math.exp(smooth(row) + 0.1 * random.normal()) });
    const model = await train(rowsOf(1500, prices), Y);
    expect([model.loss, model.notes.join()]).toEqual(['tweedie', expect.stringContaining('log link')]);
    expect(evaluate(model, rowsOf(500, prices, 2)).r2).toBeGreaterThan(0.93);
  });

  test('counts with offsets give rates', async () => {
    const X = rowsOf(2000, ({ a }, random) => {
      const exposure = 1 + 9 * random.uniform();
      const claims = Array.from({ length: 200 }).filter(
        () => random.uniform() < (exposure * Math.exp(-2 * a * a)) / 200,
      );
      return { logExposure: Math.log(exposure), y: claims.length };
    });
    const model = await train({ X, offsets: 'logExposure' }, Y);
    expect(model.loss).toBe('poisson');
    const rates = along(model, { ...X[0], logExposure: 0 }, 'a', [-0.7, 0, 0.7]);
    expect(rates).toEqual([0.375, 1, 0.375].map((rate) => expect.closeTo(rate, 0.8)));
  });

  test('a quantile follows the spread', async () => {
    const fanning = ({ a }, random) => ({ y: (1 + 4 * a * a) * random.normal() });
    const model = await train(rowsOf(2000, fanning), { ...Y, loss: 'quantile', quantile: 0.9 });
    expect(model.report.converged).toBe(true);
    const fresh = rowsOf(3000, fanning, 2);
    for (const part of [fresh.filter(({ a }) => Math.abs(a) < 0.3), fresh.filter(({ a }) => Math.abs(a) > 0.7)])
      expect(mean(predict(model, part).map((bound, i) => Number(part[i].y < bound)))).toBeCloseTo(0.9, 1);
  });

  test('rows count by their weights, at any scale, and not at all at zero', async () => {
    const X = [...TRAINING, ...TRAINING.slice(0, 300).map((row) => ({ ...row, a: row.a + 9, y: 1e3 }))];
    const weights = X.map((_, i) => (i < TRAINING.length ? 1e-3 * (1 + (i % 3)) : 0));
    expect(evaluate(await train({ X, weights }, Y), TEST).rmse).toBeLessThan(0.22);
  });

  test('several targets of different sizes', async () => {
    const both = (rows) => rows.map((row) => ({ ...row, z: 1e3 * (row.y + row.a ** 2) }));
    expect(evaluate(await train(both(TRAINING), { target: ['y', 'z'] }), both(TEST)).r2).toBeGreaterThan(0.94);
  });
});

describe('increasing and decreasing', () => {
  const wavy = ({ a, b, c, shop }, random) => ({
    y: 2 * a + 0.5 * Math.sin(8 * a) - b + 1.5 * a * c + a * b + (shop === 'shop 1' ? a : 0) + 0.1 * random.normal(),
  });

  test.each([{}, { curves: [] }, { loss: 'logistic' }])(
    'hold for any input, in pairs too, under %o',
    async (options) => {
      const rows = rowsOf(1500, wavy).map((row) => (options.loss ? { ...row, y: row.y > 0 } : row));
      const model = await train(rows, { ...Y, increasing: 'a', decreasing: ['b'], ...options });
      expect(model.report).toMatchObject({ converged: true, stoppedBy: 'duality-gap' });
      expect(pairsOf(model)).toContain('a:c');
      expect(model.train.heldOut.r2 ?? model.train.heldOut.accuracy).toBeGreaterThan(0.88);
      for (const given of TEST.slice(0, 30)) {
        const row = { ...given, c: 3 * given.c, shop: given.noise > 0.8 ? 'new' : given.shop };
        for (const [column, sign] of [
          ['a', 1],
          ['b', -1],
        ]) {
          const scores = along(model, row, column, steps(-1.5, 1.5, 150), { type: 'score' });
          expect(Math.min(...scores.slice(1).map((score, k) => sign * (score - scores[k])))).toBeGreaterThan(-1e-13);
        }
      }
    },
  );

  test('hold against the data', async () => {
    const model = await train(
      TRAINING.map((row) => ({ ...row, y: row.y - 3 * row.a })),
      { ...Y, increasing: 'a' },
    );
    const [low, high] = along(model, TEST[0], 'a', [-1, 1]);
    expect(high).toBeGreaterThanOrEqual(low);
  });
});

describe('held-out rows', () => {
  test('of a group stay together, so learning the group shows as no gain', async () => {
    const rows = rowsOf(1200, (_, random, i) => {
      const customer = i % 120;
      return { shop: `shop of ${customer}`, customer, y: Math.sin(customer ** 2) + 0.1 * random.normal() };
    });
    expect((await train(rows, { ...Y, ignore: 'customer' })).train.heldOut.r2).toBeGreaterThan(0.9);
    expect((await train(rows, { ...Y, foldGroups: 'customer' })).train.heldOut.r2).toBeLessThan(0.1);
  });

  test('in time are the last', async () => {
    const rows = TRAINING.map((row, day) => ({ ...row, day, y: row.y + (day > 1300 ? 5 : 0) }));
    expect((await train(rows, { ...Y, timeOrder: 'day' })).train.heldOut.rmse).toBeGreaterThan(4);
  });
});

test('a matrix gets a tuned ridge, whatever its units', async () => {
  const random = new Random(3);
  const X = Array.from({ length: 900 }, () => Array.from({ length: 60 }, (_, j) => 10 ** (j % 4) * random.normal()));
  const y = X.map((x) => x.reduce((sum, value, j) => sum + (value * Math.cos(j)) / 10 ** (j % 4), 2 * random.normal()));
  const model = await train({ X: X.slice(0, 400), y: y.slice(0, 400) });
  expect([model.features, model.train.straightLines]).toEqual([60, undefined]);
  expect(evaluate(model, { X: X.slice(400), y: y.slice(400) }).rmse).toBeLessThan(2.35);
});

test('data past `memory` is searched on a sample, and fitted on all rows', async () => {
  const rows = rowsOf(60_000, numbers);
  const text = [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
  const data = await openData(new Blob([text]), { memory: '4MB' });
  expect(data.table.parts).toBeDefined();
  const model = await train(data, { ...Y, memory: '40MB' });
  await data.close();
  expect([model.rows, model.report.converged]).toEqual([60_000, true]);
  expect(evaluate(model, TEST).rmse).toBeLessThan(0.21);
});

test('it tells of its progress, keeps to `seconds`, and can be aborted', async () => {
  const stages = new Set();
  await train(TRAINING, { ...Y, onProgress: ({ stage }) => stages.add(stage) });
  expect([...stages]).toEqual(['curves', 'pairs', 'background', 'lines', 'final']);
  const hasty = await train(TRAINING, { ...Y, seconds: 1e-6 });
  expect([hasty.report.converged, pairsOf(hasty), hasty.notes.at(-1)]).toEqual([
    true,
    [],
    expect.stringContaining('cut short'),
  ]);
  const controller = new AbortController();
  const options = { ...Y, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(train(TRAINING, options)).rejects.toMatchObject({ name: 'AbortError' });
});

test.each([8, 30])('%d rows give a model', async (count) => {
  expect(predict(await train(TRAINING.slice(0, count), Y), TEST).every(Number.isFinite)).toBe(true);
});

test.each([
  [{ increasing: 'shop' }, /`increasing` takes columns of numbers or dates, but "shop" holds categories/],
  [{ curves: 'y' }, /`curves`.*"y" is the target/],
  [{ decreasing: 'z' }, /`decreasing` names "z"/],
  [{ increasing: 'a', decreasing: 'a' }, /"a" is in both/],
  [{ pairs: 'a:a' }, /two different columns/],
  [{ pairs: [['a', 'b']], ignore: 'b' }, /"b" is not used/],
  [{ pairs: -1 }, /`pairs` must be/],
  [{ l1: 0.1 }, /`l1`; it belongs to fit/],
  [{ loss: 'hinge' }, /`loss` hinge/],
  [{ normalizeRows: true }, /is for a matrix/],
  [{ target: 'shop', increasing: 'a' }, /the target has 4 classes/],
])('%o is refused', (options, message) => expect(train(TRAINING, { ...Y, ...options })).rejects.toThrow(message));

test('a matrix has no columns to bend', () =>
  expect(train({ X: [[1], [2], [3], [4]], y: [1, 3, 2, 5] }, { increasing: 1 })).rejects.toThrow(
    /`increasing` is for a table/,
  ));

test('one wild cell or target does not spoil the rest', async () => {
  const wild = (change) => TRAINING.slice(0, 700).map((row, i) => (i % 200 ? row : { ...row, ...change }));
  expect(evaluate(await train(wild({ a: 1e90 }), Y), TEST).r2).toBeGreaterThan(0.93);
  expect(evaluate(await train(wild({ y: 1e7 }), { ...Y, loss: 'huber' }), TEST).r2).toBeGreaterThan(0.93);
});

test('one row is too few', () => expect(train(TRAINING.slice(0, 1), Y)).rejects.toThrow(/too few rows/));

test('a table in blocks may have embeddings, and a class so rare that its sample lacks it', async () => {
  const blockOf = (page) =>
    rowsOf(
      2000,
      ({ a }, random, i) => {
        const vector = [random.normal(), random.normal()];
        return { vector, y: page + i === 0 ? 'odd' : vector[0] + 3 * a * a > 1 ? 'high' : 'low' };
      },
      page + 1,
    );
  async function* blocks() {
    for (let page = 0; page < 6; page++) yield blockOf(page);
  }
  const model = await train({ blocks }, { ...Y, memory: '30MB', pairs: 0 });
  expect([model.rows, model.report.converged]).toEqual([12_000, true]);
  expect(evaluate(model, blockOf(9)).accuracy).toBeGreaterThan(0.97);
});
