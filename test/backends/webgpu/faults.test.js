import { expect } from 'vitest';
import { Meter, standIn } from '../../../src/backends/webgpu/meter.js';
import { SmoothSession } from '../../../src/solvers/smooth-session.js';
import { newDevice, sharedDevice, testWithAdapter } from '../../support/adapter.js';
import { awkwardProblem, tallProblem } from '../problems.js';
import { withTinyLimits } from '../suite.js';
import { atSubmit, fitOn, meteredFit, rewriting } from './support.js';

const data = tallProblem(3000, 12, 'logistic');
const LASSO = { loss: 'logistic', l1: 0.003 };

async function expectOptimal({ report }, options = LASSO) {
  const { objective } = (await fitOn('cpu', data, { ...options, method: 'auto', batch: undefined })).report;
  expect(report.converged).toBe(true);
  expect(Math.abs(report.objective - objective)).toBeLessThan(1e-6 * objective);
}

async function doomedDevice(submits) {
  const device = await newDevice();
  return new Meter(atSubmit(device, submits, () => device.destroy()));
}

for (const [when, submits, options] of [
  ['the upload', 1, LASSO],
  ['an epoch', 7, LASSO],
  ['a snapshot', 8, LASSO],
  ['an epoch with the prox on the host', 14, { loss: 'logistic', simplex: 2 }],
  ['Algorithm 1', 9, { ...LASSO, method: 'prox-svrg', batch: 20, trace: false }],
]) {
  testWithAdapter(`auto goes on with the CPU if the device is lost in ${when}`, async () => {
    const { device, buffers } = await doomedDevice(submits);
    const model = await fitOn('auto', data, { ...options, device });
    await expectOptimal(model, options);
    expect(model.report.backend).toBe('cpu');
    expect(model.report.warnings).toEqual([expect.stringMatching(/device was lost.*on the CPU/)]);
    expect(buffers.size).toBe(0);
  });
}

testWithAdapter('webgpu fails clearly if the device is lost, before or during the fit', async () => {
  const { device, buffers } = await doomedDevice(7);
  for (let attempt = 0; attempt < 2; attempt++) {
    await expect(fitOn('webgpu', data, { ...LASSO, device })).rejects.toMatchObject({
      code: 'backend',
      message: expect.stringMatching(/device was lost.*`backend`/),
    });
    expect(buffers.size).toBe(0);
  }
});

/** A device on which allocating the buffer with this label reports that memory has run out. */
function runningOutAt(device, label) {
  const scopes = [];
  let failing = false;
  return standIn(device, {
    pushErrorScope: (filter) => scopes.push(filter) && device.pushErrorScope(filter),
    popErrorScope() {
      const real = device.popErrorScope();
      if (scopes.pop() !== 'out-of-memory' || !failing) return real;
      failing = false;
      return Promise.resolve({ message: 'no room' });
    },
    createBuffer(descriptor) {
      const buffer = device.createBuffer(descriptor);
      failing = descriptor.label === label;
      // As after a real failure, every use of the buffer is then a validation error.
      if (failing) buffer.destroy();
      return buffer;
    },
  });
}

for (const label of ['matrix', 'rules']) {
  testWithAdapter(`a failed allocation of the ${label} is a warning for auto, and an error for webgpu`, async () => {
    const { device, buffers } = new Meter(runningOutAt(await sharedDevice(), label));
    const model = await fitOn('auto', data, { ...LASSO, device });
    await expectOptimal(model);
    expect(model.report).toMatchObject({ backend: 'cpu', warnings: [expect.stringContaining('out-of-memory')] });
    await expect(fitOn('webgpu', data, { ...LASSO, device })).rejects.toThrow(/out-of-memory error: no room/);
    expect(buffers.size).toBe(0);
  });
}

testWithAdapter('a problem too wide for the buffers is refused with the sizes', async () => {
  const device = withTinyLimits(await sharedDevice());
  await expect(fitOn('webgpu', tallProblem(20, 2000, 'logistic'), { ...LASSO, device })).rejects.toThrow(
    /needs \d+ bytes, and the WebGPU device allows 4096/,
  );
});

for (const [fault, spoil, message] of [
  [
    'a validation error',
    (real) => atSubmit(real, 7, () => real.createBuffer({ size: 4, usage: 0 })),
    /validation error/,
  ],
  ['a shader that does not parse', (real) => rewriting(real, 'step', 'fn main', 'fn main fn'), /validation error/],
  [
    "a failure of the system's compiler",
    (real) => {
      const error = Object.assign(new Error('DXC compile failed\nat line 1'), { reason: 'validation' });
      return standIn(real, { createComputePipelineAsync: () => Promise.reject(error) });
    },
    /compilation error: DXC compile failed[,.]/,
  ],
  ['an exception', (real) => atSubmit(real, 7, () => real.createBuffer({})), /WebGPU failed: .*Error/],
]) {
  testWithAdapter(`${fault} is a warning for auto, and an error for webgpu`, async () => {
    const { device, buffers } = new Meter(spoil(await sharedDevice()));
    const model = await fitOn('auto', data, { ...LASSO, device });
    await expectOptimal(model);
    expect(model.report).toMatchObject({ backend: 'cpu', warnings: [expect.stringMatching(message)] });
    expect(buffers.size).toBe(0);
    await expect(fitOn('webgpu', data, { ...LASSO, device: spoil(await sharedDevice()) })).rejects.toMatchObject({
      code: 'backend',
      message: expect.stringMatching(message),
    });
  });
}

testWithAdapter('a Huber corner that float32 cannot hold is no error', async () => {
  for (const delta of [1e39, 1e-50]) {
    const options = { loss: 'huber', delta, l1: 0.01 * Math.min(delta, 1), method: 'prox-svrg', maxPasses: 30 };
    const [cpu, gpu] = [await fitOn('cpu', data, options), await meteredFit(data, options)];
    expect(gpu.report.objective / cpu.report.objective).toBeCloseTo(1, 5);
    if (delta > 1) expect(gpu.report).toMatchObject({ converged: true, backend: 'webgpu' });
  }
});

testWithAdapter("concurrent fits share a caller's device, free their buffers and leave it alive", async () => {
  const { device, buffers } = new Meter(await sharedDevice());
  const variants = [LASSO, { loss: 'logistic', l1Ball: 2 }, { loss: 'logistic', lower: 0, upper: 1 }];
  const together = await Promise.all(variants.map((options) => fitOn('auto', data, { ...options, device })));
  for (const [k, options] of variants.entries()) {
    const alone = await fitOn('webgpu', data, { ...options, device });
    expect(together[k].report.backend).toBe('webgpu');
    expect(together[k].weights).toEqual(alone.weights);
    await expectOptimal(alone, options);
  }
  expect(buffers.size).toBe(0);
});

testWithAdapter('an abort frees the buffers, in the upload or in an epoch', async () => {
  for (const submits of [1, 7]) {
    const controller = new AbortController();
    const meter = new Meter(atSubmit(await sharedDevice(), submits, () => controller.abort()));
    const options = { ...LASSO, device: meter.device, signal: controller.signal };
    await expect(fitOn('webgpu', data, options)).rejects.toMatchObject({ name: 'AbortError' });
    expect(meter.buffers.size).toBe(0);
  }
});

testWithAdapter('a step that blows up on the device is reported, and nothing is NaN', async () => {
  const options = {
    loss: 'squared',
    l1: 0.01,
    method: 'prox-svrg',
    step: 50,
    inner: 200,
    device: await sharedDevice(),
  };
  const { report, weights } = await fitOn('webgpu', data, options);
  expect(report.converged).toBe(false);
  expect(report.warnings.join()).toContain('blew up');
  expect([report.objective, ...weights[0].values].every(Number.isFinite)).toBe(true);
});

testWithAdapter('a loss with no shader is refused by webgpu, and left to the CPU by auto', async () => {
  const known = awkwardProblem({ rows: 20, cols: 3, loss: 'squared' });
  const problem = { ...known, loss: { ...known.loss, name: 'home-made', kernel: undefined } };
  const device = await sharedDevice();
  await expect(SmoothSession.open(problem, { backend: 'webgpu', device })).rejects.toThrow(/home-made loss has no/);
  const session = await SmoothSession.open(problem, { device });
  expect(session.choice).toMatchObject({
    backend: { name: 'cpu' },
    reason: expect.stringContaining('no WebGPU shader'),
  });
  session.close();
});
