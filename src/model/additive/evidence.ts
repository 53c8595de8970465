// What the rows say about each feature of a layer, whether it is in the model or not. The loss's derivatives are summed into a
// histogram over a term's one or two axes, from which all its layers are read.
import { Level, sizeOf } from '../../tables/encoders/basis.js';
import type { Coordinate } from './axes.js';

/**
 * The loss's derivatives at each row and output, in units in which the curvatures have a mean of 1, and a slope's variance is
 * its curvature. `sums` holds those two in turn.
 */
export interface Residuals {
  sums: Float64Array;
  outputs: number;
  /** The curvatures' sum, for each output. */
  totals: Float64Array;
}

/** For each feature and output: the slope of the loss along it, and the curvature once the intercept has taken its share. */
export interface Evidence {
  slopes: Float64Array;
  curvatures: Float64Array;
}

/** A coordinate's rows, sorted into bins. At each level a bin sets one feature, as its mean position does. */
export class Bins {
  readonly ofRow: Int32Array;
  readonly count: number;
  readonly #means: Float64Array;
  readonly #levels = new Map<number, { indices: Int32Array; values: Float64Array }>();

  constructor(
    readonly coordinate: Coordinate,
    rows: Int32Array,
    resolution: number,
  ) {
    const { axis, positions } = coordinate;
    const [scale, least, most] = axis.of.role === 'category' ? [1, -1, Infinity] : [resolution, 0, 1];
    // Missing values come first, and then categories that the axis leaves out.
    const binOf = new Int32Array(3 + (axis.of.role === 'category' ? axis.of.categories.length : resolution)).fill(-1);
    const [sums, sizes] = [new Float64Array(binOf.length), new Float64Array(binOf.length)];
    this.ofRow = new Int32Array(rows.length);
    let count = 0;
    for (let t = 0; t < rows.length; t++) {
      const position = positions[rows[t]];
      const key = Number.isNaN(position) ? 0 : 2 + Math.round(scale * Math.min(Math.max(position, least), most));
      if (binOf[key] < 0) binOf[key] = count++;
      this.ofRow[t] = binOf[key];
      sums[binOf[key]] += position;
      sizes[binOf[key]]++;
    }
    this.count = count;
    this.#means = sums.subarray(0, count).map((sum, bin) => sum / sizes[bin]);
  }

  /** Sums each row of `table`, which has one for each bin, into its feature's row, times the feature's value to some `powers`. */
  project(level: number, table: Float64Array, width: number): { linear: Float64Array; squared: Float64Array } {
    const { indices, values } = this.#functions(level);
    const [linear, squared] = [0, 1].map(() => new Float64Array(sizeOf(this.coordinate.axis, level) * width));
    for (let bin = 0; bin < this.count; bin++) {
      const value = values[bin];
      for (let k = 0, from = bin * width, to = indices[bin] * width; value !== 0 && k < width; k++) {
        linear[to + k] += value * table[from + k];
        squared[to + k] += value * value * table[from + k];
      }
    }
    return { linear, squared };
  }

  #functions(level: number) {
    let found = this.#levels.get(level);
    if (!found) {
      found = { indices: new Int32Array(this.count), values: new Float64Array(this.count) };
      const functions = new Level(this.coordinate.axis, level);
      for (const [bin, mean] of this.#means.entries()) functions.write(mean, found.indices, found.values, bin);
      this.#levels.set(level, found);
    }
    return found;
  }
}

function histogram({ sums, outputs }: Residuals, first: Bins, second?: Bins): Float64Array {
  const [width, across] = [2 * outputs, second?.count ?? 0];
  const table = new Float64Array(first.count * (across || 1) * width);
  const [rowBins, columnBins] = [first.ofRow, second?.ofRow];
  for (let row = 0; row < rowBins.length; row++) {
    const to = (columnBins ? rowBins[row] * across + columnBins[row] : rowBins[row]) * width;
    for (let k = 0, from = row * width; k < width; k += 2) {
      table[to + k] += sums[from + k];
      table[to + k + 1] += sums[from + k + 1];
    }
  }
  return table;
}

/** For each of some layers of a term. */
export function evidenceFor(residuals: Residuals, [first, second]: Bins[], layers: number[][]): Evidence[] {
  const { outputs, totals } = residuals;
  const table = histogram(residuals, first, second);
  const [width, across] = [2 * outputs, second?.count ?? 1];
  const halves = new Map<number, ReturnType<Bins['project']>>();
  return layers.map(([level, other]) => {
    const half = halves.get(level) ?? first.project(level, table, across * width);
    halves.set(level, half);
    const size = sizeOf(first.coordinate.axis, level);
    const variables = size * (second ? sizeOf(second.coordinate.axis, other) : 1) * outputs;
    const [slopes, curvatures] = [new Float64Array(variables), new Float64Array(variables)];
    for (let a = 0, v = 0; a < size; a++) {
      const [own, ownSquares] = [half.linear, half.squared].map((it) =>
        it.subarray(a * across * width, (a + 1) * across * width),
      );
      const linear = second ? second.project(other, own, width).linear : own;
      const squared = second ? second.project(other, ownSquares, width).squared : ownSquares;
      for (let at = 0; at < linear.length; at += 2, v++) {
        slopes[v] = linear[at];
        curvatures[v] = Math.max(squared[at + 1] - linear[at + 1] ** 2 / totals[v % outputs], 0);
      }
    }
    return { slopes, curvatures };
  });
}
