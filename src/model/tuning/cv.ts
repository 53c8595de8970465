import { plural } from '../../messages/wording.js';
import { isRegression, type LossName, lossOf } from '../../problem/losses/index.js';
import type { Fold } from '../../solvers/path/folds.js';
import type { Session } from '../../solvers/session.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import { AbortError, abortable } from '../abort.js';
import { Deadline } from '../deadline.js';
import { fitTraining } from '../fit.js';
import type { CrossValidation, Model, PathOption } from '../model.js';
import { checkOptions, isSignConstraint, termsOf } from '../options/check-options.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions } from '../options/options.js';
import { hasProbabilities } from '../prediction/outputs.js';
import type { Dataset } from '../training/dataset.js';
import { jobOf, withSession } from '../training/solver.js';
import { prepareTraining, type Training } from '../training/training.js';
import { errorOf, type Metric, Tally } from './cv-curve.js';
import { type Uploads, withDevice } from './cv-device.js';
import { FoldPaths } from './cv-folds.js';
import { checkLeaveOneOut, doubtsOn, groupsForCorner, LeaveOneOutPath } from './cv-loo.js';
import { type Search, search } from './cv-search.js';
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
  deadline: Deadline;
}

function validate(given: Training, over: PathOption, options: CvOptions, deadline: Deadline) {
  const metric = metricFor(given.loss, options);
  const sweeps = [options.l1Ratio].flat().map((l1Ratio) => sweepOf(over, { ...options, l1Ratio }, given));
  const points = sweeps.reduce((total, sweep) => total + pointsOf(sweep), 0);
  const grouped = leavesOneOut(options) ? { ...options, foldGroups: groupsForCorner(given, options, points) } : options;
  const { folds, notes } = leavesOneOut(grouped) ? { folds: undefined, notes: [] } : assignFolds(given, grouped);
  for (const note of notes) options.onNote?.(note);
  const training = { ...given, notes: [...given.notes, ...notes] };
  return withDevice(training, sweeps, { folds: folds?.length ?? 0, points }, (uploads) =>
    choose({ training, options, metric, sweeps, folds, deadline }, uploads),
  );
}

/** The searches that can be compared: one for each sweep, unless the deadline came first. */
async function searchAll({ training, metric, sweeps, folds, deadline }: Plan, tally: Tally, uploads: Uploads) {
  const plan = (values: number) => {
    tally.total += values * (folds?.length ?? 1);
  };
  const grids = [];
  for (const sweep of sweeps) grids.push(await gridOf(training, sweep, uploads.shared));
  plan(grids.flat().length);
  const rows = folds?.reduce((total, { heldOut }) => total + heldOut.length, 0) ?? training.X.rows;
  const searches: Search[] = [];
  for (const [k, sweep] of sweeps.entries()) {
    if (k > 0 && !deadline.hasTime()) break;
    const scorer = () =>
      folds
        ? new FoldPaths(training, folds, sweep, metric, tally, deadline, uploads)
        : new LeaveOneOutPath(training, sweep, metric, tally, deadline);
    searches.push(await search(sweep, scorer, grids[k], { metric, rows, deadline, plan }));
  }
  deadline.endSearch();
  return searches.filter(({ scores }) => scores[0].folds === searches[0].scores[0].folds);
}

function cutShortWarning({ folds, deadline }: Plan, { scores, curve }: Search): string {
  const [{ folds: done }] = scores;
  const where = folds && done < folds.length ? ` in ${done} of the ${folds.length} folds` : '';
  const doubt = curve.best === scores.length - 1 ? ', and was the last, so a later one may well be better' : '';
  return `the search was cut short ${deadline.reason}; this is the best of ${plural(scores.length, 'value')}${where}${doubt}`;
}

async function choose(plan: Plan, uploads: Uploads): Promise<Model & { cv: CrossValidation }> {
  const { training, options, metric, deadline } = plan;
  const tally = new Tally(options.onProgress);
  const searches = await searchAll(plan, tally, uploads);
  const leastOf = ({ curve }: Search) => errorOf(metric, curve.means[curve.best]);
  const found = searches.reduce((best, it) => (leastOf(it) < leastOf(best) ? it : best));
  const { sweep, scores, curve, improvesAt } = found;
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
    folds: scores[selected].folds,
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
    if (deadline.isMet) warnings.push(cutShortWarning(plan, found));
    if (improvesAt)
      warnings.push(`the held-out metric was still improving at the ${improvesAt} value of \`${sweep.over}\` tried`);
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
    uploads.shared,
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
  deadline = new Deadline(options?.seconds),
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
  return abortable(options.signal, () => validate(training, over, scaled, deadline));
}
