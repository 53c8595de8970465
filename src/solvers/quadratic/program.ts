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
