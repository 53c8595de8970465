// What a fit's duality gap proves, in plain words.
import type { Report } from '../solvers/report.js';
import { figure } from './figures.js';

type Certified = Pick<Report, 'gap' | 'objective' | 'converged' | 'tol'>;

const percent = (fraction: number) => `${(100 * fraction).toLocaleString('en-US', { maximumSignificantDigits: 2 })}%`;

/** Undefined where there is no gap, or where the objective is too near 0 for a ratio to mean anything. */
function relativeGap({ gap, objective, converged, tol }: Certified): number | undefined {
  const ratio = gap === null ? Number.NaN : gap && gap / Math.abs(objective);
  return Number.isFinite(ratio) && !(converged && ratio > 2 * tol) ? ratio : undefined;
}

/** To two digits, rounded up, since it is a bound. */
function bound(value: number): number {
  const near = Number(value.toPrecision(2));
  return near >= value ? near : Number((near + 10 ** (Math.floor(Math.log10(value)) - 1)).toPrecision(2));
}

/** The gap as a fraction of the objective, if that means anything. */
export function relativeGapText(report: Certified): string | undefined {
  const ratio = relativeGap(report);
  return ratio === undefined ? undefined : bound(ratio).toExponential(1);
}

/** `relative` goes with `meaning` wherever there is such a figure. */
export function describeGap(report: Certified): { relative?: string; meaning: string } {
  const { gap, converged, tol } = report;
  if (gap === null) {
    const estimate = `, but more steps are estimated to gain less than ${percent(tol)}`;
    return { meaning: `none is proved${converged ? estimate : ''}` };
  }
  const ratio = relativeGap(report);
  if (ratio === undefined)
    return { meaning: `the objective is near 0, and proved to be within ${figure(bound(gap))} of its minimum` };
  if (ratio < 1e-14) return { relative: '0', meaning: 'the objective is proved to be at its minimum, up to rounding' };
  const meaning = `the objective is proved to be within ${percent(bound(ratio))} of its minimum`;
  return { relative: relativeGapText(report), meaning };
}
