import type { Label } from '../../data/labels.js';
import { linkOf } from '../../problem/losses/kinds.js';
import { addOffsets } from '../../problem/problem.js';
import type { Metrics, Model } from '../model.js';
import { baselineOf } from './baseline.js';
import { measure } from './metrics.js';
import type { Outcomes } from './outcomes.js';
import { headOf, isMulticlass } from './outputs.js';

export interface TrivialModel {
  predicts: Label | Label[];
  /** It has no probabilities, and so no log loss. */
  metrics: Metrics;
}

/** How the model's baseline does on some rows. A model file without one gets that of these rows. */
export function trivialModel(model: Model, outcomes: Outcomes): TrivialModel {
  const head = headOf(model);
  const { classes, outputs, loss } = head;
  const predicts = model.baseline ?? baselineOf(head, outcomes);
  const each = [predicts].flat();
  const row = Array.from({ length: outputs }, (_, c) => {
    if (!classes) return linkOf(loss).mean ? Math.log(Number(each[c])) : Number(each[c]);
    return (isMulticlass(head) ? classes[c] === predicts : classes[1] === each[c]) ? 1 : -1;
  });
  const constant = outcomes.margins.map((_, at) => row[at % outputs]);
  const margins = classes ? constant : addOffsets(constant, outputs, outcomes.offsets);
  const { logLoss: _, ...metrics } = measure(head, { ...outcomes, margins }, false);
  return { predicts, metrics };
}
