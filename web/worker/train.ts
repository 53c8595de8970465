// All that the Fit button does: the fit itself, its held-out metrics, and the path.
import { count, plural } from '../../src/messages/wording.js';
import { AbortError } from '../../src/model/abort.js';
import { fit } from '../../src/model/fit.js';
import { type Model, PATH_OPTIONS, type PathOption } from '../../src/model/model.js';
import type { FitOptions, PathOptions } from '../../src/model/options/options.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import { cv } from '../../src/model/tuning/cv.js';
import { path } from '../../src/model/tuning/path.js';
import type { Progress } from '../../src/solvers/report.js';
import { scientific } from '../format.js';
import type { Jobs, Validation } from '../protocol.js';
import type { Context } from './context.js';
import { datasetOf } from './sources.js';
import { summarize, thinned } from './summary.js';

/** Options for the many fits of a search, which use the quickest method and the usual accuracy whatever the last does. */
export function searching(stage: string, options: FitOptions, context: Context): PathOptions {
  const { method: _method, tol: _tol, maxPasses: _maxPasses, ...rest } = options;
  context.stage(stage);
  return {
    ...rest,
    signal: context.signal,
    onProgress: ({ done, total, nonzeros }) =>
      context.stage(stage, `fit ${count(done)} of ${count(total)}, ${plural(nonzeros, 'nonzero')}`, done / total),
  };
}

/** Fits with the gap sent live. If it is cancelled, the page still gets the best model so far. */
async function fitLive(data: Dataset, options: FitOptions, context: Context, chosen?: Model): Promise<void> {
  const deliver = (model: Model) => {
    const { report } = model;
    const warnings = [...new Set([...(chosen?.report.warnings ?? []), ...report.warnings])];
    const whole = { ...model, notes: (chosen ?? model).notes, report: { ...report, warnings }, cv: chosen?.cv };
    context.tell({ kind: 'model', model: summarize(whole) });
  };
  const onProgress = (point: Progress) => {
    context.tell({ kind: 'point', runner: 0, point });
    const gap = point.gap === null ? '' : `, gap ${scientific(point.gap)}`;
    context.stage('Fitting', `pass ${count(Math.round(point.passes))}${gap}`);
  };
  context.stage('Fitting');
  try {
    deliver(await fit(data, { ...options, trace: true, signal: context.signal, onProgress }));
  } catch (error) {
    if (error instanceof AbortError && error.model) deliver(error.model);
    throw error;
  }
}

async function search(data: Dataset, options: FitOptions, over: PathOption, validation: Validation, context: Context) {
  const chosen = await cv(data, { ...searching('Cross-validating', options, context), ...validation, over });
  const { values, selected } = chosen.cv;
  // `cv` has made this fit too, but tells nothing of its gap on the way.
  await fitLive(data, { ...options, [over]: values[selected] }, context, chosen);
  const traced = await path(data, { ...searching('Tracing the path', options, context), over, values });
  context.tell({ kind: 'path', path: thinned(traced) });
}

/** Cross-validates the one problem that was fitted, as a grid of one value. */
async function measure(data: Dataset, options: FitOptions, folds: number, context: Context) {
  const over = PATH_OPTIONS.find((name) => options[name] !== undefined) ?? 'l2';
  const grid = { over, [over]: undefined, values: [options[over] ?? 0] };
  const model = await cv(data, { ...searching('Measuring on held-out rows', options, context), ...grid, folds });
  context.tell({ kind: 'held-out', metrics: model.cv.heldOut, folds });
}

export async function train({ problem, validation }: Jobs['train']['input'], context: Context): Promise<void> {
  const { options, open } = problem;
  const data = await datasetOf(problem, context);
  if (open) return search(data, options, open, validation, context);
  await fitLive(data, options, context);
  if (validation.folds) await measure(data, options, validation.folds, context);
}
