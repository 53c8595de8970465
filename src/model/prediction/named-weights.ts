import { once } from '../../tables/encoders/encoder.js';
import { featureNames } from '../../tables/encoding/encoding.js';
import { checkModel } from '../check-model.js';
import type { Model, ModelLike } from '../model.js';
import { headOf, isMulticlass } from './outputs.js';

export interface NamedWeight {
  /** The feature's name, or else its index as the training data counts. */
  feature: string;
  /** Its class or target, where there are several outputs. */
  output?: string;
  /** In the feature's own units. */
  weight: number;
}

/** A compact model of a table leaves its names to the encoding. */
export function featureName({ featureNames: listed, encoding, indexBase = 0 }: Model, feature: number): string {
  const names = listed ?? (encoding && once(encoding, () => featureNames(encoding)));
  return names?.[feature] ?? String(feature + indexBase);
}

export function outputName(model: Model, output: number): string {
  return String(
    (isMulticlass(headOf(model)) && !model.thresholds ? model.classes : model.targetNames)?.[output] ?? output,
  );
}

/**
 * The nonzero weights, by falling absolute value. Those of a standardized model are still in the data's units, but are
 * ranked by the effect of one standard deviation of their feature.
 */
export function namedWeights(model: ModelLike): NamedWeight[] {
  checkModel(model);
  return strongestWeights(model, Infinity);
}

/** The first so many of `namedWeights`. */
export function strongestWeights(model: Model, count: number): NamedWeight[] {
  const { weights, scales } = model;
  const ranked = (list: typeof kept) => list.sort((a, b) => b.size - a.size).slice(0, count);
  let [kept, least] = [[] as { j: number; c: number; weight: number; size: number }[], -1];
  for (const [c, { indices, values }] of weights.entries()) {
    for (let k = 0; k < indices.length; k++) {
      const size = Math.abs(values[k]) / (scales?.[indices[k]] ?? 1);
      if (size <= least || kept.push({ j: indices[k], c, weight: values[k], size }) < 2 * count) continue;
      kept = ranked(kept);
      least = kept[count - 1].size;
    }
  }
  return ranked(kept).map(({ j, c, weight }) => ({
    feature: featureName(model, j),
    ...(weights.length > 1 && { output: outputName(model, c) }),
    weight,
  }));
}

export const countWeights = ({ weights }: Model): number => weights.reduce((sum, it) => sum + it.indices.length, 0);
