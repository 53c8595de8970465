import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts for one test, as a function that gives the path of a file in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'svrg-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name) => join(folder, name);
}

/** Runs Node in a folder. `onStderr` hears all of standard error so far, and gets the process. */
export function node(args, { cwd, input = '', onStderr } = {}) {
  const child = spawn(process.execPath, args, { cwd });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
      if (name === 'stderr') onStderr?.(seen.stderr, child);
    });
  }
  child.stdin.on('error', () => {}).end(input);
  return new Promise((done) => child.on('close', (code, signal) => done({ code: code ?? signal, ...seen })));
}

/** Runs the built command. Its arguments hold no spaces. */
export const svrg = (line, options) => node([resolve('dist/node/cli.js'), ...line.split(' ').filter(Boolean)], options);
