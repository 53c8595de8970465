import { describe, expect, test } from 'vitest';
import { cv, evaluate, fit, parseModel, predict, predictBlocks, predictCsv, train } from '../../src/index.js';
import { csvOf, expectClose, expectPlainJson, expectRefusal, read, sum } from './support.js';
import { cohort, isAtRisk, partialLoss, pick } from './survival-data.js';

const all = cohort();
const rowsOf = (data, keep) => Object.fromEntries(Object.entries(data).map(([name, it]) => [name, it.filter(keep)]));
const records = all.X.map(([a, b], i) => ({
  a,
  b,
  from: all.start[i],
  days: all.time[i],
  ward: all.strata[i],
  died: all.y[i],
}));
const COX = { loss: 'cox', target: 'died', time: 'days', start: 'from', strata: 'ward' };
const changed = (row, change) => records.with(row, { ...records[row], ...change });
const asFile = (rows) => read(csvOf([Object.keys(rows[0]), ...rows.map(Object.values)]));

describe('a Cox model', () => {
  test('takes no follow-up column as a feature, and predicts from its file', async () => {
    const model = await fit(await asFile(records), COX);
    expect(model).toMatchObject({ version: 3, featureNames: ['a', 'b'], survival: { time: 'days', strata: 'ward' } });
    expectPlainJson(model);
    const saved = parseModel(JSON.stringify(model));
    const bare = records.map(({ a, b }) => ({ a, b }));
    const scores = predict(saved, bare, { type: 'score' });
    expectClose([sum(scores), predict(saved, bare)], [0, scores.map(Math.exp)], 1e-12);
    const asked = { type: 'survival', times: [0, 3, Infinity] };
    const [[before, early, late]] = predict(saved, records[0], asked);
    expect([before, early < 1, late < early]).toEqual([1, true, true]);
    expect(predictCsv(saved, records, asked)).toMatch(/^survival\(0\),survival\(3\),/);
    await expectRefusal(() => predict(saved, bare, asked), 'input', /`strata` names "ward"/);
    await expectRefusal(() => predict(saved, changed(2, { ward: 'z' }), asked), 'input', /row 2.* lacks: "z"/);
  });

  test('has the same curves without its centring, and in blocks', async () => {
    const [data, asked] = [pick(all, 'strata'), { type: 'survival', times: [4] }];
    const [centred, plain] = [await fit(data, { loss: 'cox' }), await fit(data, { loss: 'cox', intercept: false })];
    expect(plain.intercepts).toEqual([0]);
    const blocks = () => [0, 1].map((half) => rowsOf(data, (_, i) => Math.floor(i / 40) === half));
    const found = [];
    for await (const part of predictBlocks(plain, { blocks }, asked)) found.push(...part);
    expectClose(found, predict(centred, data, asked), 1e-9);
  });

  test.each([
    [['no', 'yes'], {}],
    [[false, true], {}],
    [[1, 2], {}],
    [['living', 'dead'], { positive: 'dead' }],
  ])('reads the events from %j', async (labels, options) => {
    const spelt = records.map((row) => ({ ...row, died: labels[row.died] }));
    const [model, wanted] = [await fit(spelt, { ...COX, ...options }), await fit(records, COX)];
    expect(model.weights).toEqual(wanted.weights);
    expectClose(evaluate(model, spelt).deviance, 2 * wanted.report.objective, 1e-12);
  });

  test('has the concordance of all its pairs, with tied scores', async () => {
    const data = { ...pick(all, 'start', 'strata', 'weights'), X: all.X.map(([x]) => [Math.round(x)]) };
    const model = await fit(data, { loss: 'cox' });
    const [z, { y, time, weights }] = [predict(model, data), data];
    const pairs = y.flatMap((event, i) =>
      y.flatMap((other, j) => (event && isAtRisk(data, j, i) && !(other && time[j] === time[i]) ? [[i, j]] : [])),
    );
    const total = (value) => sum(pairs.map(([i, j]) => weights[i] * weights[j] * value(z[i] - z[j])));
    expectClose(evaluate(model, data).concordance, total((lead) => (1 + Math.sign(lead)) / 2) / total(() => 1), 1e-12);
  });

  test.each([{ over: 'l1' }, { over: 'l2' }])(
    "is scored by each fold's own partial likelihood, %j",
    async ({ over }) => {
      const [data, foldIds] = [pick(all, 'start', 'offsets'), all.y.map((_, i) => i % 2)];
      const model = await cv(data, { loss: 'cox', over, values: [0.05], foldIds, tol: 1e-10 });
      const folds = [];
      for (const fold of [0, 1]) {
        const fitted = await fit(
          rowsOf(data, (_, i) => i % 2 !== fold),
          { loss: 'cox', [over]: 0.05, tol: 1e-10 },
        );
        const heldOut = rowsOf(data, (_, i) => i % 2 === fold);
        folds.push([
          2 * partialLoss(heldOut, predict(fitted, heldOut, { type: 'score' })),
          evaluate(fitted, heldOut).concordance,
        ]);
      }
      const { deviance, concordance } = model.cv.heldOut;
      expectClose(
        [deviance, concordance],
        [0, 1].map((k) => (folds[0][k] + folds[1][k]) / 2),
        1e-5,
      );
    },
  );

  test('can choose by concordance, with its strata as the groups of the folds, or with no censoring', async () => {
    const { cv: found } = await cv(records, { ...COX, foldGroups: 'ward', metric: 'concordance', points: 5 });
    expect(found.means[found.best]).toBe(Math.max(...found.means));
    const uncensored = await cv({ ...pick(all), y: all.y.map(() => 1) }, { loss: 'cox', points: 5 });
    expect(uncensored.cv.folds).toBe(5);
    const lone = { ...pick(all), y: all.y.map((_, i) => Number(i === 0)) };
    await expectRefusal(() => cv(lone, { loss: 'cox', points: 5 }), 'input', /fewer than two folds/);
  });

  test.each([
    [changed(3, { days: -2 }), {}, 'input', /line 5 has a negative `time`, -2/],
    [changed(3, { days: 4, from: 6 }), {}, 'input', /line 5 has a `time` of 4, which is not after its `start`, 6/],
    [changed(3, { days: '' }), {}, 'input', /line 5: the time "days" has no value/],
    [changed(3, { ward: '' }), {}, 'input', /line 5 has no value of `strata`/],
    [changed(3, { died: 2 }), {}, 'input', /"0", "1", "2".* `positive`/],
    [records.map((row) => ({ ...row, died: 0 })), {}, 'input', /there are no events/],
    [records, { time: undefined }, 'usage', /needs `time`/],
    [records, { time: [1, 2] }, 'input', /`time` has length 2/],
    [records, { loss: undefined }, 'usage', /`time` needs `loss` cox/],
    [records, { classWeight: 'balanced' }, 'usage', /`classWeight`/],
    [records, { method: 'vrpsg' }, 'usage', /sum over rows/],
    [records, { backend: 'webgpu' }, 'backend', /cox loss has no WebGPU shader/],
    [records, { folds: 'loo' }, 'usage', /`folds` loo/],
  ])('refuses bad input, case %#', async (rows, options, code, message) =>
    expectRefusal(async () => (options.folds ? cv : fit)(await asFile(rows), { ...COX, ...options }), code, message),
  );

  test('refuses what it cannot predict, and a damaged file', async () => {
    const model = await fit(pick(all), { loss: 'cox' });
    for (const options of [
      { type: 'survival' },
      { times: [1] },
      { type: 'survival', times: [-1] },
      { type: 'probability' },
    ])
      await expectRefusal(() => predict(model, all.X, options), 'usage', /survival|`times`/);
    await expectRefusal(() => evaluate(model, { X: all.X, y: all.y }), 'input', /no time beside X/);
    await expectRefusal(() => evaluate(model, { ...pick(all), y: all.y.map(() => 0) }), 'input', /no events/);
    const curves = [{ times: [2, 1], hazards: [1, 2] }];
    await expectRefusal(() => predict({ ...model, survival: { curves } }, all.X), 'input', /damaged: survival/);
  });
});

describe('an ordinal model', () => {
  const LEVELS = ['poor', 'fair, or so', 'good', 'great'];
  const rated = all.X.map(([a, b], i) => ({ a, b, grade: LEVELS[all.rating[i] - 1] }));
  const ORDINAL = { loss: 'ordinal', target: 'grade', levels: LEVELS };

  test('orders numbers by value and texts by `levels`, and predicts the likeliest class', async () => {
    const model = await fit(rated, { ...ORDINAL, levels: `awful,${LEVELS}` });
    const numbered = await fit(
      { X: all.X.map((x) => x.slice(0, 2)), y: all.rating.map((y) => 5 * y) },
      { loss: 'ordinal' },
    );
    expect([model.classes, numbered.classes]).toEqual([LEVELS, [5, 10, 15, 20]]);
    expect(model.notes.join()).toMatch(/no row has them: "awful"/);
    expectClose(model.thresholds, numbered.thresholds, 1e-9);
    const chances = predict(model, rated, { type: 'probability' });
    const likeliest = chances.map((row) => LEVELS[row.indexOf(Math.max(...row))]);
    expectClose(
      chances.map(sum),
      chances.map(() => 1),
      1e-14,
    );
    expect([predict(model, rated), predict(model, rated, { top: 1 }).flat()]).toEqual([likeliest, likeliest]);
    expectClose(evaluate(model, rated).logLoss, model.report.objective, 1e-12);
  });

  test('of two classes is a logistic regression', async () => {
    const data = { X: all.X, y: all.y };
    const [model, wanted] = [
      await fit(data, { loss: 'ordinal', l1: 0.01, tol: 1e-12 }),
      await fit(data, { l1: 0.01, tol: 1e-12 }),
    ];
    expectClose([model.weights[0].values, -model.thresholds[0]], [wanted.weights[0].values, wanted.intercepts], 1e-6);
    expectClose(evaluate(model, data).auc, evaluate(wanted, data).auc);
  });

  test.each(['l1', 'l2'])('is scored under %s with the thresholds of the training rows', async (over) => {
    const [data, foldIds] = [{ X: all.X, y: all.rating, offsets: all.offsets }, all.y.map((_, i) => i % 2)];
    const model = await cv(data, { loss: 'ordinal', over, values: [0.05], foldIds, tol: 1e-10 });
    let total = 0;
    for (const fold of [0, 1]) {
      const fitted = await fit(
        rowsOf(data, (_, i) => i % 2 !== fold),
        { loss: 'ordinal', [over]: 0.05, tol: 1e-10 },
      );
      total += evaluate(
        fitted,
        rowsOf(data, (_, i) => i % 2 === fold),
      ).logLoss;
    }
    expectClose([model.cv.means, sum(model.cv.confusion.flat())], [total / 2, 80], 1e-5);
  });

  test.each([
    [{ levels: undefined }, 'usage', /needs `levels`/],
    [{ levels: LEVELS.slice(1) }, 'input', new RegExp(`row ${all.rating.indexOf(1) + 1} has "poor", which is not in`)],
    [{ levels: [...LEVELS, 'poor'] }, 'usage', /"poor" twice/],
    [{ loss: 'softmax' }, 'usage', /`levels` needs `loss` ordinal/],
    [{ intercept: false }, 'usage', /`intercept`/],
    [{ positive: 'good' }, 'usage', /`positive`/],
  ])('refuses %j', (options, code, message) =>
    expectRefusal(() => fit(rated, { ...ORDINAL, ...options }), code, message),
  );
});

test('train finds a bend for both, where a straight line finds nothing', async () => {
  const { X, time, y, rating } = cohort({ rows: 1400 });
  const bent = X.map(([a, b, c], i) => ({ x: (i % 2 ? 1 : -1) * (1.5 * a - b + 0.4 * c + 10) }));
  const cox = (await train({ X: bent, y, time }, { loss: 'cox' })).train;
  const ordinal = (await train({ X: bent, y: rating }, { loss: 'ordinal' })).train;
  expect(cox.heldOut.deviance).toBeLessThan(cox.straightLines.deviance - 0.02);
  expect(ordinal.heldOut.logLoss).toBeLessThan(ordinal.straightLines.logLoss - 0.02);
});
