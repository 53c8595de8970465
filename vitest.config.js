import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  load: (id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))};` : undefined),
};

// A new process spends over a second on loading the library. Tests that only call it share a process, unless they mock
// something or open a device or a browser.
const plain = ['io', 'linalg', 'model', 'problem', 'solvers', 'tables']
  .flatMap((folder) => readdirSync(`test/${folder}`, { recursive: true }).map((name) => `test/${folder}/${name}`))
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.test.js'))
  .filter((path) => !/\bvi\.|support\/(adapter|browser|layouts)/.test(readFileSync(path, 'utf8')));

const suite = {
  setupFiles: ['test/support/setup.js'],
  // A software adapter on a loaded machine is slow, and no test measures time.
  testTimeout: 180_000,
  hookTimeout: 180_000,
  projects: [
    {
      extends: true,
      test: { name: 'isolated', include: ['test/**/*.test.js'], exclude: ['test/package/**', ...plain] },
    },
    { extends: true, test: { name: 'plain', include: plain, isolate: false } },
  ],
};

// These install from the registry, so they have a script of their own: npm run test:package
const packageChecks = {
  include: ['test/package/*.test.js'],
  globalSetup: ['test/package/setup.js'],
  testTimeout: 600_000,
  hookTimeout: 600_000,
};

export default defineConfig(({ mode }) => ({
  plugins: [wgslAsText],
  // By default one core is left free, which is half of a small machine.
  test: { ...(mode === 'package' ? packageChecks : suite), maxWorkers: Math.max(2, availableParallelism() - 1) },
}));
