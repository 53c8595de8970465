// The charts, as options for Observable Plot. They touch no document, so that a page and a file can both draw them.
import * as Plot from '@observablehq/plot';
import { SvrgError } from '../errors.js';
import type { CrossValidation, Model, Path } from '../model/model.js';
import { featureName, outputName } from '../model/prediction/named-weights.js';
import { signOf } from '../model/tuning/cv-curve.js';
import { isRadius } from '../model/tuning/sweep.js';
import type { TracePoint } from '../solvers/report.js';
import { METRIC_NAMES, valueName } from './terms.js';

const BLUE = '#4269d0';
const FRAME = { width: 760, height: 440, marginLeft: 68, marginRight: 28, marginTop: 40, marginBottom: 48 };
/** A path's chart draws this many of the largest weights, and names the first few. */
const DRAWN = 200;
const NAMED = 10;

const power = (value: number) => value.toExponential(0);

/** Ticks at powers of ten, if the values span enough of them. */
function logScale(values: number[]): Plot.ScaleOptions {
  const least = Math.ceil(Math.log10(values.reduce((a, b) => Math.min(a, b), Infinity)));
  const span = Math.floor(Math.log10(values.reduce((a, b) => Math.max(a, b), 0))) - least;
  if (!(span >= 1)) return { type: 'log', tickFormat: '.2~g' };
  const stride = Math.ceil(span / 8);
  const ticks = Array.from({ length: Math.floor(span / stride) + 1 }, (_, k) => Number(`1e${least + k * stride}`));
  return { type: 'log', ticks, tickFormat: power };
}

/** Models grow from left to right, whether a penalty falls or a radius rises. */
function valueAxis(sweep: Pick<Path, 'over' | 'l1Ratio' | 'values'>): Plot.ScaleOptions {
  const { over, values } = sweep;
  const scale = isRadius(over) || values.includes(0) ? {} : logScale(values);
  return { ...scale, reverse: !isRadius(over), label: valueName(sweep), labelAnchor: 'center', labelArrow: 'none' };
}

/** The gap at each snapshot, or the height above the last objective where there is no gap. */
export function convergenceChart(trace: readonly TracePoint[]): Plot.PlotOptions {
  const hasGap = trace.some(({ gap }) => gap);
  const least = trace.reduce((low, { objective }) => Math.min(low, objective), Infinity);
  const points = trace
    .map(({ passes, gap, objective }) => ({ passes, error: hasGap ? (gap ?? 0) : objective - least }))
    .filter(({ error }) => error > 0);
  const label = hasGap ? 'duality gap' : 'objective above the last';
  const at = { x: 'passes', y: 'error' };
  return {
    ...FRAME,
    x: { label: 'passes over the data', labelAnchor: 'center', labelArrow: 'none', zero: true },
    y: { ...logScale(points.map(({ error }) => error)), label, labelArrow: 'none', grid: true, inset: 10 },
    marks: [
      Plot.line(points, { ...at, stroke: BLUE }),
      points.length <= 100 ? Plot.dot(points, { ...at, fill: BLUE }) : null,
      points.length === 0 ? Plot.text(['optimal from the start'], { frameAnchor: 'middle' }) : null,
    ],
  };
}

/** Each weight's values along a path, as the penalty sees them, largest first. */
function tracksOf({ models }: Path) {
  const [first] = models;
  const outputs = first.weights.length;
  const each = (visit: (variable: number, point: number, weight: number) => void) => {
    for (const [point, { weights }] of models.entries()) {
      for (const [c, { indices, values }] of weights.entries())
        for (const [k, j] of indices.entries()) visit(j * outputs + c, point, values[k] / (first.scales?.[j] ?? 1));
    }
  };
  const peaks = new Map<number, number>();
  each((v, _, weight) => peaks.set(v, Math.max(peaks.get(v) ?? 0, Math.abs(weight))));
  const largest = [...peaks].sort((a, b) => b[1] - a[1]).slice(0, DRAWN);
  const tracks = new Map(largest.map(([v]) => [v, new Float64Array(models.length)]));
  each((v, point, weight) => tracks.get(v)?.fill(weight, point, point + 1));
  return [...tracks].map(([v, weights]) => {
    const feature = featureName(first, Math.floor(v / outputs));
    const name = outputs > 1 ? `${feature} → ${outputName(first, v % outputs)}` : feature;
    return { name: name.replace(/\p{Cc}/gu, ' '), weights };
  });
}

/** Moves heights apart, by at least `room`, with their order kept and each crowd centred on where it was. */
function spreadOut(heights: number[], room: number): number[] {
  const order = [...heights.keys()].sort((a, b) => heights[a] - heights[b]);
  const [up, down] = [[...heights], [...heights]];
  for (let k = 1; k < order.length; k++) up[order[k]] = Math.max(up[order[k]], up[order[k - 1]] + room);
  for (let k = order.length - 2; k >= 0; k--) down[order[k]] = Math.min(down[order[k]], down[order[k + 1]] - room);
  return up.map((height, k) => (height + down[k]) / 2);
}

export function pathChart(path: Path): Plot.PlotOptions {
  const { over, values, models } = path;
  const tracks = tracksOf(path);
  const order = [...values.keys()].sort((a, b) => (isRadius(over) ? 1 : -1) * (values[a] - values[b]));
  const end = order[order.length - 1];
  const lines = tracks.map(({ weights }, track) => order.map((k) => ({ track, x: values[k], y: weights[k] })));
  const [low, high] = [Math.min, Math.max].map((pick) => lines.flat().reduce((most, { y }) => pick(most, y), 0));
  const named = tracks.slice(0, NAMED);
  const heights = spreadOut(
    named.map(({ weights }) => weights[end]),
    (high - low) / 24,
  );
  const labels = named.map(({ name }, track) => ({ track, name, x: values[end], y: heights[track] }));
  const at = { x: 'x', y: 'y', z: 'track' };
  const beside = { textAnchor: 'start', dx: 8, lineWidth: 15, textOverflow: 'ellipsis-middle' } as const;
  return {
    ...FRAME,
    marginRight: 216,
    x: valueAxis(path),
    y: { label: models[0].scales ? 'weight, for one standard deviation' : 'weight', labelArrow: 'none', grid: true },
    color: { type: 'categorical' },
    marks: [
      Plot.ruleY([0], { strokeOpacity: 0.5 }),
      Plot.line(lines.slice(NAMED).flat(), { ...at, strokeOpacity: 0.2, strokeWidth: 1 }),
      Plot.line(lines.slice(0, NAMED).flat(), { ...at, stroke: 'track', strokeWidth: 2 }),
      Plot.text(labels, { ...at, ...beside, text: 'name', fill: 'track' }),
    ],
  };
}

export function cvChart(cv: CrossValidation): Plot.PlotOptions {
  const { metric, values, means, standardErrors, best, oneStandardError } = cv;
  const points = values.map((x, k) => ({
    x,
    y: means[k],
    y1: means[k] - standardErrors[k],
    y2: means[k] + standardErrors[k],
  }));
  const choice = (k: number, name: string, dy: number, toLeft: boolean) => [
    Plot.ruleX([values[k]], { strokeDasharray: '3 3', strokeOpacity: 0.6 }),
    Plot.text([`${name}: ${Math.round(cv.nonzeros[k])} nonzeros`], {
      x: () => values[k],
      frameAnchor: signOf(metric) > 0 ? 'top' : 'bottom',
      dy: signOf(metric) * dy,
      ...(toLeft ? { textAnchor: 'end', dx: -6 } : { textAnchor: 'start', dx: 6 }),
    }),
  ];
  return {
    ...FRAME,
    x: { ...valueAxis(cv), inset: 10 },
    y: { label: `held-out ${METRIC_NAMES[metric]}, ± one standard error`, labelArrow: 'none', grid: true, inset: 10 },
    marks: [
      Plot.areaY(points, { x: 'x', y1: 'y1', y2: 'y2', fill: BLUE, fillOpacity: 0.2 }),
      Plot.line(points, { x: 'x', y: 'y', stroke: BLUE }),
      Plot.dot(points, { x: 'x', y: 'y', fill: BLUE, r: 2 }),
      ...choice(best, 'best', 4, best > 0.75 * values.length),
      ...choice(oneStandardError, 'one standard error', 22, oneStandardError > 0.4 * values.length),
    ],
  };
}

/** A path, the curve of a cross-validated model, or else the convergence of a fit. */
export function chartOf(result: Model | Path): Plot.PlotOptions {
  if ('models' in result) return pathChart(result);
  if (result.cv) return cvChart(result.cv);
  if (result.report.trace) return convergenceChart(result.report.trace);
  throw new SvrgError('usage', 'the model has no trace to draw; fit it with `trace`');
}
