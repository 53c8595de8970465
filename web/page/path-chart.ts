import type { PlotOptions } from '@observablehq/plot';
import { pathChart } from '../../src/io/charts.js';
import type { Path } from '../../src/model/model.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import { MARGINS, SERIES } from './chart.js';

const LETTER_WIDTH = 6.4;
const INDENT = 14;
/** A name that is cut keeps this much of its end, where a category or a number tells it from its like. */
const TAIL = 6;

const longest = (names: string[]) => names.reduce((most, name) => Math.max(most, name.length), 0);

/** The chart of `--plot`, with as much room for the names as they need and the width allows. */
export function fittedPathChart(path: Path, width: number): PlotOptions {
  const [first, ...rest] = path.models;
  const { featureNames = [], weights } = first;
  const suffix = weights.length > 1 ? longest(weights.map((_, c) => ` → ${outputName(first, c)}`)) : 0;
  const marginRight = Math.min(INDENT + LETTER_WIDTH * (longest(featureNames) + suffix), 180, 0.4 * width);
  const most = Math.max(Math.round((marginRight - INDENT) / LETTER_WIDTH) - suffix, TAIL + 4);
  const cut = (name: string) => (name.length > most ? `${name.slice(0, most - TAIL - 1)}…${name.slice(-TAIL)}` : name);
  const models = [{ ...first, featureNames: featureNames.map(cut) }, ...rest];
  return { ...pathChart({ ...path, models }), ...MARGINS, marginRight, color: { type: 'categorical', range: SERIES } };
}
