import * as Plot from '@observablehq/plot';
import { BLUE, MARGINS, type Size, xAxis, yAxis } from '../../../src/io/chart-frame.js';
import { count } from '../../../src/messages/wording.js';
import type { Residuals } from '../../protocol.js';
import { Chart } from '../chart.js';
import { byId, optionsOf, setText, show } from '../dom.js';

function residualChart({ points }: Residuals, size: Size): Plot.PlotOptions {
  return {
    ...size,
    ...MARGINS,
    x: { ...xAxis('predicted'), inset: 6 },
    y: { ...yAxis('true value minus predicted'), inset: 6 },
    marks: [
      Plot.dot(points, { x: 'predicted', y: 'residual', fill: BLUE, fillOpacity: 0.4, r: 2 }),
      Plot.ruleY([0], { strokeOpacity: 0.7 }),
    ],
  };
}

export class ResidualsView {
  readonly #chart = new Chart('residual-chart', 'The error in each row against its prediction', 330);
  readonly #target = byId<HTMLSelectElement>('residual-target');

  show(all: Residuals[], rows = 0): void {
    show('residuals-card', all.length > 0);
    if (all.length === 0) return;
    const draw = () => this.#chart.show((size) => residualChart(all[this.#target.selectedIndex], size));
    this.#target.replaceChildren(...optionsOf(all.map(({ target }) => [target, target])));
    this.#target.hidden = all.length === 1;
    this.#target.onchange = draw;
    const drawn = all[0].points.length;
    const sample = drawn < rows ? ` A random ${count(drawn)} of the ${count(rows)} rows are drawn.` : '';
    setText('residuals-about', `Above the line, the prediction was too low.${sample}`);
    draw();
  }
}
