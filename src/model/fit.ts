import { invalid } from '../data/input.js';
import { gather } from '../linalg/vector.js';
import { plural } from '../messages/wording.js';
import { withIntercept } from '../problem/problem.js';
import type { Session, Start } from '../solvers/session.js';
import { AbortError, abortable } from './abort.js';
import { buildModel, describe } from './build-model.js';
import { canonical } from './canonical.js';
import { checkModel } from './check-model.js';
import type { Model } from './model.js';
import { checkCombination, checkOptions, settingsOf, termsOf } from './options/check-options.js';
import { penaltyOf } from './options/choose-penalty.js';
import { featureTerms } from './options/feature-options.js';
import type { FitOptions } from './options/options.js';
import { pointOf } from './prediction/scores.js';
import type { Dataset } from './training/dataset.js';
import { isColumnKey } from './training/offsets.js';
import { jobOf, withSession } from './training/solver.js';
import { prepareTraining, type Training } from './training/training.js';

/** A model of the same table may have other features, if it was fitted on other rows or in another version. */
function withFeaturesOf(model: Model, { origin: { encoding, featureNames = [] } }: Training): Model {
  const columnsOf = (it?: Model['encoding']) => it?.columns.map(({ name }) => name).join('\n');
  if (!encoding || columnsOf(model.encoding) !== columnsOf(encoding) || !model.featureNames) return model;
  const places = new Map(featureNames.map((name, j) => [name, j]));
  const weights = model.weights.map(({ indices, values }) => {
    const entries = indices.map((j, k) => [places.get(model.featureNames?.[j] ?? '') ?? -1, values[k]]);
    const kept = entries.filter(([j]) => j >= 0).sort((a, b) => a[0] - b[0]);
    return { indices: kept.map(([j]) => j), values: kept.map(([, value]) => value) };
  });
  return { ...model, features: featureNames.length, weights };
}

function startFrom(start: Model, training: Training): Start {
  checkModel(start);
  const { features, used, targets } = training;
  const model = withFeaturesOf(start, training);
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

/** A penalty or a constraint is taken as a sign that the user knows the weights need one. Inference has checks of its own. */
const needsDiagnosis = (options: FitOptions) =>
  termsOf(options).length === 0 && !options.l2 && !options.linear && !options.standardErrors;

/** `onTraining` is for the command, which measures the model on its training rows. */
export async function fit(
  data: Dataset,
  options: FitOptions = {},
  onTraining?: (training: Training) => void,
): Promise<Model> {
  checkOptions('fit', options);
  checkCombination(options);
  const { clusters } = options;
  const training = await prepareTraining(data, { ...options, aside: isColumnKey(clusters) ? { clusters } : {} });
  onTraining?.(training);
  const model = await abortable(options.signal, () => fitTraining(training, options));
  if (!needsDiagnosis(options)) return model;
  const { diagnose } = await import('./diagnosis/diagnose.js');
  model.report.warnings.push(
    ...(await abortable(
      options.signal,
      () => diagnose(model, training, options),
      () => ({ model }),
    )),
  );
  return model;
}

/** `fit`, once its arguments are checked. It may be given a session that has just taken the folds of the same data. */
export async function fitTraining(training: Training, options: FitOptions, loaded?: Session): Promise<Model> {
  const { signal, warmStart, onProgress, standardErrors } = options;
  const inference = standardErrors && (await import('./inference/inference.js'));
  const plan = inference?.planInference(training, options);
  const penalty = penaltyOf(options, featureTerms(options, training));
  const start = warmStart && startFrom(warmStart, training);
  const settings = { ...settingsOf(options), onProgress, followsBatch: loaded !== undefined };
  const solve = async (session: Session) => ({
    solved: canonical(await session.solve(penalty, settings, start), training, options, penalty, session.columnScales),
    description: describe(training, options, session.columnScales),
  });
  const { solved, description } = await (loaded
    ? solve(loaded)
    : withSession(jobOf(training, options, penalty), solve));
  const model = buildModel(description, solved);
  if (solved.report.stoppedBy === 'aborted') throw new AbortError(signal, { model });
  const { withProfile } = await import('./effects/measure.js');
  if (!inference || !plan) return withProfile(model, training);
  const [polished, estimates] = await inference.polish(plan, model, solved).catch((error) => {
    throw signal?.aborted ? new AbortError(signal, { model }) : error;
  });
  const profiled = await withProfile(buildModel(description, polished), training);
  return inference.withInference(profiled, plan, estimates);
}
