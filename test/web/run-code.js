// Runs the code that the page shows, in a folder that has only the files that the user had.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';

const RUNNERS = {
  javascript: (code) => [process.execPath, ['--input-type=module', '--eval', code]],
  shell: (code) => ['sh', ['-ec', `svrg() { "$NODE" node_modules/svrg/dist/node/cli.js "$@"; }\n${code}`]],
};

/** Gives the files that the code made. */
async function run(kind, code, files) {
  const cwd = mkdtempSync(join(tmpdir(), 'svrg-code-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/svrg'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  await promisify(execFile)(...RUNNERS[kind](code), { cwd, env: { ...process.env, NODE: process.execPath } });
  const given = ['node_modules', ...Object.keys(files).map((name) => name.split('/')[0])];
  const made = readdirSync(cwd).filter((name) => !given.includes(name));
  return Object.fromEntries(made.map((name) => [name, readFileSync(join(cwd, name), 'utf8')]));
}

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

/** The files that each kind of code on the page makes. */
export async function runShown(bench, files) {
  await bench.tab('Code');
  const runOne = async (kind) => run(kind, await bench.page.locator(`#${kind}`).textContent(), files);
  return Promise.all(Object.keys(RUNNERS).map(runOne));
}

/** Both kinds of code must give the page's model. Gives the other files that each made. */
export async function expectSameResults(bench, files, { digits = 7 } = {}) {
  await bench.tab('Model');
  const { weights, intercepts, options, loss, classes, encoding, offsets, inference } = await bench.model();
  return (await runShown(bench, files)).map((made) => {
    const { [Object.keys(made).find((name) => name.endsWith('-model.json'))]: text, ...others } = made;
    const model = JSON.parse(text);
    const sizes = Object.entries(options).map(([name, it]) => [
      name,
      typeof it === 'number' ? expect.closeTo(it, digits) : name === 'l2Factors' ? expect.anything() : it,
    ]);
    expect(model.options).toEqual(Object.fromEntries(sizes));
    expect([model.loss, model.classes, model.encoding, model.offsets]).toEqual([loss, classes, encoding, offsets]);
    expect(model.weights).toEqual(weights.map(({ indices, values }) => ({ indices, values: near(values, digits) })));
    expect(model.intercepts).toEqual(near(intercepts, digits));
    expect(model.inference?.kind).toBe(inference?.kind);
    return others;
  });
}
