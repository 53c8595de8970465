import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  load: (id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))};` : undefined),
};

// A software adapter on a loaded machine is slow, and no test measures time.
const suite = {
  include: ['test/**/*.test.js'],
  exclude: ['test/package/**'],
  setupFiles: ['test/support/setup.js'],
  testTimeout: 180_000,
  hookTimeout: 180_000,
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
  test: mode === 'package' ? packageChecks : suite,
}));
