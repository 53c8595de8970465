// A curve in one column, or a surface over a pair. Its features come in layers, each a level of one axis or a product of two.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { DAY, HOUR } from '../cells/dates.js';
import type { Block } from '../encoding/blocks.js';
import type { Context } from '../encoding/findings.js';
import type { Column } from '../table.js';
import { type Axis, evaluate, LINE, MISSING, mostAtOnce, positionOf, sizeOf } from './basis.js';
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

/** A column is read once for all its terms, so that what is found in it is counted once. */
const valuesRead = new WeakMap<Context, Map<string, ArrayLike<number>>>();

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
    return Float64Array.from(block.kind === 'one-hot' ? block.places : []);
  }
  const known = valuesRead.get(context) ?? new Map<string, ArrayLike<number>>();
  valuesRead.set(context, known);
  if (!known.has(of.name)) {
    const read =
      of.role === 'date' ? dateEncoder.read(of, [column], context) : numberEncoder.read(of, [column], context);
    known.set(of.name, (yield* read).values);
  }
  const values = new Float64Array(known.get(of.name) ?? []);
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

export function curveBlock({ axes, layers }: Pick<CurveTerm, 'axes' | 'layers'>, positions: Float64Array[]): Block {
  // Each row's functions are found once for each axis and level in use. They lie side by side, after the constant 1.
  const used = axes.flatMap((axis, k) =>
    [...new Set(layers.map((layer) => layer[k]))].map((level) => ({ axis, k, level })),
  );
  const room = used.reduce((sum, { axis, level }) => sum + mostAtOnce(axis, level), 1);
  const found = { indices: new Int32Array(room), values: new Float64Array(room).fill(1) };
  const starts = new Int32Array(used.length + 2).fill(1, 1);
  const slotOf = (layer: number[], k: number) => 1 + used.findIndex((it) => it.k === k && it.level === layer[k]);
  const [lefts, rights] = [0, 1].map((k) => Int32Array.from(layers, (layer) => slotOf(layer, k)));
  const strides = Int32Array.from(layers, (layer) => (axes[1] ? sizeOf(axes[1], layer[1]) : 1));
  const widths = Int32Array.from(layers, (layer) => layerWidth(axes, layer));

  function write(row: number, start: number, { indices, values }: CsrMatrix, at: number): number {
    for (let slot = 0; slot < used.length; slot++) {
      const { axis, k, level } = used[slot];
      starts[slot + 2] = evaluate(axis, level, positions[k][row], found, starts[slot + 1]);
    }
    for (let layer = 0, first = start; layer < widths.length; first += widths[layer++]) {
      for (let a = starts[lefts[layer]]; a < starts[lefts[layer] + 1]; a++) {
        for (let b = starts[rights[layer]]; b < starts[rights[layer] + 1]; b++) {
          indices[at] = first + found.indices[a] * strides[layer] + found.indices[b];
          values[at++] = found.values[a] * found.values[b];
        }
      }
    }
    return at;
  }
  const entries = layers.reduce((sum, layer) => sum + product(layer.map((level, k) => mostAtOnce(axes[k], level))), 0);
  return { kind: 'computed', width: widths.reduce((sum, width) => sum + width, 0), entries, write };
}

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
    for (const [k, axis] of axes.entries())
      positions.push(yield* positionsOn(axis, yield* valuesOn(axis, columns[k], context)));
    return positions;
  },
  blocks: (term, positions) => ready([curveBlock(term, positions)]),
  scaled: () => 0,
};
