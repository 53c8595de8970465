// Runs the code that the page shows, in a folder that has only the files that the user had.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';

export const RUNNERS = {
  javascript: (code) => [process.execPath, ['--input-type=module', '--eval', code]],
  shell: (code) => ['sh', ['-ec', `svrg() { "$NODE" node_modules/svrg/dist/node/cli.js "$@"; }\n${code}`]],
};

/** Gives the files that the code made. */
export async function run(kind, code, files) {
  const cwd = mkdtempSync(join(tmpdir(), 'svrg-code-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/svrg'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  await promisify(execFile)(...RUNNERS[kind](code), { cwd, env: { ...process.env, NODE: process.execPath } });
  const made = readdirSync(cwd).filter((name) => name !== 'node_modules' && !(name in files));
  return Object.fromEntries(made.map((name) => [name, readFileSync(join(cwd, name), 'utf8')]));
}

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

/** Both kinds of code must give the page's model and, if `predictions` is given, that file. */
export async function expectSameResults(bench, files, { predictions, digits = 7 } = {}) {
  await bench.tab('Model');
  const { weights, intercepts, options, loss, classes, encoding, offsets, inference } = await bench.model();
  await bench.tab('Code');
  for (const kind of Object.keys(RUNNERS)) {
    const made = await run(kind, await bench.page.locator(`#${kind}`).textContent(), files);
    const [modelName, ...others] = Object.keys(made).sort();
    const model = JSON.parse(made[modelName]);
    const sizes = Object.entries(options).map(([name, it]) => [
      name,
      typeof it === 'number' ? expect.closeTo(it, digits) : it,
    ]);
    expect(model.options).toEqual(Object.fromEntries(sizes));
    expect([model.loss, model.classes, model.encoding, model.offsets]).toEqual([loss, classes, encoding, offsets]);
    expect(model.weights).toEqual(weights.map(({ indices, values }) => ({ indices, values: near(values, digits) })));
    expect(model.intercepts).toEqual(near(intercepts, digits));
    expect(model.inference?.kind).toBe(inference?.kind);
    expect(others.map((name) => made[name])).toEqual(predictions ? [predictions] : []);
  }
}
