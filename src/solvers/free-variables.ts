// The variables of one output that the rows can tell apart, and linear algebra on them. It works in centred variables. A
// column that is a combination of those before it is held at zero.
import type { Loaded } from '../backends/open.js';
import type { Scope } from '../compute/arena.js';
import { Cholesky } from '../linalg/cholesky.js';
import { gather, range, scatter, sum } from '../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../problem/problem.js';

/** A column with less than this part of its variance left by those before it counts as their combination. */
export const COLLINEAR = 1e-11;
/** Sparse columns are centred after their products are summed, so this fraction of a squared mean may pass for variance. */
export const ROUNDING = 4e-15;
/** A variable takes part in a direction if its term is this share of the largest. */
const TAKES_PART = 1e-6;

type EntryAt = (a: number, b: number) => number;

export class FreeVariables {
  /** The intercept comes first. It is the variable after the last column. */
  list: Int32Array;
  #isIndependent = false;

  /** `order` lists the columns. Of some that are collinear, the last in it is held at zero. */
  constructor(
    readonly loaded: Loaded,
    order: Int32Array,
  ) {
    const { rows, cols } = loaded.host;
    this.list = rows.intercept ? Int32Array.of(cols, ...order) : order;
  }

  /** Drops the collinear columns, and gives the point in the others that has the same margins. */
  async dropCollinear(point: Float64Array): Promise<Float64Array> {
    const { host } = this.loaded;
    const { shares } = host.rows;
    const moments = await this.withMargins(point, (z) => host.accumulate(undefined, z, shares));
    return this.withFactor(shares, (factor) => {
      const same = this.solve(factor, moments);
      this.list = this.list.filter((_, k) => !factor.isDependent(k));
      this.#isIndependent = true;
      return same;
    });
  }

  withMargins<T>(point: Float64Array, use: (margins: Float64Array) => T | Promise<T>): Promise<T> {
    const { host } = this.loaded;
    return host.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, host.rows.count);
      await host.margins(point, undefined, margins);
      return use(margins);
    });
  }

  /** The entries of Σ weights · xxᵀ. */
  async gram(scope: Scope, weights: Float64Array): Promise<EntryAt> {
    const { list, loaded } = this;
    const rows = scope.ints(range(weights.length));
    const { entries, stride } = await loaded.host.gram(scope, rows, scope.floats(weights), true);
    return (a, b) => entries[Math.max(list[a], list[b]) * stride + Math.min(list[a], list[b])];
  }

  withFactor<T>(weights: Float64Array, use: (factor: Cholesky, scope: Scope, gram: EntryAt) => T | Promise<T>) {
    const { machine, matrix, columns } = this.loaded.host;
    const rounding = matrix.sparse ? ROUNDING * sum(weights) : 0;
    return machine.scoped(async (scope) => {
      const gram = await this.gram(scope, weights);
      const sure: EntryAt = (a, b) => gram(a, b) - (a === b ? rounding * (columns.centre[this.list[a]] ?? 0) ** 2 : 0);
      return use(await Cholesky.of(machine, scope, this.list.length, sure, COLLINEAR), scope, gram);
    });
  }

  /** From a vector laid out as a gradient to one laid out as a point. */
  solve(factor: Cholesky, gradient: Float64Array): Float64Array {
    const { centre } = this.loaded.host.columns;
    return this.toPoint(factor.solve(gather(centreGradient(gradient.slice(), centre, 1), this.list)));
  }

  /** A basis of the directions that move some row, but none that has a weight here. Each is laid out as a point. */
  async nullSpace(weights: Float64Array): Promise<Float64Array[]> {
    if (!this.#isIndependent) await this.dropCollinear(this.loaded.origin.point);
    return this.withFactor(weights, (factor, _, gram) =>
      Array.from(
        range(this.list.length).filter((k) => factor.isDependent(k)),
        (k) => {
          const terms = factor.solve(Float64Array.from(this.list, (_, a) => gram(a, k)));
          terms[k] = -1;
          return this.toPoint(terms);
        },
      ),
    );
  }

  /** The variables that take part in any of some directions, for the columns as they were given. */
  movedBy(directions: Float64Array[]): number[] {
    const { host, mapping } = this.loaded;
    const { centre, spread } = host.columns;
    const moved = directions.map((direction) => {
      const terms = spread.map((square, j) => Math.abs(direction[j]) * Math.sqrt(square));
      const least = TAKES_PART * Math.max(...terms);
      const columns = [...range(host.cols)].filter((j) => terms[j] > least);
      // The rounding in the other columns' weights is left out, since a large mean would magnify it.
      let intercept = moveIntercepts(direction.slice(), centre, 1, 1)[host.cols];
      for (const j of columns) intercept -= direction[j] * (centre[j] + (mapping?.shift[j] ?? 0));
      return Math.abs(intercept) > least ? [host.cols, ...columns] : columns;
    });
    const all = new Set(moved.flat());
    return [host.cols, ...range(host.cols)].filter((variable) => all.has(variable));
  }

  /** From the centred values of the listed variables. */
  toPoint(values: Float64Array): Float64Array {
    const { cols, columns } = this.loaded.host;
    return moveIntercepts(scatter(values, this.list, 1, new Float64Array(cols + 1)), columns.centre, 1, -1);
  }
}
