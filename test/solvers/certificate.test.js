import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { Penalty } from '../../src/problem/penalty.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import { simplex } from '../../src/problem/regularizers/simplex.js';
import { certify } from '../../src/solvers/certificate.js';
import { box, randomProblem, solve, withHost } from './paper/support.js';

const LOSSES = [{ loss: 'squared' }, { loss: 'logistic' }, { loss: 'squared-hinge' }, { loss: 'softmax', outputs: 3 }];
const PENALTIES = [
  ['the l1 ball', () => new Penalty(l1Ball(1))],
  ['l1', () => box({ l1: 0.02 })],
  ['l2', () => box({}, 0.1)],
  ['the simplex', () => new Penalty(simplex(1))],
  ['a one-sided bound', () => box({ lower: 0 })],
  ['no penalty', () => box({})],
];
const SIZES = [0, 1, 30, 70, 700, 1e4, 1e8, 1e12, 1e16, 1e20, 1e30, 1e60];

describe.each(LOSSES)('with the $loss loss', (shape) => {
  test.each(PENALTIES)('no point, however far out, proves a bound above the optimum under %s', async (_, make) => {
    const problem = randomProblem(shape);
    const optimum = (await solve(problem, make(), { method: 'auto', tol: 1e-10 })).report.objective;
    const random = new Random(7);
    await withHost(problem, async ({ host, origin }) => {
      const instance = { backend: host, penalty: make() };
      const count = origin.point.length - problem.outputs;
      for (const [weights, intercepts] of SIZES.flatMap((a) => SIZES.map((b) => [a, b]))) {
        const point = origin.point.map((_, v) => (v < count ? weights : intercepts) * random.normal());
        point.set(instance.penalty.project(point.subarray(0, count)) ?? []);
        for (const allowRounding of [false, true]) {
          const proved = await certify(instance, await host.snapshot(point), allowRounding);
          expect(proved?.bound ?? 0, `sizes ${weights}, ${intercepts}`).toBeLessThanOrEqual(optimum * (1 + 1e-12));
        }
      }
    });
  });
});
