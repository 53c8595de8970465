// Terms together, each against the same set written as a polyhedron or against a known optimum.
import { expect, test } from 'vitest';
import { fit, path } from '../../src/index.js';
import { converge, expectSameOptimum } from '../solvers/auto/support.js';
import { denseWeights, expectClose, expectRefusal, nonzeros, sample, sum } from './support.js';

const { X, signs, values, names } = sample({ rows: 60, cols: 4 });
const groups = [0, 0, 1, 1];
const unit = (j, size = 1) => [0, 1, 2, 3].map((k) => (k === j ? size : 0));
const corners = (choices) =>
  choices.reduce((rows, own) => rows.flatMap((row) => own.map((it) => row.map((v, j) => v + it[j]))), [unit(-1)]);
const eitherSign = (j) => [unit(j), unit(j, -1)];
const L1_BALL = corners([0, 1, 2, 3].map(eitherSign));
const L1_INF_BALL = corners([[0, 1].flatMap(eitherSign), [2, 3].flatMap(eitherSign)]);
const within = (C, radius) => ({ C, b: C.map(() => radius) });
const BOUNDS = [{ lower: 0 }, { lower: -0.1, upper: [0.3, null, 1, 1] }, { lower: [null, 0.05, -1e6, 0] }];

async function proved(data, options) {
  const model = await converge(data, options);
  expect(model.report.stoppedBy).toBe('duality-gap');
  return model;
}

test.each(BOUNDS)('the balls and the simplex with bounds are polyhedra: %j', async (bounds) => {
  const cap = { C: [[1, 0, 1, 0]], b: [0.3] };
  for (const [terms, polyhedron] of [
    [{ l1Ball: 0.6 }, within(L1_BALL, 0.6)],
    [{ l1InfBall: 0.5, groups }, within(L1_INF_BALL, 0.5)],
    [
      { simplex: 1, polyhedron: cap },
      { C: [...cap.C, ...[0, 1, 2, 3].map((j) => unit(j, -1))], b: [0.3, 0, 0, 0, 0], Aeq: [[1, 1, 1, 1]], beq: [1] },
    ],
  ]) {
    for (const data of [
      { X, y: signs },
      { X, y: values },
    ])
      expectSameOptimum(
        (await proved(data, { ...terms, ...bounds })).report,
        (await proved(data, { polyhedron, ...bounds })).report,
      );
  }
});

test.each(BOUNDS)('a group penalty on groups of one is the l1 penalty: %j', async (bounds) => {
  const { report } = await proved({ X, y: values }, { l1: 0.3, ...bounds });
  for (const terms of [{ l1Inf: 0.3 }, { l1L2: 0.3 }, { l1L2: 0.1, l1: 0.2 }])
    expectSameOptimum((await proved({ X, y: values }, { ...terms, ...bounds })).report, report);
});

test('a bound on one member of a group lets the other grow', async () => {
  // The loss is ((a − 6)² + (b − 5)²)/4. With a = 3 the group lasso has b − 5 + 2λb/5 = 0 at b = 4, for λ = 5/8.
  const data = {
    X: [
      [1, 0],
      [0, 1],
    ],
    y: [6, 5],
  };
  const options = { loss: 'squared', intercept: false, groups: [0, 0], upper: [3, null], tol: 1e-12 };
  expectClose(denseWeights(await proved(data, { ...options, l1L2: 5 / 8 })), [3, 4], 1e-5);
  expectClose(denseWeights(await proved(data, { ...options, l1Inf: 0.75 })), [3, 3.5], 1e-5);
});

test.each(['l1L2', 'l1Inf', 'l1Ball', 'l1InfBall'])(
  'a path over %s keeps to its bounds, with several outputs',
  async (over) => {
    const { models } = await path({ X, y: names }, { over, lower: 0, upper: 0.4, points: 5 });
    expect(nonzeros(models[0])).toBeLessThan(nonzeros(models[4]));
    for (const { weights, report } of models) {
      expect(report.stoppedBy).toBe('duality-gap');
      expect(weights.flatMap((it) => it.values).every((weight) => weight > 0 && weight <= 0.4)).toBe(true);
    }
  },
);

test('the hinge with a bound has the widest margin that it allows', async () => {
  const model = await proved({ X: [[-1], [1]], y: [-1, 1] }, { loss: 'hinge', l2: 0.1, upper: 0.5 });
  expectClose([denseWeights(model)[0], model.report.objective], [0.5, 0.5 + 0.05 * 0.25]);
});

test.each([
  ['l2', { l2: 0.1, polyhedron: { C: [[1, -1, 0, 0]], b: [0.2] } }],
  ['l1', { l1: 0.05, polyhedron: { C: [[1, -1, 0, 0]], b: [0.2] } }],
  ['rows that bound each weight', { lower: 0, polyhedron: { C: [[1, 2, 3, 1]], b: [0.5] } }],
])('a polyhedron has a true gap long before the end, with %s', async (_, options) => {
  const best = (await proved({ X, y: signs }, { ...options, tol: 1e-10 })).report.objective;
  const { trace } = (await fit({ X, y: signs }, { ...options, method: 'vrpsg', maxPasses: 30 })).report;
  for (const { objective, gap } of trace) expect(gap).toBeGreaterThanOrEqual(objective - best - 1e-12);
  expect(trace.at(-1).gap).toBeLessThan(trace[0].gap / 5);
});

test('a simplex within a polyhedron has weights that sum to its total', async () => {
  const w = denseWeights(await proved({ X, y: values }, { simplex: 2, polyhedron: { C: [[1, 0, 0, 0]], b: [0.5] } }));
  expectClose([sum(w), w[0], Math.min(...w)], [2, 0.5, 0], 1e-12);
});

test.each([
  [{ l1Ball: 1, lower: 0.5 }, /`l1Ball` is 1, but `lower` and `upper` allow no norm below 2/],
  [{ l1InfBall: 0.5, groups, upper: -0.5 }, /`l1InfBall` is 0.5, but .* no norm below 1/],
  [{ simplex: 1, polyhedron: { C: [[1, 1, 1, 1]], b: [0.5] } }, /no weights satisfy rows simplex, C\[0\] together/],
])('terms that no weights satisfy are refused: %j', (options, message) =>
  expectRefusal(() => fit({ X, y: values }, options), 'no-solution', message),
);
