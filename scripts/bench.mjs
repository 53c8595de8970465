// npm run bench -- NAME [ARGUMENT...] runs bench/NAME.ts or bench/NAME/main.ts. With no name it lists them, by their first lines.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const benchmarks = new Map(
  readdirSync('bench').flatMap((entry) => {
    const file = entry.endsWith('.ts') ? `bench/${entry}` : `bench/${entry}/main.ts`;
    return existsSync(file) ? [[entry.replace(/\.ts$/, ''), file]] : [];
  }),
);

const [name, ...rest] = process.argv.slice(2);
const chosen = benchmarks.get(name);
if (chosen) {
  const { status } = spawnSync(process.execPath, ['scripts/run.mjs', chosen, ...rest], { stdio: 'inherit' });
  process.exitCode = status ?? 1;
} else {
  if (name) console.error(`There is no benchmark named ${name}.\n`);
  console.log('Usage: npm run bench -- NAME [PART...]\n');
  for (const [name, file] of benchmarks)
    console.log(`  ${name.padEnd(10)}${readFileSync(file, 'utf8').split('\n')[0].slice(2)}`);
  process.exitCode = name ? 2 : 0;
}
