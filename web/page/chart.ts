import { type PlotOptions, plot } from '@observablehq/plot';
import type { Size } from '../../src/io/chart-frame.js';
import { byId } from './dom.js';

/** A live chart waits this many times as long as it took to draw, so that it leaves the processor to the solver. */
const REST = 10;
const LEAST_REST_MS = 100;

type Design = (size: Size) => PlotOptions;

/** A plot that fills the width of an element, and follows it. */
export class Chart {
  readonly #holder: HTMLElement;
  #design?: Design;
  #width = 0;
  #due = 0;
  #timer?: number;

  constructor(
    id: string,
    description: string,
    private readonly height: number,
  ) {
    this.#holder = Object.assign(byId(id), { role: 'img', ariaLabel: description });
    this.#holder.style.height = `${height}px`;
    new ResizeObserver(() => this.#holder.clientWidth !== this.#width && this.#schedule()).observe(this.#holder);
  }

  /** May be called as often as the data changes. */
  show(design?: Design): void {
    this.#design = design;
    if (design) this.#schedule();
    else this.#holder.replaceChildren();
  }

  #schedule(): void {
    this.#timer ??= window.setTimeout(() => this.#draw(), this.#due - performance.now());
  }

  #draw(): void {
    this.#timer = undefined;
    this.#width = this.#holder.clientWidth;
    if (!this.#design || this.#width === 0) return;
    const started = performance.now();
    const drawn = plot(this.#design({ width: this.#width, height: this.height }));
    // The page's policy forbids inline style sheets. styles/charts.css stands in for this one.
    drawn.querySelector('style')?.remove();
    this.#holder.replaceChildren(drawn);
    this.#due = performance.now() + Math.max(REST * (performance.now() - started), LEAST_REST_MS);
  }
}

/** The colours of lines, which the theme defines. */
export const SERIES = Array.from({ length: 10 }, (_, k) => `var(--series-${k})`);
