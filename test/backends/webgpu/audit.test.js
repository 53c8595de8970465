// A driver that computes wrongly, and says nothing.
import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { standIn } from '../../../src/backends/webgpu/meter.js';
import { cv } from '../../../src/index.js';
import { checkDevice, checkReport } from '../../../src/model/check-device.js';
import { sample, toCsr } from '../../model/support.js';
import { sharedDevice, testWithAdapter } from '../../support/adapter.js';
import { fitOn, rewriting } from './support.js';

const { X, values, signs, names } = sample({ rows: 400, cols: 14 });
const [dense, sparse] = [X, toCsr(X)].map((matrix) => ({ X: matrix, y: signs }));
const WRONG = expect.arrayContaining([expect.stringMatching(/differed from the CPU's.*on the CPU/)]);

/** A device all of whose results come back changed. */
function misreading(device, change) {
  return standIn(device, {
    createBuffer(descriptor) {
      const buffer = device.createBuffer(descriptor);
      const read = buffer.getMappedRange.bind(buffer);
      buffer.getMappedRange = (...range) => new Float32Array(read(...range)).map(change).buffer;
      return buffer;
    },
  });
}

const MISREADINGS = [
  ['results 2% too large', (real) => misreading(real, (value) => 1.02 * value)],
  ['zeros', (real) => misreading(real, () => 0)],
  ['NaN', (real) => misreading(real, () => Number.NaN)],
];
const inKernel = (kernel, from, to) => [`a wrong ${kernel} kernel`, (real) => rewriting(real, kernel, from, to)];

for (const [fault, spoil, data, options] of [
  ...MISREADINGS.flatMap((fault) => [
    [...fault, dense, { l1: 0.01 }],
    [...fault, sparse, { l1Ball: 2, method: 'vrpsg' }],
    [...fault, { X, y: names }, { l2: 0.01 }],
  ]),
  [...inKernel('step', '- rule.rate *', '+ rule.rate *'), dense, { l1: 0.01, method: 'prox-svrg' }],
  [...inKernel('project', '-ball.slack', '-2 * ball.slack'), dense, { l1Ball: 0.1, method: 'vrpsg' }],
  [...inKernel('total', 'var sum = 0.0', 'var sum = 0.1'), sparse, { l1: 0.01, method: 'vrpsg2' }],
  [...inKernel('denseFold', 'sum += ofRun', 'sum -= ofRun'), { X, y: values }, { simplex: 1, method: 'vrpsg' }],
]) {
  testWithAdapter(`${fault} cost a fit with ${JSON.stringify(options)} only time`, async () => {
    const { report } = await fitOn('webgpu', data, { ...options, device: spoil(await sharedDevice()) });
    expect(report).toMatchObject({ converged: true, backend: 'cpu', warnings: WRONG });
    expect(report.objective / (await fitOn('cpu', data, options)).report.objective).toBeCloseTo(1, 5);
  });
}

for (const [fault, spoil] of [
  ...MISREADINGS,
  inKernel('evaluate', 'vec4f(sum.x, sum.x * sum.x', 'vec4f(sum.x * (1 - orders[b].l1 / 9), sum.x * sum.x'),
  inKernel('evaluate', '(margin(0) > 0) ==', '(margin(0) > 1) =='),
  inKernel('measure', 'slope() * slope()', '0.0'),
]) {
  testWithAdapter(`${fault} cannot choose the penalty`, async () => {
    const options = { points: 12, minRatio: 0.01 };
    const exact = await cv(dense, { ...options, backend: 'cpu' });
    const found = await cv(dense, { ...options, device: spoil(await sharedDevice()) });
    expect(found.report.warnings).toEqual(WRONG);
    expect(found.cv.means).toEqual(exact.cv.means.map((mean) => expect.closeTo(mean, 3)));
    expect(found.options.l1).toBe(exact.options.l1);
  });
}

testWithAdapter('the check of a device compiles every shader, and passes', async () => {
  const real = await sharedDevice();
  let compiled = '';
  const createShaderModule = (descriptor) => {
    compiled += descriptor.code;
    return real.createShaderModule(descriptor);
  };
  const result = await checkDevice({ device: standIn(real, { createShaderModule }) });
  expect(checkReport(result, 'here').at(-1)).toMatch(/^All \d+ checks agree/);
  const files = readdirSync('shaders', { recursive: true }).filter((name) => name.endsWith('.wgsl'));
  const isCompiled = (name) => compiled.includes(readFileSync(`shaders/${name}`, 'utf8').replace(/\/\/.*/g, ''));
  expect(files.filter((name) => !isCompiled(name))).toEqual([]);
});

testWithAdapter('the check names the jobs of a kernel that is wrong', async () => {
  const device = rewriting(await sharedDevice(), 'wideSparse', '* value;', '* value * 1.01;');
  const { passed, checks } = await checkDevice({ device });
  expect(passed).toBe(false);
  expect(checks.filter((check) => !check.passed).map(({ name }) => name)).toEqual([
    'batch, sparse squared hinge',
    'folds, sparse lasso',
  ]);
});
