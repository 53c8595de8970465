import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { csvOf, sample } from '../model/support.js';
import { scratch, svrg } from './support.js';

const { X, values, signs, names } = sample({ rows: 200, cols: 3 });

/** Cross-validates a model of a target, and gives its summary and a way to predict with it. */
async function modelOf(y) {
  const file = scratch();
  writeFileSync(file('rows.csv'), csvOf([['a', 'b', 'c', 'y'], ...X.map((row, i) => [...row, y[i]])]));
  const run = (line) => svrg(line, { cwd: file('') });
  const { stdout } = await run('cv rows.csv --target y --points 4 -o model.json');
  return [stdout, (flags) => run(`predict model.json rows.csv ${flags}`)];
}

test('intervals are written, and their coverage is shown', async () => {
  const [summary, predict] = await modelOf(values);
  expect(summary).toContain('from the errors on 200 held-out rows');
  const { stdout, stderr } = await predict('--type interval --level 0.8 --keep a');
  expect(stdout).toMatch(/^a,lower,upper\n([-\d.e]+,[-\d.e]+,[-\d.e]+\n){200}$/);
  expect(stderr).toMatch(/80% intervals cover 8\d\.\d% of these rows/);
  expect(await predict('--type interval --level 0.999')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('--level 0.999 needs 1,999 held-out rows, but the model had 200'),
  });
});

test('two classes get a held-out confusion matrix, calibration and the best threshold', async () => {
  const [summary, predict] = await modelOf(signs);
  expect(summary.match(/Confusion matrix.*/g)).toEqual(['Confusion matrix, on held-out rows']);
  const { stderr } = await predict('--threshold 0.2 --cost-ratio 4');
  expect(stderr).toMatch(/Calibration of the probability of 1\n.*\nAt a threshold of 0.2\n.*4 false alarms: 0\.\d+\n/s);
  expect((await predict('--threshold 20')).stderr).toContain('--threshold must be a number from 0 to 1');
});

test('reasons follow the predictions', async () => {
  const [, predict] = await modelOf(values);
  const { stdout } = await predict('--type interval --reasons 1');
  expect(stdout).toMatch(/^lower,upper,reason 1,contribution 1\n[-\d.]+,[-\d.]+,[abc] = /);
  const { kept, reasons } = JSON.parse((await predict('--reasons 1 --keep a --json')).stdout);
  expect([kept.a, reasons['reason 1'], reasons['contribution 1']].map(({ length }) => length)).toEqual([200, 200, 200]);
});

test('"not sure" is null in JSON', async () => {
  const [, predict] = await modelOf(names);
  const { predictions, metrics } = JSON.parse((await predict('--threshold 0.8 --json')).stdout);
  const unsure = predictions.filter((label) => label === null).length;
  expect(unsure).toBeGreaterThan(0);
  expect(metrics.atThreshold.answered).toBeCloseTo(1 - unsure / 200);
});
