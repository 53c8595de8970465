import { type PlotOptions, plot } from '@observablehq/plot';
import { byId } from './dom.js';

/** A live chart waits this many times as long as it took to draw, so that it leaves the processor to the solver. */
const REST = 10;
const LEAST_REST_MS = 100;

type Design = (width: number) => PlotOptions;

const TICK_WIDTH = 42;

/** Leaves out ticks where a chart that was designed wider would overprint their labels. */
function withRoomyTicks(options: PlotOptions, width: number): PlotOptions {
  const { x, marginLeft = 0, marginRight = 0 } = options;
  if (!Array.isArray(x?.ticks)) return options;
  const stride = Math.ceil((x.ticks.length * TICK_WIDTH) / (width - marginLeft - marginRight));
  return { ...options, x: { ...x, ticks: x.ticks.filter((_, k) => k % stride === 0) } };
}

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
    const drawn = plot({
      ...withRoomyTicks(this.#design(this.#width), this.#width),
      width: this.#width,
      height: this.height,
    });
    // The page's policy forbids inline style sheets. styles/charts.css stands in for this one.
    drawn.querySelector('style')?.remove();
    this.#holder.replaceChildren(drawn);
    this.#due = performance.now() + Math.max(REST * (performance.now() - started), LEAST_REST_MS);
  }
}

/** The colours of lines, which the theme defines. */
export const SERIES = Array.from({ length: 10 }, (_, k) => `var(--series-${k})`);

export const MARGINS = { marginLeft: 56, marginRight: 16, marginTop: 28, marginBottom: 40 };
