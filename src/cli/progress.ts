// The text of the live line, for each kind of work.

import type { ReadProgress } from '../io/types.js';
import { duration, figure } from '../messages/figures.js';
import { count, plural } from '../messages/wording.js';
import type { PathProgress } from '../model/options/options.js';
import type { Progress } from '../solvers/report.js';
import { bar } from './layout.js';

export function readingLine({ bytes, total }: ReadProgress): string {
  const read = count(Math.round(bytes / 1e6));
  return total ? `reading ${bar(bytes / total)} ${read} of ${count(Math.round(total / 1e6))} MB` : `reading ${read} MB`;
}

export function fittingLine({ passes, objective, gap, nonzeros, seconds }: Progress): string {
  const certified = gap === null ? [] : [`gap ${gap.toExponential(1)}`];
  const parts = [`objective ${figure(objective, 7)}`, ...certified, plural(nonzeros, 'nonzero'), duration(seconds)];
  return `pass ${count(Math.round(passes))}: ${parts.join(', ')}`;
}

export function sweepingLine({ done, total, fold, value, nonzeros }: PathProgress): string {
  const where = fold === undefined ? '' : `fold ${fold + 1}, `;
  return `${bar(done / total)} ${done} of ${total} fits: ${where}at ${figure(value, 3)}, ${plural(nonzeros, 'nonzero')}`;
}
