// A curve in one column, or a surface over a pair. Its features come in layers, each a level of one axis or a product of two.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { DAY, HOUR } from '../cells/dates.js';
import type { Block } from '../encoding/blocks.js';
import type { Context } from '../encoding/findings.js';
import type { Column } from '../table.js';
import { type Axis, Level, LINE, MISSING, mostAtOnce, positionOf, sizeOf } from './basis.js';
import { categoryEncoder } from './category.js';
import { dateEncoder } from './date.js';
import { areNumbers, type Encoder, type Named, ready } from './encoder.js';
import { numberEncoder } from './number.js';

export interface CurveTerm extends Named<'curve'> {
  /** One for each column that it reads. */
  axes: Axis[];
  /** For each layer, the level of each axis. */
  layers: number[][];
}

const YEAR = 365.25 * DAY;
const DEEPEST = 12;

/** Each counts up from some start of its cycle. Weeks start on Sunday. */
export const DATE_PARTS = {
  hour: (time: number) => time / HOUR,
  weekday: (time: number) => Math.floor(time / DAY) + 4,
  month: (time: number) => 1 + (12 * time) / YEAR,
};

/** A column is read once for all its terms, so that what is found in it is counted once. Its positions are shared too. */
const kept = new WeakMap<Context, Map<string, Float64Array>>();

function* shared(context: Context, key: unknown[], find: () => Work<Float64Array>): Work<Float64Array> {
  const [known, name] = [kept.get(context) ?? new Map<string, Float64Array>(), JSON.stringify(key)];
  kept.set(context, known);
  const found = known.get(name) ?? (yield* find());
  known.set(name, found);
  return found;
}

/** The values that an axis sees, or the places of its categories. */
export function* valuesOn(
  { of, part }: Pick<Axis, 'of' | 'part'>,
  column: Column,
  context: Context,
): Work<Float64Array> {
  if (of.role === 'category') {
    // A pair keeps only the common categories. The column's own term tells of unseen ones.
    const quiet = { ...context, unseen: new Map() };
    const [block] = yield* categoryEncoder.blocks(of, yield* categoryEncoder.read(of, [column], quiet), quiet);
    return new Float64Array(block.kind === 'one-hot' ? block.places : []);
  }
  const values = yield* shared(context, [of.name], function* () {
    const read =
      of.role === 'date' ? dateEncoder.read(of, [column], context) : numberEncoder.read(of, [column], context);
    return new Float64Array((yield* read).values);
  });
  return part ? values.map(DATE_PARTS[part]) : values;
}

export function* positionsOn(axis: Axis, values: Float64Array): Work<Float64Array> {
  if (axis.of.role === 'category') return values;
  const positions = new Float64Array(values.length);
  yield* inStretches(values.length, 20, (from, to) => {
    for (let row = from; row < to; row++) positions[row] = positionOf(axis, values[row]);
  });
  return positions;
}

const product = (sizes: number[]) => sizes.reduce((all, size) => all * size, 1);

export const layerWidth = (axes: Axis[], layer: number[]): number =>
  product(layer.map((level, k) => sizeOf(axes[k], level)));

/** Each row's functions are found once for each axis and level in use. They lie side by side in slots, after the constant 1. */
class Layers {
  readonly kind = 'computed';
  readonly width: number;
  readonly entries: number;
  readonly #levels: { level: Level; positions: Float64Array }[];
  readonly #indices: Int32Array;
  readonly #values: Float64Array;
  readonly #starts: Int32Array;
  /** For each layer: its two slots, the size of the second, and its first feature. */
  readonly #plan: Int32Array;

  constructor({ axes, layers }: Pick<CurveTerm, 'axes' | 'layers'>, positions: Float64Array[]) {
    const used = axes.flatMap((_, k) => [...new Set(layers.map((layer) => layer[k]))].map((level) => ({ k, level })));
    const slotOf = (layer: number[], k: number) => 1 + used.findIndex((it) => it.k === k && it.level === layer[k]);
    const room = used.reduce((sum, { k, level }) => sum + mostAtOnce(axes[k], level), 1);
    this.#levels = used.map(({ k, level }) => ({ level: new Level(axes[k], level), positions: positions[k] }));
    this.#indices = new Int32Array(room);
    this.#values = new Float64Array(room).fill(1);
    this.#starts = new Int32Array(used.length + 2).fill(1, 1);
    this.#plan = new Int32Array(4 * layers.length);
    [this.width, this.entries] = [0, 0];
    for (const [l, layer] of layers.entries()) {
      this.#plan.set([slotOf(layer, 0), slotOf(layer, 1), axes[1] ? sizeOf(axes[1], layer[1]) : 1, this.width], 4 * l);
      this.width += layerWidth(axes, layer);
      this.entries += product(layer.map((level, k) => mostAtOnce(axes[k], level)));
    }
  }

  write(row: number, first: number, { indices, values }: CsrMatrix, start: number): number {
    const levels = this.#levels;
    const places = this.#indices;
    const factors = this.#values;
    const starts = this.#starts;
    const plan = this.#plan;
    for (let slot = 0, end = 1; slot < levels.length; slot++) {
      end = levels[slot].level.write(levels[slot].positions[row], places, factors, end);
      starts[slot + 2] = end;
    }
    let at = start;
    for (let k = 0; k < plan.length; k += 4) {
      const from = starts[plan[k + 1]];
      const to = starts[plan[k + 1] + 1];
      for (let a = starts[plan[k]], end = starts[plan[k] + 1]; a < end; a++) {
        const base = first + plan[k + 3] + places[a] * plan[k + 2];
        for (let b = from; b < to; b++) {
          indices[at] = base + places[b];
          values[at++] = factors[a] * factors[b];
        }
      }
    }
    return at;
  }
}

export const curveBlock = (term: Pick<CurveTerm, 'axes' | 'layers'>, positions: Float64Array[]): Block =>
  new Layers(term, positions);

export const axisName = ({ of, part }: Axis): string => (part ? `${of.name}:${part}` : of.name);

function namesOn(axis: Axis, level: number): string[] {
  const { of, basis = 'hat' } = axis;
  if (of.role === 'category') return categoryEncoder.names(of, false);
  if (level < 0) return [`${axisName(axis)}:${level === LINE ? 'line' : 'missing'}`];
  return Array.from({ length: sizeOf(axis, level) }, (_, k) => `${axisName(axis)}:${basis} ${level}.${k}`);
}

function isAxis({ of, part, knots, fill, centres, basis = 'nodes', ends = 'wrap' }: Axis): boolean {
  if (of?.role === 'category') return categoryEncoder.isValid(of);
  const isRead = of?.role === 'date' ? dateEncoder.isValid(of) : of?.role === 'number' && numberEncoder.isValid(of);
  const hasKnots = areNumbers(knots) && knots.length > 1 && knots.every((knot, k) => !(knot <= knots[k - 1]));
  const isKnown =
    ['rising', 'falling', 'nodes'].includes(basis) &&
    ['wrap', 'open'].includes(ends) &&
    (!part || Object.hasOwn(DATE_PARTS, part));
  return isRead && hasKnots && isKnown && areNumbers(centres) && centres.length === 2 && fill >= 0 && fill <= 1;
}

const isLevel = ({ ends, basis }: Axis, level: number) =>
  Number.isInteger(level) &&
  level >= MISSING &&
  (ends === 'open' ? !basis && level !== LINE && level <= 0 : level <= DEEPEST);

export const curveEncoder: Encoder<CurveTerm, Float64Array[]> = {
  isValid: ({ axes, layers, columns }) =>
    [axes, layers].every(Array.isArray) &&
    axes.length === (columns?.length ?? 1) &&
    axes.length <= 2 &&
    axes.every((axis) => isAxis(Object(axis))) &&
    layers.every((layer) => layer?.length === axes.length && layer.every((it, k) => isLevel(axes[k], it))),
  version: () => 3,
  width: ({ axes, layers }) => layers.reduce((sum, layer) => sum + layerWidth(axes, layer), 0),
  names: ({ axes, layers }) =>
    layers.flatMap((layer) => {
      const [left, right] = layer.map((level, k) => namesOn(axes[k], level));
      return right ? left.flatMap((one) => right.map((other) => `${one} × ${other}`)) : left;
    }),
  *read({ axes }, columns, context) {
    const positions: Float64Array[] = [];
    for (const [k, axis] of axes.entries()) {
      const { of, part, knots, ends } = axis;
      const found = yield* shared(context, [of, part, knots, ends], function* () {
        return yield* positionsOn(axis, yield* valuesOn(axis, columns[k], context));
      });
      positions.push(found);
    }
    return positions;
  },
  blocks: (term, positions) => ready([curveBlock(term, positions)]),
  scaled: () => 0,
};
