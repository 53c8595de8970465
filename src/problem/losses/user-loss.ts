// A user's own loss. The solvers want the curvature and the conjugate at a derivative, so the margin that has that
// derivative is searched for. That also gives the conjugate, and so a duality gap, if the user has none.
import { show } from '../../data/input.js';
import { SvrgError } from '../../errors.js';
import type { Loss } from '../loss.js';

/** A smooth convex loss of a row's margin and target, which is never negative. It is summed over the outputs. */
export interface UserLoss {
  value(margin: number, target: number): number;
  /** In the margin. */
  derivative(margin: number, target: number): number;
  /** A bound on the second derivative. */
  smoothness: number;
  /** The second derivative. By default it is taken from differences. */
  curvature?(margin: number, target: number): number;
  /** The largest slope · margin − value(margin, target) over all margins. By default it is searched for. */
  conjugate?(slope: number, target: number): number;
}

const MOST_ROUNDS = 200;
/** The functions are checked against each other at this many of the first rows, and then ever more rarely. */
const CHECKS = 32;
/** Relative to their terms, the error that a user's functions may have. */
const ROUNDING = 1e-9;

const fault = (message: string, z: number, y: number) =>
  new SvrgError('usage', `\`loss\` ${message}, at the margin ${z} and the target ${y}`);

class CheckedLoss implements Loss {
  readonly name = 'custom';
  readonly target = 'real';
  readonly metric = { name: 'deviance', factor: 2 } as const;
  readonly smoothness: number;
  #calls = 0;

  constructor(private readonly given: UserLoss) {
    this.smoothness = given.smoothness;
  }

  evaluate(z: Float64Array, y: Float64Array, at: number, outputs: number): number {
    let total = 0;
    for (let k = at; k < at + outputs; k++) {
      const calls = ++this.#calls;
      if (calls <= CHECKS || (calls & (calls - 1)) === 0) this.#check(z[k], y[k]);
      const value = this.#call('value', z[k], y[k]);
      if (value < -ROUNDING) throw fault(`has the negative value ${value}; add a constant to it`, z[k], y[k]);
      total += Math.max(value, 0);
      z[k] = this.#call('derivative', z[k], y[k]);
    }
    return total;
  }

  curvature(derivative: number, y: number): number {
    const { z } = this.#marginAt(derivative, y);
    if (!Number.isFinite(z)) return 0;
    const h = (1e-4 * Math.abs(derivative)) / this.smoothness + 1e-7 * Math.abs(z) || 1e-8;
    const curvature = this.given.curvature
      ? this.#call('curvature', z, y)
      : (this.#call('derivative', z + h, y) - this.#call('derivative', z - h, y)) / (2 * h);
    return Math.min(Math.max(curvature, 0), this.smoothness);
  }

  leeway(derivative: number, y: number): number {
    const { z } = this.#marginAt(derivative, y);
    const h = 1 + Math.abs(derivative) / this.smoothness;
    const [below, above] = [z - h, z + h].map((margin) => this.#call('derivative', margin, y));
    return Math.max(Math.min(derivative - below, above - derivative), 0) || 0;
  }

  /** A searched value errs upwards, by the most that concavity allows, so that the gap stays true. */
  conjugate(derivative: number, y: number): number {
    // A formula such as p log p has no value at the very end of its range.
    const given = this.given.conjugate?.(derivative, y);
    if (Number.isFinite(given)) return given as number;
    const { z, doubt } = this.#marginAt(derivative, y);
    return Number.isFinite(z) ? derivative * z - this.#call('value', z, y) + doubt : Infinity;
  }

  /** A value may overflow at a trial step that is far too long. */
  #call(name: 'value' | 'derivative' | 'curvature', z: number, y: number): number {
    const result = this.given[name]?.(z, y);
    if (Number.isFinite(result) || !Number.isFinite(z) || (name === 'value' && result === Infinity))
      return result as number;
    throw fault(`must have a finite ${name}, but it is ${show(result)}`, z, y);
  }

  /**
   * The margin with this derivative, by the Illinois method, or NaN if there is none. `doubt` is the miss in the
   * derivative times the width of the bracket.
   */
  #marginAt(derivative: number, y: number): { z: number; doubt: number } {
    const missAt = (z: number) => this.#call('derivative', z, y) - derivative;
    let [z, miss] = [y, missAt(y)];
    let [other, otherMiss] = [z, miss];
    for (let step = -miss / this.smoothness, round = 0; miss * Math.sign(otherMiss) > 0; step *= 4) {
      if (++round > MOST_ROUNDS) return { z: Number.NaN, doubt: 0 };
      [other, otherMiss] = [z, miss];
      z += step;
      miss = missAt(z);
    }
    for (let round = 0; round < MOST_ROUNDS && Math.abs(miss) > 1e-13 * Math.abs(derivative); round++) {
      const next = z - (z - other) * (miss / (miss - otherMiss));
      if (next === z || next === other) break;
      const nextMiss = missAt(next);
      if (nextMiss < 0 !== miss < 0) [other, otherMiss] = [z, miss];
      else otherMiss /= 2;
      [z, miss] = [next, nextMiss];
    }
    return { z, doubt: Math.abs(miss * (z - other)) };
  }

  /** A convex loss lies above its tangent, and a smooth one below a parabola. A wrong derivative fails one or the other. */
  #check(z: number, y: number): void {
    const [value, slope] = [this.#call('value', z, y), this.#call('derivative', z, y)];
    const reach = Math.abs(slope) / this.smoothness || 1;
    for (const h of [1e-3, -1e-3, 0.1, -0.1, 1, -1].map((part) => z + part * reach - z)) {
      const there = this.#call('value', z + h, y);
      const rounding =
        ROUNDING * (1 + Math.abs(value) + Math.abs(there) + Math.abs(slope) * (Math.abs(z) + Math.abs(y)));
      const rise = there - value - slope * h;
      if (rise < -rounding) throw fault('is not convex, or its derivative does not fit its value', z, y);
      if (rise > (this.smoothness / 2) * h * h * 1.001 + rounding)
        throw fault(
          `bends more than its smoothness of ${this.smoothness} allows, or its derivative does not fit its value`,
          z,
          y,
        );
    }
    const [conjugate, wanted] = [this.given.conjugate?.(slope, y), slope * z - value];
    if (
      Number.isFinite(conjugate) &&
      Math.abs((conjugate as number) - wanted) > ROUNDING * (1 + Math.abs(slope * z) + value)
    )
      throw fault(`has the conjugate ${conjugate} where its value and derivative give ${wanted}`, z, y);
  }
}

export const userLoss = (given: UserLoss): Loss => new CheckedLoss(given);
