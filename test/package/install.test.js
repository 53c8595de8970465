import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { testWithAdapter } from '../support/adapter.js';
import { attempt, newProject, run } from './support.js';

const { folder, tarball, project, repository } = inject('package');
const FIXTURES = 'test/fixtures/formats';
const PRICES = readFileSync('test/package/consumer/train.csv', 'utf8').match(/\d+$/gm).map(Number);

const fitCommand = (...flags) => [
  'node_modules/.bin/svrg',
  ...'fit train.csv --target price --loss squared --l1 0.1 --json'.split(' '),
  ...flags,
];

/** Fits by the command and by the API, and gives what the two wrote to standard error. */
async function fitBothWays(cwd, asked, backend = asked) {
  const command = await run(cwd, ...fitCommand('--backend', asked));
  const api = await run(cwd, 'node', 'fit.js', asked);
  const { report, predictions } = JSON.parse(api.stdout);
  expect(report).toMatchObject({ converged: true, backend });
  expect(JSON.parse(command.stdout).report).toMatchObject({ converged: true, backend, objective: report.objective });
  expect(predictions.map((price, i) => Math.abs(price - PRICES[i]) < 10)).toEqual(PRICES.map(() => true));
  return command.stderr + api.stderr;
}

describe.each([
  ['from npm pack', () => project],
  ['from a git URL', () => newProject(join(folder, 'from-git'), `git+${pathToFileURL(repository)}`)],
])('installed %s', (_, install) => {
  let cwd;
  beforeAll(async () => {
    cwd = await install();
  });

  test('the command and the API run on the CPU', () => fitBothWays(cwd, 'cpu'));

  testWithAdapter('the command and the API run on WebGPU', () => fitBothWays(cwd, 'webgpu'));

  test('the command draws a plot', async () => {
    await run(cwd, ...fitCommand('--plot', 'trace.svg'));
    expect(readFileSync(join(cwd, 'trace.svg'), 'utf8')).toMatch(/^<svg/);
  });

  test('the command serves the workbench', async () => {
    const server = attempt(cwd, 'node_modules/.bin/svrg', 'ui');
    onTestFinished(() => server.child.kill());
    const [greeting] = await Promise.race([once(server.child.stdout, 'data'), server.then(({ stderr }) => [stderr])]);
    expect(greeting).toContain('http://127.0.0.1');
    const page = await fetch(greeting.match(/http:\/\/127\.0\.0\.1\S+/)[0]);
    expect(await page.text()).toBe(readFileSync('dist/web/index.html', 'utf8'));
  });
});

describe('installed with --omit=optional', () => {
  const cwd = join(folder, 'lean');
  beforeAll(() => newProject(cwd, '--omit=optional', tarball));

  test('the command and the API run on the CPU, with nothing on standard error', async () => {
    expect(existsSync(join(cwd, 'node_modules/webgpu'))).toBe(false);
    expect(await fitBothWays(cwd, 'auto', 'cpu')).toBe('');
  });

  test.each([
    ['--backend webgpu', /npm install webgpu/],
    ['--plot trace.svg', /npm install @observablehq\/plot/],
  ])('%s says what to install', async (flags, advice) => {
    const { code, stderr } = await attempt(cwd, ...fitCommand(...flags.split(' ')));
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(advice) });
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test.each([
    ['table-zstd.parquet', 'table'],
    ['sparse-csr.npz', 'matrix'],
  ])('%s is read with the packages that remain', async (file, kind) => {
    const script = `console.log((await (await import('svrg/node')).loadData(process.argv[1])).kind)`;
    const output = await run(cwd, 'node', '--input-type=module', '-e', script, join(repository, FIXTURES, file));
    expect(output).toEqual({ stdout: `${kind}\n`, stderr: '' });
  });
});
