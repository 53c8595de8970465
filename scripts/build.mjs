// Builds dist/: the kernels, one bundle for Node, the modules and the single files for browsers, and the type declarations.
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { forNode } from './bundle.mjs';
import './build-kernels.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  ...forNode,
  entryPoints: {
    index: 'src/index.ts',
    node: 'src/node.ts',
    cli: 'src/cli/main.ts',
    worker: 'src/worker.ts',
    'worker-main': 'src/worker/main-node.ts',
  },
  outdir: 'dist/node',
  splitting: true,
});
chmodSync('dist/node/cli.js', 0o755);
await import('./build-browser.mjs');
await import('./build-standalone.mjs');
await import('./build-web.mjs');
await import('./build-types.mjs');
