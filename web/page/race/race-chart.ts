import * as Plot from '@observablehq/plot';
import { logXAxis, logYAxis, MARGINS, type Size } from '../../../src/io/chart-frame.js';
import type { TracePoint } from '../../../src/solvers/report.js';
import { SERIES } from '../parts/chart.js';

export interface Axes {
  x: 'seconds' | 'passes';
  y: 'gap' | 'error';
}

export interface RacePoint {
  name: string;
  x: number;
  y: number;
}

/** A runner with more snapshots than this is drawn without their dots. */
const MOST_DOTS = 60;

/**
 * The error is measured from the greatest lower bound that any runner has proved, so it is never understated. With no
 * bound, there is only the least objective to measure from.
 */
function heightOf(points: TracePoint[], y: Axes['y']): [label: string, height: (point: TracePoint) => number] {
  const bound = points.reduce((most, { objective, gap }) => Math.max(most, objective - (gap ?? Infinity)), -Infinity);
  if (bound > -Infinity && y === 'gap') return ['duality gap', ({ gap }) => gap ?? 0];
  if (bound > -Infinity) return ['objective above the best proved bound', ({ objective }) => objective - bound];
  const least = points.reduce((low, { objective }) => Math.min(low, objective), Infinity);
  return ['objective above the least found', ({ objective }) => objective - least];
}

/** Colour alone would not tell the runners apart for every eye. */
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond'] as const;
const KEY = { height: 24, step: 70 };

/** The runners are named in a key below the plot: a name at the end of one curve would lie across the others. */
export function raceChart(runners: { name: string; trace: TracePoint[] }[], axes: Axes, size: Size): Plot.PlotOptions {
  const [label, height] = heightOf(
    runners.flatMap(({ trace }) => trace),
    axes.y,
  );
  const curves = runners.map(({ name, trace }) =>
    trace.map((point) => ({ name, x: point[axes.x], y: height(point) })).filter(({ x, y }) => x > 0 && y > 0),
  );
  const marks = curves.flatMap((points, k) => {
    const look = { x: 'x', y: 'y', fill: SERIES[k], symbol: SYMBOLS[k] };
    const place = { frameAnchor: 'bottom-left', dy: MARGINS.marginBottom + KEY.height / 2 } as const;
    const dx = 8 - MARGINS.marginLeft + k * KEY.step;
    return [
      Plot.line(points, { x: 'x', y: 'y', stroke: SERIES[k], strokeWidth: 2 }),
      Plot.dot(points.length > MOST_DOTS ? points.slice(-1) : points, { ...look, r: 3.5 }),
      Plot.dot([0], { ...look, ...place, x: null, y: null, r: 4.5, dx }),
      Plot.text([runners[k].name], { ...place, fill: SERIES[k], lineAnchor: 'middle', dx: dx + 10, fontWeight: 600 }),
    ];
  });
  const [xs, ys] = (['x', 'y'] as const).map((axis) => curves.flat().map((point) => point[axis]));
  const across = axes.x === 'seconds' ? 'seconds' : 'passes over the data';
  const span = size.width - MARGINS.marginLeft - MARGINS.marginRight;
  return {
    ...size,
    ...MARGINS,
    marginBottom: MARGINS.marginBottom + KEY.height,
    // Runners may differ by a factor of a thousand.
    x: { ...logXAxis(across, xs, span), tickFormat: '.2~r', labelOffset: MARGINS.marginBottom - 3, inset: 8 },
    y: logYAxis(label, ys, size),
    marks,
  };
}
