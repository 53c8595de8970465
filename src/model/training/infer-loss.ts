import { codeLabels, isNumeric, type Labels } from '../../data/labels.js';
import type { LossName } from '../../problem/losses/index.js';
import type { ProblemOptions } from '../options/options.js';

/** Numbers are taken for class codes only if they are this few, with this many rows to each on average. */
const MOST_CODES = 50;
const ROWS_A_CODE = 5;

function choose(y: Labels, options: ProblemOptions, weights?: Float64Array): [loss: LossName, reason: string] {
  if (options.positive !== undefined) return ['logistic', '`positive` is given'];
  if (y.columns > 1) return ['squared', 'there are several targets'];
  const seen = codeLabels(y, MOST_CODES, weights)?.seen;
  if (seen?.length === 2) return ['logistic', 'the target has two values'];
  if (!isNumeric(y.values)) return ['softmax', 'the target is text with more than two values'];
  if (options.classWeight) return ['softmax', '`classWeight` is given'];
  if (!seen || seen.length < 2 || seen.length * ROWS_A_CODE > y.values.length || !seen.every(Number.isInteger))
    return ['squared', 'the target is numeric'];
  const [least, most] = [Math.min(...(seen as number[])), Math.max(...(seen as number[]))];
  return Math.abs(least) <= 1 && most - least + 1 === seen.length
    ? ['softmax', `the target has the class codes ${least} to ${most}; if they are quantities, set \`loss\` squared`]
    : ['squared', `the target is numeric; if its ${seen.length} values are classes, set \`loss\` softmax`];
}

/** The loss that suits a target, and a note that says so. If it `readsQuantities`, only two numbers are taken for classes. */
export function inferLoss(
  y: Labels,
  options: ProblemOptions,
  { weights, offsets }: { weights?: Float64Array; offsets?: Float64Array },
  readsQuantities = false,
): [loss: LossName, note: string] {
  const [loss, reason] = choose(y, options, weights);
  if (readsQuantities && isNumeric(y.values) && loss !== 'logistic' && !options.classWeight) {
    if (offsets && y.values.every((value) => value >= 0 && Number.isInteger(value)))
      return ['poisson', 'the loss is poisson, since the target holds counts and there are offsets'];
    const advice = loss === 'softmax' ? '; if its values are classes, set `loss` softmax' : '';
    return ['squared', `the target is numeric, so this is a regression${advice}`];
  }
  return [loss, `the loss is ${loss}, since ${reason}`];
}
