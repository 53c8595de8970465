import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  load: (id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))};` : undefined),
};

export default defineConfig({
  plugins: [wgslAsText],
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/setup.js'],
    // A software adapter on a loaded machine is slow, and no test measures time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
