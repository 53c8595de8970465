// The maximum-likelihood weights of one output, to rounding, and their variances. It works in centred variables, and a
// column that is a combination of those before it is held at zero.
import { marginDistance } from '../backends/distance.js';
import type { Loaded } from '../backends/open.js';
import type { Scope } from '../compute/arena.js';
import { Cholesky } from '../linalg/cholesky.js';
import { addScaled, dot, gather, range, scatter } from '../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../problem/column-mapping.js';
import { addOffsets, centreGradient, moveIntercepts } from '../problem/problem.js';

/** A column with less than this part of its variance left by those before it counts as their combination. */
const COLLINEAR = 1e-11;
const MOST_STEPS = 12;

export interface Estimates {
  /** In the columns' given units. */
  point: Float64Array;
  loss: number;
  /** Whether the Newton steps came to rest. They do not if some weight is infinite at the optimum. */
  settled: boolean;
  /** The columns that are held at zero. */
  collinear: number[];
  /** Laid out as a point: the diagonal of I⁻¹ for the mean information I, or of the sandwich I⁻¹ (Σ share² u² xxᵀ) I⁻¹. */
  variances: Float64Array;
  /** The weighted mean of the squared Pearson residuals. */
  pearson: number;
}

export class Covariance {
  /** The variables that take part, the intercept first. */
  #free: Int32Array;

  /** `order` lists the columns. Of some that are collinear, the last in it is held at zero. */
  constructor(
    private readonly loaded: Loaded,
    order: Int32Array,
  ) {
    const { rows, cols } = loaded.host;
    this.#free = rows.intercept ? Int32Array.of(cols, ...order) : order;
  }

  /** `start` must be near the optimum. The loss must have a likelihood. */
  async estimate(start: Float64Array, isRobust: boolean): Promise<Estimates> {
    const { host, mapping } = this.loaded;
    const { loss, targets, shares, offsets } = host.rows;
    let snapshot = await host.snapshot(await this.#dropCollinear(toSolverUnits(start, 1, mapping)));
    let settled = false;
    for (let steps = 0; steps < MOST_STEPS && !settled; steps++) {
      const { derivatives, gradient, point } = snapshot;
      const curvatures = shares.map((share, i) => share * loss.curvature(derivatives[i], targets[i]));
      const step = await this.#withFactor(curvatures, (factor) => this.#solve(factor, gradient));
      const next = await host.snapshot(addScaled(point.slice(), step, -1), { keep: snapshot });
      const size =
        marginDistance(host, point, new Float64Array(point.length)) + Math.sqrt(snapshot.loss / host.rows.smoothness);
      settled = marginDistance(host, point, next.point) <= 1e-7 * size;
      if (!(next.loss <= snapshot.loss * (1 + 1e-9))) break;
      snapshot = next;
    }
    const { point, derivatives } = snapshot;
    const information = await this.#margins(point, (z) =>
      addOffsets(z, 1, offsets).map((at) => loss.likelihood?.information(at) ?? 0),
    );
    const middle = isRobust ? shares.map((share, i) => (share * derivatives[i]) ** 2) : undefined;
    const free = new Set(this.#free);
    return {
      point: toGivenUnits(point, 1, mapping),
      loss: snapshot.loss,
      settled,
      collinear: [...range(host.cols)].filter((j) => !free.has(j)),
      variances: await this.#variances(
        shares.map((share, i) => share * information[i]),
        middle,
      ),
      pearson: shares.reduce((sum, share, i) => sum + ((share * derivatives[i] ** 2) / information[i] || 0), 0),
    };
  }

  /** Finds the free variables, and the point in them that has the same margins. */
  async #dropCollinear(point: Float64Array): Promise<Float64Array> {
    const { host } = this.loaded;
    const { shares } = host.rows;
    const moments = await this.#margins(point, (z) => host.accumulate(undefined, z, shares));
    return this.#withFactor(shares, (factor) => {
      const same = this.#solve(factor, moments);
      this.#free = this.#free.filter((_, k) => !factor.isDependent(k));
      return same;
    });
  }

  #margins<T>(point: Float64Array, use: (margins: Float64Array) => T | Promise<T>): Promise<T> {
    const { host } = this.loaded;
    return host.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, host.rows.count);
      await host.margins(point, undefined, margins);
      return use(margins);
    });
  }

  /** The entries of Σ weights · xxᵀ over the free variables. */
  async #gram(scope: Scope, weights: Float64Array): Promise<(a: number, b: number) => number> {
    const { host } = this.loaded;
    const free = this.#free;
    const { entries, stride } = await host.gram(scope, scope.ints(range(weights.length)), scope.floats(weights), true);
    return (a, b) => entries[Math.max(free[a], free[b]) * stride + Math.min(free[a], free[b])];
  }

  #withFactor<T>(weights: Float64Array, use: (factor: Cholesky, scope: Scope) => T | Promise<T>): Promise<T> {
    const { machine } = this.loaded.host;
    return machine.scoped(async (scope) =>
      use(await Cholesky.of(machine, scope, this.#free.length, await this.#gram(scope, weights), COLLINEAR), scope),
    );
  }

  /** From a vector laid out as a gradient to one laid out as a point. */
  #solve(factor: Cholesky, gradient: Float64Array): Float64Array {
    const { centre } = this.loaded.host.columns;
    const solved = factor.solve(gather(centreGradient(gradient.slice(), centre, 1), this.#free));
    return moveIntercepts(scatter(solved, this.#free, 1, new Float64Array(gradient.length)), centre, 1, -1);
  }

  #variances(information: Float64Array, middle?: Float64Array): Promise<Float64Array> {
    const { host, mapping } = this.loaded;
    const { cols, columns, machine } = host;
    const free = this.#free;
    return this.#withFactor(information, async (factor, scope) => {
      const entryAt = middle && (await this.#gram(scope, middle));
      const meat = entryAt && Array.from(free, (_, a) => Float64Array.from(free, (_, b) => entryAt(a, b)));
      const variances = new Float64Array(cols + 1);
      for (const [k, variable] of free.entries()) {
        // The intercept of the columns as given is that of the centred ones, less the weights times the means.
        const contrast = Float64Array.from(free, (j) =>
          j === variable ? 1 : variable === cols ? -columns.centre[j] - (mapping?.shift[j] ?? 0) : 0,
        );
        const solved = factor.solve(contrast);
        const variance = meat
          ? meat.reduce((sum, row, a) => sum + solved[a] * dot(row, solved), 0)
          : dot(contrast, solved);
        variances[variable] = factor.isDependent(k) ? Infinity : Math.max(variance, 0);
        if (machine.pacer.due) await machine.pacer.pause();
      }
      return variances;
    });
  }
}
