// The places in a chart that can tell their values, and the way from one to another.
import type { Markish, PlotOptions, RenderFunction } from '@observablehq/plot';

export interface Spot<Datum> {
  /** In pixels. */
  x: number;
  y: number;
  datum: Datum;
}

const TELLING = ['line', 'dot', 'cell', 'bar'];

/** Makes a chart's marks list where they draw their data, whichever scales they use. The list fills as it is plotted. */
export function spotsOf<Datum>({ marks = [] }: PlotOptions): Spot<Datum>[] {
  const spots: Spot<Datum>[] = [];
  for (const mark of (marks as Markish[][]).flat(2)) {
    const own = Object(mark) as { ariaLabel: string; data: Datum[]; render: RenderFunction };
    if (!TELLING.includes(own.ariaLabel)) continue;
    const render = own.render.bind(own);
    own.render = (index, scales, values, dimensions, context) => {
      const middle = (axis: 'x' | 'y') => (Object(scales[axis]).bandwidth?.() ?? 0) / 2;
      for (const k of index) {
        const datum = own.data[k];
        // A dot beside the axis, for a missing value, has no place on it.
        const x = own.ariaLabel === 'bar' ? (values.x1?.[k] + values.x2?.[k]) / 2 : values.x?.[k];
        const beside = dimensions.width - dimensions.marginRight + Object(own).dx;
        const spot = { x: x === undefined ? beside : x + middle('x'), y: values.y?.[k] + middle('y'), datum };
        if (typeof datum === 'object' && Number.isFinite(spot.x + spot.y)) spots.push(spot);
      }
      return render(index, scales, values, dimensions, context);
    };
  }
  return spots;
}

const least = <Item>(items: Item[], cost: (item: Item) => number): Item | undefined =>
  items.reduce<Item | undefined>((best, it) => (best === undefined || cost(it) < cost(best) ? it : best), undefined);

export const nearest = <Datum>(spots: Spot<Datum>[], x: number, y: number) =>
  least(spots, (spot) => Math.hypot(spot.x - x, spot.y - y));

/** The spots that stand above each other, nearest to x. */
export function columnAt<Datum>(spots: Spot<Datum>[], x: number): Spot<Datum>[] {
  const closest = least(spots, (spot) => Math.abs(spot.x - x));
  return spots.filter((spot) => spot.x === closest?.x);
}

const STEPS: Record<string, ['x' | 'y', number]> = {
  ArrowLeft: ['x', -1],
  ArrowRight: ['x', 1],
  ArrowUp: ['y', -1],
  ArrowDown: ['y', 1],
};

/** Where a key leads: to the next place in its direction, keeping to a column if there is one. Undefined for other keys. */
export function stepFrom<Datum>(spots: Spot<Datum>[], from: Spot<Datum>, key: string): Spot<Datum> | undefined {
  if (key === 'Home' || key === 'End') return least(spots, ({ x }) => (key === 'Home' ? x : -x));
  if (!STEPS[key]) return undefined;
  const [axis, sign] = STEPS[key];
  const column = spots.filter(({ x, y }) => x === from.x && y !== from.y);
  const ahead = (axis === 'y' && column.length > 0 ? column : spots).filter((it) => sign * (it[axis] - from[axis]) > 0);
  const next = least(ahead, (it) => sign * it[axis]);
  return (
    nearest(
      ahead.filter((it) => it[axis] === next?.[axis]),
      from.x,
      from.y,
    ) ?? from
  );
}
