import type { JointLoss } from './joint-loss.js';

/**
 * A convex loss of a row's margins z and targets y, which hold one value an output. Binary targets are ±1, and
 * those of a multiclass loss are one-hot.
 */
export interface Loss {
  readonly name: string;
  readonly target: 'real' | 'binary' | 'multiclass';

  /** A bound on the second derivative, so that Lᵢ = smoothness · ‖xᵢ‖². Infinity if there is none. */
  readonly smoothness: number;

  /** Set if the second derivative is always `smoothness`. */
  readonly quadratic?: boolean;

  /** Set if the second derivative jumps, so that a quadratic model is exact until a row crosses a corner. */
  readonly piecewise?: boolean;

  /** Set if it is two straight lines that meet in a corner, which may be rounded. */
  readonly ofCorner?: boolean;

  /** Set if it has no derivative at that corner. */
  readonly nonsmooth?: boolean;

  /** Set if it is solved through a dual that needs an l2 penalty, and takes no other term but bounds. */
  readonly needsL2?: boolean;

  /** Set if the loss only tends to its infimum, so that separable classes need a penalty. */
  readonly neverZero?: boolean;

  /** Set if it depends only on z − y, so that an offset can be taken from the target. */
  readonly ofResidual?: boolean;

  /** The inverse link: what a regression predicts at a margin, if not the margin itself. */
  mean?(z: number): number;

  /** The targets that it takes, if not all. `wanted` completes "needs …". */
  readonly domain?: { readonly wanted: string; has(y: number): boolean };

  /** A measure of its own, which is this multiple of the mean loss. It is what `cv` compares by default. */
  readonly metric?: { readonly name: 'deviance' | 'pinball'; readonly factor: number };

  /** Present if the loss is a negative log-likelihood, up to a dispersion that is either 1 or estimated. */
  readonly likelihood?: {
    readonly dispersion: 'fixed' | 'estimated';
    /** The curvature at a margin, averaged over the targets that the model expects there. */
    information(z: number): number;
  };

  /** Its file in shaders/losses, if that has another name than the loss, and the constants that the file needs. */
  readonly shader?: { readonly name: string; readonly constants: Readonly<Record<string, number>> };

  /** Its number in assembly/losses.ts, if it has a kernel there. */
  readonly kernel?: number;

  /** Up to three numbers for that kernel. */
  readonly parameters?: readonly number[];

  /** Set if that kernel has a step in assembly/dual-steps.ts as well. */
  readonly hasDualStep?: boolean;

  /** Present if it is no sum over the rows. It then takes the place of `evaluate`, `curvature` and `conjugate`. */
  readonly joint?: JointLoss;

  /** Returns the loss of the row that starts at `at`, and overwrites its margins with the derivatives. */
  evaluate(z: Float64Array, y: Float64Array, at: number, outputs: number): number;

  /**
   * c for one output, at the margin that has this derivative. A row's Hessian is diag(c), or diag(c) − ccᵀ for a
   * multiclass loss.
   */
  curvature(derivative: number, y: number): number;

  /** How far a derivative may move either way and still be one that the loss can take, if not by its `curvature`. */
  leeway?(derivative: number, y: number): number;

  /** One output's term of the convex conjugate, at a derivative that the loss can take, or a fraction of one. */
  conjugate(derivative: number, y: number): number;

  /** The margin that is best for all rows at once, if the mean of one output's targets settles that. */
  bestConstant?(meanTarget: number): number;

  /** The best move of all margins at once, if their mean derivative and mean curvature settle that. */
  bestShift?(slope: number, curvature: number): number;
}

/** The `evaluate` of a loss that adds over the outputs. */
export function sumOverOutputs(
  value: (z: number, y: number) => number,
  derivative: (z: number, y: number) => number,
): Loss['evaluate'] {
  return (z, y, at, outputs) => {
    let total = 0;
    for (let k = at; k < at + outputs; k++) {
      total += value(z[k], y[k]);
      z[k] = derivative(z[k], y[k]);
    }
    return total;
  };
}

/** p log p, continued to 0. */
export function negativeEntropy(p: number): number {
  return p > 0 ? p * Math.log(p) : 0;
}
