// A model, cut down to what the page shows, so that its size never holds the page up.
import { isRecord } from '../../src/data/input.js';
import { scoreName } from '../../src/io/effect-wording.js';
import type { Model } from '../../src/model/model.js';
import { termsIn } from '../../src/tables/encoding/encoding.js';
import type { Fitted, ModelSummary, Quality } from '../protocol.js';
import { fileOfModel, readModel } from './model-file.js';
import { hasThreshold, recordedQuality } from './quality.js';
import { recordFields } from './record-fields.js';
import { listWeights } from './weights.js';

/** Reading a model checks only what prediction needs. This checks what the page shows of the fit. */
function isDocumented({ report, cv, train, inference }: Model): boolean {
  const { objective, gap, seconds, passes, warnings, trace = [] } = report;
  const curve = cv ? [cv.values, cv.means, cv.standardErrors] : [];
  const table = inference ? [inference.coefficients] : [];
  const records = [cv, train].flatMap((it) => it ?? []);
  return (
    [objective, seconds, passes, gap === null ? 0 : gap].every(Number.isFinite) &&
    [warnings, trace, ...curve, ...table].every(Array.isArray) &&
    warnings.every((warning) => typeof warning === 'string') &&
    [...trace, ...records.map((it) => it.heldOut), ...(inference?.coefficients ?? [])].every(isRecord)
  );
}

export const isFinished = ({ report }: Model): boolean =>
  !['aborted', 'max-passes', 'diverged'].includes(report.stoppedBy);

/** Held-out figures tell of the optimum, so a model that stopped short of it has no right to them. */
export function withOwnFigures(model: Model): Model {
  const { cv: _cv, train: _train, intervals: _intervals, ...own } = model;
  return isFinished(model) ? model : own;
}

export function summarize(model: Model, quality?: Quality, blob?: Blob): ModelSummary {
  const { loss, options, targetNames, offsets, classes, positive, intercepts, encoding, notes } = model;
  return {
    file: fileOfModel(model, blob),
    loss,
    options,
    targetNames,
    offsets,
    classes: classes?.map(String),
    positive: positive?.map(String),
    intercepts,
    list: listWeights(model),
    scoreName: scoreName(model),
    isAdditive: Boolean(encoding && model.train) || termsIn(encoding).some(({ term }) => term.role === 'curve'),
    hasThreshold: hasThreshold(model),
    mostLevel: model.intervals?.levels.at(-1),
    survival: model.survival,
    ...recordFields(model),
    notes,
    quality,
    ...(isDocumented(model) && { report: model.report, inference: model.inference }),
  };
}

export async function inspect(file: Blob): Promise<Fitted> {
  const model = await readModel(file);
  const shown = isDocumented(model) ? withOwnFigures(model) : undefined;
  // A copy outlasts any change to the file.
  const summary = summarize(model, shown && recordedQuality(shown), new Blob([await file.arrayBuffer()]));
  return {
    model: summary,
    calls: [],
    search: shown?.cv && shown.cv.values.length > 1 ? { curve: shown.cv } : undefined,
  };
}
