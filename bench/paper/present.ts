import * as Plot from '@observablehq/plot';
import { writeFigure } from '../support/figure.js';
import { count, markdownTable, printSection, scientific } from '../support/print.js';
import { type Curve, type Experiment, FLOOR, PASSES, type Results } from './experiments.js';

/** The tables give the errors after these passes. */
const CHECKPOINTS = [3, 15, 30];

const superscript = (power: number) =>
  String(power).replace(/./g, (sign) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(sign)]);

function panel(labels: string[], { name, curves }: Results) {
  const points = labels.flatMap((label) => curves[label].map((point) => ({ ...point, label })));
  const decades = Math.ceil(-Math.log10(Math.min(...points.map(({ error }) => error))));
  const stride = decades > 7 ? 2 : 1;
  const ticks = Array.from({ length: Math.floor(decades / stride) + 1 }, (_, k) => 10 ** (-k * stride));
  const tickFormat = (value: number) => `10${superscript(Math.round(Math.log10(value)))}`;
  const highest = Math.max(1, ...points.map(({ error }) => error));
  const plot: Plot.PlotOptions = {
    marginLeft: 48,
    marginBottom: 36,
    x: { label: 'passes (gradients / n)', labelAnchor: 'center', labelArrow: 'none', domain: [0, PASSES], ticks: 6 },
    y: {
      type: 'log',
      label: 'f − f*',
      labelArrow: 'none',
      domain: [10 ** -decades, highest],
      ticks,
      tickFormat,
      grid: true,
    },
    marks: [Plot.line(points, { x: 'passes', y: 'error', stroke: 'label', strokeWidth: 1.8 })],
  };
  return { title: name, plot };
}

export function drawExperiment({ name, description, series }: Experiment, results: Results[], folder: string): void {
  const labels = Object.keys(series);
  const panels = results.map((found) => panel(labels, found));
  writeFigure(`${folder}/paper-${name}.svg`, { description, series: labels, panels });
}

/** Between two snapshots, as the figures draw it: on a straight line in the logarithm. */
function errorAfter(curve: Curve, budget: number): string {
  const from = curve.findLast(({ passes }) => passes <= budget) ?? curve[0];
  const to = curve.find(({ passes }) => passes > budget);
  const error = from.error * (to ? (to.error / from.error) ** ((budget - from.passes) / (to.passes - from.passes)) : 1);
  return `${error > FLOOR ? '' : '≤ '}${scientific(error)}`;
}

export function printExperiment({ description, series }: Experiment, results: Results[]): void {
  const header = results.flatMap(({ name }) => CHECKPOINTS.map((passes) => `${name}, ${passes}`));
  const rows = Object.keys(series).map((label) => [
    label,
    ...results.flatMap(({ curves }) => CHECKPOINTS.map((passes) => errorAfter(curves[label], passes))),
  ]);
  printSection(description, markdownTable(['after so many passes', ...header], rows));
}

export function printProblems(results: Results[]): void {
  const rows = results.map(({ name, rows, cols, smoothness: { lAvg, lMax }, optimum, gap }) => [
    name,
    ...[rows, cols].map(count),
    ...[lAvg, lMax].map((constant) => constant.toFixed(1)),
    optimum.toFixed(12),
    gap === null ? 'none' : scientific(gap),
  ]);
  printSection('The problems', markdownTable(['data', 'n', 'd', 'L_avg', 'L_max', 'f*', 'its gap'], rows));
}
