// What a person needs to know in order to read a model's metrics, on a terminal or on a page.
import { figure } from '../messages/figures.js';
import { quote } from '../messages/wording.js';
import type { Model } from '../model/model.js';
import { headOf, isMulticlass } from '../model/prediction/outputs.js';
import type { TrivialModel } from '../model/prediction/trivial-model.js';

export function trivialPrediction({ classes, loss, options, offsets }: Model, { predicts }: TrivialModel): string {
  if (loss === 'cox') return `the same risk for every row${offsets === undefined ? '' : ', but for its offset'}`;
  const kind = classes ? 'most common class' : loss === 'quantile' ? `${options.quantile ?? 0.5} quantile` : 'mean';
  if (Array.isArray(predicts)) return `each target's ${kind}`;
  if (classes) return `the ${kind}, ${typeof predicts === 'string' ? quote(predicts) : predicts}`;
  const adjusted = offsets === undefined ? '' : ", adjusted by the row's offset";
  return `the ${kind}, ${figure(Number(predicts), 6)}${adjusted}`;
}

function averaging(model: Model): string[] {
  const { classes, outputs } = headOf(model);
  if (!classes) return [];
  const over = isMulticlass(headOf(model)) ? classes.length > 2 && 'classes' : outputs > 1 && 'targets';
  const positive = typeof classes[1] === 'string' ? quote(classes[1]) : classes[1];
  return [`Precision, recall and F1 are ${over ? `means over the ${over}` : `those of the class ${positive}`}.`];
}

export const qualityRemarks = (model: Model, trivial: TrivialModel): string[] => [
  `The trivial model always predicts ${trivialPrediction(model, trivial)}.`,
  ...averaging(model),
];
