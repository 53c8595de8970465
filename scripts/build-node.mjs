// Builds dist/node: the library, the command and the worker, with what only some runs need in files of its own.
import { chmodSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { forNode } from './bundle.mjs';

const ENTRIES = {
  index: 'src/index.ts',
  node: 'src/node.ts',
  cli: 'src/cli/main.ts',
  worker: 'src/worker.ts',
  'worker-main': 'src/worker/main-node.ts',
};

/**
 * esbuild makes a file for each set of entry points that share some code. That cuts the library into eighty files, which
 * take Node longer to find and link than to compile. If every module that is loaded on demand imports all of the library,
 * which is in memory by then, few such sets are left.
 * @type {import('esbuild').Plugin}
 */
const keepLibraryWhole = {
  name: 'keep-library-whole',
  setup(build) {
    const namespace = 'on-demand';
    build.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' ? { path: join(resolveDir, path), namespace } : undefined,
    );
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: `import ${JSON.stringify(resolve(ENTRIES.index))}; export * from ${JSON.stringify(path)};`,
      resolveDir: '.',
    }));
  },
};

await build({
  ...forNode,
  plugins: [keepLibraryWhole, ...(forNode.plugins ?? [])],
  entryPoints: ENTRIES,
  outdir: 'dist/node',
  splitting: true,
  logOverride: { 'ignored-bare-import': 'silent' },
});
chmodSync('dist/node/cli.js', 0o755);
