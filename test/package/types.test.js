import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { attempt, newProject, tool } from './support.js';

const { folder, tarball } = inject('package');
const cwd = join(folder, 'typed');

// This TypeScript's own library knows nothing of WebGPU.
beforeAll(() => newProject(cwd, '--omit=optional', tarball, 'typescript@5.4.5', '@types/node@20.19.43'));

const STRICT = {
  target: 'ES2022',
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  skipLibCheck: false,
  noEmit: true,
};
const IN_PAGE = { module: 'ESNext', moduleResolution: 'bundler', lib: ['ES2022', 'DOM'], types: [] };
const IN_NODE = { module: 'NodeNext', lib: ['ES2022'], types: ['node'] };

describe('the declarations compile in a strict project', () => {
  test.each([
    ['for a page, with our TypeScript', tool('tsc'), IN_PAGE, ['uses-svrg.ts']],
    ['for a page, with TypeScript 5.4', 'node_modules/.bin/tsc', IN_PAGE, ['uses-svrg.ts']],
    ['for Node, with TypeScript 5.4', 'node_modules/.bin/tsc', IN_NODE, ['uses-svrg.ts', 'uses-svrg-node.ts']],
  ])('%s', async (_, tsc, options, files) => {
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions: { ...STRICT, ...options }, files }));
    expect(await attempt(cwd, tsc)).toEqual({ code: 0, stdout: '', stderr: '' });
  });
});

test('@arethetypeswrong/cli finds no problem for an ES module', async () => {
  const { code, stdout } = await attempt(folder, tool('attw'), tarball, '--profile', 'esm-only');
  expect(code, stdout).toBe(0);
});
