import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, inject, test } from 'vitest';
import { run } from './support.js';

const { folder, repository } = inject('package');

const clone = join(folder, 'clone');

/** A clone with nothing installed or built. After the first time it has the compiled kernels, which take most of a build. */
async function newClone() {
  if (existsSync(clone)) await run(clone, 'git', 'clean', '-dfx', '--exclude', '*.generated.ts');
  else await run(folder, 'git', 'clone', '--branch', 'source', repository, clone);
  return clone;
}

test('npm start alone installs, builds and runs the demo', async () => {
  const { stdout } = await run(await newClone(), 'npm', 'start');
  expect(stdout).toMatch(/It found \d+ of the \d+ planted weights/);
});

test('npm test alone installs, builds and tests', async () => {
  const { stdout } = await run(await newClone(), 'npm', 'test', '--', 'test/exports.test.js');
  expect(stripVTControlCharacters(stdout)).toMatch(/Test Files +1 passed/);
});

test('npm install builds, changes no file of the repository, and is not repeated by the next build', async () => {
  await run(await newClone(), 'npm', 'install');
  expect(existsSync(join(clone, 'dist/node/cli.js'))).toBe(true);
  expect((await run(clone, 'git', 'status', '--short')).stdout).toBe('');
  expect(await run(clone, 'node', 'scripts/install.mjs')).toEqual({ stdout: '', stderr: '' });
});

test('no locked package compiles at install time, or is tied to one registry', () => {
  const locked = Object.entries(JSON.parse(readFileSync('package-lock.json', 'utf8')).packages);
  const having = (field) => locked.filter(([, entry]) => entry[field]).map(([path]) => path);
  expect(having('hasInstallScript')).toEqual(['node_modules/esbuild', 'node_modules/webgpu']);
  expect(having('resolved')).toEqual([]);
});
