import * as Plot from '@observablehq/plot';
import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { renderFigure } from '../../bench/support/figure.js';

test('a series has the colour of its legend entry in every panel, and names are escaped', () => {
  const series = ['a < b', 'c & d'];
  const panels = series.map((name) => {
    const points = [0, 1].map((x) => ({ x, name }));
    return { title: name, plot: { marks: [Plot.line(points, { x: 'x', y: 'x', stroke: 'name' })] } };
  });
  const svg = new DOMParser().parseFromString(renderFigure({ description: '', series, panels }), 'image/svg+xml');
  const strokes = (selector) => [...svg.querySelectorAll(selector)].map((path) => path.getAttribute('stroke'));
  expect(new Set(strokes('svg > path')).size).toBe(2);
  expect(strokes('[aria-label=line] path')).toEqual(strokes('svg > path'));
  expect([...svg.querySelectorAll('svg > text')].map((text) => text.textContent)).toEqual(series);
});
