// A path, cut down to what its chart draws.
import type { Path } from '../model/model.js';
import { featureName, outputName } from '../model/prediction/named-weights.js';

const MOST_TRACKS = 200;
/** XML forbids some of these, and the others would turn a label around. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\p{Bidi_Control}]/gu;

export interface Tracks extends Omit<Path, 'models'> {
  /** The place in `values` of the model that was chosen, if one was. */
  chosen?: number;
  standardized: boolean;
  /** The largest weights' values along the path, as the penalty sees them. Those of the chosen model come first. */
  tracks: { name: string; weights: Float64Array }[];
}

export function tracksOf({ models, ...sweep }: Path, chosen?: number): Tracks {
  const [first] = models;
  const outputs = first.weights.length;
  const each = (visit: (variable: number, point: number, weight: number) => void) => {
    for (const [point, { weights }] of models.entries()) {
      for (const [c, { indices, values }] of weights.entries())
        for (const [k, j] of indices.entries()) visit(j * outputs + c, point, values[k] / (first.scales?.[j] ?? 1));
    }
  };
  const sizes = new Map<number, { chosen: number; peak: number }>();
  each((v, point, weight) => {
    const size = sizes.get(v) ?? { chosen: 0, peak: 0 };
    size.peak = Math.max(size.peak, Math.abs(weight));
    if (point === chosen) size.chosen = Math.abs(weight);
    sizes.set(v, size);
  });
  const largest = [...sizes].sort(([, a], [, b]) => b.chosen - a.chosen || b.peak - a.peak).slice(0, MOST_TRACKS);
  const drawn = new Map(largest.map(([v]) => [v, new Float64Array(models.length)]));
  each((v, point, weight) => drawn.get(v)?.fill(weight, point, point + 1));
  const tracks = [...drawn].map(([v, weights]) => {
    const feature = featureName(first, Math.floor(v / outputs));
    const name = outputs > 1 ? `${feature} → ${outputName(first, v % outputs)}` : feature;
    return { name: name.replace(UNPRINTABLE, ' '), weights };
  });
  return { ...sweep, chosen, standardized: first.scales !== undefined, tracks };
}
