import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Interrupted } from '../../../src/compute/pacer.js';
import { Random } from '../../../src/data/random.js';
import { Penalty } from '../../../src/problem/penalty.js';
import { l1Ball } from '../../../src/problem/regularizers/l1-ball.js';
import { simplex } from '../../../src/problem/regularizers/simplex.js';
import { plainInnerSteps } from '../../../src/solvers/algorithm1.js';
import { rowSmoothness, summarize } from '../../../src/solvers/paper/lipschitz.js';
import { frameFor } from '../../../src/solvers/paper/step-sizes.js';
import { Sampler } from '../../../src/solvers/sampling.js';
import { box, distance, randomProblem, withHost } from '../../solvers/paper/support.js';

const COLS = 60;
const STEPS = 150;

const cases = fc.record({
  seed: fc.nat(1e6),
  shape: fc.constantFrom(
    { loss: 'squared' },
    { loss: 'logistic' },
    { loss: 'squared-hinge' },
    { loss: 'squared', outputs: 2 },
    { loss: 'softmax', outputs: 3 },
  ),
  intercept: fc.boolean(),
  batch: fc.constantFrom(1, 3),
  l2: fc.constantFrom(0, 1e-12, 0.01, 3),
  tilt: fc.constantFrom(0, 0.05),
  boldness: fc.constantFrom(0.01, 0.3, 1),
  spread: fc.constantFrom(0, 0.01, 1),
  averageFrom: fc.constantFrom(0, 1, 70, STEPS - 1),
});

async function planOn(host, regularizerFor, { seed, batch = 1, l2 = 0, tilt = 0, boldness = 1, ...rest }) {
  const { spread = 0, averageFrom = 0 } = rest;
  const random = new Random(seed);
  const noise = (size) => new Float64Array(COLS * host.rows.outputs).map(() => size * random.normal());
  const penalty = new Penalty(regularizerFor(noise), l2, tilt ? noise(tilt) : undefined);
  const w = noise(spread);
  penalty.regularizer.prox(w, 1e200);
  const snapshot = await host.snapshot(Float64Array.of(...w, ...new Float64Array(host.rows.outputs)));
  const constants = await rowSmoothness(host);
  const frame = frameFor({ backend: host, penalty }, { step: boldness / summarize(constants, 'lipschitz').lP });
  return { ...frame, snapshot, draws: new Sampler(constants).draw(STEPS, batch, random), batch, averageFrom };
}

const problemFor = ({ shape, ...rest }) => randomProblem({ ...shape, ...rest, rows: 40, cols: COLS, density: 0.06 });

function sameIterates(regularizerFor, slowdown) {
  const property = fc.asyncProperty(cases, (terms) =>
    withHost(problemFor(terms), async ({ host }) => {
      const plan = { ...(await planOn(host, regularizerFor, terms)), slowdown };
      const plain = await plainInnerSteps(host, plan);
      const fast = await host.innerSteps(plan);
      expect(distance(fast, plain)).toBeLessThan(1e-11);
      expect(fast.map((value) => value === 0)).toEqual(plain.map((value) => value === 0));
    }),
  );
  return fc.assert(property, { numRuns: 40 });
}

test.each([
  ['an l1 ball far smaller than a step', () => l1Ball(1e-9)],
  ['a small l1 ball', () => l1Ball(0.3)],
  ['an l1 ball that the iterates enter and leave', () => l1Ball(8, 2)],
  ['an l1 ball too wide to matter', () => l1Ball(1e6)],
  ['no penalty', () => box({}).regularizer],
  ['the l1 penalty', () => box({ l1: 0.02 }).regularizer],
  ['weights of at least zero', () => box({ lower: 0 }).regularizer],
  [
    'a penalty and bounds of its own for each weight, on either side of zero',
    (noise) => {
      const lower = noise(0.2).map((bound, v) => (v % 4 ? bound - 0.1 : -Infinity));
      const upper = noise(0.4).map((width, v) => (v % 3 ? Math.max(lower[v], -1) + Math.abs(width) : Infinity));
      return box({ l1: noise(0.02).map((l1) => Math.max(l1, 0)), lower, upper }).regularizer;
    },
  ],
])('the sparse steps give the plain iterates and their average, under %s', (_, regularizerFor) =>
  sameIterates(regularizerFor),
);

test('the steps in the ball follow a shrinking step size', () =>
  sameIterates(
    () => l1Ball(0.5),
    (t) => Math.sqrt(t + 1),
  ));

test('a plan that they do not cover is left to the plain steps', () =>
  withHost(problemFor({}), async ({ host }) => {
    const plan = await planOn(host, () => l1Ball(1), { seed: 1 });
    for (const change of [
      { metric: new Float64Array(COLS).fill(plan.metric) },
      { centre: new Float64Array(COLS) },
      { features: Int32Array.of(0, 1) },
      { penalty: new Penalty(simplex(1)) },
      { penalty: new Penalty(l1Ball(0)) },
      { penalty: box({ l1: 0.1 }), slowdown: () => 2 },
    ])
      expect(await host.innerSteps({ ...plan, ...change })).toBeUndefined();
  }));

test.each([() => l1Ball(1), () => box({ l1: 0.01 }).regularizer])('they stop for an abort', (regularizerFor) =>
  withHost(problemFor({}), async ({ host }) => {
    const plan = await planOn(host, regularizerFor, { seed: 1 });
    host.machine.pacer.signal = AbortSignal.abort();
    await expect(host.innerSteps(plan)).rejects.toBeInstanceOf(Interrupted);
  }),
);
