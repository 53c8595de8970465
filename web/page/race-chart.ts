import * as Plot from '@observablehq/plot';
import type { TracePoint } from '../../src/solvers/report.js';
import { MARGINS, SERIES } from './chart.js';

export interface Axes {
  x: 'seconds' | 'passes';
  y: 'gap' | 'error';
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

export function raceChart(runners: { name: string; trace: TracePoint[] }[], axes: Axes): Plot.PlotOptions {
  const [label, height] = heightOf(
    runners.flatMap(({ trace }) => trace),
    axes.y,
  );
  const marks = runners.flatMap(({ name, trace }, k) => {
    const points = trace.map((point) => [point[axes.x], height(point)]).filter(([x, y]) => x > 0 && y > 0);
    const colour = SERIES[k];
    return [
      Plot.line(points, { stroke: colour, strokeWidth: 2 }),
      Plot.dot(points.length > MOST_DOTS ? points.slice(-1) : points, { fill: colour, r: 2.5 }),
      Plot.text(points.slice(-1), { text: () => name, fill: colour, textAnchor: 'start', dx: 8, fontWeight: 600 }),
    ];
  });
  const across = axes.x === 'seconds' ? 'seconds' : 'passes over the data';
  return {
    ...MARGINS,
    marginRight: 68,
    // Runners may differ by a factor of a thousand.
    x: { type: 'log', label: across, labelAnchor: 'center', labelArrow: 'none', tickFormat: '~g', inset: 8 },
    y: { type: 'log', label, labelArrow: 'none', tickFormat: '.0e', ticks: 5, grid: true, inset: 8 },
    marks,
  };
}
