import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  load: (id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))};` : undefined),
};

const files = readdirSync('test', { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.js') && !path.startsWith('test/package/'));

// A new process spends seconds on loading the library and optimizing it, and a new device on compiling the shaders. So test
// files share a process, unless they replace a module, look at the process's own threads, or drive the workbench.
const isApart = (path) =>
  /^test\/(compute|web)\//.test(path) || /\bvi\.(mock|doMock|resetModules)\b/.test(readFileSync(path, 'utf8'));

const suite = {
  setupFiles: ['test/support/setup.js'],
  // A software adapter on a loaded machine is slow, and no test measures time.
  testTimeout: 180_000,
  hookTimeout: 180_000,
  // Node imports the build as it is, which spares Vite from rewriting it.
  server: { deps: { external: [/\/dist\//] } },
  projects: [
    { extends: true, test: { name: 'isolated', include: files.filter(isApart) } },
    { extends: true, test: { name: 'shared', include: files.filter((path) => !isApart(path)), isolate: false } },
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
