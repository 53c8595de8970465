import { range } from '../../src/linalg/vector.js';
import type { Model } from '../../src/model/model.js';
import { countWeights, outputName } from '../../src/model/prediction/named-weights.js';
import type { WeightList } from '../protocol.js';

/** Typed arrays, and not `namedWeights`: a million objects would hold up the page that receives them. */
export function listWeights(model: Model): WeightList {
  const { features, featureNames, indexBase, scales } = model;
  const outputs = model.weights.length;
  const variables = new Float64Array(countWeights(model));
  let filled = 0;
  for (const [c, { indices }] of model.weights.entries())
    for (const j of indices) variables[filled++] = j * outputs + c;
  variables.sort();
  const next = new Int32Array(outputs);
  const weights = variables.map((v) => model.weights[v % outputs].values[next[v % outputs]++]);
  const sizes = weights.map((weight, k) => Math.abs(weight) / (scales?.[Math.floor(variables[k] / outputs)] ?? 1));
  const ranking = range(sizes.length).sort((a, b) => sizes[b] - sizes[a]);
  const names = model.weights.map((_, c) => outputName(model, c));
  return { features, featureNames, indexBase, scales, outputs: names, variables, weights, ranking };
}
