// The face on which coordinate descent stands, where the objective is a plain quadratic: the free variables
// keep their signs, the others stay put, and a budget that binds holds as an equality.
import type { Scope } from '../../compute/arena.js';
import type { Sweeper } from '../../linalg/sweeper.js';
import { dot } from '../../linalg/vector.js';
import type { BudgetKeeper } from './budget.js';

/** `reached`: the face's minimum; `advanced`: lower, perhaps on another face; `blocked`: only up to the first kink. */
export type FaceOutcome = 'reached' | 'advanced' | 'blocked' | 'failed';

/** The way to a face's minimum, and the budget's multiplier there. */
export interface FaceDirection {
  direction: Float64Array;
  multiplier: number;
  converged: boolean;
}

export class Face {
  /** The derivative of the objective in each free variable, without the budget's. */
  readonly slope: Float64Array;
  readonly normal: Float64Array;
  readonly #image: Float64Array;
  readonly #input: Float64Array;
  readonly #output: Float64Array;

  constructor(
    scope: Scope,
    readonly sweeper: Sweeper,
    readonly free: Int32Array,
    readonly keeper?: BudgetKeeper,
  ) {
    this.slope = scope.raw(Float64Array, free.length);
    this.normal = new Float64Array(free.length);
    for (let k = 0; keeper && k < free.length; k++) this.normal[k] = keeper.normal(free[k]);
    this.#image = sweeper.hessian.image(scope);
    this.#input = scope.raw(Float64Array, free.length);
    this.#output = scope.raw(Float64Array, free.length);
  }

  async readSlope(): Promise<void> {
    const { free, slope } = this;
    const { hessian, image, x, origin, gradient, ridge, l1 } = this.sweeper;
    await hessian.read(image, free, slope);
    for (let k = 0; k < free.length; k++) {
      const v = free[k];
      slope[k] += gradient[v] + ridge[v] * (x[v] - origin[v]) + l1[v] * Math.sign(x[v]);
    }
  }

  /** (H + ridge) · vector. The result lasts until the next call. */
  async multiply(vector: Float64Array): Promise<Float64Array> {
    const { free } = this;
    const { hessian, ridge } = this.sweeper;
    this.#input.set(vector);
    hessian.clear(this.#image);
    await hessian.push(this.#image, free, this.#input);
    await hessian.read(this.#image, free, this.#output);
    for (let k = 0; k < free.length; k++) this.#output[k] += ridge[free[k]] * vector[k];
    return this.#output;
  }

  /** The nearest kink of the k-th free variable in a direction. */
  kink(k: number, direction: number): number {
    const { x, lower, upper, l1 } = this.sweeper;
    const v = this.free[k];
    const bound = direction > 0 ? upper[v] : lower[v];
    const zeroIsKink = l1[v] > 0 || (this.keeper?.isNorm && this.normal[k] !== 0);
    return zeroIsKink && x[v] * direction < 0 && x[v] * bound <= 0 ? 0 : bound;
  }

  /** Where each free variable ends if it goes t of the way, but not past a kink. */
  clipped(direction: Float64Array, t: number): Float64Array {
    return direction.map((change, k) => {
      const x = this.sweeper.x[this.free[k]];
      const kink = this.kink(k, change);
      return change !== 0 && (kink - x) / change <= t ? kink : x + t * change;
    });
  }

  /** How far along a direction the first kink lies. */
  reach(direction: Float64Array): number {
    let reach = Infinity;
    for (let k = 0; k < direction.length; k++) {
      if (direction[k] !== 0)
        reach = Math.min(reach, (this.kink(k, direction[k]) - this.sweeper.x[this.free[k]]) / direction[k]);
    }
    return reach;
  }

  /** Moves the free variables there if that lowers the objective. */
  async moveIfLower(target: Float64Array): Promise<boolean> {
    const { sweeper, free, keeper } = this;
    const change = target.map((value, k) => value - sweeper.x[free[k]]);
    let rise = dot(this.slope, change) + dot(change, await this.multiply(change)) / 2;
    if (keeper) {
      const excess = keeper.excess();
      rise += keeper.charge(excess + dot(this.normal, change)) - keeper.charge(excess);
    }
    if (!(rise < 0)) return false;
    for (let k = 0; k < free.length; k++) sweeper.x[free[k]] = target[k];
    for (let at = 0; at < this.#image.length; at++) sweeper.image[at] += this.#image[at];
    return true;
  }

  /** Whether the budget is held as an equality. */
  get binds(): boolean {
    return this.keeper !== undefined && (!this.keeper.isNorm || this.keeper.multiplier > 0);
  }

  /** Goes along a direction as far as lowers the objective: all the way, bent at the kinks, or up to the first one. */
  async follow({ direction, multiplier, converged }: FaceDirection, bend: boolean): Promise<FaceOutcome> {
    const { keeper } = this;
    let reach = this.reach(direction);
    const spending = dot(this.normal, direction);
    if (keeper && !this.binds && spending > 0) reach = Math.min(reach, Math.max(-keeper.excess(), 0) / spending);
    const before = keeper?.multiplier ?? 0;
    const tryStep = (t: number) => {
      keeper?.setMultiplier(before + t * (multiplier - before));
      return this.moveIfLower(this.clipped(direction, t));
    };
    if (reach >= 1 && (await tryStep(1))) return converged ? 'reached' : 'advanced';
    for (const t of bend ? [1, 0.3] : []) if (t > reach && (await tryStep(t))) return 'advanced';
    if (reach < 1 && (await tryStep(reach))) return 'blocked';
    keeper?.setMultiplier(before);
    return 'failed';
  }
}
