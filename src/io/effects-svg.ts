// The most important effects of a model, side by side in one SVG file. A Cox model's survival curves come first.
import { plot } from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { figure } from '../messages/figures.js';
import { type Effect, effects } from '../model/effects/effects.js';
import type { Model } from '../model/model.js';
import { usage } from '../model/options/option-kinds.js';
import { coloursOf, PANEL, panelOf } from './effect-charts.js';
import { clipped, scoreName } from './effect-wording.js';
import { survivalChart, typicalCurves } from './survival-chart.js';

const SVG = 'http://www.w3.org/2000/svg';
const [MOST_PANELS, ACROSS] = [12, 3];
/** In pixels. */
const [EDGE, LINE, TITLE, SURVIVAL_HEIGHT] = [14, 19, 26, 340];

function captionOf(drawn: Effect[]): string {
  const points = drawn.flatMap(({ axes, points }) => points.map((point) => ({ ...point, isPair: axes.length > 1 })));
  return [
    points.some(({ lower }) => lower !== undefined) && 'Bands are roughly 95%, given the other terms.',
    drawn.some(
      ({ axes, points }) => axes.length === 1 && axes[0].unit !== 'category' && points[0].share !== undefined,
    ) && 'Grey bars show where the rows lie.',
    points.some(({ isPair }) => isPair) && "A pair adds to its columns' curves.",
    points.some(({ isPair, share }) => isPair && share === 0) && 'Grey cells had no sampled rows.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** Of a model, or of those that the user has chosen. */
export function effectsSvg(given: Model | Effect[]): string {
  const all = Array.isArray(given) ? given : effects(given, { top: MOST_PANELS });
  const drawn = all.filter(({ points }) => points.length > 0);
  const survival = Array.isArray(given) ? undefined : given.survival;
  if (drawn.length === 0 && !survival)
    throw usage('there are no effects to draw: the model predicts the same for every row');
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const root = document.createElementNS(SVG, 'svg');
  const set = (element: Pick<Element, 'setAttribute'>, attributes: object) => {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  };
  const write = (text: string, x: number, y: number, look = {}) => {
    const element = Object.assign(document.createElementNS(SVG, 'text'), { textContent: text });
    set(element, { x, y, ...look });
    root.append(element);
  };

  const colours = coloursOf(drawn);
  const width = Math.min(Math.max(drawn.length, 2), ACROSS) * PANEL.width + 2 * EDGE;
  const grey = { fill: '#666' };
  let top = EDGE + LINE;
  const score = Array.isArray(given) ? 'the score' : clipped(scoreName(given), 60);
  const heading = { 'font-size': 16, 'font-weight': 600 };
  if (survival) {
    write(`Survival curves${survival.strata ? ', at a relative risk of 1' : ''}`, EDGE, top, heading);
    const size = { width: width - 2 * EDGE, height: SURVIVAL_HEIGHT };
    const panel = plot({ ...survivalChart(survival, typicalCurves(survival), size), document });
    set(panel, { x: EDGE, y: top + 6, 'font-size': 12 });
    root.append(panel);
    top += SURVIVAL_HEIGHT + LINE + TITLE;
  }
  if (drawn.length > 0) write(`What each term adds to ${score}`, EDGE, top, heading);
  top += LINE;
  write(captionOf(drawn), EDGE, top, grey);
  if (colours.size > 1) {
    const outputs = new Set(drawn.flatMap(({ points }) => points.map(({ output }) => output))).size;
    const keys = [...colours].map(([output = '', fill]) => ({ text: `● ${clipped(output, 28)}`, fill }));
    if (outputs > colours.size) keys.push({ text: `and ${outputs - colours.size} with smaller effects`, ...grey });
    let left = Infinity;
    for (const { text, fill } of keys) {
      if (left + 7 * text.length > width) [left, top] = [EDGE, top + LINE];
      write(text, left, top, { fill, 'font-weight': 600 });
      left += 7 * text.length + 16;
    }
  }
  for (const [k, effect] of drawn.entries()) {
    const [x, y] = [
      EDGE + (k % ACROSS) * PANEL.width,
      top + TITLE + Math.floor(k / ACROSS) * (PANEL.height + TITLE) + 6,
    ];
    const { chart, remark } = panelOf(effect, colours);
    const { name, importance } = effect;
    const aside = [remark, importance !== null && `importance ${figure(importance, 2)}`].filter(Boolean).join(', ');
    write(clipped(name, Math.floor((PANEL.width - 30 - 5.6 * aside.length) / 7.6)), x, y, {
      'font-size': 13,
      'font-weight': 600,
    });
    write(aside, x + PANEL.width - 18, y, { ...grey, 'font-size': 11, 'text-anchor': 'end' });
    const panel = plot({ ...PANEL, ...chart, document });
    set(panel, { x, y, 'font-size': 11 });
    root.append(panel);
  }
  const height = top + Math.ceil(drawn.length / ACROSS) * (PANEL.height + TITLE) + EDGE;
  const look = {
    style: 'background: white; color: #222',
    fill: '#222',
    'font-family': 'system-ui, sans-serif',
    'font-size': 12,
  };
  set(root, { xmlns: SVG, width, height, viewBox: `0 0 ${width} ${height}`, ...look });
  return `${root.outerHTML}\n`;
}
