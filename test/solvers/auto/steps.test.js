import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cv, fit, predict } from '../../../src/index.js';
import { losses } from '../../../src/problem/losses/index.js';
import { Penalty } from '../../../src/problem/penalty.js';
import { separable } from '../../../src/problem/regularizers/separable.js';
import { chooseSteps } from '../../../src/solvers/auto/choose-steps.js';
import { Iterate } from '../../../src/solvers/auto/iterate.js';
import { expectClose, toCsr } from '../../model/support.js';
import { dense, withHost } from '../paper/support.js';
import { converge, expectSameOptimum, planted, targetFor } from './support.js';

const SHAPES = {
  texts: { rows: 400, cols: 900, density: 0.03 },
  tall: { rows: 700, cols: 510 },
  wide: { rows: 30, cols: 600 },
  narrow: { rows: 300, cols: 10 },
};

test.each([
  ['texts', 0, 'dual-ascent'],
  ['texts', 0.01, 'working-set'],
  ['tall', 0, 'newton-cg'],
  ['wide', 0, 'row-space'],
  ['narrow', 0, 'working-set'],
])('%s data with an l1 penalty of %d starts with %s', (shape, l1, kind) => {
  const { X, binary } = planted(SHAPES[shape]);
  const matrix = shape === 'texts' ? toCsr(X) : dense(X);
  const problem = { X: matrix, loss: losses.logistic, outputs: 1, targets: Float64Array.from(binary), intercept: true };
  return withHost(problem, ({ host, origin }) => {
    const instance = {
      backend: host,
      penalty: new Penalty(separable({ l1, lower: -Infinity, upper: Infinity }), 0.01),
    };
    expect(chooseSteps(instance, new Iterate(instance, origin, true))[0].kind).toBe(kind);
  });
});

describe.each(['texts', 'tall', 'wide'])('on %s data', (shape) => {
  const data = planted(SHAPES[shape]);
  const X = shape === 'texts' ? toCsr(data.X) : data.X;

  test.each(['squared', 'logistic', 'squared-hinge', 'softmax'])(
    'l2 steps agree with working sets under the %s loss',
    async (loss) => {
      const given = { X, y: loss === 'squared-hinge' ? data.classes : targetFor(data, loss) };
      const options = { loss, l2: 0.02 };
      const model = await converge(given, options);
      // A bound that is never reached leaves the optimum as it is, and rules out every other kind of step.
      expectSameOptimum(model.report, (await converge(given, { ...options, lower: -1e3 })).report);
      expect((await converge(given, { ...options, threads: 1 })).weights).toEqual(model.weights);
    },
  );

  test('one SVM against the rest is the sum of the binary ones', async () => {
    const options = { loss: 'hinge', l2: 0.02 };
    const { report } = await converge({ X, y: data.classes }, options);
    let total = 0;
    for (const positive of [0, 1, 2])
      total += (await converge({ X, y: data.classes }, { ...options, positive })).report.objective;
    expectClose(report.objective, total, 2e-6);
  });
});

test('empty columns cost nothing, and keep their places', async () => {
  const data = planted({ rows: 20, cols: 6, density: 0.7 });
  const near = toCsr(data.X);
  const place = (j) => (j === 5 ? 2 ** 25 : 1000 * j);
  const far = { ...near, cols: 2 ** 25 + 1, indices: near.indices.map(place) };
  const options = { loss: 'logistic', l1: 0.01 };
  const [small, large] = [
    await converge({ X: near, y: data.binary }, options),
    await converge({ X: far, y: data.binary }, options),
  ];
  expect(large.features).toBe(far.cols);
  expect(large.weights).toEqual(small.weights.map(({ indices, values }) => ({ indices: indices.map(place), values })));
  expect(predict(large, far)).toEqual(predict(small, near));
  expect((await fit({ X: far, y: data.binary }, { ...options, warmStart: large })).report.newtonSteps).toBeLessThan(2);
});

test('cross-validation converges on targets that the features give exactly', async () => {
  const X = planted({ rows: 200, cols: 3 }).X.map((x) => x.map((value) => Math.round(100 * value)));
  const { report } = await cv({ X, y: X.map((x) => x[0] - 2 * x[1]) }, { standardize: true });
  expect(report).toMatchObject({ converged: true });
  expect(report.warnings.join()).not.toMatch(/did not converge/);
});

test('no solver imports a particular backend', () => {
  const files = readdirSync('src/solvers', { recursive: true }).filter((name) => name.endsWith('.ts'));
  expect(files.length).toBeGreaterThan(30);
  expect(files.filter((name) => /backends\/(cpu|webgpu)\//.test(readFileSync(`src/solvers/${name}`, 'utf8')))).toEqual(
    [],
  );
});
