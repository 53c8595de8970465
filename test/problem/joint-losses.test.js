import { describe, expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { exp } from '../../src/linalg/exp.js';
import { sampleOf } from '../../src/problem/joint-loss.js';
import { cox } from '../../src/problem/losses/cox.js';
import { ordinal } from '../../src/problem/losses/ordinal.js';
import { packFollowUp } from '../../src/problem/losses/risk-sets.js';
import { expectClose, sum } from '../model/support.js';
import { cohort, partialLoss, pick } from '../model/survival-data.js';

const ROWS = 30;
const SEEDS = [1, 2, 3, 4];

function coxCase(ties, ...fields) {
  return (all) => {
    const data = pick(all, 'weights', ...fields);
    const { y, time, start, strata } = data;
    const codes = strata && Int32Array.from(strata, (it) => 'abc'.indexOf(it));
    const { targets } = packFollowUp({ events: y, time: Float64Array.from(time), start, strata: codes });
    return { loss: cox({ ties }), targets, plain: (z) => partialLoss(data, z, ties) };
  };
}

function ordinalCase({ rating, weights }) {
  const softplus = (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
  const plain = (z, { centre, values }) => {
    const ends = [-Infinity, ...values.map((it) => it + centre), Infinity];
    const lossAt = (y, i) =>
      softplus(z[i] - ends[y]) + softplus(ends[y - 1] - z[i]) - Math.log(-Math.expm1(ends[y - 1] - ends[y]));
    return sum(rating.map((y, i) => weights[i] && weights[i] * lossAt(y, i))) / sum(weights);
  };
  return { loss: ordinal, targets: Float64Array.from(rating, (y) => y - 1), plain };
}

describe.each([
  ['Efron', coxCase('efron')],
  ['Breslow, in strata', coxCase('breslow', 'strata')],
  ['Efron, in strata, with late entry', coxCase('efron', 'start', 'strata')],
  ['proportional odds', ordinalCase],
])('%s', (name, caseOf) => {
  const cases = SEEDS.map((seed) => {
    const [data, random] = [cohort({ rows: ROWS, seed }), new Random(seed)];
    data.weights[seed] = 0;
    const { loss, targets, plain } = caseOf(data);
    const sample = sampleOf({ targets, weights: Float64Array.from(data.weights) });
    const expand = loss(sample);
    const at = (z) => {
      const derivatives = z.slice();
      return Object.assign(expand(derivatives), { derivatives });
    };
    const pair = (a, b) => sum(Array.from(sample.shares, (share, i) => share * a[i] * b[i]));
    return { at, pair, plain, draw: (size = 1) => targets.map(() => size * random.normal()) };
  });
  const along = (z, v, length) => z.map((margin, i) => margin + length * v[i]);

  // Late entry shares one unit of risk within a stratum, and so has the range of a float64.
  test.each([1, 100, name.includes('late') || name.includes('odds') ? 10 : 1e5])(
    'has its plain value at margins of size %i',
    (size) => {
      for (const { at, draw, plain } of cases) {
        const z = draw(size);
        const { value, nuisance } = at(z);
        expectClose(value, plain(z, nuisance), 1e-12);
      }
    },
  );

  test.each([0, 400])('has its derivatives, its Hessian and a bound on that, with one margin at %i', (outlier) => {
    for (const { at, draw, pair } of cases) {
      const [z, v, other] = [draw().fill(outlier, 7, 8), draw(), draw()];
      const [here, ahead, behind] = [0, 1e-5, -1e-5].map((length) => at(along(z, v, length)));
      const bent = v.slice();
      here.times(bent);
      expectClose(pair(here.derivatives, v), (ahead.value - behind.value) / 2e-5, 1e-8);
      expectClose(pair(bent, other), (pair(ahead.derivatives, other) - pair(behind.derivatives, other)) / 2e-5, 1e-8);
      expect(pair(bent, v)).toBeLessThanOrEqual(
        pair(
          here.curvatures,
          v.map((it) => it * it),
        ),
      );
      expectClose(at(z.map((margin) => margin + 1e3)).value, here.value, 1e-11);
    }
  });

  test.each([1, 0.999, 0.95, 0.8, 0.3])('bounds its conjugate at %f of its derivatives', (scale) => {
    for (const { at, draw, pair } of cases) {
      let z = draw();
      const here = at(z);
      const [bound, dual] = [here.conjugate(scale), here.derivatives.map((it) => scale * it)];
      const first = pair(dual, z) - here.value;
      // The conjugate is the greatest of dual · z − loss, which these steps climb to.
      for (let step = 0; step < 300; step++) {
        const { derivatives, curvatures } = at(z);
        z = z.map((margin, i) => margin + (dual[i] - derivatives[i]) / (curvatures[i] + 0.3));
      }
      const greatest = pair(dual, z) - at(z).value;
      expect(greatest).toBeLessThanOrEqual(bound + 1e-13);
      expect(bound - first).toBeLessThanOrEqual(1e3 * (1 - scale) ** 2 + 1e-13);
    }
  });
});

test('the quick exponential is as good as Math.exp', () => {
  const random = new Random(1);
  const values = new Float64Array(2000).map((_, k) => (k % 2 ? 1440 : 10) * (random.uniform() - 0.51));
  for (const x of values) expect(Math.abs(exp(x) - Math.exp(x))).toBeLessThanOrEqual(1e-15 * Math.exp(x));
});
