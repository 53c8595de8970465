import type { EpochPlan } from '../../backend.js';

/** A plan over all the features, with one step size for all the weights. */
export interface ScheduledPlan extends EpochPlan {
  readonly metric: number;
  /** If given, step t is this many times shorter than the metric says. */
  readonly slowdown?: (t: number) => number;
}

/** The weights of an epoch, kept so that a step need not touch them all. Variables are laid out as in a point. */
export interface SparseWeights {
  /** The current iterate, at least in the rows that `refresh` was last called for. */
  readonly w: Float64Array;
  /** Brings the weights of a row up to date for step t. */
  refresh(row: number, t: number): void;
  /** Adds amount · (the row) to one output's weights, ahead of the prox of step t. */
  push(row: number, output: number, amount: number, t: number): void;
  /** Completes step t, of size η. Returns about how many variables that touched, or NaN if it blew up. */
  complete(t: number, step: number): number;
  /** The sum of the iterates from the plan's `averageFrom` on, once all the steps are done. */
  total(steps: number): Float64Array;
}
