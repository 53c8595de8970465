import { test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { evaluate, fit, path } from '../../src/index.js';
import { denseWeights, expectClose, sum } from './support.js';

const random = new Random(2);
const effects = Array.from({ length: 40 }, () => random.normal());
const records = Array.from({ length: 900 }, () => {
  const [x, sex, region] = [random.normal(), random.below(2), random.below(4)];
  const scores = [0, 1, 2, 3].map((c) => {
    const own = x * effects[c] + effects[4 + 4 * sex + c] + effects[12 + 4 * region + c];
    return own / 2 - Math.log(-Math.log(random.uniform()));
  });
  return {
    x,
    sex: 'fm'[sex],
    region: 'nesw'[region],
    kind: 'abcd'[scores.indexOf(Math.max(...scores))],
    size: scores[0],
    age: Math.exp(scores[1]),
  };
});
const allOf = (model) => [
  ...model.weights.flatMap((_, c) => [...denseWeights(model, c)]),
  ...(model.thresholds ?? [model.survival?.curves[0].hazards[9] ?? 0]),
  ...model.intercepts,
];

test.each([
  ['softmax', { target: 'kind', ignore: ['size'] }],
  ['standardized softmax', { target: 'kind', ignore: ['size'], standardize: true }],
  ['softmax with no intercept', { target: 'kind', ignore: ['size', 'sex'], intercept: false }],
  ['one against the rest', { target: 'kind', ignore: ['size'], loss: 'logistic' }],
  ['an ordinal model', { target: 'kind', ignore: ['size'], loss: 'ordinal', levels: [...'abcd'], standardize: true }],
  ['a Cox model', { target: 'kind', positive: 'a', ignore: ['size'], loss: 'cox', time: 'age', standardize: true }],
  ['least squares', { target: 'size', ignore: ['kind'], standardize: true }],
])('the l1 weights of %s do not depend on the seed, the order of the rows or the method', async (_, given) => {
  const options = { ...given, l1: 1e-3, tol: 1e-11 };
  const model = await fit(records, options);
  const others = [
    await fit(records, { ...options, seed: 7 }),
    await fit(records.toReversed(), { ...options, seed: 8 }),
    (await path(records, { ...options, points: 4 })).models[3],
  ];
  for (const other of others) expectClose(allOf(other), allOf(model), 1e-4);
  const { logLoss, rmse, deviance } = evaluate(model, records);
  const norm = sum(
    model.weights.flatMap(({ indices, values }) =>
      values.map((w, k) => Math.abs(w) / (model.scales?.[indices[k]] ?? 1)),
    ),
  );
  if (given.loss !== 'logistic')
    expectClose([model.report.objective], [(logLoss ?? (deviance ?? rmse ** 2) / 2) + 1e-3 * norm], 1e-10);
});
