// Charts as small SVG files. Each brings its own white ground, so it reads the same on a light and a dark page.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#999999'];
const INK = '#1f2328';
const FONT_SIZE = 12;
const LEGEND_HEIGHT = 30;
const TITLE_HEIGHT = 20;

export interface Figure {
  /** For screen readers. */
  description: string;
  /** The names in the legend. A mark gets their colours through a `stroke` or `fill` channel that holds them. */
  series: string[];
  /** Side by side, each with its own scales. */
  panels: { title: string; plot: Plot.PlotOptions }[];
  panelWidth?: number;
  panelHeight?: number;
}

const escapeXml = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function legend(series: string[], width: number): string {
  const widths = series.map((name) => 44 + 0.56 * FONT_SIZE * name.length);
  let x = (width - widths.reduce((sum, entry) => sum + entry, 0)) / 2;
  const entries = series.map((name, k) => {
    const left = Math.round(x);
    x += widths[k];
    const swatch = `<path d="M${left},16h20" stroke="${COLOURS[k]}" stroke-width="3"/>`;
    return `${swatch}<text x="${left + 26}" y="20">${escapeXml(name)}</text>`;
  });
  return entries.join('');
}

export function renderFigure({ description, series, panels, panelWidth = 300, panelHeight = 260 }: Figure): string {
  if (series.length > COLOURS.length) throw new Error(`a figure has colours for ${COLOURS.length} series`);
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const top = LEGEND_HEIGHT + TITLE_HEIGHT;
  const [width, height] = [panels.length * panelWidth, top + panelHeight + 6];
  const drawn = panels.map(({ title, plot }, k) => {
    const color = { domain: series, range: COLOURS };
    const chart = Plot.plot({ document, width: panelWidth, height: panelHeight, color, ...plot });
    chart.querySelector('style')?.remove();
    const marks = chart.innerHTML.replace(/(?<= (?:d|transform)=")[^"]*/g, (path) => path.replace(/(\.\d)\d+/g, '$1'));
    const heading = `<text x="${panelWidth / 2}" y="-4" font-weight="bold">${escapeXml(title)}</text>`;
    return `<g transform="translate(${k * panelWidth},${top})" text-anchor="middle">${heading}${marks}</g>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" color="${INK}" fill="currentColor" font-family="system-ui, sans-serif" font-size="${FONT_SIZE}">`,
    `<title>${escapeXml(description)}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>`,
    legend(series, width),
    ...drawn,
    '</svg>\n',
  ].join('\n');
}

export function writeFigure(path: string, figure: Figure): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, renderFigure(figure));
}
