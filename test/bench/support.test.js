import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generate } from '../../bench/support/generate.js';
import { polish } from '../../bench/support/polish.js';
import { markdownTable } from '../../bench/support/print.js';
import { lambdaMax, lowerBound, objective, TARGET_ERROR } from '../../bench/support/score.js';
import { searchTolerance } from '../../bench/support/search.js';
import { warmMedian } from '../../bench/support/timing.js';
import * as svrg from '../../src/index.js';

describe('the scorer', () => {
  const problems = fc
    .record({
      loss: fc.constantFrom('logistic', 'squared'),
      perRow: fc.constantFrom(undefined, 2),
      seed: fc.nat(),
    })
    .map((recipe) => ({ loss: recipe.loss, data: generate({ rows: 20, cols: 5, ...recipe }) }));
  const weights = fc.float64Array({ minLength: 5, maxLength: 5, min: -3, max: 3, noNaN: true });

  test('meets its bound at the known optimum of an orthogonal lasso', () => {
    const data = { X: { rows: 2, cols: 2, values: Float64Array.of(1, 0, 0, 1) }, y: Float64Array.of(3, 0.5) };
    const best = Float64Array.of(2, 0);
    expect(objective(data, 'squared', 0.5, best)).toBe(1.3125);
    expect(lowerBound(data, 'squared', 0.5, best)).toBe(1.3125);
  });

  test('never bounds the optimum above the objective of any weights', () => {
    fc.assert(
      fc.property(problems, weights, weights, ({ data, loss }, v, w) => {
        expect(lowerBound(data, loss, 0.05, v)).toBeLessThanOrEqual(objective(data, loss, 0.05, w) + 1e-12);
      }),
      { numRuns: 30 },
    );
  });

  test('proves zero optimal at λmax, and not below it', () => {
    const zero = new Float64Array(5);
    fc.assert(
      fc.property(problems, ({ data, loss }) => {
        const gap = (lambda) => objective(data, loss, lambda, zero) - lowerBound(data, loss, lambda, zero);
        expect(gap(lambdaMax(data, loss))).toBeCloseTo(0, 12);
        expect(gap(0.9 * lambdaMax(data, loss))).toBeGreaterThan(1e-4);
      }),
      { numRuns: 30 },
    );
  });
});

test.each(['logistic', 'squared'])('polishing closes the gap of a %s fit', async (loss) => {
  const data = generate({ rows: 300, cols: 40, perRow: 8, loss });
  const l1 = lambdaMax(data, loss) / 10;
  const [{ indices, values }] = (await svrg.fit(data, { loss, l1, intercept: false, tol: 1e-10 })).weights;
  const rough = new Float64Array(40).map((_, j) => 1.00001 * (values[indices.indexOf(j)] ?? 0));
  const gap = (w) => objective(data, loss, l1, w) - lowerBound(data, loss, l1, w);
  expect(gap(rough)).toBeGreaterThan(1e-7);
  expect(gap(polish(data, loss, l1, rough))).toBeLessThan(1e-8);
});

describe('the generator', () => {
  test('correlates neighbouring dense columns at 0.7', () => {
    const { rows, values } = generate({ rows: 20_000, cols: 3, loss: 'squared' }).X;
    const moment = (a, b) => {
      let sum = 0;
      for (let i = 0; i < rows; i++) sum += values[3 * i + a] * values[3 * i + b];
      return sum / rows;
    };
    expect([moment(2, 2), moment(1, 2), moment(0, 2)]).toEqual([1, 0.7, 0.49].map((v) => expect.closeTo(v, 1)));
  });

  test('gives sparse rows of distinct ascending columns, a few of them common and most rare', () => {
    const { indices, indptr } = generate({ rows: 2000, cols: 2000, perRow: 10, loss: 'logistic' }).X;
    expect(indptr.at(-1)).toBe(20_000);
    expect(indices.every((column, at) => at % 10 === 0 || column > indices[at - 1])).toBe(true);
    const counts = new Int32Array(2000);
    for (const column of indices) counts[column]++;
    counts.sort().reverse();
    expect(counts[9] / counts[99]).toBeGreaterThan(7);
    expect(counts[9] / counts[99]).toBeLessThan(13);
  });
});

describe('the search for a tolerance', () => {
  /** A peer whose error is in proportion to its tolerance, and which runs out of time below `tightest`. */
  async function search(needed, tightest = 0) {
    let stopped = 0;
    const result = await searchTolerance(0.1, async (tolerance) => {
      if (tolerance >= tightest) return { tolerance, error: (TARGET_ERROR * tolerance) / needed };
      stopped++;
    });
    return { ...result, stopped };
  }

  test('comes within a factor of 1.34 of the loosest that works', () =>
    fc.assert(
      fc.asyncProperty(fc.double({ min: -12, max: -0.1, noNaN: true }), async (exponent) => {
        const ratio = 10 ** exponent / (await search(10 ** exponent)).found.tolerance;
        expect(ratio).toBeGreaterThan(0.999);
        expect(ratio).toBeLessThan(1.345);
      }),
    ));

  test('finds one that lies just short of the time limit', async () => {
    expect((await search(5e-5, 3e-5)).found.tolerance).toBe(4.22e-5);
  });

  test('waits only once for a hopeless peer', async () => {
    const { found, timedOut, stopped } = await search(1e-12, 1e-3);
    expect([found, timedOut, stopped]).toEqual([undefined, true, 1]);
  });

  test('ends when no tolerance helps', async () => {
    const { found, timedOut } = await searchTolerance(0.1, async (tolerance) => ({ tolerance, error: 1 }));
    expect([found, timedOut]).toEqual([undefined, false]);
  });
});

test('a warm median leaves out the cold call and an outlier', async () => {
  const seconds = [0.9, 0.2, 0.8, 0.3];
  expect(await warmMedian(async () => seconds.shift())).toBe(0.3);
});

test('a table lines up its columns', () => {
  expect(markdownTable(['case', 'time'], [['a', '12.5 ms']]).split('\n')).toEqual([
    '| case |    time |',
    '| ---- | ------: |',
    '| a    | 12.5 ms |',
  ]);
});
