// What a person is shown of a model's decisions: intervals, thresholds and calibration.
import { figure } from '../messages/figures.js';
import { count, plural } from '../messages/wording.js';
import type { Assessment } from '../model/deciding/assess.js';
import { USUAL_LEVEL } from '../model/deciding/intervals.js';
import type { Model } from '../model/model.js';
import { confusionLines } from './confusion.js';
import { columns } from './layout.js';

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
const levelName = (level: number) => `${figure(100 * level, 6)}%`;

function calibrationLines({ classes = [], weights }: Model, bins: NonNullable<Assessment['calibration']>): string[] {
  const claim = classes.length > 2 ? 'the likeliest class' : weights.length > 1 ? 'the positive class' : classes[1];
  const rows = bins.map(({ from, to, weight, predicted, observed }) => [
    `${from.toFixed(2)} to ${to.toFixed(2)}`,
    Number.isInteger(weight) ? count(weight) : figure(weight),
    percent(predicted),
    percent(observed),
  ]);
  return [
    `Calibration of the probability of ${claim}`,
    ...columns([['probability', 'rows', 'predicted', 'observed'], ...rows], 'lrrr'),
  ];
}

function thresholdLines({ classes = [] }: Model, found: NonNullable<Assessment['atThreshold']>): string[] {
  const { threshold, answered, accuracy, precision, recall, f1, confusion } = found;
  const rows = Object.entries({ accuracy, precision, recall, F1: f1 }).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value.toFixed(4)]],
  );
  const share = classes.length > 2 ? `, ${percent(answered)} of the rows get a class` : '';
  return [
    `At a threshold of ${threshold}${share}${share && answered > 0 ? '. On those' : ''}`,
    ...(answered > 0 ? columns(rows) : []),
    ...(answered > 0 && confusion ? ['', ...confusionLines(confusion, classes, ', at that threshold')] : []),
  ];
}

/** For `predict`, on rows that have the target. Each part follows an empty line. */
export function assessmentLines(model: Model, found: Assessment): string[] {
  const { calibration, bestThreshold: best, atThreshold, topAccuracy, intervals } = found;
  return [
    calibration && calibrationLines(model, calibration),
    atThreshold && thresholdLines(model, atThreshold),
    topAccuracy !== undefined && [`The true class is among those listed for ${percent(topAccuracy)} of the rows`],
    best && [
      `Best threshold, if a missed positive costs as much as ${plural(best.costRatio, 'false alarm')}: ${best.threshold}`,
      `  a row then costs ${figure(best.cost)} false alarms, against ${figure(best.costAtHalf)} at 0.5`,
    ],
    intervals && [
      `${levelName(intervals.level)} intervals cover ${percent(intervals.coverage)} of these rows, with a mean width of ${figure(intervals.width)}`,
    ],
  ].flatMap((lines) => (lines ? ['', ...lines] : []));
}

/** For `cv` and `train`: what the model keeps of its held-out rows. */
export function heldOutFindings({ cv, train, classes, intervals, options }: Model): string[] {
  const confusion = (cv ?? train)?.confusion;
  const where = `, on held-out rows${options.classWeight ? ', with the classes balanced' : ''}`;
  if (confusion && classes) return ['', ...confusionLines(confusion, classes, where)];
  if (!intervals) return [];
  const rows = plural(intervals.rows, 'held-out row');
  return (intervals.levels.at(-1) ?? 0) >= USUAL_LEVEL
    ? ['', `svrg predict --type interval gives ranges, from the errors on ${rows}`]
    : ['', `The model has only ${rows}, too few for ${levelName(USUAL_LEVEL)} intervals`];
}
