import type { Penalty } from '../problem/penalty.js';
import type { Metric } from '../problem/regularizer.js';

/** The loss and its full gradient at a point. */
export interface Snapshot {
  readonly point: Float64Array;
  readonly loss: number;
  readonly gradient: Float64Array;
  /** How far rounding may have moved `loss`. */
  readonly lossError: number;
  /** If it came from float32: how far rounding may have moved the gradient, for a column of unit spread. */
  readonly gradientError?: number;
  /** The loss's derivative at each margin. Present if all was computed in float64, as a certificate needs. */
  readonly derivatives?: Float64Array;
}

export interface SnapshotOptions {
  /** A backend holds two snapshots: the newest, and this one if it is given. Older ones keep only their vectors. */
  keep?: Snapshot;
  /** Demands float64, and so `derivatives`. */
  exact?: boolean;
}

/** Sampled rows or tiles, each with its 1/(batch · probability). */
export interface Draws {
  readonly units: Int32Array;
  readonly scales: Float64Array;
  /** Whether the units are the backend's tiles rather than rows. */
  readonly tiled: boolean;
}

/**
 * The fixed part of an epoch. Only the weights of `features` (ascending) and the intercepts move, and a *local* point
 * or gradient holds just those.
 */
export interface Frame {
  readonly snapshot: Snapshot;
  readonly features: Int32Array;
}

/** An iterate this large has blown up. The steps may then end early, with a result of NaN. */
export const BLOWN_UP = 1e140;

/** The inner loop of Algorithm 1, with all that is random drawn already. src/solvers/algorithm1.ts defines it. */
export interface EpochPlan extends Frame {
  /** On the local weights. */
  readonly penalty: Penalty;
  /** The inverse step of each local weight. */
  readonly metric: Metric;
  /** The inverse step of the intercepts; Infinity holds them still. */
  readonly interceptMetric: number;
  /** If given, the steps are taken in variables centred on this, one value a feature of the frame. */
  readonly centre?: Float64Array;
  /** `batch` for each step. */
  readonly draws: Draws;
  readonly batch: number;
  /** The result is the mean of the iterates from this step on, counted from 0. */
  readonly averageFrom: number;
  /** If given, each step starts beyond the last iterate by this fraction of the last move. See src/solvers/inner-steps.ts. */
  readonly momentum?: number;
}

/** The fixed groups in which a device reads rows best, and what it knows that a step size for them needs. */
export interface Tiles {
  readonly size: number;
  /** Tile k is `rows[k · size]` and on, padded with −1. The order is random. */
  readonly rows: Int32Array;
  /** For each feature, the most that one row adds to its spread. */
  readonly peaks: Float64Array;
  /** For each feature, the loss's second derivative at a recent snapshot, averaged with the weights share · x². */
  curvatures?: Float64Array;
}

/** Holds the matrix and computes with it. Epochs, sampling and stopping belong to the solvers. */
export interface Backend {
  readonly name: 'cpu' | 'webgpu';

  readonly tiles?: Tiles;

  snapshot(point: Float64Array, options?: SnapshotOptions): Promise<Snapshot>;

  /** Writes the local ∇f(w̃) + Σ scale · share · (∇lossᵢ(w) − ∇lossᵢ(w̃)), over the drawn rows, for a local w. */
  minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): void | Promise<void>;

  /** Runs a whole plan and gives the local result, or undefined if it has no kernel for that plan. */
  innerSteps?(plan: EpochPlan): Promise<Float64Array | undefined>;

  dispose(): void;
}
