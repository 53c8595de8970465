// Prediction intervals, from what a model keeps of its held-out errors.
import { invalid } from '../../data/input.js';
import { interpolate } from '../../linalg/broken-line.js';
import { plural } from '../../messages/wording.js';
import { linkOf } from '../../problem/losses/kinds.js';
import type { Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import type { Intervals } from './error-profile.js';

export const USUAL_LEVEL = 0.9;

/** Throws, with the reason, unless the model can give intervals at this level. */
export function intervalsOf({ intervals, classes }: Model, level = USUAL_LEVEL): Intervals {
  if (classes) throw usage('a classifier gives no intervals; set `type` probability, or use `top`');
  if (!intervals) throw usage('intervals need held-out errors, which this model lacks; make it with cv or train');
  if (level > (intervals.levels.at(-1) ?? 0)) {
    const needed = Math.ceil(2 / (1 - level) - 1.000001);
    throw usage(`\`level\` ${level} needs ${plural(needed, 'held-out row')}, but the model had ${intervals.rows}`);
  }
  return intervals;
}

/** The interval around a margin of an output. */
export function intervalAt(model: Model, level = USUAL_LEVEL): (margin: number, output: number) => [number, number] {
  const { levels, outputs } = intervalsOf(model, level);
  const { mean } = linkOf(model.loss);
  return (margin, output) => {
    const { power, scores, centres, below, above, zeros, lower, upper } = outputs[output];
    const at = (values: number[]) => interpolate(scores, values, margin);
    const predicted = mean?.(margin) ?? margin;
    const [from, to] = [lower, upper].map((ends) => {
      const end = interpolate(levels, ends, level);
      return predicted + predicted ** power * (at(centres) + end * at(end < 0 ? below : above));
    });
    if (!Number.isFinite(from + to)) throw invalid(`the interval for a score of ${margin} overflows`);
    if (!zeros) return [from, to];
    // Beyond the last knot of a log link, zeros grow rare as a Poisson count's do.
    const chanceOfZero = at(zeros) ** Math.max(mean?.(margin - scores[scores.length - 1]) ?? 1, 1);
    return [chanceOfZero > (1 - level) / 2 ? 0 : Math.max(from, 0), Math.max(to, 0)];
  };
}
