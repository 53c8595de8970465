// Fits with many outputs, and cross-validation, which the device takes as batches of wide products.
import { expect, onTestFinished, test, vi } from 'vitest';
import { countHostPasses } from '../../../bench/gpu/host-passes.js';
import { embeddings } from '../../../bench/support/dense-data.js';
import { timeToBeat } from '../../../src/backends/select.js';
import { Meter, standIn } from '../../../src/backends/webgpu/meter.js';
import { cv, path } from '../../../src/index.js';
import { sample, sum, toCsr } from '../../model/support.js';
import { newDevice, sharedDevice, testWithAdapter } from '../../support/adapter.js';
import { atSubmit, fitOn, meteredFit } from './support.js';

const classes = embeddings({ rows: 1500, cols: 30, classes: 12 });
const { X, values, signs, names } = sample({ rows: 400, cols: 14 });
const several = values.map((value, i) => [1e6 + value, X[i][3] - value, X[i][4]]);
const counts = X.map((row) => row.slice(0, 3).map((x, c) => Math.round(Math.exp(x / 2 + row[c + 5] / 3))));
const offsets = X.map((row) => row[9] / 2);
const wide = sample({ rows: 60, cols: 700 });
const weights = X.map((_, i) => i % 4);

testWithAdapter('softmax runs on the device, with one exact snapshot and few readbacks', async () => {
  const options = { loss: 'softmax', l2: 1e-4 };
  const { result, gradients } = await countHostPasses(() => meteredFit(classes, options));
  const cpu = await fitOn('cpu', classes, options);
  expect(result.report).toMatchObject({ converged: true, backend: 'webgpu', epochs: 0, warnings: [] });
  expect(Math.abs(result.report.objective / cpu.report.objective - 1)).toBeLessThan(1e-6);
  expect(gradients).toBe(2);
  expect(result.counts.readbacks).toBeLessThanOrEqual(20);
});

for (const [name, data, options] of [
  ['softmax under l1', { X, y: names }, { l1: 0.01 }],
  ['sparse softmax with row weights', { X: toCsr(X), y: names, weights }, { l2: 0.01 }],
  [
    'a standardized elastic net in a box',
    { X, y: names },
    { l1: 0.003, l2: 0.01, lower: -0.4, upper: 0.7, standardize: true },
  ],
  ['targets far from zero', { X, y: several }, { l1: 0.05, penaltyFactors: X[0].map((_, j) => 1 + (j % 2)) }],
  ['sparse rows so long that threads share them', { X: toCsr(wide.X), y: wide.names }, { l2: 0.1 }],
  ['l2 factors', { X, y: names }, { l2: 0.01, l2Factors: X[0].map((_, j) => 1 + 9 * (j % 2)) }],
  ['counts with offsets', { X, y: counts, offsets }, { loss: 'poisson', l1: 0.01 }],
  ['gamma targets', { X, y: counts.map((row) => row.map((y) => y + 0.5)) }, { loss: 'gamma', l2: 0.01 }],
  ['the Huber loss, far from zero', { X, y: several }, { loss: 'huber', l2: 0.01 }],
  ['one against the rest, with no intercept', { X, y: names }, { loss: 'squared-hinge', l2: 0.1, intercept: false }],
]) {
  testWithAdapter(`the device's Newton steps reach 1e-8 for ${name}`, async () => {
    const [cpu, gpu] = [
      await fitOn('cpu', data, { ...options, tol: 1e-8 }),
      await meteredFit(data, { ...options, tol: 1e-8 }),
    ];
    expect(gpu.report).toMatchObject({ converged: true, backend: 'webgpu', epochs: 0, warnings: [] });
    expect(Math.abs(gpu.report.objective / cpu.report.objective - 1)).toBeLessThan(2e-8);
  });
}

testWithAdapter('a path of softmax models on the device is certified at each point', async () => {
  const { models } = await path({ X, y: names }, { points: 4, minRatio: 0.05, device: await sharedDevice() });
  expect(models.map(({ report }) => [report.backend, report.stoppedBy])).toEqual(
    models.map(() => ['webgpu', 'duality-gap']),
  );
});

for (const [name, data, options] of [
  ['the logistic lasso', { X, y: signs }, { points: 50 }],
  ['sparse softmax under l2', { X: toCsr(X), y: names }, { over: 'l2', points: 8, classWeight: 'balanced' }],
  [
    'a standardized elastic net of large targets',
    { X, y: values.map((y) => 1e8 * (y + 50)), weights },
    { l1Ratio: 0.999999999, standardize: true, points: 15 },
  ],
  ['folds in time, with bounds', { X, y: signs }, { timeOrder: X.map((_, i) => i), lower: 0, points: 10 }],
]) {
  testWithAdapter(`cv of ${name} is one upload, and gives the CPU's curve`, async () => {
    const meter = new Meter(await sharedDevice());
    const labels = [];
    const { createBuffer } = meter.device;
    meter.device.createBuffer = (descriptor) => labels.push(descriptor.label) && createBuffer(descriptor);
    const search = { ...options, minRatio: 0.01 };
    const exact = (await cv(data, { ...search, tol: 1e-9 })).cv;
    const { cv: found, report } = await cv(data, { ...search, backend: 'webgpu', device: meter.device });
    expect(report).toMatchObject({ converged: true, backend: 'webgpu' });
    expect(report.warnings.join()).not.toMatch(/CPU/);
    for (const [k, mean] of exact.means.entries())
      expect(Math.abs(found.means[k] - mean)).toBeLessThan(0.1 * exact.standardErrors[exact.best]);
    const { precision, recall, f1, ...means } = exact.heldOut;
    expect(Object.keys(found.heldOut)).toEqual(Object.keys(means));
    expect(found.heldOut.accuracy ?? found.heldOut.r2).toBeCloseTo(exact.heldOut.accuracy ?? exact.heldOut.r2, 1);
    // A sparse matrix goes up by rows and by columns.
    expect(labels.filter((label) => label === 'matrix')).toHaveLength(data.X.indptr ? 2 : 1);
    expect(meter.counts.readbacks).toBeLessThanOrEqual(100);
    expect(meter.buffers.size).toBe(0);
  });
}

const records = X.map(([a, b, c], i) => ({ a: i % 9 === 0 ? null : a, b: 1e3 * b, c, y: signs[i] }));

// The standard error of three folds is rough, so early stopping is allowed twice its usual tenth of it.
for (const [name, data, options, allowed = 0.2] of [
  ['counts with offsets', { X, y: counts.map(([y]) => y), offsets }, { loss: 'poisson' }],
  ['gamma targets', { X, y: counts.map(([y]) => y + 0.5) }, { loss: 'gamma', over: 'l2' }],
  ['the Huber loss', { X: toCsr(X), y: values }, { loss: 'huber' }],
  ['several targets', { X, y: several }, {}],
  ['one class against the rest', { X, y: names }, { loss: 'logistic', lower: -1 }],
  ['the AUC, with offsets', { X, y: signs, offsets }, { metric: 'auc' }],
  ['a tolerance', { X, y: signs, weights }, { tol: 1e-10, l1Ratio: 0.5, standardize: true }, 1e-4],
  ['a table with blanks', records, { target: 'y' }],
]) {
  testWithAdapter(`cv runs as batches for ${name}`, async () => {
    const search = { ...options, points: 10, minRatio: 0.02, folds: 3 };
    const exact = await cv(data, { ...search, tol: 1e-11 });
    const found = await cv(data, { ...search, backend: 'webgpu', device: await sharedDevice() });
    expect(found.report.route[0]).toBe('batches');
    expect(found.report).toMatchObject({ converged: true, warnings: exact.report.warnings });
    const { means, standardErrors } = exact.cv;
    for (const [k, mean] of means.entries())
      expect(Math.abs(found.cv.means[k] - mean)).toBeLessThan((allowed * sum(standardErrors)) / means.length);
  });
}

testWithAdapter('a matrix in several buffers gives the same fit', async () => {
  const real = await sharedDevice();
  const limits = standIn(real.limits, { maxStorageBufferBindingSize: 2 ** 22 });
  const tall = embeddings({ rows: 36_000, cols: 30, classes: 3 });
  const options = { loss: 'softmax', l2: 1e-3 };
  const { report } = await fitOn('webgpu', tall, { ...options, device: standIn(real, { limits }) });
  expect(report).toMatchObject({ converged: true, epochs: 0 });
  expect(Math.abs(report.objective / (await fitOn('cpu', tall, options)).report.objective - 1)).toBeLessThan(1e-6);
});

testWithAdapter('the CPU finishes a fit or a cv whose device is lost in a batch', async () => {
  for (const run of [
    (device) => fitOn('auto', classes, { l2: 1e-4, device }),
    (device) => cv({ X, y: signs }, { points: 30, device }),
  ]) {
    const device = await newDevice();
    const { report } = await run(atSubmit(device, 8, () => device.destroy()));
    expect(report).toMatchObject({
      converged: true,
      backend: 'cpu',
      warnings: [expect.stringMatching(/device was lost/)],
    });
  }
});

testWithAdapter('an abort in a batch gives the best model so far, and frees the buffers', async () => {
  const controller = new AbortController();
  const meter = new Meter(await sharedDevice());
  const seen = [];
  const onProgress = ({ objective }) => seen.push(objective) === 4 && controller.abort();
  const error = await fitOn('webgpu', classes, {
    l2: 1e-4,
    device: meter.device,
    signal: controller.signal,
    onProgress,
  }).catch((it) => it);
  expect(error.model.report).toMatchObject({ stoppedBy: 'aborted', objective: seen[3] });
  expect(error.model.weights[0].values).toHaveLength(30);
  expect(meter.buffers.size).toBe(0);
});

test('auto looks for a GPU only where the CPU would need far longer than the host does beside a device', () => {
  const tall = { rows: 1e6, entries: 1e9, outputs: 1, sparse: false, threads: 8 };
  const one = { cold: 1, warm: 0, returned: 1, isSparse: false };
  vi.stubEnv('VK_ICD_FILENAMES', process.env.VK_ICD_FILENAMES ?? 'a driver');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(timeToBeat(tall)).toMatch(/too few passes/);
  expect(timeToBeat(tall, { ...one, warm: 250 })).toBeGreaterThan(1);
  expect(timeToBeat({ ...tall, rows: 60_000, entries: 47e6, outputs: 32 }, one)).toBeGreaterThan(0.5);
  expect(timeToBeat({ ...tall, outputs: 32 }, { ...one, warm: 99, returned: 100 })).toMatch(/too few passes/);
  expect(timeToBeat({ ...tall, rows: 500, entries: 5000 }, { ...one, warm: 250 })).toMatch(/too small/);
});
