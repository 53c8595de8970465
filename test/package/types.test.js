import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { attempt, newProject, run, tool } from './support.js';

const { folder, tarball } = inject('package');
const cwd = join(folder, 'typed');

// This TypeScript's own library knows nothing of WebGPU.
beforeAll(async () => {
  await newProject(cwd, '--omit=optional', tarball, 'typescript@5.4.5', '@types/node@20.19.43');
  const { fit } = await import('../../dist/node/index.js');
  const x = [1, 2, 3, 4];
  const targets = { prices: x, towns: ['Ayr', 'Ayr', 'Bath', 'Cork'], several: x.map((it) => [it, -it]) };
  for (const [name, y] of Object.entries(targets))
    writeFileSync(join(cwd, `${name}.json`), JSON.stringify(await fit({ X: x.map((it) => [it]), y }, { l2: 1 })));
});

const STRICT = {
  target: 'ES2022',
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  skipLibCheck: false,
  resolveJsonModule: true,
  declaration: true,
  emitDeclarationOnly: true,
  outDir: 'declared',
};
const IN_PAGE = { module: 'ESNext', moduleResolution: 'bundler', lib: ['ES2022', 'DOM'], types: [] };
const IN_NODE = { module: 'NodeNext', lib: ['ES2022'], types: ['node'] };
const FILES = ['uses-svrg.ts', 'predictions.ts', 'imports-model.ts', 'wraps-svrg.ts'];

describe('the declarations compile in a strict project', () => {
  test.each([
    ['for a page, with our TypeScript', tool('tsc'), IN_PAGE, FILES],
    ['for a page, with TypeScript 5.4', 'node_modules/.bin/tsc', IN_PAGE, FILES],
    [
      'with plain `strict`',
      tool('tsc'),
      { ...IN_PAGE, exactOptionalPropertyTypes: false, noUncheckedIndexedAccess: false },
      FILES,
    ],
    ['for Node, with TypeScript 5.4', 'node_modules/.bin/tsc', IN_NODE, [...FILES, 'uses-svrg-node.ts']],
  ])('%s', async (_, tsc, options, files) => {
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions: { ...STRICT, ...options }, files }));
    expect(await attempt(cwd, tsc)).toEqual({ code: 0, stdout: '', stderr: '' });
  });
});

test('the predictions have the types that the compiler gives them', async () => {
  await run(cwd, tool('esbuild'), 'predictions.ts', '--outfile=predictions.mjs', '--log-level=error');
  expect(await attempt(cwd, process.execPath, 'predictions.mjs')).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('@arethetypeswrong/cli finds no problem for an ES module', async () => {
  const { code, stdout } = await attempt(folder, tool('attw'), tarball, '--profile', 'esm-only');
  expect(code, stdout).toBe(0);
});
