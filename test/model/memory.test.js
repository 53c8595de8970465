import { describe, expect, test, vi } from 'vitest';
import { layoutOf } from '../../src/backends/layout.js';
import { bytesIn } from '../../src/compute/budget.js';
import { cv, fit, path, SvrgError } from '../../src/index.js';
import { sharedDevice, testWithAdapter } from '../support/adapter.js';
import { describeInBlocks } from '../support/layouts.js';
import { countingSource, sortedProblem } from './large-data.js';
import { expectClose, expectRefusal } from './support.js';

const dense = { ...sortedProblem({ rows: 12_000, cols: 160 }), memory: '6.5MB' };
const sparse = { ...sortedProblem({ rows: 12_000, cols: 900, length: 120 }), memory: '8MB' };

/** Each certificate must cover the other's objective. */
function expectSameOptimum({ report }, { report: whole }) {
  expect(report).toMatchObject({ converged: true, stoppedBy: whole.stoppedBy });
  expect(whole.streamed).toBeUndefined();
  const slack = 1e-13 * whole.objective + (report.gap === null ? 2e-6 * whole.objective : 0);
  expect(report.objective - report.gap).toBeLessThanOrEqual(whole.objective + slack);
  expect(whole.objective - whole.gap).toBeLessThanOrEqual(report.objective + slack);
}

describe.each([
  ['dense', dense],
  ['sparse', sparse],
])('%s rows that exceed memory', (_, { X, memory, ...targets }) => {
  test.each([
    ['logistic, l2', 'signs', { loss: 'logistic', l2: 1e-3 }, 18],
    ['logistic, l1', 'signs', { loss: 'logistic', l1: 2e-3 }, 16],
    ['softmax', 'classes', { loss: 'softmax', l2: 1e-2 }, 18],
    ['ridge', 'values', { loss: 'squared', l2: 1e-3 }, 18],
    ['lasso, standardized', 'values', { loss: 'squared', l1: 1e-2, standardize: true }, 16],
    ['poisson, unit rows', 'counts', { loss: 'poisson', l2: 1e-4, normalizeRows: true }, 18],
    ['squared hinge, an l1 ball', 'signs', { loss: 'squared-hinge', l1Ball: 3 }, 20],
    ['one against the rest', 'classes', { loss: 'logistic', l1: 5e-3 }, 24],
    ['the group lasso', 'classes', { loss: 'softmax', l1L2: 1e-2 }, 14],
    ['hinge', 'signs', { loss: 'hinge', l2: 1e-2, tol: 1e-4 }, 60],
    ['quantile', 'values', { loss: 'quantile', l2: 1e-2, tol: 1e-4 }, 60],
  ])('%s reaches the same certified optimum in few passes', async (_, target, options, most) => {
    const source = countingSource(X);
    const y = targets[target];
    const model = await fit({ X: source, y }, { ...options, memory });
    expectSameOptimum(model, await fit({ X, y }, options));
    expect(model.report.streamed.passes).toBeCloseTo(source.given / X.rows, 0);
    expect(model.report.streamed.passes).toBeLessThanOrEqual(most);
  });

  test('a path has the same points', async () => {
    const [data, options] = [
      { X, y: targets.signs },
      { loss: 'logistic', points: 4, minRatio: 0.05 },
    ];
    const [streamed, whole] = [await path(data, { ...options, memory }), await path(data, options)];
    expectClose(streamed.values, whole.values, 1e-10);
    for (const [k, model] of streamed.models.entries()) expectSameOptimum(model, whole.models[k]);
    expect(streamed.models[3].report.streamed.passes).toBeGreaterThan(0);
  });

  test.each([
    ['logistic', 'signs', { over: 'l2', values: [0.1, 0.003] }],
    ['squared', 'values', { values: [0.1, 0.01], standardize: true }],
    ['hinge', 'signs', { values: [3, 0.01], over: 'l2', metric: 'auc', tol: 1e-5 }],
  ])('cross-validation under the %s loss has the same curve', async (loss, target, given) => {
    const [y, options] = [targets[target], { loss, folds: 2, tol: 1e-7, ...given }];
    const [streamed, whole] = [
      await cv({ X: countingSource(X), y }, { ...options, memory }),
      await cv({ X, y }, options),
    ];
    expectClose(streamed.cv.means, whole.cv.means, loss === 'hinge' ? 3e-3 : 1e-4);
    expectSameOptimum(streamed, whole);
  });
});

describe('a stream', () => {
  const { X, signs: y, memory } = dense;
  const options = { loss: 'logistic', l2: 1e-3, memory };

  test('takes weights, offsets, a constant column and one far from zero', async () => {
    const values = Float64Array.from(X.values, (x, at) => (at % X.cols === 3 ? 1e9 + x : at % X.cols === 7 ? 1 : x));
    const data = { X: { ...X, values }, y, weights: y.map((_, i) => i % 4), offsets: y.map((_, i) => Math.sin(i)) };
    expectSameOptimum(await fit(data, options), await fit(data, { ...options, memory: undefined }));
  });

  test('gives rows of any size unit length', async () => {
    const sizes = [1e-200, 1, 1e90];
    const values = Float64Array.from(X.values, (x, at) => x * sizes[Math.floor(at / X.cols) % 3]);
    const unit = { ...options, normalizeRows: true };
    expectSameOptimum(await fit({ X: { ...X, values }, y }, unit), await fit({ X, y }, { ...unit, memory: undefined }));
  });

  test('solves an SVM on wide, dense rows by dual ascent', async () => {
    const { X, signs: y } = sortedProblem({ rows: 3000, cols: 600 });
    const svm = { loss: 'hinge', l2: 0.3, tol: 1e-5 };
    const model = await fit({ X, y }, { ...svm, memory });
    expectSameOptimum(model, await fit({ X, y }, svm));
    expect(model.report).toMatchObject({ newtonSteps: 0, streamed: expect.anything() });
  });

  test('keeps a rare class at hand', async () => {
    const data = { X, y: y.map((_, i) => (i >= X.rows - 150 ? 1 : -1)) };
    const model = await fit(data, options);
    expectSameOptimum(model, await fit(data, { ...options, memory: undefined }));
    expect(model.report.streamed.passes).toBeLessThanOrEqual(16);
  });

  test('gives the standard errors of a fit in memory', async () => {
    const errorsOf = async (memory) =>
      (await fit({ X, y }, { loss: 'logistic', standardErrors: 'robust', memory })).inference.coefficients.map(
        (it) => it.standardError,
      );
    expectClose(await errorsOf(memory), await errorsOf(undefined), 1e-8);
  });

  test('gives one result on any number of threads', async () => {
    const [one, two] = [
      await fit({ X, y }, { ...options, threads: 1 }),
      await fit({ X, y }, { ...options, threads: 2 }),
    ];
    expect(one.weights).toEqual(two.weights);
  });

  test('tells the pass and the bytes read', async () => {
    const heard = [];
    const { report } = await fit({ X, y }, { ...options, onRead: (progress) => heard.push(progress) });
    const total = X.values.byteLength;
    expect(heard[0]).toMatchObject({ pass: 1, total });
    expect(heard[0].bytes).toBeLessThan(total / 10);
    expect(heard.at(-1)).toEqual({ pass: report.streamed.passes, bytes: total, total });
    expect(report.streamed.bytes).toBe(report.streamed.passes * total);
  });

  test('gives its best model when it is aborted, and has no read under way by then', async () => {
    const controller = new AbortController();
    let reading = 0;
    const source = countingSource(X, async (passes) => {
      reading++;
      if (passes > 2.5) controller.abort();
      await new Promise(setImmediate);
      reading--;
    });
    const error = await fit({ X: source, y }, { ...options, signal: controller.signal }).catch((thrown) => thrown);
    expect(error.model.report).toMatchObject({ stoppedBy: 'aborted', converged: false });
    expect(error.model.report.objective).toBeLessThan(0.6);
    expect(reading).toBe(0);
  });

  test('passes on the failure of its source', () => {
    const source = countingSource(X, (passes) => {
      if (passes > 2.5) throw new SvrgError('input', 'the file has changed');
    });
    return expectRefusal(() => fit({ X: source, y }, options), 'input', /the file has changed/);
  });

  test.each([memory, '1GB'])('names the row of a bad value, with a memory of %s', (memory) => {
    const source = countingSource({ ...X, values: X.values.with(9000 * X.cols + 5, Number.NaN) });
    return expectRefusal(() => fit({ X: source, y }, { ...options, memory }), 'input', /NaN in row 9000, column 5/);
  });

  test('sorts the indices of a matrix in memory', async () => {
    const own = { ...sparse.X, indices: sparse.X.indices.slice(), values: sparse.X.values.slice() };
    for (const array of [own.indices, own.values]) array.subarray(own.indptr[7000], own.indptr[7001]).reverse();
    const model = await fit({ X: own, y }, { ...options, memory: sparse.memory });
    expectSameOptimum(model, await fit({ X: sparse.X, y }, { ...options, memory: undefined }));
  });

  test('needs no memory for empty columns, and keeps their places', async () => {
    const wide = { ...sparse.X, cols: 9e6, indices: sparse.X.indices.map((j) => 1e4 * j + 7) };
    const model = await fit({ X: countingSource(wide), y }, { ...options, memory: sparse.memory });
    const plain = await fit({ X: sparse.X, y }, { ...options, memory: undefined });
    expectSameOptimum(model, plain);
    expect(model.features).toBe(9e6);
    expect(model.weights[0].indices).toEqual(plain.weights[0].indices.map((j) => 1e4 * j + 7));
  });

  test('refuses what needs all rows in memory', async () => {
    await expectRefusal(() => fit({ X, y }, { ...options, method: 'vrpsg' }), 'usage', /all 7.68 MB.*raise `memory`/);
    await expectRefusal(() => cv({ X, y }, { memory, folds: 'loo' }), 'usage', /loo needs all rows in one memory/);
  });
});

describeInBlocks((kind) => {
  const { X, signs: y, classes } = sortedProblem({ rows: 300, cols: 12 });
  const whole = (work) => {
    vi.restoreAllMocks();
    return work();
  };

  test.each(kind === 'shards' ? ['prox-svrg', 'afg'] : ['afg'])(
    "the paper's %s reaches the optimum",
    async (method) => {
      const solve = () => fit({ X, y }, { loss: 'logistic', l1: 0.01, l2: 0.05, method });
      expectSameOptimum(await solve(), await whole(solve));
    },
  );

  test('each fold is standardized by its own rows', async () => {
    const solve = () => cv({ X, y }, { over: 'l2', values: [0.1, 0.01], standardize: true, folds: 3, tol: 1e-9 });
    expectClose((await solve()).cv.means, (await whole(solve)).cv.means, 1e-5);
  });

  testWithAdapter('a device cross-validates', async () => {
    const options = { loss: 'softmax', over: 'l2', values: [0.1, 0.01], folds: 2 };
    const model = await cv({ X, y: classes }, { ...options, device: await sharedDevice() });
    const expected = await whole(() => cv({ X, y: classes }, options));
    expect(model.report.backend).toBe('webgpu');
    expectClose(model.cv.means, expected.cv.means, 1e-2);
    expectSameOptimum(model, expected);
  });
});

describe('the budget', () => {
  test('is a number of bytes or a size', async () => {
    const sizes = [1e6, '1GB', '1.5 gb', '512MiB', '2G', '900', '10 kB'];
    expect(sizes.map(bytesIn)).toEqual([1e6, 1e9, 1.5e9, 2 ** 29, 2 ** 31, 900, 1e4]);
    for (const memory of [0, -1, 'lots', '1 GBs', '', Number.NaN, null])
      await expectRefusal(() => fit({ X: [[1]], y: [1] }, { memory }), 'usage', /`memory` must be a size such as 1GB/);
  });

  test('that is too small for the weights says what would do', async () => {
    const data = { X: sparse.X, y: sparse.signs };
    const error = await fit(data, { l2: 0.1, memory: '100kB' }).catch((thrown) => thrown);
    expect(error.message).toMatch(
      /`memory` is 100 kB, but the vectors for 900 weights and 12,000 rows alone need more/,
    );
    const { report } = await fit(data, { l2: 0.1, memory: /at least (.*)$/.exec(error.message)[1] });
    expect(report.converged).toBe(true);
  });

  test('decides between one memory, shards and a stream', () => {
    const kindOf = (rows, budget) =>
      layoutOf({ X: { rows, cols: 1024, float32: true, read() {} }, outputs: 1 }, budget).kind;
    expect([kindOf(2e5, 14e9), kindOf(1.25e6, 14e9), kindOf(1.25e6, 1e9)]).toEqual(['whole', 'shards', 'stream']);
  });

  test.each([
    [
      'a WebAssembly memory',
      { rows: 12_000, cols: 1e4, float32: true, async read() {} },
      () => vi.spyOn(WebAssembly.Memory.prototype, 'grow'),
      /needs 480 MB in a WebAssembly/,
    ],
    ['an array', dense.X, () => vi.spyOn(Float64Array.prototype, 'slice'), /not enough memory to fit/],
  ])('is named when the system refuses %s, and the next fit works', async (_, X, spyOn, message) => {
    const spy = spyOn().mockImplementation(() => {
      throw new RangeError('Array buffer allocation failed');
    });
    const error = await fit({ X, y: dense.signs }, { l2: 1 }).catch((thrown) => thrown);
    spy.mockRestore();
    await expectRefusal(() => Promise.reject(error), 'backend', message);
    expect(error.message).toMatch(/`memory`/);
    expect((await fit({ X: dense.X, y: dense.signs }, { l2: 1 })).report.converged).toBe(true);
  });

  test('cannot make room for vectors past 4 GiB', () => {
    const X = { rows: 2, cols: 2e8, float32: true, starts: new Float64Array(3), read() {} };
    return expectRefusal(() => fit({ X, y: [1, 2] }, { loss: 'squared', memory: '1TB' }), 'backend', /only 4 GiB/);
  });
});
