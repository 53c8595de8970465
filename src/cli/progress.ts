// The text of the live line, for each kind of work.

import type { PassProgress } from '../backends/host.js';
import type { ReadProgress } from '../io/types.js';
import { duration, figure, size } from '../messages/figures.js';
import { count, plural } from '../messages/wording.js';
import type { PathProgress } from '../model/options/options.js';
import type { Progress } from '../solvers/report.js';
import { bar } from './layout.js';
import { withProgress } from './terminal.js';

export function readingLine({ bytes, total }: ReadProgress): string {
  const read = count(Math.round(bytes / 1e6));
  return total ? `reading ${bar(bytes / total)} ${read} of ${count(Math.round(total / 1e6))} MB` : `reading ${read} MB`;
}

export function fittingLine({ passes, objective, gap, nonzeros, seconds }: Progress): string {
  const certified = gap === null ? [] : [`gap ${gap.toExponential(1)}`];
  const parts = [`objective ${figure(objective, 7)}`, ...certified, plural(nonzeros, 'nonzero'), duration(seconds)];
  return `pass ${count(Math.round(passes))}: ${parts.join(', ')}`;
}

function passLine({ pass, bytes, total }: PassProgress): string {
  return `reading pass ${count(pass)} ${bar(bytes / total)} ${size(bytes)} of ${size(total)}`;
}

/** Runs a fit, a path or a cross-validation under a live line, and a second one while it reads from a source. */
export function withTrainingProgress<Update, T>(
  describe: (update: Update) => string,
  work: (listeners: { onProgress?: (update: Update) => void; onRead?: (pass: PassProgress) => void }) => Promise<T>,
): Promise<T> {
  const last: { update?: Update; pass?: PassProgress } = {};
  const lines = ({ update, pass }: typeof last) =>
    [update && describe(update), pass && (!update || pass.pass > 1) && passLine(pass)].filter(Boolean).join('\n');
  return withProgress(lines, (show) =>
    work(
      show
        ? {
            onProgress: (update) => show(Object.assign(last, { update })),
            onRead: (pass) => show(Object.assign(last, { pass })),
          }
        : {},
    ),
  );
}

export function sweepingLine({ done, total, fold, value, nonzeros }: PathProgress): string {
  const where = fold === undefined ? '' : `fold ${fold + 1}, `;
  return `${bar(done / total)} ${done} of ${total} fits: ${where}at ${figure(value, 3)}, ${plural(nonzeros, 'nonzero')}`;
}
