import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { csvOf, orders } from '../io/large/support.js';
import { npyOf } from '../io/support.js';
import { testNeeding } from '../support/needs.js';
import { execute } from '../support/process.js';
import { scratch, svrg } from './support.js';

const CLI = resolve('dist/node/cli.js');
const ROWS = 4000;
const labels = Array.from({ length: ROWS }, (_, row) => (row < ROWS / 2 ? 'ham' : 'spam'));
const values = new Float32Array(3 * ROWS).map((_, at) => Math.sin(at) + (at % 3 === 0 && at >= 1.5 * ROWS));
const libsvm = labels
  .map((label, row) => `${label} ${[0, 1, 2].map((j) => `${j + 1}:${values[3 * row + j]}`).join(' ')}\n`)
  .join('');

function folder() {
  const path = scratch();
  mkdirSync(path('tmp'));
  const files = {
    'a.svm': libsvm,
    'a.npy': npyOf(values, '<f4', [ROWS, 3]),
    'a.npy.gz': gzipSync(npyOf(values, '<f4', [ROWS, 3])),
    'y.txt': `label\n${labels.join('\n')}\n`,
    'o.txt': labels.map((_, row) => (row % 5) / 10).join('\n'),
    'a.csv': csvOf(orders()),
    'a.jsonl': orders()
      .map((record) => JSON.stringify(record))
      .join('\n'),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  const run = (line, input) => svrg(line, { cwd: path('.'), input });
  return {
    path,
    run,
    leftovers: () => [...readdirSync(path('tmp')), ...readdirSync(path('.')).filter((it) => it.endsWith('.tmp'))],
  };
}

const roughly = (text) => JSON.parse(text, (_, it) => (typeof it === 'number' ? Number(it.toPrecision(10)) : it));

test('a fit from a pipe under a small budget reaches the same objective, and leaves no file', async () => {
  const { run, leftovers } = folder();
  const [whole, piped] = [
    await run('fit a.svm --l2 0.01 --tol 1e-10 --json'),
    await run('fit - --l2 0.01 --tol 1e-10 --json --memory 40MB --temporary-folder tmp', libsvm.repeat(40)),
  ];
  expect(piped.code, piped.stderr).toBe(0);
  expect(JSON.parse(piped.stdout).report.objective).toBeCloseTo(JSON.parse(whole.stdout).report.objective, 9);
  expect(leftovers()).toEqual([]);
});

describe('predict in blocks writes what it writes at once', () => {
  test.each([
    ['a.svm', 'a.svm --offsets o.txt'],
    ['a.svm', 'a.npy --labels y.txt --type probability'],
    ['a.svm', 'a.npy.gz --labels y.txt --offsets o.txt'],
    ['a.csv --target outcome', 'a.csv --keep id,town --type probability'],
    ['a.csv --target price --offsets weight', 'a.jsonl --keep id'],
  ])('fit %s, predict %s', async (training, data) => {
    const { path, run, leftovers } = folder();
    await run(`fit ${training} --l2 0.01 -o m.json`);
    const [whole, streamed] = [
      await run(`predict m.json ${data} --json -o whole.csv`),
      await run(`predict m.json ${data} --json -o streamed.csv --memory 100kB --temporary-folder tmp`),
    ];
    expect(streamed.stderr.replace(/.*held in memory.*\n/, '')).toBe(whole.stderr);
    expect(roughly(whole.stdout).metrics.rows).toBeGreaterThan(2900);
    expect(roughly(streamed.stdout)).toEqual(roughly(whole.stdout));
    expect(readFileSync(path('streamed.csv'), 'utf8')).toBe(readFileSync(path('whole.csv'), 'utf8'));
    expect(leftovers()).toEqual([]);
  });
});

test('predict needs no temporary file, and a late fault leaves the older output', async () => {
  const { path, run, leftovers } = folder();
  await run('fit a.npy --labels y.txt --l2 0.01 -o m.json');
  const line = 'predict m.json - --memory 100kB --temporary-folder absent -o p.csv';
  expect((await run(line, libsvm)).code).toBe(0);
  const before = readFileSync(path('p.csv'), 'utf8');
  for (const [flags, input, message] of [
    ['', `${libsvm}ham 1:x\n`, 'standard input: line 4001: the value of feature 1 is "x"'],
    ['', `${libsvm}ham 0:1\n`, 'there is an index 0, but the first'],
    ['--offsets o.txt', `${libsvm}ham 1:1\n`, 'o.txt: the file has 4,000 values, but 4,001 are needed'],
  ])
    expect(await run(`${line} ${flags}`, input)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(readFileSync(path('p.csv'), 'utf8')).toBe(before);
  expect(leftovers()).toEqual([]);
});

const testOnUnix = testNeeding('signals and a POSIX shell', process.platform !== 'win32');

/** Signals the command once it has taken far more from its pipe than the pipe holds, and still waits for the rest. */
async function stopped(line, cwd, signal) {
  const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd, stdio: ['pipe', 'ignore', 'ignore'] });
  await new Promise((written) => child.stdin.on('error', () => {}).write(libsvm.repeat(10), written));
  child.kill(signal);
  const [code, killedBy] = await once(child, 'close');
  return code ?? killedBy;
}

for (const [signal, ending] of Object.entries({ SIGINT: 130, SIGKILL: 'SIGKILL' })) {
  testOnUnix(`${signal} leaves no temporary file`, async () => {
    const { path, leftovers } = folder();
    expect(await stopped('fit - --memory 1MB --temporary-folder tmp', path('.'), signal)).toBe(ending);
    expect(leftovers()).toEqual([]);
  });
}

testOnUnix('Ctrl-C during predict leaves no half of its output', async () => {
  const { path, run, leftovers } = folder();
  await run('fit a.svm --l2 0.01 -o m.json');
  expect(await stopped('predict m.json - --memory 1MB -o p.csv', path('.'), 'SIGINT')).toBe(130);
  expect(leftovers()).toEqual([]);
  expect(readdirSync(path('.'))).not.toContain('p.csv');
});

testOnUnix('a temporary file that cannot be written is an error that names its folder', async () => {
  const { path, run, leftovers } = folder();
  const line = `ulimit -f 16; exec "${process.execPath}" "${CLI}" fit a.svm --memory 200kB --temporary-folder tmp`;
  const { code, stderr } = await execute(['sh', '-c', line], { cwd: path('.') });
  expect(code).toBe(1);
  expect(stderr).toMatch(
    /cannot write a temporary file in tmp: it reached the limit .* after [\d,]+ bytes; --temporary-folder/,
  );
  expect(leftovers()).toEqual([]);
  expect((await run('fit a.csv --memory 200kB --temporary-folder absent')).stderr).toMatch(
    'in absent: its folder does not exist',
  );
});
