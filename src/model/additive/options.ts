// The options of `train`. It chooses the penalty itself, so it shares only some of those of `fit`.

import { lossOf, nameOfLoss } from '../../problem/losses/index.js';
import { checkCombination, checkOptions } from '../options/check-options.js';
import { usage } from '../options/option-kinds.js';
import type { TrainOptions } from '../options/options.js';
import { KEY_OPTIONS } from '../tuning/row-keys.js';

/** It needs no data, so it can run before a file is read. */
export function checkTrain(options: TrainOptions): void {
  checkOptions('train', options);
  const loss = nameOfLoss(options.loss);
  if (loss && lossOf(loss, options).needsL2)
    throw usage(`\`loss\` ${loss} has no curvature to judge a term's strength by; use logistic or squared-hinge`);
  checkCombination(options);
  const [first, second] = KEY_OPTIONS.filter((name) => options[name] !== undefined);
  if (second) throw usage(`\`${first}\` and \`${second}\` both say which rows to hold out; give one`);
}
