// Each route through `auto`, against another route or another method.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { fit } from '../../../src/index.js';
import { toCsr } from '../../model/support.js';
import { box, dense, randomProblem, solve } from '../paper/support.js';
import { converge, expectSameOptimum, planted, targetFor } from './support.js';

const groups = (cols) => Array.from({ length: cols }, (_, j) => j % 4);
const TERMS = [
  () => ({ l1: 0.02 }),
  () => ({ l1: 0.02, l2: 0.1 }),
  () => ({ l2: 0.01 }),
  () => ({ l1Ball: 1.5 }),
  () => ({ lower: -0.1, upper: 0.4 }),
  () => ({ lower: 0, l1: 0.01 }),
  () => ({ simplex: 2 }),
  (cols) => ({ l1Inf: 0.05, groups: groups(cols) }),
  (cols) => ({ l1InfBall: 1, groups: groups(cols), l2: 0.01 }),
  (cols) => ({ l1: 0.05, linear: groups(cols).map((group) => (group - 1.5) / 50) }),
];

const problems = fc
  .record({
    rows: fc.integer({ min: 30, max: 120 }),
    cols: fc.integer({ min: 5, max: 40 }),
    density: fc.constantFrom(0.3, 1),
    seed: fc.nat(),
    loss: fc.constantFrom('squared', 'logistic', 'squared-hinge', 'softmax'),
    intercept: fc.boolean(),
    terms: fc.nat(TERMS.length - 1),
  })
  .map(({ loss, intercept, terms, ...shape }) => {
    const data = planted(shape);
    return [
      { X: shape.density < 1 ? toCsr(data.X) : data.X, y: targetFor(data, loss) },
      { loss, intercept, ...TERMS[terms](shape.cols) },
    ];
  });

test('auto and the accelerated gradient method agree to within their gaps', () =>
  fc.assert(
    fc.asyncProperty(problems, async ([data, options]) => {
      const [auto, afg] = [
        await converge(data, options),
        await converge(data, { ...options, method: 'afg', trace: false }),
      ];
      expectSameOptimum(auto.report, afg.report);
    }),
    { numRuns: 40 },
  ));

test('every gap on the way is at least the true error', () =>
  fc.assert(
    fc.asyncProperty(problems, async ([data, options]) => {
      const { report } = await converge(data, { ...options, tol: 1e-11, trace: true });
      for (const { objective, gap } of report.trace)
        expect(gap).toBeGreaterThanOrEqual(objective - report.objective - 1e-13);
    }),
    { numRuns: 60 },
  ));

test('watching a fit does not change it', async () => {
  const data = planted({ rows: 3000, cols: 30 });
  const solve = (extra) => converge({ X: data.X, y: data.binary }, { loss: 'logistic', l1: 0.003, ...extra });
  expect((await solve({ onProgress: () => {} })).weights).toEqual((await solve({})).weights);
});

test.each([
  ['squared', false],
  ['logistic', false],
  ['logistic', true],
])('a tall %s problem is proved from sampled rows in few passes (intercept: %s)', async (loss, intercept) => {
  const data = planted({ rows: 60_000, cols: 24 }, (value, j, x) => value + (x[j - 1] ?? 0));
  const solve = async (tol) =>
    (await converge({ X: data.X, y: targetFor(data, loss) }, { loss, intercept, l1: 0.002, tol })).report;
  const report = await solve(1e-6);
  expectSameOptimum(report, await solve(1e-12));
  expect(report.passes).toBeLessThan(9);
});

test('a rare column of a tall matrix is not lost to the sampling', async () => {
  const data = planted({ rows: 50_000, cols: 12 });
  for (const [i, x] of data.X.entries()) x[11] = Number(i % 20_000 === 7);
  const y = data.squared.map((value, i) => value + 40 * data.X[i][11]);
  const { weights } = await converge({ X: data.X, y }, { loss: 'squared', l1: 1e-6 });
  expect(Math.abs(weights[0].values.at(-1) - 40)).toBeLessThan(2);
});

/** Rows of 12 entries, whose columns are used in inverse proportion to their rank. */
function wide(rows, cols) {
  const random = new Random(2);
  const indices = Int32Array.from({ length: 12 * rows }, () => Math.floor(cols ** random.uniform()) - 1);
  const indptr = Int32Array.from({ length: rows + 1 }, (_, i) => 12 * i);
  const y = Array.from({ length: rows }, (_, i) =>
    Math.sign(indices.subarray(12 * i, 12 * i + 12).reduce((sum, j) => sum + Math.sin(j), random.normal())),
  );
  return { X: { rows, cols, indptr, indices, values: new Float64Array(12 * rows).fill(1) }, y };
}

test('on a wide matrix the ball of a penalty’s solution has that solution', async () => {
  const data = wide(4000, 20_000);
  const penalized = await converge(data, { loss: 'logistic', l1: 5e-4, tol: 1e-9 });
  const radius = penalized.weights[0].values.reduce((sum, value) => sum + Math.abs(value), 0);
  const { report, weights } = await converge(data, { loss: 'logistic', l1Ball: radius, tol: 1e-9 });
  expect((report.objective + 5e-4 * radius) / penalized.report.objective).toBeCloseTo(1, 8);
  expect(weights[0].indices.length).toBeLessThan(1000);
});

test('a working set too large for a Gram matrix is solved by columns, or by epochs for a prox of one’s own', async () => {
  const data = wide(1500, 2500);
  const prox = (w, step) => w.set(w.map((value) => value / (1 + 0.05 * step)));
  const proxValue = (w) => w.reduce((sum, value) => sum + 0.025 * value * value, 0);
  const builtIn = await converge(data, { loss: 'logistic', l2: 0.05, l1Ball: 1e4 });
  const own = await converge(data, { loss: 'logistic', prox, proxValue });
  expect([builtIn.report.epochs, own.report.epochs > 0]).toEqual([0, true]);
  expectSameOptimum(builtIn.report, own.report);
});

test('a fit that runs out of passes says so, with a true gap', async () => {
  const data = planted({ rows: 200, cols: 20 });
  const solve = (extra) => fit({ X: data.X, y: data.binary }, { loss: 'logistic', l1: 1e-3, ...extra });
  const [short, full] = [(await solve({ maxPasses: 4 })).report, (await solve({})).report];
  expect(short).toMatchObject({ converged: false, stoppedBy: 'max-passes' });
  expect(short.objective).toBeGreaterThan(full.objective * 1.001);
  expectSameOptimum(short, full);
});

test.each(['squared', 'logistic', 'softmax'])(
  'epochs alone solve %s on unscaled, uncentred columns about as fast as on plain ones',
  async (loss) => {
    const outputs = loss === 'softmax' ? 3 : 1;
    const plain = randomProblem({ loss, outputs, rows: 2000, density: 1, layout: dense });
    const scale = (j) => 10 ** ((j % 5) - 2);
    const rough = { ...plain, X: { ...plain.X, values: plain.X.values.map((x, at) => (x + 20) * scale(at % 12)) } };
    const l1 = (factor) =>
      box({ l1: Float64Array.from({ length: 12 * outputs }, (_, v) => 0.01 * factor(Math.floor(v / outputs))) });
    const byEpochs = { method: 'auto', epochsOnly: true };
    const [easy, hard] = [
      (
        await solve(
          plain,
          l1(() => 1),
          byEpochs,
        )
      ).report,
      (await solve(rough, l1(scale), byEpochs)).report,
    ];
    expect(hard).toMatchObject({ converged: true, newtonSteps: 0 });
    expect(hard.epochs).toBeLessThanOrEqual(easy.epochs + 3);
    expectSameOptimum(
      hard,
      (
        await solve(
          plain,
          l1(() => 1),
          { method: 'auto' },
        )
      ).report,
    );
  },
);
