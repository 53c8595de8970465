import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { dot, range } from '../../src/linalg/vector.js';
import { losses } from '../../src/problem/losses/index.js';
import { Penalty } from '../../src/problem/penalty.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import { fullSmoothness, rowSmoothness } from '../../src/solvers/paper/lipschitz.js';
import { Sampler } from '../../src/solvers/sampling.js';
import { convergenceRate, epochsNeeded, smoothnessOf } from '../../src/solvers/theory.js';
import { dense, distance, solve, sparse, withHost } from './paper/support.js';

describe('the constants', () => {
  const table = [
    [3, 4],
    [0, 0],
    [1, 0],
  ];
  const problem = { X: sparse(table), loss: losses.logistic, outputs: 1, targets: Float64Array.of(1, -1, 1) };

  test.each([
    [{}, 26 / 12, 25 / 4],
    [{ X: dense(table), loss: losses.squared }, 26 / 3, 25],
    [{ intercept: true }, 29 / 12, 26 / 4],
    [{ normalizeRows: true }, 2 / 12, 1 / 4],
    [{ weights: Float64Array.of(0, 1, 2) }, 2 / 12, 2 / 4],
  ])('are those worked out from the rows, case %#', async (change, average, largest) => {
    const changed = { ...problem, intercept: false, ...change };
    const [lAvg, lMax] = [average, largest].map((value) => expect.closeTo(value, 12));
    expect(await smoothnessOf(changed)).toEqual({ lAvg, lMax, lP: lAvg });
    expect(await smoothnessOf(changed, { sampling: 'uniform' })).toEqual({ lAvg, lMax, lP: lMax });
  });

  test('refuse an unknown sampling', () =>
    expect(smoothnessOf(problem, { sampling: 'even' })).rejects.toThrow('`sampling` must be lipschitz or uniform'));
});

describe('the formulas', () => {
  const rateTerms = { lP: 2, step: 0.05, inner: 200_000, beta: 1e-3 };
  const epochTerms = { rate: 0.5, initialError: 1, epsilon: 1e-3, delta: 0.01 };

  test("give the paper's example: ρ is about 5/6 at η = 0.1/L_P and m = 100 L_P/β", () =>
    expect(convergenceRate(rateTerms)).toBeCloseTo(5 / 6, 5));

  test('give the least k with ρᵏ · error ≤ δε', () => {
    expect(epochsNeeded(epochTerms)).toBe(17);
    expect(epochsNeeded({ ...epochTerms, delta: 1 })).toBe(10);
    expect(epochsNeeded({ ...epochTerms, initialError: 0 })).toBe(0);
    expect(epochsNeeded({ ...epochTerms, epsilon: 2 ** -1000, delta: 0.75 * 2 ** -1000 })).toBe(2001);
  });

  test.each([
    [convergenceRate, { ...rateTerms, step: 0.125 }, '`step` must be below 1/(4 L_P) = 0.125'],
    [convergenceRate, { ...rateTerms, inner: 1.5 }, '`inner` must be a whole number'],
    [convergenceRate, { ...rateTerms, beta: undefined }, '`beta` must be a finite number above 0'],
    [convergenceRate, { ...rateTerms, lP: '2' }, 'but is "2"'],
    [convergenceRate, { ...rateTerms, eta: 1 }, '`eta` is unknown'],
    [convergenceRate, 3, 'expected an object'],
    [epochsNeeded, { ...epochTerms, rate: 1 }, '`rate` must be below 1'],
    [epochsNeeded, { ...epochTerms, delta: 2 }, '`delta` must be a probability'],
    [epochsNeeded, { ...epochTerms, epsilon: Number.NaN }, '`epsilon`'],
  ])('name a bad argument, case %#', (formula, terms, message) => expect(() => formula(terms)).toThrow(message));
});

// Least squares in the unit l1 ball, with columns (a, a, b) for orthogonal a and b of mean square 5/2 and y = 2a:
//     f(w) = 5/4 ((w₀ + w₁ − 2)² + w₂²).
// The solutions are the edge from (1, 0, 0) to (0, 1, 0), f* = 5/4, and f is flat along that edge.
describe('on a rank-deficient problem', () => {
  const table = [1, 2].flatMap((size) => [1, -1].map((sign) => [size, size, sign * size]));
  const targets = Float64Array.from(table, ([a]) => 2 * a);
  const problem = { X: dense(table), loss: losses.squared, outputs: 1, targets, intercept: false };
  const OPTIMUM = 5 / 4;
  const error = ([a, b, c]) => (5 / 4) * ((a + b - 2) ** 2 + c ** 2) - OPTIMUM;
  // With s = 1 − w₀ − w₁ ≤ 2, the error is at least 5/4 (2s + s²) and the squared distance at most 2s², so β ≥ 5/2.
  const BETA = 5 / 2;

  const coordinate = fc.integer({ min: -1000, max: 1000 }).map((value) => value / 700);
  const feasible = fc.tuple(coordinate, coordinate, coordinate).map((values) => {
    const point = Float64Array.of(...values, 0);
    l1Ball(1).prox(point, 1);
    return point;
  });

  test('the semi-strong convexity inequality holds, though strong convexity does not', () =>
    withHost(problem, async ({ host }) => {
      const holds = fc.asyncProperty(feasible, async (w) => {
        const along = Math.min(Math.max((1 + w[0] - w[1]) / 2, 0), 1);
        const squaredDistance = (w[0] - along) ** 2 + (w[1] - 1 + along) ** 2 + w[2] ** 2;
        expect((await host.snapshot(w)).loss - OPTIMUM).toBeGreaterThanOrEqual((BETA / 2) * squaredDistance - 1e-14);
      });
      await fc.assert(holds);
      for (const along of [0, 0.3, 1])
        expect((await host.snapshot(Float64Array.of(along, 1 - along, 0, 0))).loss).toBeCloseTo(OPTIMUM, 14);
    }));

  test('the power method finds L', () =>
    withHost(problem, async ({ host }) => {
      const rows = { constants: await rowSmoothness(host), centre: new Float64Array(3), size: Infinity };
      expect(await fullSmoothness(host, rows, new Random(0))).toBeCloseTo(5, 3);
    }));

  describe.each(['lipschitz', 'uniform'])('with %s sampling', (sampling) => {
    test('the estimator is unbiased, and its variance at most 4 L_P times the two errors', async () => {
      const { lP } = await smoothnessOf(problem, { sampling });
      await withHost(problem, async ({ host }) => {
        const constants = await rowSmoothness(host);
        const sampler = new Sampler(sampling === 'uniform' ? constants.fill(1) : constants);
        const { units, scales } = sampler.draw(40_000, 1, new Random(0));
        const p = sampler.scores.map((score) => score / sampler.total);
        for (const i of p.keys())
          expect(units.filter((unit) => unit === i).length / units.length).toBeCloseTo(p[i], 1.7);

        const holds = fc.asyncProperty(feasible, feasible, async (w, anchor) => {
          const gradient = (await host.snapshot(w)).gradient.subarray(0, 3);
          const frame = { snapshot: await host.snapshot(anchor), features: range(3) };
          const [v, mean] = [new Float64Array(4), new Float64Array(3)];
          let variance = 0;
          for (const i of p.keys()) {
            const draw = { units: Int32Array.of(i), scales: Float64Array.of(scales[units.indexOf(i)]), tiled: false };
            host.minibatchGradient(frame, w, draw, v);
            const noise = gradient.map((value, j) => v[j] - value);
            for (const j of mean.keys()) mean[j] += p[i] * v[j];
            variance += p[i] * dot(noise, noise);
          }
          expect(distance(mean, gradient)).toBeLessThan(1e-13);
          expect(variance).toBeLessThanOrEqual(4 * lP * (error(w) + error(anchor)) + 1e-12);
        });
        await fc.assert(holds);
      });
    });

    test('the mean error contracts within ρ, and so does the reported rate', async () => {
      const { lP } = await smoothnessOf(problem, { sampling });
      const terms = { step: 0.1 / lP, inner: Math.ceil((100 * lP) / BETA) };
      const rate = convergenceRate({ lP, beta: BETA, ...terms });
      expect(rate).toBeLessThan(0.84);
      const means = [0, 0, 0];
      for (let seed = 0; seed < 20; seed++) {
        const settings = { ...terms, sampling, seed, tol: 1e-12, trace: true, maxPasses: 1e5 };
        const { trace, contraction } = (await solve(problem, new Penalty(l1Ball(1)), settings)).report;
        for (const k of means.keys()) means[k] += (trace[k].objective - OPTIMUM) / 20;
        // The report's rate is that of the true errors up to some epoch, or a little above it.
        const rates = trace.map(({ objective }, k) => ((objective - OPTIMUM) / error([0, 0, 0])) ** (1 / k));
        expect(rates.some((known) => contraction >= 0.999 * known && contraction < 1.5 * known)).toBe(true);
        expect(contraction).toBeLessThan(rate);
      }
      for (const k of [1, 2]) expect(means[k]).toBeLessThanOrEqual(rate ** k * means[0]);
    });
  });
});
