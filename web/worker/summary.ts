// A model, cut down to what the page shows, so that its size never holds the page up.
import { isRecord } from '../../src/data/input.js';
import type { Model } from '../../src/model/model.js';
import type { ModelSummary } from '../protocol.js';
import { recordFields } from './record.js';
import { listWeights } from './weights.js';

/** Reading a model checks only what prediction needs. This checks what the page shows of the fit. */
function isDocumented({ report, cv, inference }: Model): boolean {
  const { objective, gap, seconds, passes, warnings, trace = [] } = report;
  const curve = cv ? [cv.values, cv.means, cv.standardErrors] : [];
  const table = inference ? [inference.coefficients] : [];
  return (
    [objective, seconds, passes, gap === null ? 0 : gap].every(Number.isFinite) &&
    [warnings, trace, ...curve, ...table].every(Array.isArray) &&
    warnings.every((warning) => typeof warning === 'string') &&
    [...trace, ...(cv ? [cv.heldOut] : []), ...(inference?.coefficients ?? [])].every(isRecord)
  );
}

export function summarize(model: Model): ModelSummary {
  const { loss, options, targetNames, offsets, classes, positive, intercepts, encoding, notes } = model;
  const { report, cv, inference } = model;
  const list = listWeights(model);
  return {
    file: new Blob([JSON.stringify(model), '\n'], { type: 'application/json' }),
    loss,
    options,
    targetNames,
    offsets,
    classes: classes?.map(String),
    positive: positive?.map(String),
    intercepts,
    list,
    record: encoding && recordFields(encoding, list),
    notes,
    ...(isDocumented(model) && { report, cv, inference }),
  };
}
