// The library's terms, in the words of the page.

import { METRIC_NAMES, OPTION_NAMES } from '../../src/io/terms.js';
import { figure } from '../../src/messages/figures.js';
import { plural } from '../../src/messages/wording.js';
import { type Metrics, type ModelOptions, PATH_OPTIONS } from '../../src/model/model.js';
import type { ProblemOptions } from '../../src/model/options/options.js';
import { nameOfLoss } from '../../src/problem/losses/index.js';
import type { Report } from '../../src/solvers/report.js';
import type { ModelSummary } from '../protocol.js';
import type { Tile } from './dom.js';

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
};

/** The library takes these as lists of columns. Here they are choices in a column's menus. */
const MENU_OPTIONS = ['categorical', 'numeric', 'text', 'dates', 'ignore'];
const MENU_VERBS: Record<string, string> = { 'is in ': 'is set to ', 'list it in ': 'set it to ' };

export const capital = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** A message with each option in backticks named as its control is. Quoted text is the user's, and stays. */
export function sentence(message: string): string {
  const named = message.replace(/"(?:[^"\\]|\\.)*"|(is in |list it in )?`(\w+)`/g, (whole, verb = '', option) => {
    if (!option) return whole;
    const label = Object.hasOwn(LABELS, option) ? LABELS[option] : capital(option);
    return `${MENU_OPTIONS.includes(option) ? (MENU_VERBS[verb] ?? '') : verb}‘${label}’`;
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

export function describeModel({ loss, options, targetNames, classes, positive, offsets }: ModelSummary): string {
  const target = targetNames && (targetNames.length === 1 ? targetNames[0] : plural(targetNames.length, 'target'));
  const isBinary = classes?.length === 2 && loss !== 'softmax';
  const sides = positive
    ? `${positive.join(', ')} (as 1) against the rest (as -1)`
    : classes && (isBinary ? `${classes[1]} against ${classes[0]}` : `${classes.length} classes`);
  const parts = [[target, sides].filter(Boolean).join(': '), describeProblem(loss, options)];
  return [...parts, offsets && 'with offsets'].filter(Boolean).join(' · ');
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** Each beside the trivial model's, if that is known. Precision and recall go under the F1 score, which is made of them. */
export function metricTiles(metrics: Metrics, trivial: Metrics = {}, prefix = ''): Tile[] {
  const parts = (['precision', 'recall'] as const).flatMap((name) =>
    metrics[name] === undefined ? [] : `${name}\u00a0${metrics[name].toFixed(2)}`,
  );
  return (Object.keys(METRIC_NAMES) as (keyof Metrics)[]).flatMap((key): Tile[] => {
    const [value, other] = [metrics[key], trivial[key]];
    if (value === undefined || key === 'precision' || key === 'recall') return [];
    // The trivial model's R² is 0 but for rounding.
    const text = (it: number) => (key === 'accuracy' ? percent(it) : figure(key === 'r2' ? Number(it.toFixed(4)) : it));
    const beside = other === undefined ? undefined : `trivial model ${text(other)}`;
    return [[capital(prefix + METRIC_NAMES[key]), text(value), key === 'f1' ? parts.join(', ') : beside]];
  });
}
