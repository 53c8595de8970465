import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, predict } from '../../src/index.js';
import { criticalValue, tails } from '../../src/model/inference/distributions.js';
import { expectClose, expectPlainJson, expectRefusal, policies, sample, toCsr } from './support.js';

/** From R, for each weight: the estimate, then the standard error and p-value, classical and robust. */
const FROM_R = JSON.parse(readFileSync(new URL('../fixtures/glm.json', import.meta.url), 'utf8'));
const expectDigits = (found, wanted, digits = 6) =>
  expect(Math.abs(found / wanted - 1), `${found} against ${wanted}`).toBeLessThan(10 ** -digits);

test.each(Object.keys(FROM_R))("the %s loss agrees with R's glm to six digits", async (loss) => {
  const { target, rows } = FROM_R[loss];
  const data = { X: policies(), weights: 'trust', offsets: 'exposure' };
  const ignore = ['claims', 'size', 'cost', 'lapsed'].filter((name) => name !== target);
  for (const [standardErrors, column] of [
    ['classical', 1],
    ['robust', 3],
  ]) {
    const model = await fit(data, { loss, target, ignore, standardErrors, ...(loss === 'tweedie' && { power: 1.3 }) });
    const { coefficients, collinear } = model.inference;
    expect(collinear).toEqual(['region=east']);
    expect(coefficients.map(({ feature }) => feature)).toEqual([
      '(intercept)',
      'region=north',
      'region=west',
      'age',
      'power',
    ]);
    for (const [k, { estimate, standardError, pValue }] of coefficients.entries()) {
      expectDigits(estimate, rows[k][0]);
      expectDigits(standardError, rows[k][column]);
      expectDigits(pValue, rows[k][column + 1], 5);
    }
    expect(model.intercepts[0]).toBe(coefficients[0].estimate);
    expect(model.report).toMatchObject({ converged: true, warnings: [] });
    expectPlainJson(model);
  }
});

test('tails and critical values are those of the tables', () => {
  expectDigits(criticalValue(0.05, Infinity), 1.959963984540054, 12);
  expectDigits(criticalValue(0.05, 1), Math.tan(0.475 * Math.PI), 12);
  expectDigits(criticalValue(0.05, 10), 2.228138851986, 11);
  expectDigits(tails(10, Infinity), 1.523970604832e-23, 11);
  expectDigits(tails(-3, 2), 1 - 3 / Math.sqrt(11), 12);
  expectDigits(tails(2.5, 1e8), tails(2.5, Infinity), 5);
  expect([tails(0, 5), tails(Infinity, 5)]).toEqual([1, 0]);
});

test('collinear and empty columns are named, and change no prediction', async () => {
  const { X, values: y } = sample({ cols: 3 });
  const wide = X.map((x) => [...x, x[0] - 2 * x[1], 0, 7]);
  const plain = await fit({ X, y }, { standardErrors: 'classical' });
  for (const matrix of [wide, toCsr(wide)]) {
    const model = await fit({ X: matrix, y }, { standardErrors: 'classical', standardize: true });
    expect(model.inference.collinear).toEqual(['3', '4', '5']);
    expect(model.notes.at(-1)).toMatch(/held at zero.*"3"/);
    expectClose(predict(model, wide), predict(plain, X), 1e-9);
    const ends = ({ inference }) => inference.coefficients.map(({ lower, upper }) => [lower, upper]);
    expectClose(ends(model), ends(plain), 1e-9);
  }
});

test('a feature that separates some rows gets a warning', async () => {
  const { X, signs: y } = sample({ cols: 3 });
  const marked = X.map((x, i) => [...x, Number(y[i] > 0 && i % 5 === 0)]);
  const { report } = await fit({ X: marked, y }, { standardErrors: 'classical' });
  expect(report.warnings.join()).toMatch(/separates the rows/);
});

test.each([
  [{ l1: 0.1 }, /cannot be combined with `l1`.*would be wrong/],
  [{ l2: 0.1 }, /cannot be combined with `l2`/],
  [{ lower: 0 }, /cannot be combined with `lower`/],
  [{ loss: 'quantile' }, /not quantile/],
])('standard errors are refused under %j', (options, message) => {
  const { X, values: y } = sample();
  return expectRefusal(() => fit({ X, y }, { ...options, standardErrors: 'robust' }), 'usage', message);
});
