import { expect, test } from 'vitest';
import { fit, namedWeights } from '../../src/index.js';
import { WeightSearch } from '../../web/page/model/weight-search.js';
import { listWeights } from '../../web/worker/weights.js';
import { sample } from '../model/support.js';

const { X, names, values } = sample();
const featureNames = ['Alpha', 'beta', 'gamma', 'delta', 'alphabet', 'zeta'];

test('the pages of a list hold every weight once: those of namedWeights, and then the zeros', async () => {
  const model = await fit({ X, y: names, featureNames }, { l1: 0.05, standardize: true });
  const found = new WeightSearch(listWeights(model)).find('');
  const all = [0, 4, 8, 12, 16].flatMap((from) => found.slice(from, from + 4));
  expect(found.nonzeros).toBeLessThan(12);
  expect(all.slice(0, found.nonzeros)).toMatchObject(namedWeights(model));
  expect(all.slice(found.nonzeros).filter(({ weight }) => weight !== 0)).toEqual([]);
  expect([found.length, all.length, new Set(all.map((it) => it.feature + it.output)).size]).toEqual([18, 18, 18]);
});

test('a search takes part of a name in any case, one output, or the number of a nameless feature', async () => {
  const named = await fit({ X, y: names, featureNames }, { l1: 0.05 });
  const found = new WeightSearch(listWeights(named)).find(' ALPH ', 1).slice(0, 100);
  expect(found.map(({ feature, output }) => [feature, output]).sort()).toEqual([
    ['Alpha', named.classes[1]],
    ['alphabet', named.classes[1]],
  ]);
  const nameless = { ...(await fit({ X, y: values }, { l2: 1 })), indexBase: 1 };
  const search = new WeightSearch(listWeights(nameless));
  expect(search.find('2').slice(0, 100)).toMatchObject([
    { feature: 'feature 2', weight: nameless.weights[0].values[1] },
  ]);
  expect(search.find('two').length).toBe(0);
});
