// What standard errors need of a loss whose curvature is more than one number a row.
import type { Information } from './information.js';

/** The rows' margins, `outputs` a row, and the parameters that are no weights. Or a move of those, or derivatives. */
export interface Scores {
  margins: Float64Array;
  thresholds: Float64Array;
}

/** A mean negative log-likelihood near some scores. */
export interface Expansion {
  loss: number;
  /** In each margin for a share of 1, and in each threshold for all rows together. */
  slopes: Scores;
  /** Writes the Hessian. */
  inform(information: Information): Promise<void>;
  /** Each row's score residual along a move, for a share of 1. */
  residuals(move: Scores): Float64Array;
}

export interface Likelihood {
  /** Unset if an intercept would change nothing. */
  hasIntercept: boolean;
  /** It may overwrite the margins. The loss is NaN or infinite where the thresholds are out of order. */
  at(scores: Scores, shares: Float64Array): Expansion;
}
