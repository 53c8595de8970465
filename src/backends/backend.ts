import type { Scope } from '../compute/arena.js';
import type { Machine } from '../compute/machine.js';
import type { Matrix } from '../data/matrix.js';
import type { CurvatureSample, Hessian } from '../linalg/hessian.js';
import type { Gram } from '../linalg/inverses.js';
import { gather } from '../linalg/vector.js';
import type { Penalty } from '../problem/penalty.js';
import type { Metric } from '../problem/regularizer.js';
import type { Batches } from './batch.js';
import type { Rows } from './rows.js';

/** The loss and its full gradient at a point. */
export interface Snapshot {
  readonly point: Float64Array;
  readonly loss: number;
  readonly gradient: Float64Array;
  /** How far rounding may have moved `loss`. */
  readonly lossError: number;
  /** If it came from float32: how far rounding may have moved the gradient, for a column of unit spread. */
  readonly gradientError?: number;
  /** The loss's derivative at each margin. A device leaves them out, and a certificate needs them from float64. */
  readonly derivatives?: Float64Array;
}

export interface ExactSnapshot extends Snapshot {
  readonly derivatives: Float64Array;
}

export function isExact(snapshot: Snapshot): snapshot is ExactSnapshot {
  return snapshot.derivatives !== undefined && snapshot.gradientError === undefined;
}

export function exactSnapshot(
  point: Float64Array,
  loss: number,
  gradient: Float64Array,
  derivatives: Float64Array,
): ExactSnapshot {
  return { point, loss, gradient, derivatives, lossError: 1e-14 * Math.abs(loss) };
}

/** Weighted by the rows' shares. */
export interface ColumnMoments {
  /** The mean if there is an intercept to absorb it, else zero. */
  readonly centre: Float64Array;
  /** The mean square about `centre`; 1 for a column that has none. */
  readonly spread: Float64Array;
}

/** The mean, and the mean square, of the number of entries that a row has in some columns. */
export interface RowProbe {
  entries: number;
  squaredEntries: number;
}

/** What a solver may know of the matrix, to count the work of a step. */
export interface MatrixShape {
  readonly sparse: boolean;
  readonly entries: number;
  readonly bytes: number;
  /** The cost of a pass, in entries. */
  readonly work: number;
  /** Present if it is streamed: the bytes of one pass over the source, and those read so far. */
  readonly reads?: { readonly total: number; readonly bytes: number };
  /** Set if it is in blocks whose rows can be read in any order. */
  readonly seeks?: boolean;
  /** Estimated from a few rows. */
  probe(features: Int32Array): RowProbe;
}

export interface SnapshotOptions {
  /** A backend holds two snapshots: the newest, and this one if it is given. Older ones keep only their vectors. */
  keep?: Snapshot;
  /** Demands float64, and so `derivatives`. */
  exact?: boolean;
  /** Allows float32 on the CPU too, where that is faster. */
  rough?: boolean;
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
  /** The loss's derivatives at the snapshot's point, if the snapshot has zeros in their place, as for plain SGD. */
  readonly omitted?: Float64Array;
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
  /** If given, each step starts beyond the last iterate by this fraction of the last move. See steps.ts. */
  readonly momentum?: number;
  /** If given, step t is this many times shorter than the metric says. */
  readonly slowdown?: (t: number) => number;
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

/** A diagonal metric on some features, about a centre. */
export interface RowMetric {
  readonly features: Int32Array;
  readonly centre: Float64Array;
  readonly metric: Float64Array;
}

/** How a Hessian is to be held: as a matrix, whose products are float64 if `precise`, or as float32 columns of the data. */
export interface HessianForm {
  readonly form: 'gram' | 'columns';
  readonly precise: boolean;
}

/** The loss's Hessian on a sample of rows, in the forms that the steps use. */
export interface Curvature {
  /** H · vector, both laid out as a point. The products may be float32 or int16 unless `precise`. */
  times(vector: Float64Array, precise: boolean): Promise<Float64Array>;

  /** Over the weights of some features and the intercepts, for coordinate descent. It lies in `scope`. */
  hessian(scope: Scope, features: Int32Array, form: HessianForm): Promise<{ hessian: Hessian; centre: Float64Array }>;
}

/** The rows of a streamed matrix that stay in memory: a sample of all, ascending, each with 1/(its chance). */
export interface Resident {
  readonly list: Int32Array;
  readonly boosts: Float64Array;
  /** Of sparse rows: for each feature, from 0 to 1, how little these rows say about it. */
  readonly shrinkage?: Float64Array;
}

/** Some columns, ascending; or some rows, with new weights; or the same rows with other features. */
export type Part =
  | { readonly features: Int32Array }
  | { readonly list: Int32Array; readonly weights: Float64Array }
  | { readonly X: Matrix };

/** The operations that jump about in the matrix, and so need all of it in one memory. */
export interface WholeMatrix {
  /** The entries as the solver sees them. */
  readonly view: Matrix;

  /** A copy with a row for each column. It lasts as long as the matrix. */
  transposed(): Promise<Matrix>;

  /** The products of the rows with each other, in float64. Dense rows are centred first. */
  rowGram(scope: Scope): Promise<Gram>;
}

/** What the methods that are made for a GPU need of it. */
export interface Device {
  readonly batches: Batches;
  /** Complete once `prepareEpochs` has been called. */
  readonly tiles: Tiles;
  prepareEpochs(): Promise<void>;
}

/**
 * Holds the matrix, and is the only way to it. Every operation acts on all the outputs at once. Lists of rows, and
 * arrays with a value for each listed row, must lie in the arena of `machine`; an absent list means all rows.
 */
export interface Backend {
  readonly name: 'cpu' | 'webgpu';
  readonly machine: Machine;
  readonly cols: number;
  readonly matrix: MatrixShape;
  readonly rows: Rows;
  readonly columns: ColumnMoments;
  /** Present if the matrix is streamed. Every operation takes any rows, but all others than these cost a pass. */
  readonly resident?: Resident;
  /** Present on a device: the float64 backend that takes its exact snapshots, and that a solver may hand over to. */
  readonly host?: Backend;
  /** Absent if the matrix is in blocks. */
  readonly whole?: WholeMatrix;
  readonly device?: Device;

  snapshot(point: Float64Array, options: SnapshotOptions & { exact: true }): Promise<ExactSnapshot>;
  snapshot(point: Float64Array, options?: SnapshotOptions): Promise<Snapshot>;

  /** Writes X·w + b for the listed rows. */
  margins(point: Float64Array, list: Int32Array | undefined, out: Float64Array): Promise<void>;

  /** Σ weights · factors ⊗ (x, 1) over the listed rows, laid out as a gradient. */
  accumulate(list: Int32Array | undefined, factors: Float64Array, weights: Float64Array): Promise<Float64Array>;

  /** Σ weights · x and Σ weights · x² over the listed rows, a pair for each column. */
  moments(list: Int32Array, weights: Float64Array): Promise<Float64Array>;

  /** Writes Σₖ (x[features[k]] − centre[k])² / metric[k] for the listed rows. */
  rowLengths(list: Int32Array | undefined, metric: RowMetric, out: Float64Array): Promise<void>;

  /** Σ weights · (x − centre, 1)(x − centre, 1)ᵀ over the listed rows. The products may be float32 unless `precise`. */
  gram(scope: Scope, list: Int32Array, weights: Float64Array, precise: boolean): Promise<Gram>;

  curvature(sample: CurvatureSample): Curvature;

  /** Writes the local ∇f(w̃) + Σ scale · share · (∇lossᵢ(w) − ∇lossᵢ(w̃)), over the drawn rows, for a local w. */
  minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): void | Promise<void>;

  /** Runs a whole plan and gives the local result, or undefined if it has no kernel for that plan. */
  innerSteps?(plan: EpochPlan): Promise<Float64Array | undefined>;

  /** A backend on a part of the problem. One on some columns shares these rows, and so the snapshots' derivatives. */
  restrict(part: Part): Promise<Backend>;

  dispose(): void;
}

/** Whether a step on so many rows might as well update every weight. */
export function touchesMostWeights({ name, matrix, rows, cols }: Backend, batch: number): boolean {
  return name === 'webgpu' || !matrix.sparse || 2 * batch * matrix.entries > rows.count * cols;
}

/** A snapshot in two products with the matrix, for a loss that no kernel evaluates on the way. */
export async function plainSnapshot(backend: Backend, point: Float64Array, keep?: Snapshot): Promise<ExactSnapshot> {
  const { rows } = backend;
  const derivatives = rows.spareDerivatives(keep);
  await backend.margins(point, undefined, derivatives);
  const loss = await rows.evaluateAll(derivatives);
  return exactSnapshot(point, loss, await backend.accumulate(undefined, derivatives, rows.shares), derivatives);
}

/** The moments of some of the columns. */
export function columnsOf({ columns }: Pick<Backend, 'columns'>, features: Int32Array): ColumnMoments {
  return { centre: gather(columns.centre, features), spread: gather(columns.spread, features) };
}

/** For a step that has been chosen because the matrix is whole. */
export function wholeOf({ whole }: Backend): WholeMatrix {
  if (!whole) throw new Error('this step needs the matrix in one memory');
  return whole;
}
