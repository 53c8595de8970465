// What only a whole process shows: its output, and that it ends. These use the built package.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test, vi } from 'vitest';
import { node, scratch, svrg } from '../../cli/support.js';
import { testWithAdapter } from '../../support/adapter.js';
import { testNeeding } from '../../support/needs.js';

const testOnLinux = testNeeding('Linux, where the drivers can be hidden', process.platform === 'linux');

function hideDrivers() {
  for (const name of ['VK_ICD_FILENAMES', 'VK_DRIVER_FILES']) vi.stubEnv(name, resolve('no-such-driver.json'));
}

afterEach(() => vi.unstubAllEnvs());

/** Runs a script that has `fit`, a `small` problem, and a `large()` one, for which `auto` looks for a GPU. */
function script(body, root = '.') {
  const source = `
    const { fit } = await import(${JSON.stringify(pathToFileURL(resolve(root, 'dist/node/index.js')).href)});
    const small = { X: [[1, 0], [2, 1], [4, -1], [0, 3]], y: [1, 2, 2.5, 0] };
    const large = () => ({
      X: { rows: 2 ** 14, cols: 512, values: new Float32Array(2 ** 23) },
      y: Array.from({ length: 2 ** 14 }, (_, i) => 'class ' + (i % 64)),
    });
    const show = (data, backend) =>
      fit(data, { l2: 0.01, threads: 1, backend }).then(
        ({ report }) => console.log(report.backend, report.converged, report.backendReason),
        (error) => console.log(error.code, error.message),
      );
    ${body}`;
  return node(['--expose-gc', '--input-type=module', '-e', source]);
}

testWithAdapter(
  'a process ends by itself after fits on WebGPU, also once an idle device has been dropped',
  async () => {
    const { code, stdout, stderr } = await script(`
    await Promise.all([show(small, 'webgpu'), show(small, 'webgpu')]);
    await new Promise((done) => setTimeout(done, 1200));
    gc();
    const last = show(small, 'webgpu');
    const collecting = setInterval(gc, 20);
    await last;
    clearInterval(collecting);`);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/^(webgpu true asked for, on .+\n){3}$/);
  },
);

testWithAdapter('auto takes the GPU only for a large problem and a hardware adapter', async () => {
  const { adapters, auto } = JSON.parse((await svrg('devices --json')).stdout);
  expect(adapters[0].limits.maxStorageBufferBindingSize).toBeGreaterThanOrEqual(2 ** 27);
  expect(auto.backend).toBe(adapters[0].software ? 'cpu' : 'webgpu');
  const { stdout } = await script(`await show(small, 'auto'); await show(large(), 'auto');`);
  expect(stdout).toMatch(/^cpu true too small/);
  expect(stdout).toMatch(adapters[0].software ? /\ncpu true .*a software adapter/ : /\nwebgpu true a large job/);
});

testOnLinux('without a driver, auto uses the CPU in silence, and webgpu says what to do', async () => {
  hideDrivers();
  const { code, stdout, stderr } = await script(`await show(large(), 'auto'); await show(small, 'webgpu');`);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^cpu true .*\nbackend .*, or set `backend` to cpu\n$/);
  expect(await svrg('devices')).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringContaining('auto picks cpu'),
  });
});

test('without the optional package, auto uses the CPU, and webgpu says to install it', async () => {
  const file = scratch();
  cpSync('dist/node', file('dist/node'), { recursive: true });
  cpSync('package.json', file('package.json'));
  for (const name of Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies)) {
    mkdirSync(dirname(file(`node_modules/${name}`)), { recursive: true });
    symlinkSync(resolve('node_modules', name), file(`node_modules/${name}`), 'junction');
  }
  vi.stubEnv('NODE_PATH', '');
  vi.stubEnv('VK_ICD_FILENAMES', 'a driver');
  const { stdout, stderr } = await script(`await show(large(), 'auto'); await show(small, 'webgpu');`, file('.'));
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^cpu true the optional package webgpu is not installed\nbackend .*npm install webgpu/);
});
