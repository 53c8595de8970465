// Solves one problem with each runner in turn, so that none takes time from another.

import { duration } from '../../src/messages/figures.js';
import { AbortError } from '../../src/model/abort.js';
import { fit } from '../../src/model/fit.js';
import type { FitOptions } from '../../src/model/options/options.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import { path } from '../../src/model/tuning/path.js';
import { optionsAt } from '../../src/model/tuning/sweep.js';
import type { Progress, Report } from '../../src/solvers/report.js';
import type { Jobs, Problem } from '../protocol.js';
import { type Context, messageOf } from './context.js';
import { forSearch, watching } from './fit.js';
import { datasetOf } from './sources.js';

/** A penalty that was left open is this fraction of the one at which a path starts. */
const OPEN_RATIO = 0.02;
/** An untimed start, in which shaders and hot loops are compiled. */
const WARM_UP = { passes: 4, seconds: 1 };

async function settled(data: Dataset, { options, sweep }: Problem, context: Context): Promise<FitOptions> {
  if (!sweep) return { ...options, standardErrors: undefined };
  const [l1Ratio] = [sweep.l1Ratio].flat();
  const grid = { ...sweep, l1Ratio, points: 2, minRatio: OPEN_RATIO, backend: 'cpu' } as const;
  const traced = await path(data, { ...forSearch(options), ...grid, ...watching('Choosing a strength', context) });
  return { ...options, ...optionsAt(traced, Number(traced.values[traced.values.length - 1].toPrecision(2))) };
}

/** A fit that stops at the first snapshot after some seconds, or as soon as the race is cancelled. */
async function lap(data: Dataset, options: FitOptions, seconds: number, { signal }: Context): Promise<Report> {
  const clock = new AbortController();
  const onProgress = (point: Progress) => {
    options.onProgress?.(point);
    if (point.seconds >= seconds) clock.abort();
  };
  try {
    return (await fit(data, { ...options, onProgress, signal: AbortSignal.any([signal, clock.signal]) })).report;
  } catch (error) {
    if (error instanceof AbortError && error.model) return error.model.report;
    throw error;
  }
}

export async function race({ problem, runners, seconds }: Jobs['race']['input'], context: Context): Promise<void> {
  const { signal } = context;
  const data = await datasetOf(problem, context);
  const shared = await settled(data, problem, context);
  context.tell({ kind: 'start', options: shared });
  for (const [runner, { name, options: own }] of runners.entries()) {
    const options = { ...shared, ...own, trace: false, onRead: context.onRead };
    const onProgress = (point: Progress) => {
      context.tell({ kind: 'point', runner, point });
      context.stage(`Running ${name}`, duration(point.seconds), (runner + point.seconds / seconds) / runners.length);
    };
    try {
      context.stage(`Warming up ${name}`, undefined, runner / runners.length);
      await lap(data, { ...options, maxPasses: WARM_UP.passes }, WARM_UP.seconds, context);
      signal.throwIfAborted();
      const report = await lap(data, { ...options, onProgress }, seconds, context);
      context.tell({ kind: 'finish', runner, report, timedOut: report.stoppedBy === 'aborted' && !signal.aborted });
    } catch (error) {
      if (!signal.aborted) context.tell({ kind: 'finish', runner, failure: messageOf(error) });
    }
    signal.throwIfAborted();
  }
}
