// The charts, as options for Observable Plot. They touch no document, so that a page and a file can both draw them.
import * as Plot from '@observablehq/plot';
import { SvrgError } from '../errors.js';
import { plural } from '../messages/wording.js';
import type { CrossValidation, Model, Path } from '../model/model.js';
import { countWeights } from '../model/prediction/named-weights.js';
import type { TracePoint } from '../solvers/report.js';
import { BLUE, FILE_SIZE, LINE, logYAxis, MARGINS, type Size, valueAxis, xAxis, yAxis } from './chart-frame.js';
import { pathChart } from './path-chart.js';
import { tracksOf } from './path-tracks.js';
import { METRIC_NAMES } from './terms.js';

/** The gap at each snapshot, or the height above the last objective where there is no gap. */
export function convergenceChart(trace: readonly TracePoint[], size: Size): Plot.PlotOptions {
  const hasGap = trace.some(({ gap }) => gap);
  const least = trace.reduce((low, { objective }) => Math.min(low, objective), Infinity);
  const points = trace
    .map(({ passes, gap, objective }) => ({ passes, error: hasGap ? (gap ?? 0) : objective - least }))
    .filter(({ error }) => error > 0);
  const errors = points.map(({ error }) => error);
  const at = { x: 'passes', y: 'error' };
  return {
    ...size,
    ...MARGINS,
    x: { ...xAxis('passes over the data'), zero: true },
    y: logYAxis(hasGap ? 'duality gap' : 'objective above the last', errors, size),
    marks: [
      Plot.line(points, { ...at, stroke: BLUE }),
      points.length <= 100 ? Plot.dot(points, { ...at, fill: BLUE }) : null,
      points.length === 0 ? Plot.text(['optimal from the start'], { frameAnchor: 'middle' }) : null,
    ],
  };
}

/**
 * The choices are marked on the curve and named in a key below it. `nonzeros` is the fitted model's own count:
 * those in `cv` are means over the folds, and would seem to contradict it.
 */
export function cvChart(cv: CrossValidation, nonzeros: number, size: Size): Plot.PlotOptions {
  const { metric, values, means, standardErrors, best, oneStandardError, selected } = cv;
  const points = values.map((x, k) => ({
    x,
    y: means[k],
    y1: means[k] - standardErrors[k],
    y2: means[k] + standardErrors[k],
  }));
  const choices = [
    { k: best, name: 'best', symbol: 'circle' },
    { k: oneStandardError, name: 'one standard error', symbol: 'square' },
    { k: selected, name: 'picked', symbol: 'diamond' },
  ].filter(({ k }, at, all) => all.findIndex((it) => it.k === k) === at);
  const keyed = choices.flatMap(({ k, name, symbol }, line) => {
    const look = { symbol, r: 5, stroke: 'currentColor' } as const;
    const place = { frameAnchor: 'bottom-left', dy: MARGINS.marginBottom + LINE * (line + 0.7) } as const;
    const text = k === selected ? `${name}: this model, ${plural(nonzeros, 'nonzero')}` : name;
    return [
      Plot.ruleX([values[k]], { strokeDasharray: '3 3', strokeOpacity: k === selected ? 0.6 : 0.25 }),
      Plot.dot([points[k]], { ...look, x: 'x', y: 'y' }),
      Plot.dot([0], { ...look, ...place, x: null, y: null, dx: 8 - MARGINS.marginLeft }),
      Plot.text([text], { ...place, lineAnchor: 'middle', dx: 20 - MARGINS.marginLeft }),
    ];
  });
  return {
    ...size,
    ...MARGINS,
    marginBottom: MARGINS.marginBottom + LINE * (choices.length + 0.4),
    x: {
      ...valueAxis(cv, size.width - MARGINS.marginLeft - MARGINS.marginRight - 20),
      labelOffset: MARGINS.marginBottom - 3,
      inset: 10,
    },
    y: { ...yAxis(`held-out ${METRIC_NAMES[metric]}, ± one standard error`), inset: 10 },
    marks: [
      Plot.areaY(points, { x: 'x', y1: 'y1', y2: 'y2', fill: BLUE, fillOpacity: 0.2 }),
      Plot.line(points, { x: 'x', y: 'y', stroke: BLUE }),
      Plot.dot(points, { x: 'x', y: 'y', fill: BLUE, r: 2 }),
      ...keyed,
    ],
  };
}

/** A path, the curve of a cross-validated model, or else the convergence of a fit. */
export function chartOf(result: Model | Path): Plot.PlotOptions {
  if ('models' in result) return pathChart(tracksOf(result), FILE_SIZE);
  if (result.cv) return cvChart(result.cv, countWeights(result), FILE_SIZE);
  if (result.report.trace) return convergenceChart(result.report.trace, FILE_SIZE);
  throw new SvrgError('usage', 'the model has no trace to draw; fit it with `trace`');
}
