import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, predict } from '../../src/index.js';
import { loadData } from '../../src/node.js';
import { dataFile, testWithData } from '../support/needs.js';
import { GRADES, only, patients } from './patients.js';
import { expectClose, expectPlainJson, expectRefusal, toCsr } from './support.js';

/** For each coefficient: the estimate, and its classical, robust and clustered standard errors. */
const FROM_R = JSON.parse(readFileSync(new URL('../fixtures/inference.json', import.meta.url), 'utf8'));
const FEATURES = ['arm', 'age', 'dose'];
const records = patients();
const table = (...fields) => only(records, ...FEATURES, ...fields);
const errorsOf = ({ inference }) => inference.coefficients.map(({ standardError }) => standardError);
const unbounded = ({ inference }) => inference.coefficients.filter(({ standardError }) => standardError === null);

const COX = { loss: 'cox', target: 'died', time: 'months' };
const CASES = {
  squared: { loss: 'squared', target: 'size' },
  logistic: { loss: 'logistic', target: 'died', offsets: 'shift' },
  poisson: { loss: 'poisson', target: 'visits', offsets: 'shift' },
  softmax: { loss: 'softmax', target: 'grade', reference: { arm: 'b', grade: 'fair' } },
  ordinal: { loss: 'ordinal', target: 'grade', levels: GRADES, offsets: 'shift' },
  efron: { ...COX, offsets: 'shift' },
  breslow: { ...COX, ties: 'breslow', offsets: 'shift' },
  spells: { ...COX, start: 'entry', strata: 'ward', offsets: 'shift' },
};

test.each(Object.keys(CASES))('%s agrees with R in classical, robust and clustered errors', async (name) => {
  const { offsets, ...options } = CASES[name];
  const named = [options.target, offsets, options.time, options.start, options.strata].filter(Boolean);
  const kinds = [
    { standardErrors: 'classical' },
    { standardErrors: 'robust' },
    { standardErrors: 'robust', clusters: 'clinic' },
  ];
  for (const [column, kind] of kinds.entries()) {
    const X = table('trust', ...named, ...(kind.clusters ? ['clinic'] : []));
    const model = await fit({ X, weights: 'trust', offsets }, { reference: { arm: 'b' }, ...options, ...kind });
    const { coefficients, collinear, clusters } = model.inference;
    expect([collinear, clusters, coefficients.length]).toEqual([['arm=b'], kind.clusters && 25, FROM_R[name].length]);
    for (const [k, { estimate, standardError }] of coefficients.entries()) {
      const row = FROM_R[name][k];
      expect(Math.abs(estimate - row[0]) / row[1]).toBeLessThan(1e-5);
      expect(Math.abs(standardError / row[column + 1] - 1)).toBeLessThan(1e-5);
    }
    expect(model.report).toMatchObject({ converged: true, warnings: [] });
    expectPlainJson(model);
  }
});

test("softmax's baseline class has no weights, and changes no probability", async () => {
  const X = table('grade');
  const plain = await fit(X, { target: 'grade', tol: 1e-12 });
  const model = await fit(X, { target: 'grade', standardErrors: 'classical', reference: { grade: 'mild' } });
  expect(model.inference.baseline).toBe('mild');
  expect([model.weights[3].values, model.intercepts[3]]).toEqual([[], 0]);
  expect(model.inference.coefficients[5]).toMatchObject({
    feature: '(intercept)',
    class: 'fair',
    estimate: model.intercepts[1],
  });
  expectClose(predict(model, X, { type: 'probability' }), predict(plain, X, { type: 'probability' }), 1e-4);
});

test.each([true, false])('softmax of two classes is logistic regression, with an intercept: %s', async (intercept) => {
  const X = records.map(({ age, size }, i) => [age, i % 2 && size, 2 * age]);
  const [y, clusters] = ['died', 'clinic'].map((field) => records.map((it) => it[field]));
  const options = { standardErrors: 'robust', clusters, intercept };
  const logistic = await fit({ X, y }, options);
  for (const matrix of [X, toCsr(X)]) {
    const model = await fit({ X: matrix, y }, { ...options, loss: 'softmax', standardize: true });
    expect(model.inference.collinear).toEqual(['2']);
    expectClose(errorsOf(model), errorsOf(logistic), 1e-6);
  }
});

test('a category that never has some class is named, and leaves the other errors finite', async () => {
  const X = table('grade').filter(({ arm, grade }) => arm !== 'c' || grade !== 'grave');
  const model = await fit(X, { target: 'grade', standardErrors: 'classical' });
  expect(unbounded(model)).toMatchObject([{ feature: 'arm=c', class: 'grave', pValue: 1 }]);
  expect(model.report.warnings.join()).toMatch(/no finite estimate.*"arm=c → grave"/);
});

test.each([
  [COX, ({ died }) => !died],
  [{ loss: 'ordinal', target: 'grade', levels: GRADES }, ({ grade }) => grade === 'grave'],
])('a category that separates is named under %j, and the others are as without its rows', async (options, allows) => {
  const X = table(options.target, options.time ?? 'age').filter((row) => row.arm !== 'c' || allows(row));
  const [model, without] = await Promise.all(
    [X, X.filter(({ arm }) => arm !== 'c')].map((rows) => fit(rows, { ...options, standardErrors: 'classical' })),
  );
  expect(unbounded(model)).toMatchObject([{ feature: 'arm=c' }]);
  expect(model.report.warnings.join()).toMatch(/no finite estimate.*"arm=c"/);
  const plain = await Promise.all([X, table(options.target, options.time ?? 'age')].map((rows) => fit(rows, options)));
  expect(plain[0].report.warnings.join()).toMatch(/grow without limit.*: "arm=c" \(never (with an event|"mild")\)/);
  expect(plain[1].report.warnings.join()).not.toMatch(/grow/);
  expectClose(errorsOf(model).filter(Boolean), errorsOf(without), 1e-5);
});

test('a column that is constant in each stratum is held at zero', async () => {
  const X = table('died', 'months', 'ward');
  const options = { ...COX, strata: 'ward', standardErrors: 'classical' };
  const model = await fit(
    X.map((row) => ({ floor: row.ward === 'east' ? 0.3 : 7.1, ...row })),
    options,
  );
  expect([model.inference.collinear, model.report.warnings]).toEqual([['floor', 'arm=a'], []]);
  expectClose(errorsOf(model), errorsOf(await fit(X, options)), 1e-7);
});

testWithData("the errors of age in two studies are those of R's survival", async () => {
  const [flchain, pbc] = await Promise.all(
    ['flchain', 'pbc_visits'].map((it) => loadData(dataFile(`everyday/${it}.csv.gz`))),
  );
  for (const [data, options, wanted] of [
    [flchain, { time: 'futime' }, [0.1041879, 0.0023932]],
    [flchain, { time: 'futime', ties: 'breslow' }, [0.1041756, 0.0023931]],
    [flchain, { time: 'futime', strata: 'sex' }, [0.1041408, 0.0023938]],
    [pbc, { time: 'stop', start: 'start', ignore: 'id' }, [0.0454869, 0.0105592]],
  ]) {
    const { inference } = await fit(data, { loss: 'cox', target: 'death', standardErrors: 'classical', ...options });
    const { estimate, standardError } = inference.coefficients.find(({ feature }) => feature === 'age');
    expectClose([estimate, standardError], wanted, 1e-7);
  }
});

test.each(['cox', 'ordinal'])('a streamed %s model is that of a fit in memory', async (loss) => {
  const rows = patients(6000);
  const X = rows.map(({ age, dose, shift }) => Array.from({ length: 60 }, (_, j) => [age, dose, shift][j] ?? 0));
  const y = rows.map(({ died, grade }) => (loss === 'cox' ? died : GRADES.indexOf(grade)));
  const options = { loss, standardErrors: 'classical', time: loss === 'cox' ? rows.map((it) => it.months) : undefined };
  const whole = await fit({ X, y }, options);
  const streamed = await fit({ blocks: () => [{ X, y }] }, { ...options, memory: '4MB' });
  expect(streamed.report.streamed).toBeDefined();
  const figures = (model) => [...errorsOf(model), ...(model.thresholds ?? model.survival.curves[0].hazards)];
  expectClose(figures(streamed), figures(whole), 1e-7);
});

test("an ordinal model's thresholds are those of its coefficients", async () => {
  const { thresholds, inference } = await fit(
    { X: table('grade', 'shift'), offsets: 'shift' },
    { loss: 'ordinal', target: 'grade', levels: GRADES, standardErrors: 'classical' },
  );
  expectClose(
    thresholds,
    inference.coefficients.slice(-3).map(({ estimate }) => estimate),
    1e-10,
  );
});

test('a few clusters get a warning, and a cluster of no weight is none', async () => {
  const weights = records.map((_, i) => Number(i % 6 > 0));
  const clusters = records.map((_, i) => i % 6);
  const model = await fit({ X: table('size'), weights }, { target: 'size', standardErrors: 'classical', clusters });
  expect(model.inference).toMatchObject({ kind: 'clustered', clusters: 5, test: 'z' });
  expect(model.report.warnings.join()).toMatch(/only 5 clusters/);
});

test.each([
  [{ reference: { arm: 'z' } }, 'input', /"z", but "arm" has only "a", "b"/],
  [{ reference: { arms: 'a' } }, 'input', /did you mean "arm"/],
  [{ reference: { age: 40 } }, 'input', /list it in `categorical`/],
  [{ reference: { died: 1 } }, 'input', /only softmax has a baseline class; see `positive`/],
  [{ reference: { arm: 'b' }, intercept: false }, 'usage', /no intercept to take its place/],
  [{ reference: { arm: 'b' }, standardErrors: undefined }, 'usage', /`reference` needs `standardErrors`/],
  [{ clusters: records.map(() => 'one') }, 'input', /two clusters or more/],
  [{ clusters: records.map((_, i) => (i === 7 ? null : i)) }, 'input', /`clusters`\[7\] is missing/],
  [{ clusters: 'died' }, 'usage', /both `target` and `clusters`/],
])('refusal %#', (options, code, message) =>
  expectRefusal(() => fit(table('died'), { target: 'died', standardErrors: 'robust', ...options }), code, message),
);
