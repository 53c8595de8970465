// What a fit's duality gap proves, in plain words.
import type { Report } from '../solvers/report.js';
import { figure } from './figures.js';
import { count } from './wording.js';

type Certified = Pick<Report, 'gap' | 'objective' | 'converged' | 'tol'>;

/** To two digits, with no exponent. `toLocaleString` would first load its tables, which takes longer than a small fit. */
function percent(fraction: number): string {
  const value = Number((100 * fraction).toPrecision(2));
  if (value >= 1) return `${value >= 100 ? count(value) : value}%`;
  const [digits, power] = value.toExponential().split('e');
  return value === 0 ? '0%' : `0.${'0'.repeat(-Number(power) - 1)}${digits.replace('.', '')}%`;
}

/**
 * The most by which the objective exceeds its minimum, as a fraction of that minimum. Undefined where there is no gap, or
 * where the minimum may be too near 0 for a ratio to mean anything.
 */
function relativeGap({ gap, objective, converged, tol }: Certified): number | undefined {
  if (!gap) return gap ?? undefined;
  const ratio = gap / (objective > 0 ? objective - gap : -objective);
  return ratio > 0 && ratio < Infinity && !(converged && gap > 2 * tol * Math.abs(objective)) ? ratio : undefined;
}

/** To two digits, rounded up, since it is a bound. */
function bound(value: number): number {
  const near = Number(value.toPrecision(2));
  return near >= value ? near : Number((near + 10 ** (Math.floor(Math.log10(value)) - 1)).toPrecision(2));
}

/** The gap as a fraction of the minimum, if that means anything. */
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
  if (ratio === undefined) {
    const distance = figure(bound(gap));
    return {
      meaning: converged
        ? `the objective is near 0, and proved to be within ${distance} of its minimum`
        : `the objective may be up to ${distance} above its minimum, for which no bound above 0 is proved`,
    };
  }
  if (ratio < 1e-14) return { relative: '0', meaning: 'the objective is proved to be at its minimum, up to rounding' };
  const meaning = `the objective is proved to be within ${percent(bound(ratio))} of its minimum`;
  return { relative: relativeGapText(report), meaning };
}
