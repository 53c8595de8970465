import { expect } from 'vitest';
import { countHostPasses } from '../../../bench/gpu/host-passes.js';
import { withLoaded } from '../../../src/backends/open.js';
import { GpuBackend } from '../../../src/backends/webgpu/backend.js';
import { Meter } from '../../../src/backends/webgpu/meter.js';
import { plantedProblem } from '../../../src/data/planted.js';
import { path } from '../../../src/index.js';
import { range } from '../../../src/linalg/vector.js';
import { sharedDevice, testWithAdapter } from '../../support/adapter.js';
import { awkwardProblem, tallProblem } from '../problems.js';
import { fitOn, meteredFit } from './support.js';

for (const [loss, penalty] of [
  ['logistic', { l1: 0.003 }],
  ['squared', { l1Ball: 5 }],
]) {
  testWithAdapter(`a tall dense ${loss} fit leaves the host idle, and reads back twice an epoch`, async () => {
    const data = tallProblem(60_000, 30, loss);
    const cpu = await fitOn('cpu', data, { loss, ...penalty });
    const { result, gradients, sampled } = await countHostPasses(() => meteredFit(data, { loss, ...penalty }));
    const { report, counts } = result;
    expect(report).toMatchObject({ converged: true });
    expect(Math.abs(report.objective - cpu.report.objective)).toBeLessThan(1e-6 * report.objective);
    // One pass and one readback are the audit's.
    expect(gradients + sampled).toBeLessThanOrEqual(4);
    expect(report.newtonSteps).toBeLessThanOrEqual(1);
    expect(counts.readbacks).toBeLessThanOrEqual(2 + 2 * report.epochs);
    expect(report.passes).toBeLessThanOrEqual(3 * cpu.report.passes);
  });
}

testWithAdapter('a path uploads the matrix once, and compiles nothing that the device has', async () => {
  const data = tallProblem(8000, 40, 'squared');
  await meteredFit(data, { loss: 'squared', l1: 0.01 });
  const meter = new Meter(await sharedDevice());
  const labels = [];
  const { createBuffer } = meter.device;
  meter.device.createBuffer = (descriptor) => labels.push(descriptor.label) && createBuffer(descriptor);
  const options = { loss: 'squared', minRatio: 0.05, backend: 'webgpu', device: meter.device };
  await path(data, { ...options, points: 2 });
  meter.take();
  labels.length = 0;
  await path(data, { ...options, points: 5 });
  expect(labels.filter((label) => label === 'matrix')).toHaveLength(1);
  expect(meter.counts.bytesWritten - 256 * meter.counts.dispatches).toBeLessThan(1.4 * data.X.values.byteLength);
  expect(meter.counts.pipelines).toBe(0);
  expect(meter.counts.bindGroups).toBeLessThan(meter.counts.dispatches / 20);
});

function withDevice(problem, submitWork, use) {
  return withLoaded(problem, {}, async ({ host, origin }) => {
    const meter = new Meter(await sharedDevice());
    const backend = await GpuBackend.open(meter.device, host, origin, submitWork);
    meter.take();
    await use(backend, origin, meter);
    backend.dispose();
    host.machine.close();
  });
}

for (const sparse of [false, true]) {
  const layout = sparse ? 'sparse' : 'dense';
  const problem = awkwardProblem({ rows: 3000, cols: 200, sparse, loss: 'squared' });

  testWithAdapter(`a ${layout} step with the prox on the host reads back once, and only the working set`, () =>
    withDevice(problem, 2 ** 22, async (backend, snapshot, meter) => {
      const frame = { snapshot, features: range(9) };
      const draws = { units: range(4), scales: new Float64Array(4).fill(1), tiled: true };
      const step = () => backend.minibatchGradient(frame, new Float64Array(10).fill(1), draws, new Float64Array(10));
      await step();
      meter.take();
      await step();
      expect(meter.counts).toMatchObject({ readbacks: 1, submits: 1, bytesRead: 40, bindGroups: 0, dispatches: 4 });
      expect(meter.counts.bytesWritten).toBeLessThan(40 + 4 * 256 + 256);
    }),
  );

  testWithAdapter(`a ${layout} pass is cut into submits of bounded work`, async () => {
    const gradients = [];
    for (const submitWork of [2 ** 14, 2 ** 24]) {
      await withDevice(problem, submitWork, async (backend, origin, meter) => {
        gradients.push((await backend.snapshot(origin.point.map((value) => value + 0.01))).gradient);
        // Each entry is read twice.
        expect(meter.counts.submits).toBeGreaterThanOrEqual((2 * problem.X.values.length) / submitWork);
        expect(meter.counts.readbacks).toBe(1);
      });
    }
    const largest = Math.max(...gradients[0].map(Math.abs));
    for (const [v, value] of gradients[0].entries())
      expect(Math.abs(value - gradients[1][v])).toBeLessThan(1e-5 * largest);
  });
}

testWithAdapter('one very long row neither pads its tile nor is left to one thread', async () => {
  const { X, y } = plantedProblem({ rows: 256, cols: 200_000, perRow: 4, planted: 2, target: 'values', seed: 1 });
  const long = 200_000;
  const indices = new Int32Array(X.indices.length + long);
  indices.set(X.indices);
  indices.set(range(long), X.indices.length);
  const indptr = Int32Array.of(...X.indptr, indices.length);
  const matrix = { rows: 257, cols: long, indptr, indices, values: new Float32Array(indices.length).fill(1) };
  const { loss } = awkwardProblem({ rows: 1, cols: 1, loss: 'squared' });
  const problem = { X: matrix, loss, outputs: 1, targets: Float64Array.of(...y, 1), intercept: false };
  await withDevice(problem, 2 ** 22, async (backend, origin, meter) => {
    await backend.prepareEpochs();
    const stored = [...meter.buffers].find(({ label }) => label === 'matrix');
    expect(stored.size).toBeLessThan(1.2 * 8 * indices.length);
    await backend.snapshot(origin.point);
    // A slice of 32 pieces leaves 128 bytes of partial margins.
    const partials = [...meter.buffers].find(({ label }) => label === 'partials');
    expect(partials.size / 4).toBeGreaterThan(Math.sqrt(long));
  });
});
