// A Cox model's chance of no event, against time.
import * as Plot from '@observablehq/plot';
import type { BaselineHazard, Survival } from '../model/model.js';
import { MARGINS, type Size, xAxis, yAxis } from './chart-frame.js';
import { clipped } from './effect-wording.js';

const MOST_CURVES = 10;
/** A curve is drawn with about so many steps at most. */
const MOST_STEPS = 500;
const RISKS = [0.25, 0.5, 1, 2, 4];

export interface SurvivalCurve {
  name: string;
  baseline: BaselineHazard;
  risk: number;
}

/** Those that show a model: one for each of a few relative risks, or else for each of its largest strata. */
export function typicalCurves({ curves, strata }: Survival): SurvivalCurve[] {
  if (!strata) return RISKS.map((risk) => ({ name: `relative risk ${risk}`, baseline: curves[0], risk }));
  const largest = curves.toSorted((a, b) => b.times.length - a.times.length).slice(0, MOST_CURVES);
  return curves
    .filter((baseline) => largest.includes(baseline))
    .map((baseline) => ({ name: `${strata === true ? 'stratum' : strata} ${baseline.stratum}`, baseline, risk: 1 }));
}

function pointsOf({ baseline: { times, hazards }, risk }: SurvivalCurve, curve: number) {
  const stride = Math.ceil(times.length / MOST_STEPS);
  const steps = times.flatMap((x, k) =>
    (times.length - 1 - k) % stride === 0 ? { curve, x, y: Math.exp(-risk * hazards[k]) } : [],
  );
  return [{ curve, x: 0, y: 1 }, ...steps];
}

export function survivalChart({ time }: Survival, curves: SurvivalCurve[], size: Size): Plot.PlotOptions {
  const keys = curves.map(({ name }, curve) => ({ curve, text: `● ${clipped(name, 24)}` }));
  const room = 24 + 7 * Math.max(0, ...keys.map(({ text }) => text.length));
  return {
    ...size,
    ...MARGINS,
    marginRight: room,
    x: { ...xAxis(time === true ? 'time' : time), zero: true },
    y: { ...yAxis('chance of no event so far'), domain: [0, 1] },
    color: { type: 'categorical' },
    marks: [
      Plot.line(curves.flatMap(pointsOf), { x: 'x', y: 'y', stroke: 'curve', strokeWidth: 2, curve: 'step-after' }),
      ...keys.map((key, line) =>
        Plot.text([key], {
          text: 'text',
          fill: 'curve',
          frameAnchor: 'top-right',
          textAnchor: 'start',
          dx: 14,
          dy: 18 * line,
        }),
      ),
    ],
  };
}
