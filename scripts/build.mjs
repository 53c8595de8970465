// Builds dist/: the kernels, one bundle for Node, one for browsers, and the type declarations.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { common, forNode } from './bundle.mjs';
import './build-kernels.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  ...forNode,
  entryPoints: { index: 'src/index.ts', node: 'src/node.ts', cli: 'src/cli/main.ts' },
  outdir: 'dist/node',
  splitting: true,
});
chmodSync('dist/node/cli.js', 0o755);
await build({ ...common, entryPoints: ['src/index.ts'], outdir: 'dist/browser', splitting: true, platform: 'browser' });
execSync('npx tsc -p tsconfig.types.json', { stdio: 'inherit' });
