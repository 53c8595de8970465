// From labels to what a loss compares its margins with.

import { invalid, show } from '../../data/input.js';
import { type Coding, codeLabels, isNumeric, type Label, type Labels, sortLabels } from '../../data/labels.js';
import { sum } from '../../linalg/vector.js';
import { figure } from '../../messages/figures.js';
import { count } from '../../messages/wording.js';
import type { JointLoss } from '../../problem/joint-loss.js';
import { couplesOutputs, isRegression, type LossName } from '../../problem/losses/index.js';
import type { FollowUp } from '../../problem/losses/risk-sets.js';
import { foldLabel } from '../../tables/names.js';
import type { nuisanceFields } from '../nuisance.js';
import type { ProblemOptions } from '../options/options.js';
import type { Timeline, Whereabouts } from './follow-up.js';
import { findLabels } from './positive.js';

const MOST_CLASSES = 10_000;
/** Beyond this many, labels that are fractions or that seldom repeat are taken for a mistake. */
const FEW_CLASSES = 20;

export interface Targets {
  outputs: number;
  /** `outputs` values a row: real, ±1, one-hot, the place of an ordered class, or a packed follow-up. */
  values: Float64Array;
  classes?: Label[];
  positive?: Label[];
  /** Of a joint loss: its code, and what makes the fields that only its models have. */
  joint?: JointLoss;
  complete?: typeof nuisanceFields;
  followUp?: FollowUp;
  timeline?: Timeline;
}

export interface TargetRequest
  extends Pick<ProblemOptions, 'positive' | 'time' | 'start' | 'strata' | 'ties' | 'levels'> {
  loss: LossName;
  where: Whereabouts;
  /** The levels that a file gives the target. */
  order?: string[];
  weights?: Float64Array;
  notes: string[];
  /** May refuse a number of outputs before they are allocated. */
  checkOutputs(outputs: number): void;
}

/** Refuses labels that are too many or too few to be classes. */
export function classesOf(y: Labels, { weights, positive, notes }: TargetRequest) {
  const coding = codeLabels(y, MOST_CLASSES, weights);
  if (!coding || (positive === undefined && looksContinuous(coding))) {
    const distinct = coding ? count(coding.seen.length) : `over ${count(MOST_CLASSES)}`;
    const advice = isNumeric(y.values) ? 'for a quantity, set `loss` squared' : 'is it the right column?';
    throw invalid(`the target has ${distinct} distinct values, too many to be classes; ${advice}`);
  }
  const classes = sortLabels(coding.seen);
  if (classes.length < 2) {
    const among = weights ? ' among the rows of positive weight' : '';
    throw invalid(`the target has only one class${among}, ${show(classes[0])}; a classifier needs two`);
  }
  notes.push(...twinNote(classes));
  return { coding, classes };
}

export function encodeTargets(y: Labels, request: TargetRequest): Targets {
  const { loss, weights, positive, notes } = request;
  if (isRegression(loss)) {
    if (isNumeric(y.values)) return { outputs: y.columns, values: y.values };
    throw invalid(`the ${loss} loss needs numbers, but the target has ${show(y.values[0])}`);
  }
  if (!couplesOutputs(loss) && positive === undefined && !weights && isNumeric(y.values) && areSigns(y.values))
    return { outputs: y.columns, values: y.values, classes: [-1, 1] };
  const { coding, classes } = classesOf(y, request);
  if (!couplesOutputs(loss) && (positive !== undefined || classes.length === 2))
    return twoSided(coding, y.columns, classes, positive === undefined ? [classes[1]] : findLabels(positive, classes));
  if (y.columns > 1) {
    const need = couplesOutputs(loss) ? 'softmax takes one target' : 'several targets need two labels, or `positive`';
    throw invalid(`${need}, but there are ${y.columns} targets with ${classes.length} labels`);
  }
  request.checkOutputs(classes.length);
  if (!couplesOutputs(loss)) notes.push(`each of the ${classes.length} classes is fitted against the rest`);
  return oneForEach(coding, classes, couplesOutputs(loss) ? 0 : -1);
}

/** Whether the labels are −1 and 1 already, and so need neither coding nor a copy. */
function areSigns(values: Float64Array): boolean {
  let sum = 0;
  for (let at = 0; at < values.length; at++) {
    if (Math.abs(values[at]) !== 1) return false;
    sum += values[at];
  }
  return Math.abs(sum) < values.length;
}

function looksContinuous({ seen, codes }: Coding): boolean {
  const isFraction = (label: Label) => typeof label === 'number' && !Number.isInteger(label);
  return seen.length > FEW_CLASSES && (seen.length > codes.length / 2 || seen.some(isFraction));
}

function twinNote(classes: Label[]): string[] {
  if (typeof classes[0] !== 'string') return [];
  const folded = new Map<string, Label>();
  for (const label of classes) {
    const twin = folded.get(foldLabel(String(label)));
    if (twin !== undefined) return [`the labels ${show(twin)} and ${show(label)} are taken as different classes`];
    folded.set(foldLabel(String(label)), label);
  }
  return [];
}

function twoSided({ seen, codes }: Coding, outputs: number, classes: Label[], positive: Label[]): Targets {
  const signs = Float64Array.from(seen, (label) => (positive.includes(label) ? 1 : -1));
  const values = new Float64Array(codes.length);
  for (let at = 0; at < codes.length; at++) values[at] = signs[codes[at]];
  if (classes.length > 2) return { outputs, values, classes: [-1, 1], positive };
  return { outputs, values, classes: positive[0] === classes[1] ? classes : classes.toReversed() };
}

function oneForEach({ seen, codes }: Coding, classes: Label[], rest: number): Targets {
  const outputs = classes.length;
  const places = Int32Array.from(seen, (label) => classes.indexOf(label));
  const values = new Float64Array(codes.length * outputs).fill(rest);
  for (let row = 0; row < codes.length; row++) values[row * outputs + places[codes[row]]] = 1;
  return { outputs, values, classes };
}

/** Each row's place in `classes`. Undefined where a row has no one class: in a regression, or with several targets. */
export function classOfRows(loss: LossName, { outputs, values, classes }: Targets): Int32Array | undefined {
  if (loss === 'ordinal') return new Int32Array(values);
  // Events and censored rows are dealt to the folds as two classes are.
  if (loss === 'cox') return new Int32Array(values.length).map((_, row) => Number(values[row] <= 0));
  if (!classes || (outputs > 1 && classes.length === 2 && !couplesOutputs(loss))) return undefined;
  const places = new Int32Array(values.length / outputs);
  for (let at = 0; at < values.length; at++) {
    if (values[at] > 0) places[Math.floor(at / outputs)] = outputs === 1 ? 1 : at % outputs;
  }
  return places;
}

/** Each row's class, and each class's total weight. */
function weighClasses(loss: LossName, targets: Targets, weights?: Float64Array) {
  const places = classOfRows(loss, targets);
  if (!places) throw invalid('`classWeight` needs one target, with one class a row');
  const totals = new Float64Array(targets.classes?.length ?? 2);
  for (let row = 0; row < places.length; row++) totals[places[row]] += weights ? weights[row] : 1;
  return { places, totals };
}

/** The row weights, scaled within each class so that the classes weigh the same. */
export function balance(loss: LossName, targets: Targets, weights?: Float64Array): Float64Array {
  const { places, totals } = weighClasses(loss, targets, weights);
  const balanced = weights?.slice() ?? new Float64Array(places.length).fill(1);
  for (let row = 0; row < places.length; row++) balanced[row] /= totals[places[row]] || 1;
  return balanced;
}

/** What balancing does to the probabilities, unless the classes are about level already. */
export function balanceNote(loss: LossName, targets: Targets, weights?: Float64Array): string[] {
  const { totals } = weighClasses(loss, targets, weights);
  const least = Math.min(...totals);
  if (least > 0.99 * Math.max(...totals)) return [];
  const [found, taken] = [least / sum(totals), 1 / totals.length].map((share) => `${figure(100 * share, 2)}%`);
  const rarest = show(targets.classes?.[totals.indexOf(least)]);
  return [
    `\`classWeight\` balanced moves every probability away from the base rate: the class ${rarest} is ${found} of the data, but is fitted as if it were ${taken}. Leave it out if you need true probabilities`,
  ];
}
