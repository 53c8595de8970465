import { countNonzeros } from '../../linalg/vector.js';
import { isRegression, type LossName, lossOf } from '../../problem/losses/index.js';
import type { Fold } from '../../solvers/path/folds.js';
import type { Session } from '../../solvers/session.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import { AbortError, abortable } from '../abort.js';
import { fitTraining } from '../fit.js';
import type { CrossValidation, Model, PathOption } from '../model.js';
import { checkOptions, isSignConstraint, termsOf } from '../options/check-options.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions } from '../options/options.js';
import { hasProbabilities } from '../prediction/outputs.js';
import type { Dataset } from '../training/dataset.js';
import { jobOf, withSession } from '../training/solver.js';
import { prepareTraining, type Training } from '../training/training.js';
import { type Curve, type Metric, signOf, Tally } from './cv-curve.js';
import { type Uploads, withDevice } from './cv-device.js';
import { FoldPaths } from './cv-folds.js';
import { checkLeaveOneOut, doubtsOn, groupsForCorner, LeaveOneOutPath } from './cv-loo.js';
import { search } from './cv-search.js';
import { assignFolds } from './folds.js';
import { checkValues, chooseValues } from './grid.js';
import { repeatedRows } from './repeats.js';
import { KEY_OPTIONS, keyColumns } from './row-keys.js';
import { scalingAdvice } from './scaling-advice.js';
import { checkSweep, isRadius, optionsAt, type Sweep, sweepOf } from './sweep.js';

function metricFor(loss: LossName, options: CvOptions): Metric {
  const wanted = options.metric;
  const classification: Metric[] = hasProbabilities(loss) ? ['logLoss', 'accuracy', 'auc'] : ['accuracy', 'auc'];
  const own = lossOf(loss, options).metric?.name;
  const ofNumbers: Metric[] = [...(own ? [own] : []), loss === 'cox' ? 'concordance' : 'rmse'];
  const fitting = isRegression(loss) || own ? ofNumbers : classification;
  if (!wanted || fitting.includes(wanted)) return wanted ?? fitting[0];
  throw usage(`\`metric\` ${wanted} does not apply to the ${loss} loss, which takes ${fitting.join(' or ')}`);
}

/** The option, if any, whose meaning depends on the scale of the weights. A bound of 0 or of infinity has no such meaning. */
function optionWithUnits(options: CvOptions): string | undefined {
  const sized = (['values', 'l2', 'linear'] as const).find((name) => options[name]);
  return sized ?? termsOf(options).find((term) => !isSignConstraint(options, term));
}

/** A table's columns come in any units, so they are standardized unless some option is given in those units. */
function chooseScaling(training: Training, options: CvOptions): CvOptions {
  const hasUnits = termsIn(training.origin.encoding).some(({ term, encoder }) => encoder.scaled?.(term) !== 0);
  if (!hasUnits || options.standardize !== undefined || options.normalizeRows) return options;
  const sized = optionWithUnits(options);
  const note = sized
    ? `\`standardize\` is off, since \`${sized}\` is taken in the table's units; set it to penalize all columns alike`
    : "`standardize` is on, as it is by default when cross-validating a table; weights are in the table's units";
  training.notes.push(note);
  options.onNote?.(note);
  return sized ? options : { ...options, standardize: true };
}

const pointsOf = ({ over, options }: Sweep) => options.values?.length ?? options.points ?? (over === 'l2' ? 20 : 50);

/** From the most constrained value. */
async function gridOf(training: Training, sweep: Sweep, loaded?: Session): Promise<number[]> {
  const { over, options } = sweep;
  const chooseOn = (session: Session) => chooseValues(session, training, sweep, pointsOf(sweep));
  const onHost = () =>
    withSession(jobOf(training, { ...options, backend: 'cpu', device: undefined }, sweep.penaltyAt(1)), chooseOn);
  const grid = options.values ? checkValues(sweep) : await (loaded ? chooseOn(loaded) : onHost());
  return grid.sort((a, b) => (isRadius(over) ? a - b : b - a));
}

/** All that is settled before the first fit. Without `folds`, one row at a time is left out. */
interface Plan {
  training: Training;
  options: CvOptions;
  metric: Metric;
  sweeps: Sweep[];
  folds?: Fold[];
}

function validate(given: Training, over: PathOption, options: CvOptions): Promise<Model & { cv: CrossValidation }> {
  const metric = metricFor(given.loss, options);
  const sweeps = [options.l1Ratio].flat().map((l1Ratio) => sweepOf(over, { ...options, l1Ratio }, given));
  const points = sweeps.reduce((total, sweep) => total + pointsOf(sweep), 0);
  const grouped = leavesOneOut(options) ? { ...options, foldGroups: groupsForCorner(given, options, points) } : options;
  const { folds, notes } = leavesOneOut(grouped) ? { folds: undefined, notes: [] } : assignFolds(given, grouped);
  for (const note of notes) options.onNote?.(note);
  const training = { ...given, notes: [...given.notes, ...notes] };
  return withDevice(training, sweeps, { folds: folds?.length ?? 0, points }, (uploads) =>
    choose({ training, options, metric, sweeps, folds }, uploads),
  );
}

async function choose({ training, options, metric, sweeps, folds }: Plan, uploads: Uploads) {
  const loaded = uploads.shared;
  const tally = new Tally(options.onProgress);
  const plan = (values: number) => {
    tally.total += values * (folds?.length ?? 1);
  };
  const grids = [];
  for (const sweep of sweeps) grids.push(await gridOf(training, sweep, loaded));
  plan(grids.flat().length);
  const searches = [];
  for (const [k, sweep] of sweeps.entries()) {
    const scorer = folds
      ? new FoldPaths(training, folds, sweep, metric, tally, uploads)
      : new LeaveOneOutPath(training, sweep, metric, tally);
    searches.push(await search(sweep, scorer, grids[k], metric, plan));
  }
  const errorOf = ({ means, best }: Curve) => signOf(metric) * means[best];
  const { sweep, scores, curve, cutShort } = searches.reduce((best, it) =>
    errorOf(it.curve) < errorOf(best.curve) ? it : best,
  );
  const selected = options.select === '1se' ? curve.oneStandardError : curve.best;
  const l1Ratios = searches.map(({ sweep, curve: { values, best, means, standardErrors } }) => ({
    l1Ratio: sweep.l1Ratio ?? 1,
    value: values[best],
    mean: means[best],
    standardError: standardErrors[best],
  }));
  const { confusion, metrics, ...kept } = await scores[selected].findings();
  const record: CrossValidation = {
    over: sweep.over,
    ...(sweep.l1Ratio !== undefined && { l1Ratio: sweep.l1Ratio }),
    ...(searches.length > 1 && { l1Ratios }),
    metric,
    folds: folds?.length ?? (training.weights ? countNonzeros(training.weights) : training.X.rows),
    ...curve,
    selected,
    heldOut: { ...metrics, ...scores[selected].heldOut },
    ...(confusion && { confusion }),
  };
  const isByRow = KEY_OPTIONS.every((name) => options[name] === undefined);
  const repeats = isByRow ? await repeatedRows(training, options.signal) : [];
  const finish = (model: Model) => {
    const { warnings } = model.report;
    warnings.push(...[...tally.warnings].filter((warning) => !warnings.includes(warning)));
    if (tally.unconverged > 0)
      warnings.push(`${tally.unconverged} of the ${tally.done} fits in the folds did not converge`);
    if (tally.onHost > 0 && tally.warnings.size === 0)
      warnings.push(
        `${tally.onHost} of the ${tally.done} fits in the folds were too hard for float32, and ran on the CPU`,
      );
    if (cutShort)
      warnings.push(`the held-out metric was still improving at the ${cutShort} value of \`${sweep.over}\` tried`);
    warnings.push(...doubtsOn(scores, selected), ...repeats);
    const route = [...new Set([...tally.route, ...(model.report.route ?? [])])];
    return { ...model, ...kept, report: { ...model.report, route }, cv: record };
  };
  const advice = await scalingAdvice(training, options);
  for (const note of advice) options.onNote?.(note);
  const noted = { ...training, notes: [...training.notes, ...advice] };
  return fitTraining(
    noted,
    { ...options, ...optionsAt(sweep, scores[selected].value), onProgress: undefined },
    loaded,
  ).then(finish, (error) => {
    throw error instanceof AbortError && error.model
      ? new AbortError(options.signal, { model: finish(error.model) })
      : error;
  });
}

/** With `foldGroups`, each group is left out in turn by a real refit. */
const leavesOneOut = ({ folds, foldGroups }: CvOptions) => folds === 'loo' && foldGroups === undefined;

/** Refuses the options that cannot go together, and gives the one that varies. */
export function checkCv(options: CvOptions, hasText = false): PathOption {
  const [first, second] = KEY_OPTIONS.filter((name) => options[name] !== undefined);
  if (second) throw usage(`\`${first}\` and \`${second}\` both say how to make the folds; give one`);
  if (first === 'foldIds' && options.folds !== undefined)
    throw usage('`folds` cannot be combined with `foldIds`, which say how many there are');
  if (first === 'timeOrder' && options.folds === 'loo')
    throw usage('`folds` loo would train on the future; give a number with `timeOrder`');
  const over = checkSweep(options, hasText);
  if (leavesOneOut(options)) checkLeaveOneOut({ ...options, [over]: 1 });
  return over;
}

/** Chooses a penalty or radius by cross-validation, and fits it on all rows. `model.cv` holds the curve. */
export async function cv(
  data: Dataset,
  options: CvOptions = {},
  onTraining?: (training: Training) => void,
): Promise<Model & { cv: CrossValidation }> {
  checkOptions('cv', options);
  checkCv(options);
  const training = await prepareTraining(data, { ...options, aside: keyColumns(options) });
  onTraining?.(training);
  const over = checkCv(
    options,
    termsIn(training.origin.encoding).some(({ encoder }) => encoder.isText),
  );
  const scaled = chooseScaling(training, options);
  return abortable(options.signal, () => validate(training, over, scaled));
}
