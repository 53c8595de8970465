// The library's terms, in the words of the page.

import { METRIC_NAMES, OPTION_NAMES } from '../../src/io/terms.js';
import { figure } from '../../src/messages/figures.js';
import { plural } from '../../src/messages/wording.js';
import { type LossName, type Metrics, PATH_OPTIONS } from '../../src/model/model.js';
import type { ProblemOptions } from '../../src/model/options/options.js';
import type { Report } from '../../src/solvers/report.js';
import type { ModelSummary } from '../protocol.js';
import type { Tile } from './dom.js';

/** The controls whose labels are not just the option's name. */
const LABELS: Record<string, string> = {
  ...OPTION_NAMES,
  ignore: 'Leave out',
  weights: 'Row weight',
  offsets: 'Offset',
  positive: 'Positive class',
  classWeight: 'Balance the classes',
  normalizeRows: 'Scale rows to unit length',
  lower: 'Lower bound',
  upper: 'Upper bound',
  points: 'Values tried',
  tol: 'Tolerance',
  maxPasses: 'Most passes',
  categorical: 'Columns as text',
  skipLines: 'Lines to skip',
  indexBase: 'First index',
  header: 'Header row',
  decimal: 'Decimal mark',
};

const capital = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** A message with each option in backticks named as its control is. Quoted text is the user's, and stays. */
export function sentence(message: string): string {
  const named = message.replace(/"(?:[^"\\]|\\.)*"|`(\w+)`/g, (whole, option) =>
    option ? `‘${Object.hasOwn(LABELS, option) ? LABELS[option] : capital(option)}’` : whole,
  );
  // A message may start with the name of a file.
  return /^[a-z]+ /.test(named) && !/^[^:]*\.\w+:/.test(named) ? capital(named) : named;
}

export const BACKEND_NAMES: Record<Report['backend'], string> = { cpu: 'CPU', webgpu: 'WebGPU' };

export const VERDICTS: Record<Report['stoppedBy'], string> = {
  'duality-gap': 'Converged',
  'newton-decrement': 'Converged',
  'max-passes': 'Out of passes',
  stalled: 'Stalled',
  diverged: 'Diverged',
  aborted: 'Cancelled',
};

export function describeProblem(loss: LossName | undefined, options: ProblemOptions): string {
  const sized = {
    ...Object.fromEntries(PATH_OPTIONS.map((name) => [name, OPTION_NAMES[name]])),
    simplex: 'simplex of sum',
    lower: 'weights ≥',
    upper: 'weights ≤',
  };
  const terms = Object.entries(sized).flatMap(([option, name]) => {
    const value = options[option as keyof ProblemOptions];
    return typeof value === 'number' ? `${name} ${figure(value, 3)}` : [];
  });
  return [loss && `${loss} loss`, ...terms, options.standardize && 'standardized'].filter(Boolean).join(' · ');
}

export function describeModel({ loss, options, targetNames, classes }: ModelSummary): string {
  const target = targetNames && (targetNames.length === 1 ? targetNames[0] : plural(targetNames.length, 'target'));
  const isBinary = classes?.length === 2 && loss !== 'softmax';
  const sides = classes && (isBinary ? `${classes[1]} against ${classes[0]}` : `${classes.length} classes`);
  return [[target, sides].filter(Boolean).join(': '), describeProblem(loss, options)].filter(Boolean).join(' · ');
}

export function metricTiles(metrics: Metrics, detail: string): Tile[] {
  return Object.entries(METRIC_NAMES).flatMap(([key, name]): Tile[] => {
    const value = metrics[key as keyof Metrics];
    if (value === undefined) return [];
    return [[capital(name), key === 'accuracy' ? `${(100 * value).toFixed(1)}%` : figure(value), detail]];
  });
}
