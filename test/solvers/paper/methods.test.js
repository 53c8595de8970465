import { describe, expect, test } from 'vitest';
import { standIn } from '../../../src/backends/webgpu/meter.js';
import { countNonzeros } from '../../../src/linalg/vector.js';
import { losses } from '../../../src/problem/losses/index.js';
import { Penalty } from '../../../src/problem/penalty.js';
import { l1Ball } from '../../../src/problem/regularizers/l1-ball.js';
import { l1InfBall } from '../../../src/problem/regularizers/l1-inf-ball.js';
import { l1InfPenalty } from '../../../src/problem/regularizers/l1-inf-penalty.js';
import { polyhedron } from '../../../src/problem/regularizers/polyhedron.js';
import { simplex } from '../../../src/problem/regularizers/simplex.js';
import { ModelCache } from '../../../src/solvers/auto/quadratic-model.js';
import { solvers } from '../../../src/solvers/methods.js';
import { Run } from '../../../src/solvers/run.js';
import { DualSvm } from '../../../src/solvers/svm/dual.js';
import { box, dense, distance, randomProblem, settingsFor, solve, sparse, withHost } from './support.js';

const LINEAR_RATE = ['vrpsg', 'vrpsg2', 'afg'];
const ALL = [...LINEAR_RATE, 'sgd'];

const pairs = Int32Array.from({ length: 24 }, (_, v) => v >> 1);
const tilt = Float64Array.from({ length: 12 }, (_, j) => 0.02 * Math.sin(j));
const slab = { C: [[1, -1, ...Array(10).fill(0)]], b: [0.5], Aeq: [Array(12).fill(1)], beq: [1] };
const sum = (values) => values.reduce((total, value) => total + value, 0);

const PROBLEMS = [
  ['the l1 ball', { loss: 'logistic' }, () => new Penalty(l1Ball(1))],
  ['the l1 ball, dense, with no intercept', { layout: dense, intercept: false }, () => new Penalty(l1Ball(1))],
  ['l1, l2 and a linear term', { loss: 'squared-hinge' }, () => box({ l1: 0.05 }, 0.01, tilt)],
  ['softmax', { loss: 'softmax', outputs: 3 }, () => box({ l1: 0.02 })],
  ['a box', {}, () => box({ lower: -0.2, upper: 0.3 })],
  ['the simplex', {}, () => new Penalty(simplex(1))],
  ['the l1,∞ ball', { outputs: 2 }, () => new Penalty(l1InfBall(1, pairs))],
  ['the l1,∞ penalty', { outputs: 2 }, () => new Penalty(l1InfPenalty(0.1, pairs))],
  ['no penalty', { loss: 'logistic' }, () => box({})],
  ['a one-sided bound and a linear term', {}, () => box({ lower: 0 }, 0, tilt)],
  ['a polyhedron', {}, () => new Penalty(polyhedron(slab, 12))],
];

describe.each(PROBLEMS)('%s', (_, shape, makePenalty) => {
  const problem = randomProblem(shape);
  const optimum = () => solve(problem, makePenalty(), { method: 'auto', tol: 1e-10 });

  function expectFeasible(point) {
    const w = point.slice(0, -problem.outputs);
    makePenalty().regularizer.prox(w, 1e200);
    expect(distance(w, point)).toBeLessThan(1e-12);
  }

  test.each([...LINEAR_RATE.map((method) => ({ method })), { batch: 8 }, { sampling: 'uniform' }])(
    '%o reaches the optimum, with its zeros',
    async (settings) => {
      const [best, { point, report }] = [await optimum(), await solve(problem, makePenalty(), settings)];
      expect(report).toMatchObject({ converged: true, warnings: [], newtonSteps: 0 });
      const error = report.objective - best.report.objective;
      expect(Math.abs(error)).toBeLessThanOrEqual(1e-6 * report.objective);
      if (report.gap === null) expect(report.stoppedBy).toBe('newton-decrement');
      else expect(report.gap).toBeGreaterThanOrEqual(error - 1e-15);
      expect(countNonzeros(point)).toBe(countNonzeros(best.point));
      expectFeasible(point);
    },
  );

  test('sgd comes near the optimum, and does not claim more', async () => {
    const { point, report } = await solve(problem, makePenalty(), { method: 'sgd', step: 0.5, maxPasses: 100 });
    expect(report).toMatchObject({ converged: false, stoppedBy: 'max-passes', passes: 100 });
    expect(report.objective / (await optimum()).report.objective).toBeLessThan(1.02);
    expectFeasible(point);
  });

  test.each([1e3, 1e30, 1e300])('a step of %d still gives a feasible point no worse than the start', async (step) => {
    for (const method of ALL) {
      const { point, report } = await solve(problem, makePenalty(), { method, step, maxPasses: 12, trace: true });
      expect(report.objective).toBeLessThanOrEqual(report.trace[0].objective);
      expect([...point, report.gap ?? 0, report.contraction ?? 0].every(Number.isFinite)).toBe(true);
      expectFeasible(point);
    }
  });
});

test.each([
  [{ method: 'vrpsg' }, [0, 3, 6, 9]],
  [{ method: 'prox-svrg', inner: 60 }, [0, 2, 4, 6, 8, 10]],
  [{ method: 'vrpsg', batch: 4 }, [0, 3, 6, 9]],
  [{ method: 'vrpsg2' }, [0, 1, 4, 7, 10]],
  [{ method: 'sgd', inner: 240 }, [0, 2, 4, 6, 8, 10]],
])('%o counts passes as the paper does, within the budget', async (settings, passes) => {
  const { report } = await solve(randomProblem(), box({ l1: 0.01 }), { ...settings, maxPasses: 10, trace: true });
  expect(report.trace.map((entry) => entry.passes)).toEqual(passes);
  expect(report).toMatchObject({ passes: passes.at(-1), epochs: passes.length - 1, stoppedBy: 'max-passes' });
  for (const { objective, gap } of report.trace) expect(objective - gap).toBeLessThan(report.objective);
});

test.each(ALL)('%s gives the same result for the same seed, watched or not', async (method) => {
  const run = (settings) => solve(randomProblem(), box({ l1: 0.01 }), { method, maxPasses: 9, ...settings });
  const { point } = await run({});
  expect((await run({ trace: true, onProgress() {} })).point).toEqual(point);
  if (method !== 'afg') expect((await run({ seed: 1 })).point).not.toEqual(point);
});

test('afg keeps to its 1/k² bound, and lengthens a step that is too short', async () => {
  const problem = randomProblem({ intercept: false, weighted: false, cols: 100, density: 0.1 });
  const best = await solve(problem, box({ l1: 0.001 }), { method: 'auto', tol: 1e-10 });
  const { report } = await solve(problem, box({ l1: 0.001 }), { method: 'afg', trace: true, maxPasses: 200 });
  // L is about 0.5 here, and L_avg, where the step starts, above 10. The bound is 2 (2L) ‖w*‖² / k².
  const scale = 2 * sum(best.point.map((value) => value ** 2));
  for (const [k, { objective }] of report.trace.entries())
    if (k > 5) expect(objective - best.report.objective).toBeLessThan(scale / k ** 2);
});

test.each([true, false])('the SVM dual gives the primal optimum, with intercept %s', async (intercept) => {
  const problem = randomProblem({ loss: 'logistic', rows: 60, density: 0.2, intercept });
  const best = await solve(problem, box({}, 0.1), { method: 'auto', tol: 1e-10 }, DualSvm);
  for (const method of LINEAR_RATE) {
    const { point, report } = await solve(problem, box({}, 0.1), { method, maxPasses: 1e5 }, DualSvm);
    expect(report).toMatchObject({ converged: true, stoppedBy: 'duality-gap' });
    expect(report.objective / best.report.objective).toBeCloseTo(1, 5);
    expect(distance(point.subarray(0, -1), best.point)).toBeLessThan(1e-2);
  }
});

test.each(['vrpsg', 'vrpsg2', 'sgd'])('%s says so when its iterates blow up', async (method) => {
  const { report } = await solve(randomProblem(), box({ l1: 0.01 }), { method, step: 1e4 });
  expect(report).toMatchObject({ converged: false, stoppedBy: 'diverged' });
  expect(report.warnings).toEqual([expect.stringMatching(/blew up in epoch \d.*`step` below 10000 \(the default/)]);
});

test('a step too long for a bounded problem is named too', async () => {
  const { report } = await solve(randomProblem({ intercept: false }), new Penalty(l1Ball(100)), {
    step: 100,
    maxPasses: 9,
  });
  expect(report.warnings).toEqual([expect.stringMatching(/the objective rose.*`step`/)]);
});

test('a step too short to move stalls, and an epoch too long is named', async () => {
  const run = (settings) => solve(randomProblem(), box({ l1: 0.01 }), settings);
  expect((await run({ step: 1e-300, maxPasses: Infinity })).report.stoppedBy).toBe('stalled');
  expect((await run({ maxPasses: 2 })).report.warnings).toEqual([expect.stringMatching(/`maxPasses` is 2/)]);
  await expect(run({ inner: 1e10 })).rejects.toThrow(/`inner` × `batch`/);
});

test('slow progress is not taken for convergence where there is no gap', async () => {
  const table = Array.from({ length: 50 }, (_, i) => [Math.sin(i), 1e-5 * Math.cos(i)]);
  const targets = Float64Array.from(table, ([a, b], i) => a + 1e5 * b + (i % 2));
  const problem = { X: dense(table), loss: losses.squared, outputs: 1, targets, intercept: false };
  expect((await solve(problem, box({}), { maxPasses: 300 })).report.converged).toBe(false);
});

describe.each(ALL)('%s', (method) => {
  const table = [
    [1, 0],
    [2, 0],
    [-1, 0],
    [-3, 0],
  ];
  const problem = { X: sparse(table), outputs: 1, targets: Float64Array.of(1, 1, -1, -1), intercept: true };

  test('reports separable classes', () =>
    expect(solve({ ...problem, loss: losses.logistic }, box({}), { method })).rejects.toThrow(/separable/));

  test('reports an unbounded problem', () =>
    expect(
      solve({ ...problem, loss: losses.squared }, box({}, 0, Float64Array.of(0, 1)), { method, maxPasses: 200 }),
    ).rejects.toThrow(/unbounded/));

  test('solves a problem whose rows are all empty', async () => {
    const empty = { ...problem, X: sparse(table.map(() => [0, 0])), loss: losses.squared, intercept: false };
    const { point } = await solve(empty, box({ lower: -1, upper: 1 }, 0, Float64Array.of(1, -1)), { method });
    expect([...point]).toEqual([-1, 1, 0]);
  });

  test('returns its best point when aborted', async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = ({ objective }) => seen.push(objective) === 3 && controller.abort();
    const { report } = await solve(randomProblem(), box({ l1: 0.01 }), {
      method,
      onProgress,
      signal: controller.signal,
    });
    expect(report).toMatchObject({ converged: false, stoppedBy: 'aborted', objective: Math.min(...seen) });
  });
});

/** Like a GPU: asynchronous, with no kernel for the steps, and with snapshots that prove nothing unless asked to. */
function roughBackend(host) {
  const originals = new WeakMap();
  const original = (snapshot) => originals.get(snapshot) ?? snapshot;
  let frame;
  return standIn(host, {
    name: 'webgpu',
    host,
    innerSteps: undefined,
    async snapshot(point, { keep, exact } = {}) {
      const snapshot = await host.snapshot(point, { keep: keep && original(keep) });
      if (exact) return snapshot;
      const rough = { point, loss: Math.fround(snapshot.loss), gradient: snapshot.gradient, lossError: 1e-7 };
      originals.set(rough, snapshot);
      return rough;
    },
    async minibatchGradient({ snapshot, features }, local, draws, out) {
      if (frame?.snapshot !== original(snapshot)) frame = { snapshot: original(snapshot), features };
      host.minibatchGradient(frame, local, draws, out);
    },
  });
}

test.each(LINEAR_RATE)('%s converges on a backend whose snapshots are not exact', async (method) => {
  for (const penalty of [new Penalty(l1Ball(1)), box({})]) {
    const problem = randomProblem({ loss: 'logistic' });
    const best = await solve(problem, penalty, { method: 'auto', tol: 1e-11 });
    await withHost(problem, async ({ host, origin }) => {
      const backend = roughBackend(host);
      const run = new Run(settingsFor({ method, tol: 1e-9 }), 1, 0, 0);
      const instance = { backend, penalty, models: new ModelCache() };
      const outcome = await solvers[method](instance, run, await backend.snapshot(origin.point));
      expect(outcome).toBe(penalty.hasDual ? 'duality-gap' : 'newton-decrement');
      expect(Math.abs(run.best.objective / best.report.objective - 1)).toBeLessThan(1e-9);
    });
  }
});
