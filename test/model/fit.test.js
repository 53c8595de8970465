import { describe, expect, test } from 'vitest';
import { convergenceRate, fit, namedWeights, predict, smoothness } from '../../src/index.js';
import {
  csvOf,
  denseWeights,
  expectClose,
  expectPlainJson,
  expectRefusal,
  read,
  sample,
  shopRows,
  sum,
  toCsr,
} from './support.js';

const { X, values, signs, names } = sample();
const tol = 1e-12;
const same = (a, b, tolerance = 1e-4) => {
  expectClose(a.report.objective, b.report.objective, 1e-6);
  for (const c of a.weights.keys()) expectClose(denseWeights(a, c), denseWeights(b, c), tolerance);
};

describe('the objective', () => {
  test('is that of the contract, at the weights returned', async () => {
    const weights = X.map((_, i) => i % 4);
    const linear = [0.01, -0.02, 0, 0.03, 0, 0];
    const penaltyFactors = [1, 0, 2, 1, 0.5, 1];
    const model = await fit({ X, y: signs, weights }, { l1: 0.02, l2: 0.1, linear, penaltyFactors });
    const w = denseWeights(model);
    const losses = predict(model, X, { type: 'score' }).map((z, i) => weights[i] * Math.log1p(Math.exp(-signs[i] * z)));
    const penalty = sum(w.map((v, j) => linear[j] * v + 0.02 * penaltyFactors[j] * Math.abs(v) + 0.05 * v * v));
    expectClose(model.report.objective, sum(losses) / sum(weights) + penalty, 1e-12);
    expect(model.report).toMatchObject({ converged: true, tol: 1e-6, warnings: [] });
  });

  test('is the same for every layout of X, and the arrays are left as they were', async () => {
    const csr = toCsr(X);
    const before = structuredClone(csr);
    const layouts = [
      csr,
      { rows: 90, cols: 6, values: Float64Array.from(X.flat()), indptr: undefined },
      { ...csr, indptr: [...csr.indptr], indices: BigInt64Array.from(csr.indices, BigInt), values: [...csr.values] },
      X.map((row) => Float64Array.from(row)),
    ];
    const options = { l1: 0.05, normalizeRows: true, standardize: true, tol };
    const expected = await fit({ X, y: values }, options);
    for (const layout of layouts) same(await fit({ X: layout, y: values }, options), expected);
    expect(csr).toEqual(before);
  });

  test('takes integer weights as repeated rows, even where a class has no weight', async () => {
    const y = names.with(0, 'absent');
    const weights = X.map((_, i) => i % 3);
    const repeat = (list) => list.flatMap((entry, i) => new Array(weights[i]).fill(entry));
    const weighted = await fit({ X, y, weights }, { l2: 0.1, tol });
    expect(weighted.classes).toEqual(['high', 'low', 'middle']);
    same(weighted, await fit({ X: repeat(X), y: repeat(y) }, { l2: 0.1, tol }));
  });

  test('with balanced classes weighs each row by the inverse size of its class', async () => {
    const weights = names.map((name) => 1 / names.filter((other) => other === name).length);
    same(
      await fit({ X, y: names }, { l2: 0.1, classWeight: 'balanced', tol }),
      await fit({ X, y: names, weights }, { l2: 0.1, tol }),
    );
  });

  test('under standardize bounds the scaled weights, and the model has them in the units of the data', async () => {
    const options = { l1: 0.05, upper: 0.8, tol };
    const model = await fit({ X, y: values }, { ...options, standardize: true });
    const deviations = X[0].map((_, j) =>
      Math.sqrt(sum(X.map((x) => x[j] ** 2)) / 90 - (sum(X.map((x) => x[j])) / 90) ** 2),
    );
    expectClose(
      model.scales,
      deviations.map((it) => 1 / it),
      1e-12,
    );
    const scaled = await fit({ X: X.map((x) => x.map((it, j) => it / deviations[j])), y: values }, options);
    expectClose(
      denseWeights(model),
      denseWeights(scaled).map((w, j) => w / deviations[j]),
    );
    expectClose(denseWeights(model)[0] * deviations[0], 0.8, 1e-12);
  });

  test('takes a bound for each feature, for every output', async () => {
    const y = values.map((value) => [value, -value]);
    const model = await fit({ X, y }, { lower: [0, null, -Infinity, 0.5, 0, 0], upper: [0.2, 0, Infinity, 0.5, 1, 1] });
    expect(denseWeights(model, 0)).toMatchObject({ 0: 0.2, 3: 0.5 });
    expect(denseWeights(model, 1)).toMatchObject({ 0: 0, 1: 0, 3: 0.5 });
  });

  test('takes any group ids, and leaves a group with a factor of zero free', async () => {
    const groups = ['b', 7, 'b', 7, 'a', 'a'];
    const model = await fit({ X, y: values }, { l1InfBall: 0, groups, penaltyFactors: [1, 0, 1, 0, 1, 1] });
    expect(model.weights[0].indices).toEqual([1, 3]);
  });
});

describe('labels', () => {
  const options = { l2: 0.1 };

  test.each([
    [0, 1],
    [-0.5, 1e-9],
    ['no', 'yes'],
    ['9', '10'],
    [false, true],
  ])('the greater of %s and %s is positive', async (low, high) => {
    const model = await fit({ X, y: signs.map((sign) => (sign > 0 ? high : low)) }, options);
    expect(model.classes).toEqual([low, high]);
    expect(model.weights).toEqual((await fit({ X, y: signs }, options)).weights);
  });

  test('positive may pick the lesser label, or merge several', async () => {
    const flipped = await fit({ X, y: signs }, { ...options, positive: -1 });
    expect(flipped.classes).toEqual([1, -1]);
    expect(predict(flipped, X)).toEqual(predict(await fit({ X, y: signs }, options), X));
    const merged = await fit({ X, y: names }, { ...options, positive: 'Middle, high' });
    expect(merged).toMatchObject({ classes: [-1, 1], positive: ['high', 'middle'] });
    same(merged, await fit({ X, y: names.map((name) => name !== 'low') }, options));
  });

  test.each(['logistic', 'squared-hinge', 'hinge'])('%s fits each of three classes against the rest', async (loss) => {
    const shared = { loss, l2: 0.1, intercept: false, tol: 1e-9 };
    const model = await fit({ X, y: names }, shared);
    const alone = await Promise.all(model.classes.map((positive) => fit({ X, y: names }, { ...shared, positive })));
    for (const [c, one] of alone.entries()) expectClose(denseWeights(model, c), denseWeights(one), 1e-3);
    expectClose(model.report.objective, sum(alone.map(({ report }) => report.objective)));
    expect(model.report.converged).toBe(true);
    expect(model.report.gap).toBeLessThanOrEqual(1e-9 * model.report.objective);
  });

  test.each(['logistic', 'squared-hinge'])('%s adds over classes that share one ball', async (loss) => {
    const apart = await fit({ X, y: names }, { loss, l2: 0.1, tol });
    const together = await fit({ X, y: names }, { loss, l2: 0.1, l1Ball: 1e3, tol: 1e-10 });
    expect(together.report.converged).toBe(true);
    same(together, apart, 1e-3);
  });

  test.each([
    ['two values', signs, 'logistic'],
    ['text', names, 'softmax'],
    ['codes from 0', X.map((_, i) => i % 4), 'softmax'],
    ['grades from 3', X.map((_, i) => 3 + (i % 4)), 'squared'],
    ['whole numbers that seldom repeat', X.map((_, i) => i % 40), 'squared'],
    ['real numbers', values, 'squared'],
  ])('the loss for %s is inferred, and a note says so', async (_, y, loss) => {
    const heard = [];
    const model = await fit({ X, y }, { ...options, onNote: (note) => heard.push(note) });
    expect(model.loss).toBe(loss);
    const pointers = y === names ? ['looks like ratings'] : [];
    expect(heard).toEqual([`the loss is ${loss}`, ...pointers].map((text) => expect.stringContaining(text)));
    expect(model.notes).toEqual(heard);
  });
});

describe('the model', () => {
  test.each([
    { lower: [-Infinity, -0, 0, null, -1, -1], upper: Infinity, l1: -0 },
    { l1Ball: 0, intercept: false, trace: true },
    { polyhedron: { C: [Float64Array.of(1, 1, -0, 0, 0, 0)], b: Float32Array.of(0), Aeq: undefined } },
    { loss: 'hinge', l2: 0.1, standardize: true, intercept: false },
    { l1Inf: 0.01, groups: Int32Array.of(1, 1, 2, 2, 3, 3), method: 'vrpsg', maxPasses: 6 },
  ])('is plain JSON, and its options give the same fit again: %#', async (options) => {
    const data = { X, y: signs.map((sign) => (sign > 0 ? 1 : -0)) };
    const model = await fit(data, options);
    expectPlainJson(model);
    const { method, maxPasses } = options;
    expect((await fit(data, { ...model.options, loss: model.loss, method, maxPasses })).weights).toEqual(model.weights);
  });

  test('of an SVM holds support vectors that add up to its weights', async () => {
    const model = await fit({ X, y: signs }, { loss: 'hinge', l2: 0.1, intercept: false, tol: 1e-10 });
    const [{ indices, values: duals }] = model.supportVectors;
    expect(indices.length).toBeLessThan(90);
    expectClose(
      X[0].map((_, j) => sum(indices.map((row, k) => duals[k] * X[row][j])) / 0.1),
      denseWeights(model),
      1e-4,
    );
  });

  test('of a table has its names, and takes a list with one value a column', async () => {
    const model = await fit(await read(csvOf(shopRows())), {
      target: 'SOLD',
      l1: 1e4,
      penaltyFactors: [1, 1, 0],
      l2: 0.01,
    });
    expect(model).toMatchObject({
      targetNames: ['sold'],
      classes: ['no', 'yes'],
      imputed: [{ column: 'price', cells: 12 }],
    });
    expect(
      namedWeights(model)
        .map(({ feature }) => feature)
        .sort(),
    ).toEqual(['colour=blue', 'colour=green', 'colour=red']);
    expectPlainJson(model);
  });

  test('keeps the zeros in front of a class code', async () => {
    const data = await read(csvOf([['x', 'zip'], ...X.map((x, i) => [x[0], signs[i] > 0 ? '007' : '010'])]));
    expect((await fit(data, { target: 'zip', l2: 0.1 })).classes).toEqual(['007', '010']);
  });

  test('is a warm start that needs no step', async () => {
    const options = { l1: 0.01, standardize: true };
    const warmStart = await fit({ X, y: names }, { ...options, tol });
    const { report } = await fit({ X, y: names }, { ...options, warmStart });
    expect(report.converged).toBe(true);
    expect(report.epochs + report.newtonSteps).toBe(0);
    await expectRefusal(
      () => fit({ X, y: signs }, { warmStart }),
      'input',
      /3 outputs, but this problem has 6 features and 1/,
    );
  });

  test("that ran out of passes says so, with advice, and the paper's methods keep a trace", async () => {
    const { report } = await fit({ X, y: signs }, { l1Ball: 3, method: 'vrpsg', maxPasses: 6 });
    expect(report).toMatchObject({ converged: false, stoppedBy: 'max-passes' });
    expect(report.warnings.join()).toMatch(/raise `maxPasses`/);
    expect(report.trace.length).toBeGreaterThan(1);
  });
});

describe("a user's prox", () => {
  const shrink = (w, step) => w.map((v) => Math.sign(v) * Math.max(Math.abs(v) - 0.1 * step, 0));
  const data = { X, y: values };

  test('with its value solves what the built-in penalty solves', async () => {
    const proxValue = (w) => 0.1 * sum(w.map(Math.abs));
    same(await fit(data, { prox: shrink, proxValue, tol: 1e-10 }), await fit(data, { l1: 0.1, tol }), 1e-3);
  });

  test('may project in place', async () => {
    const prox = (w) => {
      for (const [j, v] of w.entries()) w[j] = Math.max(v, 0);
    };
    same(await fit(data, { prox, tol: 1e-10 }), await fit(data, { lower: 0, tol }), 1e-3);
  });

  test.each([
    [{ prox: shrink }, /not a projection.*`proxValue`/],
    [{ prox: () => [1] }, /return 6 numbers, but returned an array of length 1/],
    [{ prox: async (w) => w }, /returned a promise/],
    [{ prox: (w) => w.fill(Number.NaN, 2) }, /NaN for weight 2/],
    [{ prox: shrink, proxValue: () => {} }, /`proxValue` must return a finite number/],
  ])('is checked: %#', (options, message) => expectRefusal(() => fit(data, options), 'usage', message));
});

describe('an abort', () => {
  const slow = { l1Ball: 5, method: 'sgd', tol: 1e-15, maxPasses: 1e9 };

  test('rejects with the best model so far, marked as not converged', async () => {
    const controller = new AbortController();
    const onProgress = ({ passes }) => passes > 3 && controller.abort('enough');
    const error = await fit({ X, y: signs }, { ...slow, signal: controller.signal, onProgress }).catch((it) => it);
    expect(error).toMatchObject({ name: 'AbortError', cause: 'enough' });
    expect(error.model.report).toMatchObject({ converged: false, stoppedBy: 'aborted' });
    expect(error.model.report.objective).toBeLessThan(Math.LN2);
    expectPlainJson(error.model);
  });

  test('before the start rejects with no model', async () => {
    const error = await fit({ X, y: signs }, { signal: AbortSignal.abort('early') }).catch((it) => it);
    expect(error).toMatchObject({ name: 'AbortError', cause: 'early', model: undefined });
  });

  test('among the classes of an SVM gives the true objective of what was reached', async () => {
    const controller = new AbortController();
    const options = { loss: 'hinge', l2: 0.1, signal: controller.signal, onProgress: () => controller.abort() };
    const { model } = await fit({ X, y: names }, options).catch((it) => it);
    const hinges = predict(model, X, { type: 'score' }).flatMap((row, i) =>
      row.map((z, c) => Math.max(0, 1 - (model.classes[c] === names[i] ? z : -z))),
    );
    const squares = sum(model.weights.flatMap((it) => it.values.map((w) => w * w)));
    expect(model.report.converged).toBe(false);
    expectClose(model.report.objective, sum(hinges) / 90 + 0.05 * squares, 1e-9);
  });
});

test("smoothness gives the paper's constants, which convergenceRate takes", async () => {
  const constants = X.map((x) => sum(x.map((it) => it * it)) / 4);
  const { lAvg, lMax, lP } = await smoothness({ X, y: signs }, { intercept: false, sampling: 'uniform' });
  expectClose([lAvg, lMax, lP], [sum(constants) / 90, Math.max(...constants), Math.max(...constants)], 1e-12);
  expect(convergenceRate({ lP, step: 0.1 / lP, inner: 1e6, beta: 1 })).toBeCloseTo(2 / 3, 2);
});
