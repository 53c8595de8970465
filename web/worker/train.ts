// All that the Fit button does: the fit itself, its held-out metrics, and the path.
import { tracksOf } from '../../src/io/path-tracks.js';
import { count, plural } from '../../src/messages/wording.js';
import { AbortError } from '../../src/model/abort.js';
import { fit } from '../../src/model/fit.js';
import { type Model, PATH_OPTIONS } from '../../src/model/model.js';
import type { CvOptions, FitOptions, PathOptions } from '../../src/model/options/options.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import type { Training } from '../../src/model/training/training.js';
import { cv } from '../../src/model/tuning/cv.js';
import { path } from '../../src/model/tuning/path.js';
import { keyColumns } from '../../src/model/tuning/row-keys.js';
import { optionsAt } from '../../src/model/tuning/sweep.js';
import type { Progress } from '../../src/solvers/report.js';
import { scientific } from '../format.js';
import type { Call, Jobs, Problem, Quality, Validation } from '../protocol.js';
import type { Context } from './context.js';
import { trainingQuality } from './quality.js';
import { datasetOf } from './sources.js';
import { summarize } from './summary.js';

/** The many fits of a search use the quickest method and the usual accuracy, whatever the final fit does. */
export function forSearch(options: FitOptions): PathOptions {
  const { method: _method, tol: _tol, maxPasses: _passes, standardErrors: _errors, onProgress: _, ...rest } = options;
  return rest;
}

/** Shows the progress of a search. `lastly` is what it does after its last counted fit. */
export function watching(
  stage: string,
  context: Context,
  lastly = stage,
): Pick<PathOptions, 'signal' | 'onRead' | 'onProgress'> {
  context.stage(stage);
  return {
    signal: context.signal,
    onRead: context.onRead,
    onProgress({ done, total, nonzeros }) {
      if (done === total) context.stage(lastly);
      else context.stage(stage, `fit ${count(done)} of ${count(total)}, ${plural(nonzeros, 'nonzero')}`, done / total);
    },
  };
}

/** A column that makes the folds is no feature. `fit` must be told to leave it out, and `cv` must not. */
function forFolds({ ignore, ...options }: Problem['options'], validation: Validation): CvOptions {
  const keys = Object.values(keyColumns(validation));
  return { ...forSearch(options), ignore: ignore?.filter((name) => !keys.includes(name)), ...validation };
}

type OnTraining = (training: Training) => void;

/** Gives the page the model of some work. If that is cancelled, the page still gets the best one so far. */
async function deliver<Fitted extends Model>(
  work: (onTraining: OnTraining) => Promise<Fitted>,
  calls: Call[],
  context: Context,
  tuned?: Model,
): Promise<Fitted> {
  const tell = (model: Model, training?: Quality) => {
    const warnings = [...new Set([...(tuned?.report.warnings ?? []), ...model.report.warnings])];
    const whole = {
      ...model,
      ...(tuned && { notes: tuned.notes, cv: tuned.cv }),
      report: { ...model.report, warnings },
    };
    context.tell({ kind: 'model', model: summarize(whole), calls, training });
  };
  let [training, model, quality] = [] as [Training?, Fitted?, Quality?];
  try {
    model = await work((it) => {
      training = it;
    });
    quality = training && (await trainingQuality(model, training));
    return model;
  } catch (error) {
    if (error instanceof AbortError) model ??= error.model as Fitted | undefined;
    throw error;
  } finally {
    if (model) tell(model, quality);
  }
}

/** Fits with the gap sent live. */
function fitLive(data: Dataset, options: FitOptions, context: Context, onTraining: OnTraining): Promise<Model> {
  const onProgress = (point: Progress) => {
    context.tell({ kind: 'point', runner: 0, point });
    context.stage('Fitting', point.gap === null ? undefined : `gap ${scientific(point.gap)}`);
  };
  context.stage('Fitting');
  return fit(data, { ...options, trace: true, signal: context.signal, onRead: context.onRead, onProgress }, onTraining);
}

async function search(data: Dataset, { options, sweep }: Problem, validation: Validation, context: Context) {
  const tuning: Call & { options: CvOptions } = { task: 'cv', options: { ...forFolds(options, validation), ...sweep } };
  const watched = watching('Cross-validating', context, 'Fitting all rows');
  const work = (onTraining?: OnTraining) => cv(data, { ...tuning.options, ...watched, trace: true }, onTraining);
  const needsOwnFit = [options.method, options.tol, options.maxPasses].some((it) => it !== undefined);
  const tuned = await (needsOwnFit ? work() : deliver(work, [tuning], context));
  const { over, l1Ratio, values, selected } = tuned.cv;
  if (needsOwnFit) {
    const chosen = { ...options, ...optionsAt(tuned.cv, values[selected]) };
    await deliver(
      (hear) => fitLive(data, chosen, context, hear),
      [tuning, { task: 'fit', options: chosen }],
      context,
      tuned,
    );
  }
  const grid = { values, ...(l1Ratio === undefined ? { over } : { l1Ratio }) };
  const traced = await path(data, { ...forSearch(options), ...grid, ...watching('Tracing the path', context) });
  context.tell({ kind: 'path', path: tracksOf(traced, selected) });
}

/** Cross-validates the one problem that was fitted, as a grid of one value. */
async function measure(data: Dataset, { options }: Problem, validation: Validation, context: Context) {
  const over = PATH_OPTIONS.findLast((name) => options[name] !== undefined) ?? 'l2';
  const grid = { over, [over]: undefined, values: [options[over] ?? 0] };
  const watched = watching('Measuring on held-out rows', context);
  const { heldOut, folds } = (await cv(data, { ...forFolds(options, validation), ...grid, ...watched })).cv;
  context.tell({ kind: 'held-out', metrics: heldOut, folds });
}

export async function train({ problem, validation }: Jobs['train']['input'], context: Context): Promise<void> {
  const { options, sweep } = problem;
  const data = await datasetOf(problem, context);
  if (sweep) return search(data, problem, validation, context);
  await deliver((hear) => fitLive(data, options, context, hear), [{ task: 'fit', options }], context);
  if (validation.folds !== 0) await measure(data, problem, validation, context);
}
