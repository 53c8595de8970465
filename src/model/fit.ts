import { invalid } from '../data/input.js';
import { gather } from '../linalg/vector.js';
import { plural } from '../messages/wording.js';
import { withIntercept } from '../problem/problem.js';
import { AbortError, abortable } from './abort.js';
import { buildModel, describe } from './build-model.js';
import { checkModel } from './check-model.js';
import type { Model } from './model.js';
import { checkCombination, checkOptions, settingsOf } from './options/check-options.js';
import { penaltyOf } from './options/choose-penalty.js';
import { featureTerms } from './options/feature-options.js';
import type { FitOptions } from './options/options.js';
import { pointOf } from './prediction/scores.js';
import type { Dataset } from './training/dataset.js';
import { type Estimate, withSolver } from './training/solver.js';
import { prepareTraining, type Training } from './training/training.js';

function startFrom(model: Model, { features, used, targets }: Training): Estimate {
  checkModel(model);
  const shape = (features: number, outputs: number) =>
    `${plural(features, 'feature')} and ${plural(outputs, 'output')}`;
  const [given, needed] = [shape(model.features, model.weights.length), shape(features, targets.outputs)];
  if (given !== needed) throw invalid(`\`warmStart\` has ${given}, but this problem has ${needed}`);
  const point = pointOf(model);
  return {
    point: used ? gather(point, withIntercept(used, features), targets.outputs) : point,
    supportVectors: model.supportVectors,
  };
}

/**
 * Fits a linear model. It resolves even if the fit did not converge, which `model.report` then says.
 * The caller's arrays are only read, and must not change until it settles.
 */
export async function fit(data: Dataset, options: FitOptions = {}): Promise<Model> {
  checkOptions('fit', options);
  checkCombination(options);
  const training = prepareTraining(data, options);
  return abortable(options.signal, () => fitTraining(training, options));
}

/** `fit`, once its arguments are checked. */
export function fitTraining(training: Training, options: FitOptions): Promise<Model> {
  const { signal, warmStart, onProgress } = options;
  const penalty = penaltyOf(options, featureTerms(options, training));
  const start = warmStart && startFrom(warmStart, training);
  return withSolver(training, options, async (solver) => {
    const solved = await solver.solve(penalty, { ...settingsOf(options), onProgress }, start);
    const model = buildModel(describe(training, options, solver.columnScales), solved);
    if (solved.report.stoppedBy === 'aborted') throw new AbortError(signal, { model });
    return model;
  });
}
