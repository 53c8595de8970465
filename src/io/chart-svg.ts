import { type PlotOptions, plot } from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Effect } from '../model/effects/effects.js';
import type { Model, Path, Survival } from '../model/model.js';
import { FILE_SIZE } from './chart-frame.js';
import { chartOf } from './charts.js';
import { effectsSvg } from './effects-svg.js';
import { type SurvivalCurve, survivalChart } from './survival-chart.js';

/** A chart as the text of an SVG file, black on white in any viewer. */
function svgOf(chart: PlotOptions): string {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const svg = plot({ ...chart, document });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('style', 'background: white; color: #222');
  svg.setAttribute('font-size', '12');
  return `${svg.outerHTML}\n`;
}

export function chartSvg(result: Model | Path | Effect[]): string {
  if (Array.isArray(result) || ('report' in result && (result.train || !(result.cv || result.report.trace))))
    return effectsSvg(result);
  return svgOf(chartOf(result));
}

export const curvesSvg = (survival: Survival, curves: SurvivalCurve[]): string =>
  svgOf(survivalChart(survival, curves, FILE_SIZE));
