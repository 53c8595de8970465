import { expect } from 'vitest';
import { plantedProblem } from '../../../src/data/planted.js';
import { testWithAdapter } from '../../support/adapter.js';
import { awkwardProblem, tallProblem } from '../problems.js';
import { fitOn, meteredFit } from './support.js';

const dense = tallProblem(400, 10, 'logistic');
const values = tallProblem(400, 10, 'squared');
const sparse = plantedProblem({ rows: 600, cols: 300, perRow: 6, planted: 8, target: 'labels', seed: 3 });
const scaled = (factor) => ({ X: values.X, y: values.y.map((y) => factor * y) });
const offset = { ...values, X: { ...values.X, values: Float64Array.from(values.X.values, (x) => x + 1e7) } };
const monotone = { C: [[1, -1, 0, 0, 0, 0, 0, 0, 0, 0]], b: [-0.5] };

const CASES = {
  'the SVM, whose dual has very long rows': [dense, { loss: 'hinge', l2: 0.01 }],
  'a sparse SVM without an intercept': [sparse, { loss: 'hinge', l2: 0.01, intercept: false }],
  softmax: [
    { X: dense.X, y: values.y.map((y) => Math.sign(Math.round(y))) },
    { loss: 'softmax', l1: 0.01 },
  ],
  'the squared hinge': [sparse, { loss: 'squared-hinge', l1: 0.01 }],
  'the l1,∞ ball': [dense, { loss: 'logistic', l1InfBall: 1, groups: [0, 0, 1, 1, 1, 2, 2, 3, 3, 3] }],
  'a polyhedron': [values, { loss: 'squared', polyhedron: monotone }],
  'no penalty, and so no gap': [dense, { loss: 'logistic' }],
  'targets of 1e30': [scaled(1e30), { loss: 'squared', l1: 1e28 }],
  'targets of 1e-30': [scaled(1e-30), { loss: 'squared', l1: 1e-32 }],
  'columns far from zero': [offset, { loss: 'squared', l1: 0.01 }],
  'three rows': [
    { X: [[1], [2], [4]], y: [1, 2, 2.5] },
    { loss: 'squared', l1: 0.01 },
  ],
  vrpsg: [dense, { loss: 'logistic', l1Ball: 2, method: 'vrpsg', inner: 200 }],
  'prox-svrg on minibatches, without a trace': [
    sparse,
    { loss: 'logistic', l1: 0.02, method: 'prox-svrg', batch: 4, trace: false },
  ],
  afg: [dense, { loss: 'logistic', l1: 0.02, method: 'afg', trace: false }],
};

for (const [name, [{ X, y }, options]] of Object.entries(CASES)) {
  testWithAdapter(`WebGPU finds the CPU's optimum to 1e-10 for ${name}`, async () => {
    const cpu = await fitOn('cpu', { X, y }, { ...options, tol: 1e-10 });
    const gpu = await meteredFit({ X, y }, { ...options, tol: 1e-10 });
    expect(gpu.report).toMatchObject({ converged: true, backend: 'webgpu' });
    expect(gpu.counts.readbacks).toBeGreaterThan(0);
    expect(Math.abs(gpu.report.objective / cpu.report.objective - 1)).toBeLessThan(2e-10);
    // An SVM's weights are not sparse.
    if (options.loss === 'hinge') return;
    expect(gpu.weights.map(({ indices }) => indices)).toEqual(cpu.weights.map(({ indices }) => indices));
  });
}

testWithAdapter('a problem too nearly singular for float32 still converges', async () => {
  const { X, targets, weights } = awkwardProblem({
    rows: 31,
    cols: 40,
    sparse: true,
    loss: 'squared',
    decades: 3,
    seed: 62,
  });
  const data = { X, y: targets, weights: weights.map((weight) => weight ** 20) };
  const { report } = await meteredFit(data, { loss: 'squared', l1Ball: 100, tol: 1e-10 });
  expect(report.converged).toBe(true);
});

testWithAdapter('WebGPU reports separable classes without a penalty as having no solution', async () => {
  const y = dense.y.map((_, i) => Math.sign(dense.X.values[10 * i]));
  await expect(meteredFit({ X: dense.X, y }, { loss: 'logistic' })).rejects.toMatchObject({ code: 'no-solution' });
});
