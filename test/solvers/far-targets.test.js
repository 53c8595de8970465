// Under a loss with straight tails, the size of a wild target does not matter.
import { describe, expect, test } from 'vitest';
import { cv, fit, path } from '../../src/index.js';
import { denseWeights, expectClose } from '../model/support.js';
import { converge, planted } from './auto/support.js';

const { X, squared } = planted({ rows: 200, cols: 5, noise: 0.3 });
const withWild = (size, isWild = (i) => i === 7) => ({ X, y: squared.map((y, i) => (isWild(i) ? size : y)) });

describe.each(['quantile', 'huber'])('the %s loss', (loss) => {
  test.each([{ l2: 1e-4 }, { l1: 0.01 }, {}, { l1Ball: 5, intercept: false }])(
    'gives the same weights: %j',
    async (terms) => {
      const near = await converge(withWild(40), { loss, ...terms, tol: 1e-9 });
      for (const size of [9999999999, 1e30]) {
        const { report, ...far } = await converge(withWild(size), { loss, ...terms });
        expectClose(denseWeights(far), denseWeights(near), 1e-3);
        const constant = ((size - 40) * (loss === 'huber' ? 1 : 0.5)) / 200;
        expectClose(report.objective, near.report.objective + constant, 1e-12);
        expect(report.gap ?? 0).toBeLessThanOrEqual(1e-6 * report.objective);
      }
    },
  );

  test('takes many codes for a missing value, and a wild offset', async () => {
    const options = { loss, l2: 1e-3 };
    const isCode = (i) => i % 9 === 0;
    const near = denseWeights(await converge(withWild(-40, isCode), { ...options, tol: 1e-9 }));
    expectClose(denseWeights(await converge(withWild(-1e12, isCode), options)), near, 1e-3);
    const offsets = squared.map((_, i) => (isCode(i) ? 1e12 : 0));
    expectClose(denseWeights(await converge({ X, y: squared, offsets }, options)), near, 1e-3);
  });

  test('fits far targets that a feature explains', async () => {
    const flagged = X.map((x, i) => [...x, Number(i % 20 === 0)]);
    const y = squared.map((value, i) => value + 1e6 * flagged[i][5]);
    const w = denseWeights(await converge({ X: flagged, y }, { loss }));
    expectClose(w, [2, -1, 2, -1, 2, 1e6], 0.05);
  });

  test('has the same paths, and chooses the same penalty', async () => {
    for (const over of ['l1', 'l2']) {
      const [near, far] = [
        await path(withWild(40), { loss, over, points: 4 }),
        await path(withWild(1e10), { loss, over, points: 4 }),
      ];
      expect(far.values[0] / near.values[0]).toBeCloseTo(1, 0);
      if (over === 'l1') expectClose(denseWeights(far.models[3]), denseWeights(near.models[3]), 1e-2);
    }
    const options = { loss, values: [1, 0.1, 0.001], folds: 3 };
    expectClose(denseWeights(await cv(withWild(1e10), options)), denseWeights(await cv(withWild(40), options)), 1e-3);
  });
});

test('the paper’s methods are not misled either', async () => {
  const options = { loss: 'huber', l2: 0.01 };
  const { report, ...far } = await converge(withWild(1e10), { ...options, method: 'vrpsg' });
  expectClose(denseWeights(far), denseWeights(await fit(withWild(40), options)), 1e-3);
  expectClose(report.trace.at(-1).objective, report.objective, 1e-9);
});
