// Changes to the data or the options that leave the optimum where it is must leave every result there too.
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, fit, path, predict } from '../../src/index.js';
import { LOSSES } from '../../src/problem/losses/index.js';
import { expectClose, sample, toCsr } from './support.js';

const SEEDS = Array.from({ length: Number(process.env.SVRG_RUNS ?? 1) }, (_, k) => k + 1);
const ROWS = 48;

function targetsFor(loss, { values, signs, names }) {
  if (loss === 'softmax') return names;
  if (['logistic', 'squared-hinge', 'hinge', 'cox'].includes(loss)) return signs;
  if (loss === 'ordinal') return values.map((value) => Math.sign(Math.round(value)));
  const amounts = values.map((value) => Math.exp(value / 3));
  return { gamma: amounts, poisson: amounts.map(Math.floor), tweedie: amounts.map(Math.floor) }[loss] ?? values;
}

/** Rows as records, so that they are easy to add to. Each has its fold, so that a copy can share it. */
function problemOf(loss, random) {
  const made = sample({ rows: ROWS, cols: 4, seed: 1 + random.below(1e6) });
  const y = targetsFor(loss, made);
  const hasOffsets = random.below(2) === 0;
  const rows = made.X.map((x, i) => ({
    x,
    y: y[i],
    fold: i % 3,
    time: loss === 'cox' ? Math.round(9 * Math.exp(-made.values[i] / 3)) + (i % 5) : undefined,
    offset: hasOffsets ? random.normal() / 2 : undefined,
  }));
  const l1Ratio = loss === 'hinge' ? 0 : [0, 0.5, 1][random.below(3)];
  const options = { loss, l1Ratio, standardize: random.below(2) === 0, tol: 1e-11 };
  // Efron's correction counts rows, so that a copy is not the same as a weight.
  if (loss === 'cox') options.ties = 'breslow';
  return { rows, options, layOut: random.below(2) === 0 ? toCsr : (X) => X };
}

const mapRows = (problem, change) => ({ ...problem, rows: problem.rows.map(change) });
const withOptions = (problem, options) => ({ ...problem, options: { ...problem.options, ...options } });

/** Each gives two problems that have the same solutions. */
const CHANGES = {
  'a row of weight 0': (problem) => {
    const [first] = problem.rows;
    const y = typeof first.y === 'number' && Math.abs(first.y) !== 1 ? 1e4 : first.y;
    const wild = { ...first, x: first.x.map((x) => 50 - 30 * x), y, weight: 0, isExtra: true };
    return [problem, { ...problem, rows: [wild, ...problem.rows] }];
  },
  'a row twice, against a weight of 2': (problem) => {
    const isDoubled = (_, i) => i % 4 === 1;
    const copies = problem.rows.filter(isDoubled).map((row) => ({ ...row, isExtra: true }));
    return [
      mapRows(problem, (row, i) => ({ ...row, weight: isDoubled(row, i) ? 2 : 1 })),
      { ...problem, rows: [...problem.rows, ...copies] },
    ];
  },
  'offsets of zero': (problem) => [undefined, 0].map((offset) => mapRows(problem, (row) => ({ ...row, offset }))),
  'a constant offset': (problem) => [problem, mapRows(problem, (row) => ({ ...row, offset: (row.offset ?? 0) + 7 }))],
  'a bound that does not bind': (problem) => [
    problem,
    withOptions(problem, { lower: -1e6, upper: [1e3, null, 1e6, null] }),
  ],
  'the units of a standardized column': (problem) => {
    const standardized = withOptions(problem, { standardize: true });
    const convert = ([a, b, ...rest]) => [1e5 * a - 3e6, b / 1e4, ...rest];
    return [standardized, mapRows(standardized, (row) => ({ ...row, x: convert(row.x) }))];
  },
};

function dataOf({ rows, layOut }) {
  const listOf = (field, usual) =>
    rows.some((row) => row[field] !== undefined) ? rows.map((row) => row[field] ?? usual) : undefined;
  return {
    X: layOut(listOf('x')),
    y: listOf('y'),
    time: listOf('time'),
    weights: listOf('weight', 1),
    offsets: listOf('offset'),
  };
}

/** Those of classes count only against each other. */
function scoresOf(model, problem) {
  const { X, offsets } = dataOf({ ...problem, rows: problem.rows.filter((row) => !row.isExtra) });
  const scores = [...predict(model, { X, offsets }, { type: 'score' })];
  if (model.thresholds) return scores.map((score) => score - model.thresholds[0]);
  return model.loss === 'softmax' ? scores.map((row) => Array.from(row, (score) => score - row[0])) : scores;
}

/** A corner's minimum may be flat, and is then known only by its objective. */
const resultOf = (model, problem) => [
  model.report.objective,
  ...(['hinge', 'quantile'].includes(model.loss) ? [] : scoresOf(model, problem)),
];

const TASKS = {
  async fit(problem) {
    const { l1Ratio, ...options } = problem.options;
    const model = await fit(dataOf(problem), { ...options, l1: 0.02 * l1Ratio, l2: 0.02 * (1 - l1Ratio) });
    expect(model.report.converged).toBe(true);
    return resultOf(model, problem);
  },
  async path(problem) {
    const { values, models } = await path(dataOf(problem), { ...problem.options, points: 3, minRatio: 0.01 });
    return [...values.map(Math.log), ...models.flatMap((model) => resultOf(model, problem))];
  },
  async cv(problem) {
    const foldIds = problem.rows.map(({ fold }) => fold);
    const model = await cv(dataOf(problem), { ...problem.options, foldIds, points: 3, minRatio: 0.01 });
    const { values, means, standardErrors } = model.cv;
    const isUnique = !['hinge', 'quantile'].includes(model.loss);
    return [...values.map(Math.log), ...(isUnique ? [...means, ...standardErrors, ...resultOf(model, problem)] : [])];
  },
};

describe.each(Object.keys(CHANGES))('%s changes no fit, path or cv', (change) => {
  const losses = LOSSES.filter((loss) => loss !== 'hinge' || !change.includes('bound'));
  test.each(losses)(
    'under the %s loss',
    async (loss) => {
      for (const seed of SEEDS) {
        const random = new Random(1000 * seed + 10 * change.length + LOSSES.indexOf(loss));
        const [one, other] = CHANGES[change](problemOf(loss, random));
        for (const [name, run] of Object.entries(TASKS)) {
          const [found, wanted] = [await run(other), await run(one)];
          expect(() => expectClose(found, wanted, 2e-4), `${name}, seed ${seed}`).not.toThrow();
        }
      }
    },
    600_000,
  );
});
