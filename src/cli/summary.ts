// What a person is shown of a result, as lines.

import { METRIC_NAMES, OPTION_NAMES, valueName } from '../io/terms.js';
import { duration, figure, size } from '../messages/figures.js';
import { describeGap, relativeGapText } from '../messages/gap.js';
import { count, plural } from '../messages/wording.js';
import { type CrossValidation, type Model, PATH_OPTIONS, type Path } from '../model/model.js';
import { countWeights, strongestWeights } from '../model/prediction/named-weights.js';
import { couplesOutputs, LOSS_TABLE } from '../problem/losses/index.js';
import type { Report } from '../solvers/report.js';
import { coefficientTables } from './coefficients.js';
import { columns } from './layout.js';
import type { PathQuality } from './quality.js';

const SHOWN_WEIGHTS = 10;
const SHOWN_CLASSES = 8;

const ENDINGS: Record<Report['stoppedBy'], string> = {
  'duality-gap': 'Converged',
  'newton-decrement': 'Converged',
  'held-out': 'Converged',
  'max-passes': 'Not converged: out of passes',
  stalled: 'Not converged: stalled',
  diverged: 'Not converged: diverged',
  aborted: 'Not converged: interrupted',
  compacted: 'Pruned and rounded: not at the optimum',
};

/** Leaves out the rows that have nothing to say. */
function facts(rows: Record<string, string | false | undefined>): string[] {
  return columns(Object.entries(rows).flatMap(([name, text]) => (text ? [[name, text]] : [])));
}

function problemLine({ loss, options, offsets, survival }: Model, varying: string[] = []): string {
  const { option } = LOSS_TABLE[loss];
  const sized = PATH_OPTIONS.filter((name) => !varying.includes(name) && options[name] !== undefined);
  return [
    `${loss} loss`,
    option && options[option] !== undefined && `${option} ${options[option]}`,
    survival && (options.ties === 'breslow' ? "Breslow's ties" : "Efron's ties"),
    offsets !== undefined && 'offsets',
    ...sized.map((name) => `${OPTION_NAMES[name]} ${figure(options[name] ?? 0, 6)}`),
    options.simplex !== undefined && `simplex ${figure(options.simplex)}`,
    (options.lower ?? options.upper) !== undefined && 'bounds',
    options.polyhedron && 'polyhedron',
    options.linear && 'linear term',
    options.penaltyFactors && 'penalty factors',
    options.l2Factors && 'l2 factors',
    options.classWeight && 'balanced classes',
    options.normalizeRows && 'unit rows',
    options.standardize && 'standardized',
    options.intercept === false && 'no intercept',
  ]
    .filter(Boolean)
    .join(', ');
}

function dataLine({ features, imputed = [], rows: used }: Model, given?: number): string {
  const rows = used ?? given;
  const cells = imputed.reduce((sum, column) => sum + column.cells, 0);
  return `${rows ? `${plural(rows, 'row')}, ` : ''}${plural(features, 'feature')}${cells ? `, ${plural(cells, 'cell')} imputed` : ''}`;
}

function classesLine({ classes, positive, loss }: Model): string | undefined {
  if (!classes) return undefined;
  if (loss === 'ordinal')
    return classes.length > SHOWN_CLASSES
      ? `${classes[0]} < … < ${classes.at(-1)}, ${classes.length} in all`
      : classes.join(' < ');
  if (positive) return `${positive.join(', ')} (predicted as 1) against the rest (-1)`;
  if (classes.length === 2 && !couplesOutputs(loss)) return `${classes[1]} (positive) against ${classes[0]}`;
  const rest = classes.length > SHOWN_CLASSES ? ` and ${classes.length - SHOWN_CLASSES} more` : '';
  return `${classes.slice(0, SHOWN_CLASSES).join(', ')}${rest}`;
}

function eventsLine({ survival, positive, targetNames }: Model): string | undefined {
  if (!survival) return undefined;
  const { time, start, strata, curves } = survival;
  return [
    positive && `${targetNames?.[0] ?? 'the target'} is ${positive.join(' or ')}`,
    time !== true && `at the time ${time}`,
    start && (start === true ? 'with start times' : `at risk from ${start}`),
    strata && `in ${count(curves.length)} strata${strata === true ? '' : ` by ${strata}`}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function gapLine(report: Report): string {
  const { relative, meaning } = describeGap(report);
  return relative ? `${relative}: ${meaning}` : meaning;
}

function stepsLine({ step, interceptStep, batch, inner }: NonNullable<Report['parameters']>): string {
  const own = interceptStep === undefined ? '' : ` (${figure(interceptStep)} for the intercept)`;
  return `${plural(batch, 'row')} each, of size ${figure(step)}${own}, ${count(inner)} an epoch`;
}

function timeLine({ seconds, passes, method, streamed }: Report): string {
  const reading = streamed && `; streamed, with ${figure(streamed.passes)} reads of the data (${size(streamed.bytes)})`;
  return `${duration(seconds)}, ${figure(passes)} passes of ${method}${reading ?? ''}`;
}

function largestWeights(model: Model): string[] {
  const largest = strongestWeights(model, SHOWN_WEIGHTS);
  if (largest.length === 0) return [];
  const rows = largest.map(({ feature, output, weight }) => [
    figure(weight),
    `${model.featureNames || model.encoding ? '' : 'feature '}${feature}${output === undefined ? '' : ` → ${output}`}`,
  ]);
  const order = model.scales ? ", ranked by the effect of a standard deviation, in the data's units" : '';
  return ['', `Largest weights${order}`, ...columns(rows, 'r')];
}

/** Without the solver's internals. `seconds` is the time of the whole command. */
export function briefSummary(model: Model, rows?: number, seconds?: number): string[] {
  return [
    ENDINGS[model.report.stoppedBy],
    ...facts({
      problem: problemLine({ ...model, options: { ...model.options, l2Factors: undefined } }, ['l2']),
      data: dataLine(model, rows),
      classes: classesLine(model),
      events: eventsLine(model),
      gap: gapLine(model.report),
      time: seconds !== undefined && `${duration(seconds)} in all`,
    }),
  ];
}

export function modelSummary(model: Model, rows: number | undefined, quality: string[]): string[] {
  const { report, intercepts, supportVectors, options, thresholds, survival } = model;
  const support = supportVectors && new Set(supportVectors.flatMap(({ indices }) => indices)).size;
  return [
    ENDINGS[report.stoppedBy],
    ...facts({
      problem: problemLine(model),
      data: dataLine(model, rows),
      classes: classesLine(model),
      events: eventsLine(model),
      objective: figure(report.objective, 9),
      gap: gapLine(report),
      nonzeros: `${count(countWeights(model))} of ${plural(model.features * intercepts.length, 'weight')}`,
      support: support !== undefined && plural(support, 'vector'),
      intercept:
        options.intercept !== false && intercepts.length === 1 && !thresholds && !survival && figure(intercepts[0]),
      thresholds: thresholds?.map((it) => figure(it)).join(', '),
      backend: `${report.backend} (${report.backendReason})`,
      steps: report.parameters && stepsLine(report.parameters),
      time: timeLine(report),
    }),
    ...quality,
    ...(model.inference ? coefficientTables(model, model.inference) : largestWeights(model)),
  ];
}

export function pathSummary(path: Path, rows: number, quality?: PathQuality): string[] {
  const { over, l1Ratio, values, models } = path;
  const [first] = models;
  const seconds = models.reduce((sum, { report }) => sum + report.seconds, 0);
  const points = models.map((model, k) => {
    const { objective, converged } = model.report;
    const certified = [figure(objective, 7), relativeGapText(model.report) ?? 'none'];
    const measured = quality ? [quality.values[k]] : [];
    return [figure(values[k]), count(countWeights(model)), ...measured, ...certified, converged ? '' : 'not converged'];
  });
  return [
    `Path of ${plural(values.length, 'point')}`,
    ...facts({
      problem: problemLine(first, l1Ratio === undefined ? [over] : ['l1', 'l2']),
      data: dataLine(first, rows),
      classes: classesLine(first),
      events: eventsLine(first),
      time: `${duration(seconds)} on ${first.report.backend}${first.report.streamed ? ', streamed' : ''}`,
    }),
    '',
    ...columns(
      [[valueName(path), 'nonzeros', ...(quality ? [quality.name] : []), 'objective', 'relative gap', ''], ...points],
      'lr',
    ),
    '',
    ...columns(
      [
        ...(quality?.remarks ?? []),
        'A relative gap is the most by which the objective exceeds its minimum, as a fraction of that.',
      ].map((it) => [it]),
    ),
  ];
}

export function cvSummary(cv: CrossValidation, selectedRule: string): string[] {
  const choice = (name: string, rule: string, k: number) => [
    name,
    figure(cv.values[k]),
    `${figure(cv.means[k], 5)} ± ${figure(cv.standardErrors[k], 2)}`,
    count(Math.round(cv.nonzeros[k])),
    rule === selectedRule ? '← fitted below' : '',
  ];
  const ratios = cv.l1Ratios?.map(({ l1Ratio, mean }) => `${figure(mean, 5)} at ${l1Ratio}`) ?? [];
  return [
    `Cross-validation: ${cv.folds} folds, ${plural(cv.values.length, 'value')}`,
    ...columns([
      ['', valueName(cv), `held-out ${METRIC_NAMES[cv.metric]}`, 'nonzeros', ''],
      choice('best', 'best', cv.best),
      choice('one standard error', '1se', cv.oneStandardError),
      ...(selectedRule === 'picked' ? [choice('picked', 'picked', cv.selected)] : []),
    ]),
    ...(cv.l1Ratios ? [`  best for each l1 ratio: ${ratios.join(', ')}`] : []),
    '',
  ];
}
