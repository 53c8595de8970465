// One small chart for each effect, as options for Observable Plot: a curve with its band, categories, words, or a heat map.
import * as Plot from '@observablehq/plot';
import type { Effect, EffectAxis, EffectPoint } from '../model/effects/effects.js';
import { BLUE, type Size, xAxis, yAxis } from './chart-frame.js';
import { clipped, placeInCalendar, placeName, signed } from './effect-wording.js';

export const PANEL: Size = { width: 380, height: 250 };
const MARGINS = { marginTop: 10, marginRight: 18, marginBottom: 26, marginLeft: 52 };
const COLOURS = [BLUE, '#e08a00', '#e0483b', '#3ca951', '#a463f2', '#17a2b8', '#9c6b4e', '#ff7fb0'];
const RED = '#d1453b';
const MOST_ROWS = 16;
/** In pixels: a letter of a label, and the room beside a curve for its missing value. */
const [LETTER, MISSING_ROOM] = [6.2, 56];

export interface Panel {
  chart: Plot.PlotOptions;
  /** What it leaves out or must explain. */
  remark?: string;
}

/** Each output with the size of its effects, the greatest first. Places with no rows do not count. */
function outputsBySize(points: EffectPoint[]): (string | undefined)[] {
  const sizes = new Map<string | undefined, number>();
  for (const { output, value, share = 1 } of points) sizes.set(output, (sizes.get(output) ?? 0) + share * value ** 2);
  return [...sizes].sort((a, b) => b[1] - a[1]).map(([output]) => output);
}

/** The colour of each output that is drawn, which is the same in all panels. */
export function coloursOf(effects: Effect[]): Map<string | undefined, string> {
  const points = effects.flatMap(({ axes, points }) => (axes.length === 1 && axes[0].unit !== 'item' ? points : []));
  const drawn = outputsBySize(points).slice(0, COLOURS.length);
  const inOrder = [...new Set(points.map(({ output }) => output))].filter((output) => drawn.includes(output));
  return new Map(inOrder.map((output, k) => [output, COLOURS[k]]));
}

type Colours = ReturnType<typeof coloursOf>;

const roomFor = (labels: string[]) => 20 + LETTER * Math.max(4, ...labels.map(({ length }) => length));

function scaleOf(axis: EffectAxis): Plot.ScaleOptions {
  if (axis.unit === 'date') return { type: 'utc', label: null, ticks: 4 };
  if (axis.unit === 'hour') return { label: null, ticks: [0, 6, 12, 18, 24] };
  if (axis.unit === 'month') return { label: null, ticks: [1, 4, 7, 10], tickFormat: (at) => placeName(axis, at) };
  const { tickFormat } = xAxis('');
  // A year has no comma.
  return {
    label: null,
    ticks: 5,
    tickFormat: (at) => (at >= 1000 && at < 1e4 ? String(at) : (tickFormat as (at: number) => string)(at)),
  };
}

/** For a long tail, which would squeeze most of the rows into a tenth of the axis. It is straight near zero. */
function logScaleFor(known: EffectPoint[], rows: EffectPoint[]): Plot.ScaleOptions | undefined {
  const [least, most] = [known[0], known[known.length - 1]].map(({ at }) => at[0] as number);
  const low = rows.filter(({ at }) => (at[0] as number) < most / 10);
  if (least < 0 || low.length < 6 || low.reduce((sum, { share = 0 }) => sum + share, 0) < 0.5) return undefined;
  const first = Math.ceil(Math.log10(least || (low[1].at[0] as number)));
  const count = Math.floor(Math.log10(most)) - first + 1;
  const powers = Array.from({ length: count }, (_, k) => 10 ** (first + k));
  const ticks = (count > 2 ? powers : powers.flatMap((it) => [it, 3 * it])).filter((it) => it >= least && it <= most);
  const { tickFormat } = xAxis('');
  return { type: 'symlog', constant: 10 ** (first - 1), ticks: least ? ticks : [0, ...ticks], tickFormat, label: null };
}

function curvePanel({ axes: [axis], points: all }: Effect, colours: Colours, width: number): Panel {
  const points = all.filter(({ output }) => colours.has(output));
  const [known, missing] = [false, true].map((wanted) => points.filter(({ at }) => (at[0] === null) === wanted));
  const x = ({ at }: EffectPoint) => (axis.unit === 'date' ? new Date(at[0] as string) : at[0]);
  const colour = ({ output }: EffectPoint) => colours.get(output);
  const band = { y1: 'lower', y2: 'upper' };
  const beside = { frameAnchor: 'right', dx: MISSING_ROOM / 2 + 6 } as const;
  const rows = known.filter(({ output, share }) => share && output === known[0].output);
  const skewed = axis.unit === 'number' ? logScaleFor(known, rows) : undefined;
  const most = Math.max(...rows.map(({ share = 0 }) => share));
  const chart: Plot.PlotOptions = {
    ...MARGINS,
    marginRight: MARGINS.marginRight + (missing.length > 0 ? MISSING_ROOM : 0),
    marginBottom: MARGINS.marginBottom + (axis.unit === 'date' ? 10 : 0),
    x: { ...(skewed ?? scaleOf(axis)), inset: 4 },
    y: { ...yAxis(''), label: null, ticks: 5, insetTop: 4, insetBottom: 20 },
    color: { type: 'identity' },
    length: { type: 'identity' },
    marks: [
      Plot.vector(rows, {
        x,
        length: ({ share }) => 1 + (15 * share) / most,
        anchor: 'start',
        frameAnchor: 'bottom',
        shape: 'spike',
        r: 1,
        stroke: '#aaa',
        fill: '#aaa',
        fillOpacity: 1,
      }),
      Plot.ruleY([0], { strokeOpacity: 0.4 }),
      Plot.areaY(known, { x, ...band, z: 'output', fill: colour, fillOpacity: colours.size > 1 ? 0.12 : 0.22 }),
      Plot.line(known, { x, y: 'value', z: 'output', stroke: colour, strokeWidth: 1.8 }),
      known.length <= 12 * colours.size && rows.length > 0
        ? Plot.dot(known, { x, y: 'value', fill: colour, r: 2.5 })
        : null,
      Plot.ruleX(missing, {
        x: null,
        ...band,
        stroke: colour,
        dx: (width - MARGINS.marginLeft - MARGINS.marginRight) / 2 + 6,
      }),
      Plot.dot(missing, { ...beside, y: 'value', fill: colour, r: 3 }),
      missing.length > 0
        ? Plot.text(['missing'], { ...beside, frameAnchor: 'bottom-right', textAnchor: 'middle', dy: 19 })
        : null,
    ],
  };
  return { chart, remark: skewed && 'log scale' };
}

/** A row for each of some labels, in their order. */
function rowsChart(labels: string[], marks: Plot.Markish[]): Plot.PlotOptions {
  const shown = labels.map((label) => clipped(label, 26));
  return {
    ...MARGINS,
    marginLeft: roomFor(shown),
    x: { ...xAxis(''), label: null, grid: true, ticks: 4, inset: 8 },
    y: { type: 'band', domain: [...labels.keys()], tickFormat: (k) => shown[k], label: null, tickSize: 0 },
    color: { type: 'identity' },
    marks: [Plot.ruleX([0], { strokeOpacity: 0.4 }), ...marks],
  };
}

function categoryPanel({ name, axes: [axis], points }: Effect, colours: Colours): Panel {
  const own = [...colours.keys()].map((output) => points.filter((point) => point.output === output));
  const [first] = own;
  const weightOf = (k: number) => own.reduce((sum, list) => sum + (list[k].share ?? 1) * list[k].value ** 2, 0);
  const isCycle = name.endsWith(':hour') || first.every(({ at }) => placeInCalendar(at[0]) >= 0);
  const kept = [...first.keys()].sort((a, b) => weightOf(b) - weightOf(a)).slice(0, isCycle ? 24 : MOST_ROWS);
  const inTurn = (a: number, b: number) =>
    (isCycle && placeInCalendar(first[a].at[0]) - placeInCalendar(first[b].at[0])) || a - b;
  kept.sort((a, b) => (isCycle || own.length > 1 ? inTurn(a, b) : first[b].value - first[a].value));
  const step = Math.min(4, (0.6 * PANEL.height) / kept.length / own.length);
  const marks = own.flatMap((list, c) => {
    const drawn = kept.map((k, y) => ({ ...list[k], y }));
    const [colour, dy] = [colours.get(list[0].output), (c - (own.length - 1) / 2) * step];
    return [
      Plot.ruleY(drawn, { y: 'y', x1: 'lower', x2: 'upper', stroke: colour, strokeOpacity: 0.5, strokeWidth: 2, dy }),
      Plot.dot(drawn, { y: 'y', x: 'value', fill: colour, r: own.length > 1 ? 2.5 : 3.5, dy }),
    ];
  });
  const labels = kept.map((k, y) => (kept.length > 16 && y % 2 ? '' : placeName(axis, first[k].at[0])));
  const remark = kept.length < first.length ? `${kept.length} of ${first.length} categories` : undefined;
  return { chart: rowsChart(labels, marks), remark };
}

function itemPanel({ points }: Effect): Panel {
  const kept = [...points]
    .sort((a, b) => (a.output === undefined ? Math.abs(b.value) - Math.abs(a.value) : b.value - a.value))
    .slice(0, MOST_ROWS)
    .sort((a, b) => b.value - a.value);
  const labels = kept.map(({ at, output }) => `${at[0]}${output === undefined ? '' : ` → ${output}`}`);
  const bars = Plot.barX(kept, { x: 'value', y: (_, k) => k, fill: ({ value }) => (value > 0 ? RED : BLUE) });
  return { chart: rowsChart(labels, [bars]), remark: 'largest weights' };
}

function pairPanel({ axes, points: all }: Effect, whole: number): Panel {
  const [output] = outputsBySize(all);
  const points = all.filter((point) => point.output === output);
  const seen = points.filter(({ share }) => share !== 0);
  const reach = Math.max(...seen.map(({ value }) => Math.abs(value))) || 1;
  const places = axes.map((_, k) => [...new Set(points.map(({ at }) => at[k]))]);
  for (const own of places)
    if (own.every((at) => placeInCalendar(at) >= 0)) own.sort((a, b) => placeInCalendar(a) - placeInCalendar(b));
  const labels = places.map((own, k) => own.map((at) => clipped(placeName(axes[k], at), 12)));
  // Categories go down the side, where their names have room.
  const [x, y] = axes[0].unit === 'category' && axes[1].unit !== 'category' ? [1, 0] : [0, 1];
  const marginLeft = 18 + roomFor(labels[y]);
  const isSlanted = axes[x].unit === 'category' && places[x].length * roomFor(labels[x]) > whole;
  const scale = (k: number, most: number): Plot.ScaleOptions => ({
    type: 'band',
    domain: [...places[k].keys()],
    ticks: [...places[k].keys()].filter((at, _, { length }) => (length - 1 - at) % Math.ceil(length / most) === 0),
    tickFormat: (at) => labels[k][at],
    label: clipped(axes[k].name, 30),
    labelAnchor: 'center',
    padding: 0,
    round: false,
  });
  const [width, key] = [whole - marginLeft - 60, { frameAnchor: 'right', dx: 14 } as const];
  const steps = [1, 0.5, 0, -0.5, -1];
  const chart: Plot.PlotOptions = {
    ...MARGINS,
    marginLeft,
    marginRight: 66,
    marginBottom: isSlanted ? 20 + 0.8 * roomFor(labels[x]) : 38,
    x: { ...scale(x, isSlanted ? 17 : Math.floor(width / roomFor(labels[x]))), tickRotate: isSlanted ? -55 : 0 },
    y: { ...scale(y, axes[y].unit === 'category' ? 17 : 8), reverse: axes[y].unit !== 'category' },
    color: { type: 'linear', domain: [-reach, 0, reach], range: [BLUE, '#fff', RED], interpolate: 'rgb' },
    marks: [
      Plot.frame({ fill: '#e4e4e4' }),
      Plot.cell(seen, {
        x: ({ at }) => places[x].indexOf(at[x]),
        y: ({ at }) => places[y].indexOf(at[y]),
        fill: 'value',
        shapeRendering: 'crispEdges',
      }),
      Plot.frame({ stroke: '#bbb' }),
      ...steps.flatMap((step) => [
        Plot.dot([step * reach], {
          ...key,
          x: null,
          y: null,
          dy: -32 * step,
          fill: (it) => it,
          symbol: 'square',
          r: 7,
          stroke: '#bbb',
          strokeWidth: 0.5,
        }),
        Plot.text([signed(step * reach, 2)], { ...key, dx: 24, dy: -32 * step, textAnchor: 'start', fontSize: 10 }),
      ]),
    ],
  };
  return { chart, remark: output === undefined ? undefined : `for ${clipped(output, 16)}` };
}

export function panelOf(effect: Effect, colours: Colours, width = PANEL.width): Panel {
  const [{ unit }, other] = effect.axes;
  if (other) return pairPanel(effect, width);
  return (unit === 'item' ? itemPanel : unit === 'category' ? categoryPanel : curvePanel)(effect, colours, width);
}
