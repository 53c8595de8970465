import { resolve } from 'node:path';
import { expect } from 'vitest';
import { testNeeding } from '../support/needs.js';
import { execute } from '../support/process.js';

const test = testNeeding('Linux', process.platform === 'linux');
const FIT = `const { fit } = await import('${resolve('dist/node/index.js')}');
await fit({ X: [[1], [2], [4]], y: [1, 2, 3.5] }).catch((error) => console.log(error.code, error.message));`;
const limited = (...args) => execute(['bash', '-c', 'ulimit -v 8000000; exec "$@"', '-', process.execPath, ...args]);

test('the command fits under a limit on address space, and the library says how to', async () => {
  const command = await limited('dist/node/cli.js', 'demo');
  expect(command).toMatchObject({ code: 0, stdout: expect.stringContaining('Converged') });
  expect((await limited('dist/node/cli.js', 'fit', '--l1', 'x')).code).toBe(2);
  expect((await limited('--input-type=module', '-e', FIT)).stdout).toMatch(/^backend .*--disable-wasm-trap-handler/);
});

test('without WebAssembly a fit says so', async () => {
  const { stdout } = await execute([
    process.execPath,
    '--input-type=module',
    '-e',
    `delete globalThis.WebAssembly; ${FIT}`,
  ]);
  expect(stdout).toMatch(/^backend fitting needs WebAssembly/);
});
