// The paper's methods on a device, with the batch and step that they choose there.
import { expect } from 'vitest';
import { countHostPasses } from '../../../bench/gpu/host-passes.js';
import { plantedClasses, plantedProblem } from '../../../src/data/planted.js';
import { testWithAdapter } from '../../support/adapter.js';
import { fitOn, meteredFit } from './support.js';

const text = plantedProblem({ rows: 2000, cols: 600, perRow: 12, planted: 30, target: 'labels', seed: 1 });
const images = plantedClasses(1500, 24, 2);
images.X.values = images.X.values.map((value) => value + 2);

for (const [name, { X, y }, options] of [
  ['sparse rows in a ball', text, { method: 'vrpsg', l1Ball: 10 }],
  ['sparse rows under l1', text, { method: 'vrpsg2', l1: 0.003 }],
  ['dense rows far from zero', images, { method: 'prox-svrg', l1: 0.003 }],
]) {
  testWithAdapter(`${options.method} keeps its rate on ${name}, with its snapshots in shaders`, async () => {
    const problem = { loss: 'logistic', normalizeRows: true, ...options };
    const cpu = (await fitOn('cpu', { X, y }, problem)).report;
    const { result, gradients } = await countHostPasses(() => meteredFit({ X, y }, problem));
    const { report, counts } = result;
    expect(report).toMatchObject({ stoppedBy: 'duality-gap', backend: 'webgpu', warnings: [] });
    expect(report.objective / cpu.objective).toBeCloseTo(1, 5);
    expect(report.parameters.batch).toBeGreaterThan(30);
    expect(report.passes).toBeLessThanOrEqual(4 * cpu.passes);
    expect(counts.dispatches / report.passes).toBeLessThanOrEqual(300);
    expect(report.trace).toHaveLength(report.epochs + 1);
    for (const { objective, gap } of report.trace) expect(objective - gap).toBeLessThanOrEqual(report.objective);
    // Loading, an audit, and a few anchors and certificates.
    expect(gradients).toBeLessThanOrEqual(7);
  });
}

for (const [name, { X, y }] of Object.entries({ text, images })) {
  testWithAdapter(`a given step and batch give the CPU's iterates on ${name}, from the opening pass on`, async () => {
    const options = { loss: 'logistic', method: 'vrpsg2', l1: 0.003, step: 0.02, batch: 50, maxPasses: 7 };
    const [cpu, gpu] = [await fitOn('cpu', { X, y }, options), await meteredFit({ X, y }, options)];
    expect(gpu.report.parameters).toEqual({ step: 0.02, batch: 50, inner: X.rows / 50 });
    expect(gpu.report.trace.map(({ objective }) => objective)).toEqual(
      cpu.report.trace.map(({ objective }) => expect.closeTo(objective, 6)),
    );
    // Each step of the three rounds has a product, a derivative, a transposed product, its sum, and a prox.
    expect(gpu.counts.dispatches).toBeGreaterThan((3 * 5 * X.rows) / 50);
  });
}

testWithAdapter('a step without a batch is for one row, and a given epoch is not made longer than a pass', async () => {
  const parameters = async (options) =>
    (await meteredFit(text, { method: 'vrpsg', l1Ball: 10, maxPasses: 1, ...options })).report.parameters;
  expect(await parameters({ step: 0.1 })).toEqual({ step: 0.1, batch: 1, inner: 2000 });
  expect(await parameters({ inner: 500 })).toMatchObject({ batch: 4, inner: 500 });
});
