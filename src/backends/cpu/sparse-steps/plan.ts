import type { CsrMatrix } from '../../../data/matrix.js';
import type { EpochPlan } from '../../backend.js';

/** A plan over all the features, with one step size for all the weights. */
export interface ScheduledPlan extends EpochPlan {
  readonly metric: number;
}

/** Variables are laid out as in a point. */
export interface EpochStart {
  readonly X: CsrMatrix;
  readonly outputs: number;
  readonly plan: ScheduledPlan;
  /** A copy of the snapshot's weights. */
  readonly w: Float64Array;
  /** The part of every step's direction that does not depend on its rows: ξ̃, plus the linear term. */
  readonly drift: Float64Array;
}

/** The weights of an epoch, kept so that a step need not touch them all. */
export interface SparseWeights {
  /** The product of a row and one output's weights, as they are at the start of step t. */
  margin(row: number, output: number, t: number): number;
  /** Adds amount · (the row) to one output's weights, ahead of the prox. The step's margins must all be known. */
  push(row: number, output: number, amount: number): void;
  /** Completes step t, of size η. Returns about how many variables that touched, or NaN if it blew up. */
  complete(t: number, step: number): number;
  /** The sum of the iterates from the plan's `averageFrom` on, once all the steps are done. */
  total(steps: number): Float64Array;
}
