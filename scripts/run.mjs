// Runs a TypeScript file: node scripts/run.mjs FILE [ARGUMENT...]
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { forNode } from './bundle.mjs';

const [file, ...rest] = process.argv.slice(2);
const outfile = join('.cache', `${file.replace(/\W+/g, '-')}.mjs`);
await build({ ...forNode, entryPoints: [file], outfile });
const { status } = spawnSync(process.execPath, ['--expose-gc', ...process.execArgv, outfile, ...rest], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
