import { checkEntries } from '../../data/entries.js';
import { isRegression, type LossName } from '../../problem/losses/index.js';
import { isFeature } from '../../tables/encoding/encoding.js';
import { AbortError, abortable } from '../abort.js';
import { fitTraining } from '../fit.js';
import type { CrossValidation, Model, PathOption } from '../model.js';
import { checkOptions, isSignConstraint, termsOf } from '../options/check-options.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions } from '../options/options.js';
import { hasProbabilities } from '../prediction/outputs.js';
import type { Dataset } from '../training/dataset.js';
import { withSolver } from '../training/solver.js';
import { prepareTraining, type Training } from '../training/training.js';
import { type Curve, curveOf, meanMetrics, signOf } from './cv-curve.js';
import { FoldPaths } from './cv-folds.js';
import { assignFolds } from './folds.js';
import { chooseValues } from './grid.js';
import { checkSweep, isRadius, sweepOf } from './sweep.js';

type Metric = CrossValidation['metric'];

/** A default grid of penalties grows by a factor of ten at a time, at most this often. */
const MOST_EXTENSIONS = 6;
/** It grows while the last such factor improved the metric by this fraction. */
const WORTHWHILE = 1e-3;

function metricFor(loss: LossName, wanted?: Metric): Metric {
  const classification: Metric[] = hasProbabilities(loss) ? ['logLoss', 'accuracy', 'auc'] : ['accuracy', 'auc'];
  const fitting: Metric[] = isRegression(loss) ? ['rmse'] : classification;
  if (!wanted || fitting.includes(wanted)) return wanted ?? fitting[0];
  throw usage(`\`metric\` ${wanted} does not apply to the ${loss} loss, which takes ${fitting.join(' or ')}`);
}

/** A table's columns come in any units. They are standardized unless some option is given in those units. */
function standardizesByDefault({ origin }: Training, options: CvOptions): boolean {
  const { standardize, normalizeRows, values, l2, linear } = options;
  const hasUnits =
    normalizeRows || values || l2 || linear || !termsOf(options).every((term) => isSignConstraint(options, term));
  return (
    origin.encoding?.columns.some((it) => isFeature(it) && it.role !== 'text') === true &&
    standardize === undefined &&
    !hasUnits
  );
}

/** Whether the best value is near the end of the grid, with the metric still gaining over the last `span` points. */
function stillImproving({ means, best }: Curve, metric: Metric, span: number): boolean {
  const before = means[Math.max(means.length - 1 - span, 0)];
  return best >= means.length - 2 && signOf(metric) * (before - means[best]) > WORTHWHILE * Math.abs(before);
}

/** Scores the grid, and more values beyond it if they promise to be better and the user did not say where to stop. */
async function search(paths: FoldPaths, grid: number[], over: PathOption, metric: Metric, options: CvOptions) {
  const isOpen = !isRadius(over) && [options.values, options.minRatio, options[over]].every((it) => it === undefined);
  const step = grid[1] / grid[0];
  const span = isOpen ? Math.ceil(-1 / Math.log10(step)) : Math.ceil(grid.length / 5);
  for (let values = grid, extensions = 0; ; extensions++) {
    await paths.extend(values);
    const curve = curveOf(paths.scores, metric);
    const cutShort = stillImproving(curve, metric, span);
    if (!cutShort || !isOpen || extensions === MOST_EXTENSIONS) return { curve, cutShort };
    const last = values[values.length - 1];
    values = Array.from({ length: span }, (_, k) => last * step ** (k + 1));
  }
}

async function validate(
  training: Training,
  over: PathOption,
  options: CvOptions,
): Promise<Model & { cv: CrossValidation }> {
  const metric = metricFor(training.loss, options.metric);
  const sweep = sweepOf(over, options, training);
  const folds = assignFolds(training, options.folds, options.seed ?? 0);
  for (const note of folds.notes) options.onNote?.(note);
  // Given values need no load of all rows, and a fault found in a fold would be placed by that fold's row numbers.
  if (options.values) checkEntries(training.X);
  const points = options.points ?? (over === 'l2' ? 20 : 50);
  const grid = await withSolver(training, sweep.options, (solver) => chooseValues(solver, training, sweep, points));
  grid.sort((a, b) => (isRadius(over) ? a - b : b - a));

  const paths = new FoldPaths(training, folds, sweep, metric === 'auc');
  const { curve, cutShort } = await search(paths, grid, over, metric, options);
  const { values, scores, fits, unconverged } = paths;
  const selected = options.select === '1se' ? curve.oneStandardError : curve.best;
  const record = {
    over,
    metric,
    folds: folds.count,
    values,
    ...curve,
    selected,
    heldOut: meanMetrics(scores, selected),
  };
  const finish = (model: Model) => {
    const { warnings } = model.report;
    if (unconverged > 0) warnings.push(`${unconverged} of the ${fits} fits in the folds did not converge`);
    if (cutShort) warnings.push(`the held-out metric was still improving at the last value of \`${over}\` tried`);
    return { ...model, cv: record };
  };
  const noted = { ...training, notes: [...training.notes, ...folds.notes] };
  return fitTraining(noted, { ...options, [over]: values[selected], onProgress: undefined }).then(finish, (error) => {
    throw error instanceof AbortError && error.model
      ? new AbortError(options.signal, { model: finish(error.model) })
      : error;
  });
}

/** Chooses a penalty or radius by cross-validation, and fits it on all rows. `model.cv` holds the curve. */
export async function cv(data: Dataset, options: CvOptions = {}): Promise<Model & { cv: CrossValidation }> {
  checkOptions('cv', options);
  checkSweep(options);
  const training = await prepareTraining(data, options);
  const over = checkSweep(
    options,
    training.origin.encoding?.columns.some(({ role }) => role === 'text'),
  );
  const standardize = standardizesByDefault(training, options);
  if (standardize) {
    const note =
      "`standardize` is on, as it is by default when cross-validating a table; weights are in the table's units";
    training.notes.push(note);
    options.onNote?.(note);
  }
  return abortable(options.signal, () => validate(training, over, standardize ? { ...options, standardize } : options));
}
