// The weights along a path. The names stand in the right margin, where no curve can cross them.
import * as Plot from '@observablehq/plot';
import { isRadius } from '../model/tuning/sweep.js';
import { LINE, MARGINS, type Size, valueAxis, yAxis } from './chart-frame.js';
import type { Tracks } from './path-tracks.js';

const NAMED = 10;
/** In pixels: the space before a name, an average letter, and an em in the widest common font. */
const [INDENT, LETTER, EM] = [24, 7.2, 13.5];
/** The part of that space across which a line leads from the end of a curve to its name. */
const LEADER = 20;

/** Moves heights at least `room` apart, in their order and between two limits. A crowd stays centred where it can. */
function spreadOut(heights: number[], room: number, low: number, high: number): number[] {
  const order = [...heights.keys()].sort((a, b) => heights[a] - heights[b]);
  const [up, down] = [[...heights], [...heights]];
  for (let k = 1; k < order.length; k++) up[order[k]] = Math.max(up[order[k]], up[order[k - 1]] + room);
  for (let k = order.length - 2; k >= 0; k--) down[order[k]] = Math.min(down[order[k]], down[order[k + 1]] - room);
  return heights.map((_, at) => {
    const below = order.indexOf(at);
    const above = order.length - 1 - below;
    return Math.min(Math.max((up[at] + down[at]) / 2, low + below * room), high - above * room);
  });
}

export function pathChart(path: Tracks, size: Size): Plot.PlotOptions {
  const { over, values, chosen, standardized, tracks } = path;
  const order = [...values.keys()].sort((a, b) => (isRadius(over) ? 1 : -1) * (values[a] - values[b]));
  const end = order[order.length - 1];
  const lines = tracks.map(({ weights }, track) => order.map((k) => ({ track, x: values[k], y: weights[k] })));
  const [low, high] = [Math.min, Math.max].map((pick) => lines.flat().reduce((most, { y }) => pick(most, y), 0));
  const named = tracks.slice(0, NAMED);
  const perPixel = (high - low || 1) / (size.height - MARGINS.marginTop - MARGINS.marginBottom);
  const room = LINE * perPixel;
  const ends = named.map(({ weights }) => weights[end]);
  const heights = spreadOut(ends, room, low + room / 2, high);
  const labels = named.map(({ name }, track) => ({ track, name, y: heights[track], end: ends[track] }));
  const riseOf = ({ y, end }: (typeof labels)[number]) => (y - end) / perPixel;
  const wanted = INDENT + LETTER * Math.max(...named.map(({ name }) => name.length + 1), 3);
  const marginRight = Math.min(wanted, 240, 0.44 * size.width);
  const lineWidth = (marginRight - INDENT) / EM;
  const at = { x: 'x', y: 'y', z: 'track' };
  return {
    ...size,
    ...MARGINS,
    marginRight,
    x: valueAxis(path, size.width - MARGINS.marginLeft - marginRight),
    y: yAxis(standardized ? 'standardized weight' : 'weight'),
    color: { type: 'categorical' },
    length: { type: 'identity' },
    marks: [
      Plot.ruleY([0], { strokeOpacity: 0.5 }),
      Plot.ruleX(chosen === undefined ? [] : [values[chosen]], { strokeDasharray: '3 3', strokeOpacity: 0.6 }),
      Plot.line(lines.slice(NAMED).flat(), { ...at, strokeOpacity: 0.2, strokeWidth: 1 }),
      Plot.line(lines.slice(0, NAMED).flat(), { ...at, stroke: 'track', strokeWidth: 2 }),
      Plot.vector(labels, {
        y: 'end',
        frameAnchor: 'right',
        anchor: 'start',
        shape: 'spike',
        r: 0,
        length: (label) => Math.hypot(LEADER, riseOf(label)),
        rotate: (label) => (Math.atan2(LEADER, riseOf(label)) * 180) / Math.PI,
        stroke: 'track',
        strokeWidth: 0.7,
      }),
      Plot.text(labels, {
        y: 'y',
        text: 'name',
        fill: 'track',
        frameAnchor: 'right',
        textAnchor: 'start',
        dx: INDENT,
        // The end of a name tells a category or a word from the others of its column.
        ...(marginRight < wanted && { lineWidth, textOverflow: 'ellipsis-start' }),
      }),
    ],
  };
}
