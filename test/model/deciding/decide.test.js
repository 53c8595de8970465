import { describe, expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { evaluate, fit, predict, predictBlocks, predictCsv } from '../../../src/index.js';
import { bestThreshold } from '../../../src/model/deciding/calibration.js';
import { expectClose, expectPlainJson, expectRefusal, sample, sum } from '../support.js';

const { X, values, signs, names } = sample({ rows: 200 });
const weights = X.map((_, i) => i % 3);
const fitted = (y, loss) => fit({ X, y }, { loss, l2: 0.1 });
const [binary, twoSoftmax, softmax, rivals, svm, several, regression] = await Promise.all([
  fitted(signs, 'logistic'),
  fitted(signs, 'softmax'),
  fitted(names, 'softmax'),
  fitted(names, 'logistic'),
  fitted(names, 'hinge'),
  fitted(
    signs.map((sign, i) => [sign, X[i][3] > 0 ? 1 : -1]),
    'logistic',
  ),
  fitted(values, 'squared'),
]);
const chances = (model) => predict(model, X, { type: 'probability' });
const share = (holds, among = () => true) =>
  sum(weights.map((weight, i) => weight * (among(i) && holds(i)))) / sum(weights.map((weight, i) => weight * among(i)));

describe('threshold', () => {
  test.each([binary, twoSoftmax])('of two classes moves the cut, and is reached by a tie', (model) => {
    for (const threshold of [0, 0.2, chances(model)[0][1], 0.9, 1]) {
      const decided = predict(model, X, { threshold });
      expect(decided).toEqual(chances(model).map(([, p]) => (p >= threshold ? 1 : -1)));
      const { atThreshold } = evaluate(model, { X, y: signs, weights }, { threshold });
      expectClose(
        atThreshold.accuracy,
        share((i) => decided[i] === signs[i]),
      );
      expectClose(
        atThreshold.recall,
        share(
          (i) => decided[i] === 1,
          (i) => signs[i] === 1,
        ),
      );
    }
  });

  test.each([softmax, rivals])('of more classes gives null where none reaches it', (model) => {
    const [labels, decided] = [predict(model, X), predict(model, X, { threshold: 0.7 })];
    expect(decided).toEqual(chances(model).map((row, i) => (Math.max(...row) >= 0.7 ? labels[i] : null)));
    expect(new Set(decided.map((label) => label === null)).size).toBe(2);
    const { atThreshold } = evaluate(model, { X, y: names, weights }, { threshold: 0.7 });
    expectClose(
      atThreshold.answered,
      share((i) => decided[i] !== null),
    );
    expectClose(
      atThreshold.accuracy,
      share(
        (i) => decided[i] === names[i],
        (i) => decided[i] !== null,
      ),
    );
    expectPlainJson(evaluate(model, { X, y: names }, { threshold: 1 }));
  });

  test('holds for each of several targets', () => {
    expect(predict(several, X, { threshold: 0.3 })).toEqual(
      chances(several).map((row) => row.map((p) => (p >= 0.3 ? 1 : -1))),
    );
  });
});

describe('top', () => {
  test.each([
    [binary, signs],
    [softmax, names],
    [rivals, names],
  ])('lists the likeliest classes that reach the threshold', (model, y) => {
    for (const options of [{ top: 1, threshold: 0.8 }, { top: 2 }, { top: 9, threshold: 0.1 }]) {
      const wanted = chances(model).map((row) =>
        row
          .map((probability, c) => ({ label: model.classes[c], probability }))
          .sort((a, b) => b.probability - a.probability)
          .filter(({ probability }, k) => k < options.top && probability >= (options.threshold ?? 0)),
      );
      expect(predict(model, X, { ...options, type: 'probability' })).toEqual(wanted);
      const listed = predict(model, X, options);
      expect(listed).toEqual(wanted.map((row) => row.map(({ label }) => label)));
      expectClose(
        evaluate(model, { X, y, weights }, options).topAccuracy,
        share((i) => listed[i].includes(y[i])),
      );
    }
  });

  test('ranks by score where there are no probabilities', () => {
    expect(predict(svm, X, { top: 2 }).map(([first]) => first)).toEqual(predict(svm, X));
  });
});

test('blocks get the same decisions', async () => {
  const found = [];
  const blocks = () => [{ X: X.slice(0, 50) }, { X: X.slice(50) }];
  for await (const block of predictBlocks(softmax, { blocks }, { threshold: 0.7 })) found.push(...block);
  expect(found).toEqual(predict(softmax, X, { threshold: 0.7 }));
});

test('CSV says "not sure", unless a class is called that, and has as many cells in each line', () => {
  const csv = (options, model = softmax) => predictCsv(model, [X[0]], options).split('\n').slice(0, 2);
  expect(csv({ threshold: 1 })).toEqual(['prediction', 'not sure']);
  expect(csv({ threshold: 1 }, { ...softmax, classes: ['no', 'not sure', 'yes'] })).toEqual(['prediction', '""']);
  expect(csv({ threshold: 1, top: 5 })).toEqual(['prediction 1,prediction 2,prediction 3', 'not sure,,']);
  const [ranked] = predict(softmax, [X[0]], { top: 2, type: 'probability' });
  expect(csv({ top: 2, type: 'probability' })).toEqual([
    'prediction 1,probability 1,prediction 2,probability 2',
    ranked.flatMap(Object.values).join(),
  ]);
});

test.each([
  [binary, signs, () => 1],
  [softmax, names, (row) => row.indexOf(Math.max(...row))],
])('the calibration table has each row once, beside what happened', (model, y, claimed) => {
  const claims = chances(model).map((row, i) => [row[claimed(row)], model.classes[claimed(row)] === y[i]]);
  const { calibration } = evaluate(model, { X, y, weights });
  expect(sum(calibration.map(({ weight }) => weight))).toBe(sum(weights));
  for (const { from, to, predicted, observed } of calibration) {
    const isIn = (i) => claims[i][0] >= from && claims[i][0] < to;
    expectClose([predicted, observed], [share((i) => claims[i][0], isIn), share((i) => claims[i][1], isIn)]);
  }
  expect(evaluate(svm, { X, y: names }).calibration).toBeUndefined();
});

test('no threshold costs less than the best, whatever the ties', () => {
  const random = new Random(3);
  for (let trial = 0; trial < 200; trial++) {
    const draw = (most) =>
      Float64Array.from({ length: 1 + (trial % 9) }, () => Math.floor((most + 1) * random.uniform()));
    const claims = { probabilities: draw(4).map((it) => it / 4), happened: draw(1), weights: draw(2).fill(1, 0, 1) };
    const ratio = [0.2, 1, 5][trial % 3];
    const costAt = (cut) =>
      sum(
        claims.weights.map(
          (weight, k) =>
            weight * (claims.happened[k] ? ratio * (claims.probabilities[k] < cut) : claims.probabilities[k] >= cut),
        ),
      ) / sum(claims.weights);
    const { threshold, cost, costAtHalf } = bestThreshold(claims, ratio);
    expectClose(
      [cost, cost, costAtHalf],
      [costAt(threshold), Math.min(...[0, 0.25, 0.5, 0.75, 1].map(costAt)), costAt(0.5)],
    );
  }
});

test('the best threshold costs what it says when it is given to predict', () => {
  const { threshold, cost } = evaluate(binary, { X, y: signs, weights }, { costRatio: 5 }).bestThreshold;
  const decided = predict(binary, X, { threshold });
  expect(threshold).toBeLessThan(0.5);
  expectClose(
    cost,
    share((i) => (decided[i] === signs[i] ? 0 : signs[i] > 0 ? 5 : 1)),
  );
});

test.each([
  [() => predict(regression, X, { threshold: 0.5 }), '`threshold` is for classes'],
  [() => predict(regression, X, { top: 2 }), '`top` is for classes'],
  [() => predict(svm, X, { threshold: 0.5 }), 'the hinge loss gives no probabilities for `threshold`'],
  [() => predict(several, X, { top: 2 }), 'the model has several'],
  [
    () => predict(binary, X, { threshold: 0.5, type: 'probability' }),
    '`threshold` cannot be combined with `type` probability',
  ],
  [() => predict(binary, X, { top: 1, type: 'score' }), '`top` cannot be combined with `type` score'],
  [() => predict(binary, X, { threshold: 50 }), '`threshold` must be a number from 0 to 1'],
  [() => predict(binary, X, { top: 0 }), '`top` must be a whole number'],
  [() => evaluate(softmax, { X, y: names }, { costRatio: 2 }), '`costRatio` is for two classes, but the model has 3'],
  [() => evaluate(binary, { X, y: signs }, { costRatio: 0 }), '`costRatio` must be a number above 0'],
  [() => evaluate(binary, { X, y: signs }, { level: 0.9 }), 'a classifier gives no intervals'],
])('refusal %#', (work, message) => expectRefusal(work, 'usage', message));
