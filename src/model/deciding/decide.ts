// From scores to decisions: a class at a threshold, the likeliest few classes, or an interval.
import type { Label } from '../../data/labels.js';
import type { Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import { hasProbabilities, headOf, isMulticlass } from '../prediction/outputs.js';
import { intervalsOf } from './intervals.js';
import type { PredictOptions } from './options.js';

export interface RankedClass {
  label: Label;
  probability: number;
}

/** Null stands for "not sure". */
export type Decisions = (Label | null)[] | Label[][] | RankedClass[][];

/** Whether each output is a yes or a no of its own. */
const hasManyTargets = (model: Model) => model.weights.length > 1 && !isMulticlass(headOf(model));

/** Refuses the options that do not go together, or not with this model. */
export function checkDecision(model: Model, { type = 'label', level, threshold, top, times }: PredictOptions): void {
  const { loss, classes } = model;
  const asked = top ? '`top`' : threshold !== undefined && '`threshold`';
  if ((type === 'survival') !== (times !== undefined)) throw usage('`type` survival and `times` need each other');
  if (loss === 'cox' ? type === 'probability' || type === 'interval' : times)
    throw usage(`the ${loss} loss has no \`type\` ${type}; survival is for cox`);
  if (type === 'interval') intervalsOf(model, level);
  else if (level) throw usage('`level` is for `type` interval');
  if (asked && !classes) throw usage(`${asked} is for classes, but the model predicts numbers`);
  if (asked && type !== 'label' && !(top && type === 'probability'))
    throw usage(`${asked} cannot be combined with \`type\` ${type}`);
  if (top && hasManyTargets(model)) throw usage('`top` ranks the classes of one target, but the model has several');
  if ((type === 'probability' || threshold !== undefined) && !hasProbabilities(loss))
    throw usage(
      `the ${loss} loss gives no probabilities${threshold === undefined ? '' : ' for `threshold`'}; set \`type\` score, or fit with the logistic loss`,
    );
}

/** `valuesOf` gives each row's scores or probabilities. Scores rank the classes, since probabilities may round to the same. */
export function decide(
  model: Model,
  valuesOf: (type: 'score' | 'probability') => (number | number[])[],
  { type, threshold = 0, top }: PredictOptions,
): Decisions {
  const classes = model.classes as Label[];
  const probabilities = valuesOf(hasProbabilities(model.loss) ? 'probability' : 'score') as number[][];
  const side = (probability: number) => classes[Number(probability >= threshold)];
  if (!top && classes.length === 2)
    return probabilities.map((row) => (hasManyTargets(model) ? row.map(side) : side(row[1]))) as Decisions;
  return (model.thresholds ? probabilities : valuesOf('score')).map((given, row) => {
    const scores = Array.isArray(given) ? given : [0, given];
    const ranked = [...scores.keys()]
      .sort((a, b) => scores[b] - scores[a])
      .slice(0, top ?? 1)
      .filter((c) => !threshold || probabilities[row][c] >= threshold)
      .map((c) => (type === 'probability' ? { label: classes[c], probability: probabilities[row][c] } : classes[c]));
    return top ? ranked : (ranked[0] ?? null);
  }) as Decisions;
}
