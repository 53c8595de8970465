import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, fit } from '../../src/index.js';
import { Deadline } from '../../src/model/deadline.js';
import { expectClose, expectPlainJson, expectRefusal, sample, toCsr } from './support.js';

const { X, values, signs, names } = sample({ rows: 300, cols: 30 });
/** Blanks make each fold learn a matrix of its own. */
const records = X.map((x, i) => ({ ...x.slice(0, 12), 3: i % 9 ? x[3] : null, y: names[i] }));

describe('the default search stops after the turn, and chooses as well as the whole grid does', () => {
  test.each([
    ['side by side', { X, y: signs }, {}, 50],
    ['on Gram matrices', { X, y: values }, {}, 50],
    ['softmax', { X, y: names }, {}, 50],
    ['one fold after another', { X, y: signs }, { over: 'l2' }, 20],
    ['folds with their own matrices', records, { target: 'y' }, 50],
    ['a ball', { X, y: signs }, { over: 'l1Ball' }, 50],
    ['leave-one-out', { X, y: values }, { folds: 'loo', over: 'l2' }, 20],
  ])('%s', async (_, data, options, points) => {
    const heard = [];
    const short = await cv(data, { ...options, onProgress: (progress) => heard.push(progress) });
    const whole = await cv(data, { ...options, points });
    const { length } = short.cv.values;
    expect(whole.cv.values).toHaveLength(points);
    expect(length - 1 - short.cv.best).toBeOneOf([1, 2, 3]);
    expect(short.cv.values).toEqual(whole.cv.values.slice(0, length));
    expectClose(short.cv.means, whole.cv.means.slice(0, length), 1e-3);
    const { means, standardErrors, best, oneStandardError } = whole.cv;
    expect(means[short.cv.best] - means[best]).toBeLessThan(0.02 * standardErrors[best]);
    expect(short.cv.oneStandardError).toBe(oneStandardError);
    expect(short.report.warnings).toEqual([]);
    if (!options.folds && !short.report.route.includes('gram')) expect(heard.length).toBeLessThan(5 * points);
    expect(heard.at(-1).done).toBe(heard.at(-1).total);
  });
});

test('a grid that grows is left at the turn too', async () => {
  const wide = sample({ rows: 120, cols: 130 });
  const y = wide.X.map((x, i) => 2 * x[0] - x[1] + 0.05 * (wide.values[i] - 1.5 * x[0] + x[1] - 0.4 * x[2]));
  const { values, best } = (await cv({ X: wide.X, y })).cv;
  expect(best).toBeGreaterThan(49);
  expect(values.length - best).toBeLessThanOrEqual(6);
});

test.each(['squared', 'logistic', 'huber', 'quantile'])(
  'a second dip is found, where only a difference predicts: %s',
  async (loss) => {
    const random = new Random(3);
    const rows = Array.from({ length: 600 }, () => Array.from({ length: 12 }, () => random.normal()));
    const y = rows.map((x) => x[2] + 2 * x[1] + 0.5 * random.normal());
    for (const x of rows) x[1] = x[0] + 0.003 * x[1];
    const data = { X: rows, y: loss === 'logistic' ? y.map(Math.sign) : y };
    const { means, best } = (await cv(data, { loss })).cv;
    const hump = means.findIndex((mean, k) => k > 3 && mean > means[k - 3]);
    expect(hump).toBeGreaterThan(0);
    expect(best).toBeGreaterThan(hump + 10);
    expect(means[best]).toBeLessThan(0.6 * means[hump]);
  },
);

describe('a method for folds alone scores them within a fraction of a standard error', () => {
  const random = new Random(5);
  const texts = Array.from({ length: 400 }, () => {
    const row = Array(700).fill(0);
    for (let k = 0; k < 12; k++) row[Math.floor(700 * random.uniform() ** 2)] = 0.3;
    return row;
  });
  const topics = texts.map((row) => row.slice(0, 60).reduce((total, x, j) => total + x * ((j % 3) - 1), 0));
  const [X, binary] = [toCsr(texts), topics.map((topic) => (topic + 0.2 * random.normal() > 0 ? 1 : -1))];
  const three = topics.map((topic) => ['a', 'b', 'c'][1 + Math.sign(Math.round(2 * topic + 0.3 * random.normal()))]);
  const tall = sample({ rows: 900, cols: 44 });
  const weights = tall.X.map((_, i) => i % 3);

  test.each([
    ['dual-path', { X, y: binary }, { over: 'l2' }],
    ['dual-path', { X, y: three }, { over: 'l2' }],
    ['dual-path', { X, y: binary, offsets: topics, weights: weights.slice(0, 400) }, { over: 'l2', lower: -0.5 }],
    ['dual-path', { X, y: topics }, { over: 'l2', standardize: true }],
    ['shared-newton', { X: tall.X, y: tall.names }, {}],
    ['shared-newton', { X: toCsr(tall.X), y: tall.names, weights }, { standardize: true, l1Ratio: 0.5, upper: 0.3 }],
    ['shared-newton', { X: tall.X, y: tall.names }, { intercept: false, timeOrder: tall.X.map((_, i) => i) }],
    ['shared-newton', { X: tall.X.map((x) => [x[3] + x[0] / 30, ...x.slice(1)]), y: tall.names }, { minRatio: 1e-4 }],
    [
      'multipliers',
      { X: tall.X.map((x) => x.slice(0, 8)), y: tall.values },
      { loss: 'quantile', quantile: 0.8, folds: 3 },
    ],
  ])('%s %#', async (name, data, given) => {
    const options = { points: 8, minRatio: 0.02, ...given };
    const [rough, exact] = [await cv(data, options), await cv(data, { ...options, tol: 1e-7 })];
    expect(rough.report.route).toContain(name);
    const { means, standardErrors, best } = exact.cv;
    for (const [k, mean] of means.entries())
      expect(Math.abs(rough.cv.means[k] - mean), `value ${k}`).toBeLessThan(
        0.3 * Math.max(standardErrors[k], standardErrors[best]),
      );
  });
});

test('an accuracy that stays flat at first has not turned', async () => {
  const rare = values.map((value) => (value > 3.5 ? 1 : -1));
  const [short, whole] = await Promise.all(
    [undefined, 50].map((points) => cv({ X, y: rare }, { metric: 'accuracy', points })),
  );
  expect(whole.cv.means[1]).toBe(whole.cv.means[0]);
  expect(short.cv.means[short.cv.best]).toBe(whole.cv.means[whole.cv.best]);
});

describe('a search that is cut short fits its best value so far, and says so', () => {
  const hurriedAt = (fits, data, options) => {
    const deadline = new Deadline();
    const onProgress = ({ done }) => done === fits && deadline.hurry();
    return cv(data, { ...options, onProgress }, undefined, deadline);
  };

  test.each([
    ['side by side', 30, {}, 5, /best of 6 values, and was the last/],
    ['in the first fold', 4, { over: 'l2', points: 8 }, 1, /best of 4 values in 1 of the 5 folds/],
    ['in the third fold', 17, { over: 'l2', points: 8 }, 2, /best of 8 values in 2 of the 5 folds/],
    ['the hinge', 12, { loss: 'hinge', points: 6 }, 2, /best of 6 values in 2 of the 5 folds/],
    ['leave-one-out', 3, { folds: 'loo' }, 300, /best of 3 values/],
    ['in the second ratio', 25, { l1Ratio: [1, 0], points: 4, minRatio: 0.01 }, 5, /best of 4 values/],
  ])('%s', async (_, fits, options, folds, words) => {
    const model = await hurriedAt(fits, { X, y: signs }, options);
    expect(model.report.warnings).toEqual([expect.stringMatching(/cut short at your request/)]);
    expect(model.report.warnings[0]).toMatch(words);
    expect(model.cv.folds).toBe(folds);
    expect(Math.max(...model.cv.standardErrors)).toBeGreaterThan(0);
    expectPlainJson(model);
    const { over, values, selected } = model.cv;
    const alone = await fit({ X, y: signs }, { loss: options.loss, [over]: values[selected] });
    expect(model.report.converged).toBe(true);
    expectClose([model.report.objective], [alone.report.objective]);
  });

  test('by `seconds`, which changes nothing if there is time', async () => {
    const data = { X, y: signs };
    const { report, cv: record } = await cv(data, { seconds: 1e-6 });
    expect(report.warnings[0]).toMatch(/cut short to keep to `seconds`/);
    expect(record.values).toHaveLength(1);
    expect((await cv(data, { seconds: 1e3 })).cv).toEqual((await cv(data)).cv);
    await expectRefusal(() => cv(data, { seconds: 0 }), 'usage', /`seconds` must be a number above 0/);
  });
});
