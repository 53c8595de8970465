import type { Hessian } from '../../linalg/hessian.js';
import type { Regularizer } from '../../problem/regularizer.js';

/**
 * Minimize  gradient·Δ + ½ Δᵀ(H + diag(ridge))Δ + r(x)  over x = origin + Δ.
 * The regularizer r covers the first `weights` variables; the rest, the intercepts, are free.
 */
export interface QuadraticProgram {
  readonly hessian: Hessian;
  readonly origin: Float64Array;
  readonly gradient: Float64Array;
  /** Positive. */
  readonly ridge: Float64Array;
  /** Of H + diag(ridge). */
  readonly diagonal: Float64Array;
  readonly regularizer: Regularizer;
  readonly weights: number;
}

export interface Effort {
  /** Stop when the optimality conditions fail by this fraction of what they do at the origin. */
  readonly accuracy: number;
  /** Or when the Hessian's `work` reaches this. */
  readonly workLimit: number;
}

export interface QuadraticSolution {
  /** Feasible, with exact zeros. */
  readonly x: Float64Array;
  /** H · (x − origin) */
  readonly bend: Float64Array;
  /** Whether the accuracy was reached. */
  readonly solved: boolean;
}

/** A feasible point, and the quadratic's derivative there. */
export interface Guess {
  readonly x: Float64Array;
  readonly slope: Float64Array;
}

export async function slopeAt(
  { hessian, origin, gradient, ridge }: QuadraticProgram,
  x: Float64Array,
): Promise<Float64Array> {
  const product = await hessian.times(x.map((value, v) => value - origin[v]));
  return product.map((value, v) => value + gradient[v] + ridge[v] * (x[v] - origin[v]));
}

/** Whether the objective is lower at the first point than at the second, or level but for rounding. */
export function isLower({ regularizer, weights }: QuadraticProgram, first: Guess, second: Guess): boolean {
  const [then, now] = [first, second].map(({ x }) => regularizer.value(x.subarray(0, weights)));
  const rise = first.x.reduce((sum, value, v) => sum + (value - second.x[v]) * (first.slope[v] + second.slope[v]), 0);
  return rise / 2 + (then - now) < 1e-15 * now;
}
