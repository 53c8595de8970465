// A loss that is no sum over the rows: the conditional logit, in which one row of each group is chosen. It is the Poisson
// loss with an intercept for each group profiled out, which gives an optimum to compare with.
import { expect, test } from 'vitest';
import { negativeEntropy } from '../../../src/problem/loss.js';
import { SmoothSession } from '../../../src/solvers/smooth-session.js';
import { describeInBlocks } from '../../support/layouts.js';
import { box, dense, sparse } from '../paper/support.js';
import { converge, expectSameOptimum, planted } from './support.js';

const SIZE = 10;
const conditional = {
  name: 'conditional',
  target: 'real',
  smoothness: 1,
  curvature: (u, y) => u + y,
  joint: {
    evaluate(z, { targets, shares }) {
      let total = 0;
      for (let first = 0; first < z.length; first += SIZE) {
        const group = z.subarray(first, first + SIZE);
        const largest = Math.max(...group);
        const normal = largest + Math.log(group.reduce((sum, margin) => sum + Math.exp(margin - largest), 0));
        for (let i = first; i < first + SIZE; i++) {
          total += shares[i] * targets[i] * (normal - z[i]);
          z[i] = Math.exp(z[i] - normal) - targets[i];
        }
      }
      return total;
    },
    conjugate: (u, scale, { targets, shares }) =>
      shares.reduce((total, share, i) => total + share * negativeEntropy(scale * u[i] + targets[i]), 0),
  },
};

async function compare(shape, layout, terms, l2) {
  const { X, squared } = planted({ ...shape, noise: 3 });
  const best = (i) => Math.max(...squared.slice(i - (i % SIZE), i - (i % SIZE) + SIZE));
  const targets = Float64Array.from(squared, (value, i) => Number(value === best(i)));
  const offsets = targets.map((_, i) => Math.sin(i));
  const session = await SmoothSession.open({
    X: layout(X),
    loss: conditional,
    outputs: 1,
    targets,
    offsets,
    intercept: false,
  });
  const { report } = await session.solve(box(terms, l2), { method: 'auto', tol: 1e-6, maxPasses: 1000, seed: 0 });
  session.close();
  expect(report.stoppedBy).toBe('duality-gap');

  const groups = Array.from({ length: shape.rows / SIZE }, (_, g) => g);
  const factors = [...X[0].map(() => 1), ...groups.map(() => 0)];
  const expanded = await converge(
    { X: X.map((x, i) => [...x, ...groups.map((g) => Number(g === Math.floor(i / SIZE)))]), y: targets, offsets },
    {
      loss: 'poisson',
      intercept: false,
      ...(l2 ? { l2, l2Factors: factors } : { l1: terms.l1, penaltyFactors: factors }),
      lower: factors.map((factor) => (factor ? (terms.lower ?? null) : null)),
    },
  );
  expectSameOptimum(report, expanded.report);
}

test.each([
  ['l1, on narrow data', { rows: 200, cols: 6 }, dense, { l1: 0.002 }, 0],
  ['l2 and bounds, on wide data', { rows: 200, cols: 600, density: 0.05 }, sparse, { lower: -0.1 }, 0.01],
])('a joint loss is solved with a gap: %s', (_, ...problem) => compare(...problem));

describeInBlocks(() => test('so it is in blocks', () => compare({ rows: 200, cols: 6 }, dense, {}, 0.01)));
