// The library's terms, in the words of the page.

import { METRIC_NAMES, OPTION_NAMES } from '../../src/io/terms.js';
import { figure } from '../../src/messages/figures.js';
import { plural } from '../../src/messages/wording.js';
import { type Metrics, type ModelOptions, PATH_OPTIONS } from '../../src/model/model.js';
import type { ProblemOptions } from '../../src/model/options/options.js';
import { nameOfLoss } from '../../src/problem/losses/index.js';
import type { Report } from '../../src/solvers/report.js';
import type { ModelSummary, Quality } from '../protocol.js';
import type { Tile } from './parts/blocks.js';

/** The controls whose labels are not just the option's name. */
const LABELS: Record<string, string> = {
  ...OPTION_NAMES,
  ignore: 'Leave out',
  weights: 'Row weights',
  positive: 'Positive class',
  classWeight: 'Balance the classes',
  normalizeRows: 'Scale rows to unit length',
  lower: 'Lower bound',
  upper: 'Upper bound',
  points: 'Values tried',
  tol: 'Tolerance',
  maxPasses: 'Most passes',
  categorical: 'Categories',
  numeric: 'Numbers',
  text: 'Free text',
  dates: 'Dates',
  missing: 'Also count as missing',
  l1Ratio: 'l1 ratio',
  standardErrors: 'Standard errors',
  foldGroups: 'Keep groups together',
  timeOrder: 'Train only on the past',
  foldIds: 'Use my own folds',
  metric: 'Compare by',
  memory: 'Memory limit',
  seed: 'Random seed',
  quote: 'Quotes within quotes',
  skipLines: 'Lines to skip',
  indexBase: 'First index',
  header: 'Header row',
  decimal: 'Decimal mark',
  sheet: 'Sheet',
  orient: 'JSON keys',
  intercept: 'Fit an intercept',
  seconds: 'Time limit, in seconds',
  increasing: 'Only rises',
  decreasing: 'Only falls',
  curves: 'Shape',
  pairs: 'Most pairs',
  type: 'What to predict',
  level: 'Intervals cover',
  keep: 'Columns to copy',
  time: 'Time to event',
  start: 'Start time',
  levels: 'Classes, from the lowest',
};

/** The library takes these as lists of columns. Here they are choices in a column's menus. */
const MENU_OPTIONS = ['categorical', 'numeric', 'text', 'dates', 'ignore'];
const MENU_VERBS: Record<string, string> = { 'is in ': 'is set to ', 'list it in ': 'set it to ' };

export const capital = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const labelOf = (option: string): string => (Object.hasOwn(LABELS, option) ? LABELS[option] : capital(option));

/** A message with each option in backticks named as its control is. Quoted text is the user's, and stays. */
export function sentence(message: string): string {
  const named = message.replace(/"(?:[^"\\]|\\.)*"|(is in |list it in )?`(\w+)`/g, (whole, verb = '', option) => {
    if (!option) return whole;
    return `${MENU_OPTIONS.includes(option) ? (MENU_VERBS[verb] ?? '') : verb}‘${labelOf(option)}’`;
  });
  // A message may start with the name of a file.
  return /^[a-z]+ /.test(named) && !/^[^:]*\.\w+:/.test(named) ? capital(named) : named;
}

export const BACKEND_NAMES: Record<Report['backend'], string> = { cpu: 'CPU', webgpu: 'WebGPU' };

export const VERDICTS: Record<Report['stoppedBy'], string> = {
  'held-out': 'Stopped once its held-out score had settled',
  'duality-gap': 'Converged',
  'newton-decrement': 'Converged',
  'max-passes': 'Out of passes',
  stalled: 'Stalled',
  diverged: 'Diverged',
  aborted: 'Cancelled',
  compacted: 'Pruned and rounded',
};

export function describeProblem(loss: ProblemOptions['loss'], options: ProblemOptions | ModelOptions): string {
  const sized = {
    power: 'power',
    delta: 'δ',
    quantile: 'quantile',
    ...Object.fromEntries(PATH_OPTIONS.map((name) => [name, OPTION_NAMES[name]])),
    simplex: 'simplex of sum',
    lower: 'weights ≥',
    upper: 'weights ≤',
  };
  const terms = Object.entries(sized).flatMap(([option, name]) => {
    const value = options[option as keyof ModelOptions];
    const isIdle = value === 0 && (option === 'l1' || option === 'l2');
    return typeof value === 'number' && !isIdle ? `${name} ${figure(value, 3)}` : [];
  });
  return [loss && `${nameOfLoss(loss)} loss`, ...terms, options.standardize && 'standardized']
    .filter(Boolean)
    .join(' · ');
}

function describeClasses({ loss, classes, positive }: ModelSummary): string | undefined {
  if (loss === 'cox') return `the event is ${positive?.join(' or ')}`;
  if (loss === 'ordinal') return classes?.join(' < ');
  if (positive) return `${positive.join(', ')} (as 1) against the rest (as -1)`;
  if (classes?.length === 2 && loss !== 'softmax') return `${classes[1]} against ${classes[0]}`;
  return classes && `${classes.length} classes`;
}

export function describeModel(model: ModelSummary): string {
  const { loss, options, targetNames, offsets, isAdditive } = model;
  const target = targetNames && (targetNames.length === 1 ? targetNames[0] : plural(targetNames.length, 'target'));
  const sides = describeClasses(model);
  // The penalty and bounds of `train` are its own business.
  const terms = isAdditive ? { ...options, l2: undefined } : options;
  const parts = [
    [target, sides].filter(Boolean).join(': '),
    isAdditive && 'curves and pairs',
    describeProblem(loss, terms),
  ];
  return [...parts, offsets && 'with offsets'].filter(Boolean).join(' · ');
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** Each beside those of simpler models, if they are known. Precision and recall go under the F1 score, which is made of them. */
export function metricTiles({ rows, metrics, trivial, straightLines }: Quality): Tile[] {
  const prefix = rows === 'given' ? '' : `${rows} `;
  const parts = (['precision', 'recall'] as const).flatMap((name) =>
    metrics[name] === undefined ? [] : `${name}\u00a0${metrics[name].toFixed(2)}`,
  );
  return (Object.keys(METRIC_NAMES) as (keyof Metrics)[]).flatMap((key): Tile[] => {
    const value = metrics[key];
    if (value === undefined || key === 'precision' || key === 'recall') return [];
    // The trivial model's R² is 0 but for rounding.
    const text = (it: number) => (key === 'accuracy' ? percent(it) : figure(key === 'r2' ? Number(it.toFixed(4)) : it));
    const others = Object.entries({ 'straight lines': straightLines?.[key], 'trivial model': trivial?.[key] });
    const beside = others.flatMap(([name, other]) => (other === undefined ? [] : `${name} ${text(other)}`)).join('\n');
    return [[capital(prefix + METRIC_NAMES[key]), text(value), key === 'f1' ? parts.join(', ') : beside]];
  });
}
