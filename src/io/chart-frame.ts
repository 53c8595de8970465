// What the charts share: their size, their margins and their axes.
import type { ScaleOptions } from '@observablehq/plot';
import type { Path } from '../model/model.js';
import { isRadius } from '../model/tuning/sweep.js';
import { valueName } from './terms.js';

export interface Size {
  width: number;
  height: number;
}

export const FILE_SIZE: Size = { width: 760, height: 440 };
export const MARGINS = { marginLeft: 60, marginRight: 24, marginTop: 30, marginBottom: 42 };
export const BLUE = '#4269d0';

/** In pixels: the height of a line of text, and the width of a tick's label with the space beside it. */
export const LINE = 15;
const TICK_WIDTH = 48;

/** At most so many ticks: at powers of ten, or at 1, 2 and 5 times them if the values span too few. */
function logScale(values: number[], most: number): ScaleOptions {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), 0);
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.floor(Math.log10(high)) - first + 1 }, (_, k) => first + k);
  const at = (digits: number[]) =>
    decades
      .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
      .filter((it) => it >= low && it <= high);
  const round = [at([1]), at([1, 2, 5])].find((ticks) => ticks.length > 1);
  const ticks = round ?? (values.length > 0 ? [...new Set([low, high])] : []);
  const stride = Math.ceil(ticks.length / Math.max(Math.floor(most), 2));
  return {
    type: 'log',
    ticks: ticks.filter((_, k) => k % stride === 0),
    tickFormat: (value: number) => value.toExponential(round ? 0 : 1).replace('e+0', ''),
  };
}

/** Short enough for the margin, whatever the units of the data. */
function tickText(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(6));
  if (size >= 1e15 || (size > 0 && size < 1e-3)) return rounded.toExponential();
  return rounded.toLocaleString('en', { notation: size >= 1e4 ? 'compact' : 'standard', maximumSignificantDigits: 6 });
}

const AXIS = { labelArrow: 'none', tickFormat: tickText } as const;

export const xAxis = (label: string): ScaleOptions => ({ ...AXIS, label, labelAnchor: 'center' });
export const yAxis = (label: string): ScaleOptions => ({ ...AXIS, label, grid: true });

/** `span` is the length of the axis in pixels. */
export function logXAxis(label: string, values: number[], span: number): ScaleOptions {
  return { ...xAxis(label), ...logScale(values, span / TICK_WIDTH) };
}

export function logYAxis(label: string, values: number[], { height }: Size): ScaleOptions {
  const span = height - MARGINS.marginTop - MARGINS.marginBottom;
  return { ...yAxis(label), ...logScale(values, span / (2 * LINE)), inset: 10 };
}

/** Models grow from left to right, whether a penalty falls or a radius rises. */
export function valueAxis(sweep: Pick<Path, 'over' | 'l1Ratio' | 'values'>, span: number): ScaleOptions {
  const { over, values } = sweep;
  const label = valueName(sweep);
  const axis = isRadius(over) || values.includes(0) ? xAxis(label) : logXAxis(label, values, span);
  return { ...axis, reverse: !isRadius(over) };
}
