import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withFlags } from '../../src/cli/flags.js';
import { fit } from '../../src/index.js';
import { csvOf, expectClose, sample, shopRows } from '../model/support.js';
import { dataFile, testWithData } from '../support/needs.js';
import { scratch, svrg } from './support.js';

const { X, signs } = sample();
const libsvm = X.map((x, i) => `${signs[i]} ${x.map((value, j) => `${j + 1}:${value}`).join(' ')}\n`).join('');

/** A folder with two data files, an older model, and any other files. */
function project(files = {}) {
  const at = scratch();
  const all = { 'a.svm': libsvm, 'shop.csv': csvOf(shopRows()), 'model.json': 'older', ...files };
  for (const [name, text] of Object.entries(all)) writeFileSync(at(name), text);
  return {
    run: (line, options) => svrg(line, { cwd: at('.'), ...options }),
    text: (name) => readFileSync(at(name), 'utf8'),
    newFiles: () => readdirSync(at('.')).filter((name) => !(name in all)),
  };
}

test('flags and the files they name give the model of the API, the same on disk and from --json', async () => {
  const weights = X.map((_, i) => 1 + (i % 2));
  const { run, text } = project({ 'w.txt': weights.join('\n'), 'up.txt': '0.1\ninf\n1\n1\n1\n1\n' });
  const flags = '--loss logistic --l1 1e-2 --lower -0.2 --upper up.txt --weights w.txt --no-intercept';
  const { code, stdout, stderr } = await run(`fit - ${flags} --json -o model.json`, { input: libsvm });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(text('model.json')).toBe(stdout);
  const options = { l1: 0.01, lower: -0.2, upper: [0.1, null, 1, 1, 1, 1], intercept: false };
  expect(JSON.parse(stdout).options).toEqual(options);
  expectClose(JSON.parse(stdout).report.objective, (await fit({ X, y: signs, weights }, options)).report.objective);
});

test.each([
  ['fit', 2, /missing required argument/],
  ['fit a.svm --l1-bal 1', 2, /Did you mean --l1-ball/],
  ['fit a.svm --l1=', 2, /--l1 must be a finite number, 0 or more, not ""/],
  ['fit absent.svm --l1-ball -1', 2, /--l1-ball must be a finite number, 0 or more, not -1/],
  ['fit absent.svm --l1 1 --simplex 1', 2, /--simplex cannot be combined with --l1/],
  ['fit shop.csv', 2, /--target must say which column/],
  ['fit absent.svm', 1, /absent.svm: there is no such file/],
  ['fit bad.svm', 1, /bad.svm: line 2/],
  ['fit a.svm --polyhedron a.svm', 1, /a.svm: this is not a polyhedron/],
  ['fit absent.svm --plot nowhere/p.svg', 1, /cannot write nowhere\/p.svg: its folder does not exist/],
  ['fit model.json', 2, /--output would overwrite model.json/],
  ['predict a.svm a.svm', 1, /a.svm: this is not an svrg model/],
])('svrg %s exits with %i and a message, and leaves the older model', async (line, exit, message) => {
  const { run, text, newFiles } = project({ 'bad.svm': '1 1:1\n-1 2:x\n' });
  const { code, stdout, stderr } = await run(`${line} -o model.json`);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at |`/);
  expect([code, stdout, text('model.json'), newFiles()]).toEqual([exit, '', 'older', []]);
});

test("options in a message become flags, but not in the user's own text", () => {
  expect(withFlags('`l1InfBall` and `maxPasses`, not "a `b`"')).toBe('--l1-inf-ball and --max-passes, not "a `b`"');
});

test('a fit that does not converge exits with 3, and its model is written', async () => {
  const { run, text } = project();
  const { code, stdout, stderr } = await run('fit a.svm --l1-ball 3 --method sgd --max-passes 3 -o model.json');
  expect([code, JSON.parse(text('model.json')).report.converged]).toEqual([3, false]);
  expect(stdout).toMatch(/^Not converged/);
  expect(stderr).toMatch(/warning: not converged.*--max-passes/);
});

test('Ctrl-C writes the best model so far, and exits with 3', async () => {
  const { run, text } = project();
  // The note of the inferred loss comes just before the solver starts.
  const onStderr = (seen, child) => /^note[^\n]*\n$/.test(seen) && setTimeout(() => child.kill('SIGINT'), 2000);
  const endless = '--l1-ball 3 --method sgd --tol 1e-15 --max-passes 1e12 --no-trace';
  const { code } = await run(`fit a.svm ${endless} -o model.json`, { onStderr });
  expect(code).toBe(3);
  expect(JSON.parse(text('model.json')).report).toMatchObject({ converged: false, stoppedBy: 'aborted' });
});

test('Ctrl-C ends the search of cv, which fits its best value so far, and exits with 3', async () => {
  const { run, text } = project();
  const onStderr = (seen, child) => /^note[^\n]*\n$/.test(seen) && setTimeout(() => child.kill('SIGINT'), 1500);
  const { code, stderr } = await run('cv a.svm --points 10000 --folds 50 --over l2 -o model.json', { onStderr });
  expect([code, JSON.parse(text('model.json')).report.converged]).toEqual([3, true]);
  expect(stderr).toMatch(/warning: the search was cut short at your request; this is the best of [\d,]+ values/);
});

test('cv and predict take a table to predictions, metrics and a plot', async () => {
  const { run, text } = project();
  const chosen = await run('cv shop.csv --target sold --points 10 --metric log-loss -o model.json --plot cv.svg');
  expect(chosen.stdout).toMatch(/one standard error[\s\S]*12 cells imputed[\s\S]*size/);
  expect(text('cv.svg')).toContain('held-out log loss');
  const piped = await run('predict model.json shop.csv');
  expect(piped.stdout).toMatch(/^sold\n((yes|no)\n){120}$/);
  expect(piped.stderr).toMatch(/accuracy +0\.[6-9][\s\S]*AUC[\s\S]*log loss/);
  const written = await run('predict model.json shop.csv --type probability -o p.csv');
  expect(written.stdout).toMatch(/^Measured on 120 rows/);
  expect(text('p.csv')).toMatch(/^probability\(no\),probability\(yes\)\n/);
});

test("predict reads with the model's index base, and placeholder labels only cost the metrics", async () => {
  const { run } = project({ 'zero.svm': '1 0:1 1:-1\n-1 0:-1 1:1\n', 'new.svm': '0 1:1\n' });
  await run('fit zero.svm --l2 1 -o model.json');
  const { code, stdout, stderr } = await run('predict model.json new.svm --json');
  expect([code, JSON.parse(stdout)]).toEqual([0, { predictions: [-1], classes: [-1, 1] }]);
  expect(stderr).toMatch(/no metrics/);
});

test('path prints a model for each value, and --weights may name a column', async () => {
  const { run } = project({ 'w.csv': csvOf([['x', 'w', 'y'], ...X.map((x, i) => [x[0], i % 3, x[0] + x[1]])]) });
  const { over, values, models } = JSON.parse(
    (await run('path w.csv --target y --weights w --over l1-ball --values 0,0.5 --json')).stdout,
  );
  expect([over, values, models[0].featureNames]).toEqual(['l1Ball', [0, 0.5], ['x']]);
  expectClose(
    models.map(({ weights }) => weights[0].values),
    [0.5],
  );
});

test('the demo finds its planted weights, and is quiet in a pipe', async () => {
  const { code, stdout, stderr } = await svrg('demo');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^Converged[\s\S]*gap[\s\S]*nonzeros[\s\S]*backend[\s\S]*found 30 of the 30/);
});

testWithData('cv on the census table as it stands predicts its test file to 85%', async () => {
  const { run } = project();
  await run(`cv ${dataFile('tables/adult.data.gz')} --target salary -o model.json`);
  const { stdout } = await run(`predict model.json ${dataFile('tables/adult.test.gz')} --json`);
  expect(JSON.parse(stdout).metrics.accuracy).toBeGreaterThanOrEqual(0.85);
});
