// Small random problems over the losses, penalties and offsets, each checked against the formulas and a tighter fit.

import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { fit } from '../../src/index.js';
import { describeInBlocks } from '../support/layouts.js';
import { denseWeights, sum, toCsr } from './support.js';

const LOSSES = {
  squared: (y, z) => (y - z) ** 2 / 2,
  logistic: (y, z) => Math.max(-y * z, 0) + Math.log1p(Math.exp(-Math.abs(z))),
  hinge: (y, z) => Math.max(1 - y * z, 0),
  'squared-hinge': (y, z) => Math.max(1 - y * z, 0) ** 2,
  poisson: (y, z) => Math.exp(z) - y * z + (y && y * Math.log(y)) - y,
  gamma: (y, z) => y * Math.exp(-z) + z - Math.log(y) - 1,
  tweedie(y, z, { power }) {
    const [a, b] = [1 - power, 2 - power];
    return y ** b / (a * b) - (y && (y * Math.exp(a * z)) / a) + Math.exp(b * z) / b;
  },
  huber: (y, z, { delta }) => (Math.abs(y - z) <= delta ? (y - z) ** 2 / 2 : delta * (Math.abs(y - z) - delta / 2)),
  quantile: (y, z, { quantile }) => Math.max(quantile * (y - z), (quantile - 1) * (y - z)),
};

function drawTerms(pick, cols, size) {
  const groups = Array.from({ length: cols }, (_, j) => Math.floor(j / 3));
  const ordered = Array.from({ length: cols - 1 }, (_, k) =>
    groups.map((_, j) => Number(j === k) - Number(j === k + 1)),
  );
  const polyhedron = { C: ordered, b: ordered.map(() => 0) };
  return pick([
    { l1: size },
    { l2: size },
    { l1: size, l2: size },
    { l1L2: size, groups },
    { l1L2: size, l1: size / 2, groups },
    { l1Ball: 1 },
    { simplex: 1, upper: 1.5 / cols },
    { lower: -0.2, upper: 0.3 },
    { polyhedron, l1: size, upper: 0.5 },
    {},
  ]);
}

function draw(seed) {
  const random = new Random(seed);
  const pick = (list) => list[random.below(list.length)];
  const loss = pick([...Object.keys(LOSSES), 'poisson', 'quantile', 'tweedie', 'huber']);
  const cols = pick([2, 5, 12, 40]);
  const terms = loss === 'hinge' ? { l2: pick([0.1, 1e-3]) } : drawTerms(pick, cols, pick([0.1, 0.01, 1e-3]));
  const isTall = Object.keys(terms).length === 0 || terms.polyhedron;
  const rows = isTall ? 200 + 10 * cols : pick([25, 80, 400]);
  const scales = Array.from({ length: cols }, () => pick([1, 1, 0.1, 20]));
  const X = Array.from({ length: rows }, () => scales.map((scale) => (random.below(3) ? scale * random.normal() : 0)));
  const spread = pick([0, 0.3, 2]);
  const offsets = spread ? X.map(() => spread * random.normal() - 1) : undefined;
  const unit = pick([1, 1, 1e-2, 1e4]);
  const y = X.map((x, i) => {
    const z = (0.6 * x[0]) / scales[0] - (0.3 * x[1]) / scales[1] + (offsets?.[i] ?? 0) + random.normal();
    if (loss.includes('hinge') || loss === 'logistic')
      return z + random.normal() > -0.5 || i === 0 ? (i === 1 ? -1 : 1) : -1;
    if (loss === 'gamma') return unit * Math.exp(z);
    if (loss === 'poisson' || loss === 'tweedie') return unit * Math.floor(Math.exp(z) + Number(i === 0));
    const value = z + (random.below(10) ? 0 : 30 * random.normal());
    return unit * (seed % 4 ? value : Math.round(value));
  });
  const weights = random.below(3) ? undefined : X.map(() => Math.exp(random.normal()));
  const own = {
    tweedie: { power: pick([1.1, 1.5, 1.9]) },
    huber: { delta: pick([0.1, 1, 3]) },
    quantile: { quantile: pick([0.05, 0.5, 0.9]) },
  };
  const options = { loss, ...own[loss], ...terms, intercept: unit !== 1 || random.below(5) > 0 };
  return { X, data: { X: random.below(2) ? X : toCsr(X), y, weights, offsets }, options };
}

function objectiveOf(model, { X, data: { y, weights = y.map(() => 1), offsets }, options }) {
  const { loss, l1 = 0, l2 = 0, l1L2 = 0, groups = [] } = options;
  const w = denseWeights(model);
  const margin = (i) => sum(X[i].map((x, j) => x * w[j])) + model.intercepts[0] + (offsets?.[i] ?? 0);
  const lengths = [...new Set(groups)].map((g) => Math.hypot(...w.filter((_, j) => groups[j] === g)));
  const mean = sum(y.map((target, i) => weights[i] * LOSSES[loss](target, margin(i), options))) / sum(weights);
  return mean + l1 * sum(w.map(Math.abs)) + (l2 / 2) * sum(w.map((it) => it * it)) + l1L2 * sum(lengths);
}

/** The last few have flat valleys in their duals, or l1 on a polyhedron with many ties. */
const SEEDS = [...Array(100).keys(), 689, 815, 880, 1248];

async function expectNoFaults(seeds) {
  const faults = [];
  for (const seed of seeds) {
    const problem = draw(seed);
    const { data, options } = problem;
    const model = await fit(data, options);
    const { converged, objective, gap, stoppedBy, passes } = model.report;
    const best = objectiveOf(await fit(data, { ...options, tol: 1e-10, maxPasses: 500, warmStart: model }), problem);
    const rounding = 1e-9 * Math.abs(objective);
    const fault =
      (!converged && `${stoppedBy} after ${passes} passes, at ${gap / objective}`) ||
      (Math.abs(objectiveOf(model, problem) - objective) > rounding && 'a false objective') ||
      (objective - best > (gap ?? 1e-6 * objective) + rounding && `a false gap: ${gap} for ${objective - best}`) ||
      (gap === null && !options.polyhedron && Object.keys(options).length > 3 && 'no gap');
    const { groups, polyhedron, ...shown } = options;
    if (fault)
      faults.push(
        `seed ${seed}, ${data.y.length} × ${problem.X[0].length}, ${JSON.stringify(shown)}${polyhedron ? ', ordered' : ''}: ${fault}`,
      );
  }
  expect(faults).toEqual([]);
}

const TITLE = 'every fit converges, to an objective that is true and a gap that holds';

test(TITLE, () => expectNoFaults(SEEDS));

describeInBlocks(() => test(TITLE, () => expectNoFaults(SEEDS.slice(0, 40))));
