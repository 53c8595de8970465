// What reaches a terminal, and what is left on disk.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { node, scratch, svrg } from './support.js';

const CLI = resolve('dist/node/cli.js');
const ODD = 'a\u001b[31m\u009b\u202e\u2067\u2028b';
const STEERING = /(?!\n)[\p{Cc}\p{Bidi_Control}\p{Zl}]/u;
const AS_TERMINAL = '--import=data:text/javascript,process.stdout.isTTY=true';

function oddTable(at) {
  const rows = Array.from({ length: 40 }, (_, i) => `${i % 7},${i % 7},${i % 3 ? 'p' : ODD},${i % 5 < 2 ? ODD : 'q'}`);
  writeFileSync(at('odd.csv'), [`x,copy${ODD.replace('\u2028', '')},kind,y`, ...rows].join('\n'));
}

test('no text from a file can steer the terminal, and files and pipes get it exactly', async () => {
  const at = scratch();
  oddTable(at);
  const cwd = at('.');
  const fitted = await svrg('fit odd.csv --target y --standard-errors classical -o m.json', { cwd });
  expect(fitted.stdout).toMatch(/copya \[31m/);
  const shown = (line) => node([AS_TERMINAL, CLI, ...line.split(' ')], { cwd });
  const [csv, json, piped] = await Promise.all([
    shown('predict m.json odd.csv --keep kind'),
    shown('predict m.json odd.csv --keep kind --json'),
    svrg('predict m.json odd.csv --keep kind', { cwd }),
  ]);
  for (const { stdout, stderr } of [fitted, csv, json]) expect(stdout + stderr).not.toMatch(STEERING);
  expect(csv.stdout).toContain('a\\u001b[31m\\u009b\\u202e');
  expect(JSON.parse(json.stdout).kept.kind[0]).toBe(ODD);
  expect(piped.stdout).toContain(ODD);
  expect(piped.stderr).not.toMatch(STEERING);
});

/** Runs a program that is held up while it saves a model, and sends it a signal then. */
async function signalled(at, signal, prelude = '') {
  const program = `
    import { open } from 'node:fs/promises';
    import { loadModel, saveModel } from ${JSON.stringify(resolve('dist/node/node.js'))};
    const handle = await open('test/fixtures/model-v1.json');
    Object.getPrototypeOf(handle).sync = () => new Promise((done) => {
      const timer = setTimeout(done, 60_000);
      globalThis.goOn = () => done(clearTimeout(timer));
      console.log('writing');
    });
    ${prelude}
    await saveModel(${JSON.stringify(at('m.json'))}, await loadModel('test/fixtures/model-v1.json'));
    await handle.close();`;
  writeFileSync(at('m.json'), 'old');
  const child = spawn(process.execPath, ['--input-type=module', '-e', program]);
  await once(child.stdout, 'data');
  expect(readdirSync(at('.'))).toHaveLength(2);
  child.kill(signal);
  const [code, ended] = await once(child, 'exit');
  return [code ?? ended, readdirSync(at('.')), readFileSync(at('m.json'), 'utf8') === 'old'];
}

test.each(['SIGTERM', 'SIGHUP', 'SIGINT'])('%s during a write leaves the old file and nothing else', async (signal) => {
  expect(await signalled(scratch(), signal)).toEqual([signal, ['m.json'], true]);
});

test('a program that handles the signal may finish the write, or exit', async () => {
  expect(await signalled(scratch(), 'SIGTERM', "process.on('SIGTERM', () => goOn());")).toEqual([0, ['m.json'], false]);
  expect(await signalled(scratch(), 'SIGTERM', "process.on('SIGTERM', () => process.exit(7));")).toEqual([
    7,
    ['m.json'],
    true,
  ]);
});
