// A batch is several problems on one matrix, each a fold under an elastic net with bounds, which a device advances
// together in float32. Every point stays there. The host hears a few numbers about each problem a round, and decides.
import type { Separable } from '../problem/penalty.js';

export interface BatchFold {
  /** A training row's share, or minus a held-out row's. Each kind sums to 1. */
  readonly roles: Float64Array;
  /** If given, the penalty and the bounds see each weight divided by its feature's scale. */
  readonly scales?: Float64Array;
}

export interface BatchPlan {
  readonly folds: BatchFold[];
  readonly problems: number;
  /** About the penalties to come, so that float32 can hold them. They must be the same for all of a feature's outputs. */
  readonly terms: Separable;
  /** The levels of those penalties. An order's own levels scale them. */
  readonly l1: number;
  readonly l2: number;
  /** Every problem's first point. */
  readonly start: Float64Array;
}

/** What one problem does in a round, in this order. */
export interface Order {
  readonly fold: number;
  readonly l1: number;
  readonly l2: number;
  /** Its last trial point becomes its point. */
  readonly accepts: boolean;
  /** It finds a Newton step from there, until the squared residual has fallen to `forcingTerm` of what it was. */
  readonly solves: boolean;
  readonly forcingTerm: number;
  /** Added to the Hessian, relative to its diagonal. */
  readonly damping: number;
  /** The loss's mean second derivative, for the preconditioner. */
  readonly curvature: number;
  /**
   * Its next trial point is that of the problem `source`; plus `stretch` times the way there from that of the problem `before`;
   * plus `length` times its step.
   */
  readonly source: number;
  readonly before: number;
  readonly stretch: number;
  readonly length: number;
  readonly evaluates: boolean;
}

/** What is found at a trial point. */
export interface Measure {
  readonly loss: number;
  readonly objective: number;
  readonly curvature: number;
  /** The least subgradient's squared size, over the Hessian's diagonal; and the gap that l2 would make of it. */
  readonly residual: number;
  readonly gap: number;
  readonly nonzeros: number;
  /** Of conjugate gradients, in the round. */
  readonly iterations: number;
  /** Means over the held-out rows: of the loss, of its square, and of being right. */
  readonly heldOut: { loss: number; square: number; accuracy: number };
}

/** Each call gives undefined if the device has failed, and the CPU may take over. */
export interface Batch {
  /** One readback, after at most this many iterations of conjugate gradients. */
  advance(orders: Order[], iterations: number): Promise<Measure[] | undefined>;
  /** Each problem's last trial point, or else the point before it. */
  points(areTrials: boolean): Promise<Float64Array[] | undefined>;
  /** Gives the device up, since the host finds that it has got this wrong. */
  reject(what: string): void;
  /** The first problem's Newton step from a point near its last, whose gradient is known exactly. */
  step(
    order: Order,
    iterations: number,
    from: { point: Float64Array; gradient: Float64Array },
  ): Promise<Float64Array | undefined>;
}

export interface Batches {
  /** How many problems fit in one batch: 0 if not even one does. */
  readonly capacity: number;
  /** It replaces the batch before. */
  open(plan: BatchPlan): Promise<Batch | undefined>;
}
