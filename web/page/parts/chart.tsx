// A plot that fills the width of its place, and tells the values under the pointer or at the keyboard's cursor.
import { type PlotOptions, plot } from '@observablehq/plot';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Size } from '../../../src/io/chart-frame.js';
import { columnAt, nearest, type Spot, spotsOf, stepFrom } from './spots.js';

/** A live chart waits this many times as long as it took to draw, so that it leaves the processor to the solver. */
const REST = 10;

/** The colours of lines, which the theme defines. */
export const SERIES = Array.from({ length: 10 }, (_, k) => `var(--series-${k})`);

/** Names the colours of some lines, if there are several. */
export const Key = ({ entries }: { entries: [name: string, colour: string][] }) => (
  <ul class="key" hidden={entries.length < 2}>
    {entries.map(([name, background]) => (
      <li>
        <span class="swatch" style={{ background }} />
        <bdi>{name}</bdi>
      </li>
    ))}
  </ul>
);

interface ChartProps<Datum> {
  id?: string;
  label: string;
  height?: number;
  /** What the design is made from. It is drawn anew when one of these changes. */
  of: unknown[];
  isLive?: boolean;
  design(size: Size): PlotOptions;
  tell(datum: Datum): string;
  /** What is said while no value is. */
  hint?: string;
  /** Where the keyboard starts. */
  isStart?(datum: Datum): boolean;
  onPick?(datum: Datum): void;
}

export function Chart<Datum>(props: ChartProps<Datum>) {
  const { id, label, height = 330, of, isLive, design, tell, hint, isStart, onPick } = props;
  const holder = useRef<HTMLDivElement>(null);
  const drawn = useRef({ spots: [] as Spot<Datum>[], due: 0, wasShown: false, of });
  const [width, setWidth] = useState(0);
  const [cursor, setCursor] = useState<Spot<Datum>>();
  const { spots } = drawn.current;
  const isDrawn = of.every((it, k) => it === drawn.current.of[k]);
  const spot = cursor && isDrawn && spots.includes(cursor) ? cursor : undefined;

  useLayoutEffect(() => {
    const element = holder.current as HTMLElement;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    function draw() {
      const [started, options] = [performance.now(), design({ width, height })];
      const spots = spotsOf<Datum>(options);
      const svg = plot(options);
      // The page's policy forbids inline style sheets. styles/charts.css stands in for this one.
      svg.querySelector('style')?.remove();
      holder.current?.replaceChildren(svg);
      Object.assign(drawn.current, { spots, of, due: performance.now() + REST * (performance.now() - started) });
      setCursor((before) => before && (isStart ? start() : nearest(spots, before.x, before.y)));
    }
    if (width === 0) return;
    if (!isLive) return draw();
    const timer = setTimeout(draw, drawn.current.due - performance.now());
    return () => clearTimeout(timer);
  }, [width, isLive, ...of]);

  function under({ clientX, clientY }: MouseEvent) {
    const { left, top } = (holder.current as HTMLElement).getBoundingClientRect();
    // What is picked is a place along the axis.
    const among = onPick ? columnAt(drawn.current.spots, clientX - left) : drawn.current.spots;
    return nearest(among, clientX - left, clientY - top);
  }

  const start = () => drawn.current.spots.find(({ datum }) => isStart?.(datum) ?? true);

  function onKeyDown(event: KeyboardEvent) {
    const from = spot ?? start();
    const next = from && stepFrom(drawn.current.spots, from, event.key);
    if (next) setCursor(next);
    else if (spot && onPick && ['Enter', ' '].includes(event.key)) onPick(spot.datum);
    else return;
    event.preventDefault();
  }

  /** A finger cannot hover, so its first tap only shows a value. */
  function onPointerDown(event: PointerEvent) {
    drawn.current.wasShown = event.pointerType !== 'touch' || under(event) === spot;
    setCursor(under(event));
  }

  function onClick(event: MouseEvent) {
    const chosen = under(event);
    if (chosen && drawn.current.wasShown) onPick?.(chosen.datum);
  }

  return (
    <div id={id} class="chart">
      <div
        class={onPick ? 'plot picks' : 'plot'}
        role="application"
        aria-label={`${label}. The arrow keys read its values.`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the arrow keys
        tabIndex={0}
        onPointerMove={(event) => event.pointerType !== 'touch' && setCursor(under(event))}
        onPointerLeave={(event) => event.pointerType !== 'touch' && setCursor(undefined)}
        onPointerDown={onPointerDown}
        onClick={onClick}
        onFocus={() => setCursor((before) => before ?? start())}
        onBlur={() => setCursor(undefined)}
        onKeyDown={onKeyDown}
      >
        <div ref={holder} aria-hidden="true" style={{ height: `${height}px` }} />
        {spot && <span class="spot" style={{ left: `${spot.x}px`, top: `${spot.y}px` }} />}
      </div>
      <p class={spot ? 'readout' : 'readout hint'} aria-live="polite">
        {spot ? tell(spot.datum) : hint}
      </p>
    </div>
  );
}
