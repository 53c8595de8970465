// The options as a caller's compiler sees them. option-table.ts holds their rules and flags.

import type { Numbers } from '../../data/input.js';
import type { Label } from '../../data/labels.js';
import type { LossName, LossOptions } from '../../problem/losses/index.js';
import type { UserLoss } from '../../problem/losses/user-loss.js';
import type { Prox } from '../../problem/regularizers/user-prox.js';
import type { Method, Progress } from '../../solvers/report.js';
import type { ColumnHints } from '../../tables/hints.js';
import type { ColumnList } from '../../tables/names.js';
import type { CrossValidation, Model, PathOption } from '../model.js';

/** Values by the names of columns or features. A feature's own name outranks its column's, and `*` stands for all others. */
export type ByName<Value> = { readonly [name: string]: Value | undefined };

/** A number for each feature, in order or by name. */
type PerFeature = Numbers | ByName<number>;

/** One bound for all features, or one for each. Null, like an infinite bound, is none. */
export type Bound = number | null | ArrayLike<number | null> | ByName<number | null>;

/** What is minimized. docs/problems.md gives the exact objective. */
export interface ProblemOptions extends ColumnHints, LossOptions {
  /** A name, or a smooth loss of your own. By default it is inferred from the target, and a note of the model says so. */
  loss?: LossName | UserLoss;
  /** The labels of the positive class, or under the cox loss those of an event. By default the greater of two. */
  positive?: Label | readonly Label[];
  /** Of the cox loss: when each row's event happened, or else when it was last seen. The target says which. */
  time?: RowKeys;
  /** The row is at risk only after this time. */
  start?: RowKeys;
  /** The rows of each stratum have a baseline hazard of their own. */
  strata?: RowKeys;
  /** Of the ordinal loss: the classes, from the lowest. Numbers need none. One string may list them with commas. */
  levels?: string | readonly Label[];
  /** Of a table: the columns to predict, and those to leave out. */
  target?: ColumnList;
  ignore?: ColumnList;
  /** Gives each class the same total weight. */
  classWeight?: 'balanced';
  /** True by default. It is never penalized or constrained. */
  intercept?: boolean;
  /** Scale each row to unit length. */
  normalizeRows?: boolean;
  /** Penalize and constrain the weights of features scaled to unit variance. The model's are in the data's units. */
  standardize?: boolean;
  /** l1 · ‖w‖₁ */
  l1?: number;
  /** l2/2 · ‖w‖² */
  l2?: number;
  /** l1Inf · Σ ‖w_g‖∞ over the groups */
  l1Inf?: number;
  /** l1L2 · Σ ‖w_g‖₂ over the groups: the group lasso. It may go with `l1`. */
  l1L2?: number;
  /** The q of the term q·w, one value a feature. */
  linear?: PerFeature;
  /** A group id for each feature. By default each feature's weights across the outputs form a group, or under `l1L2` a table column's. */
  groups?: ArrayLike<number | string> | ByName<number | string>;
  /** Multiplies each feature's part in `l1`, `l1Inf`, `l1L2`, `l1Ball` or `l1InfBall`. Zero leaves the feature free. */
  penaltyFactors?: PerFeature;
  /** Multiplies each feature's part in `l2`. Zero leaves the feature free. */
  l2Factors?: PerFeature;
  /** ‖w‖₁ ≤ l1Ball */
  l1Ball?: number;
  /** Σ ‖w_g‖∞ ≤ l1InfBall */
  l1InfBall?: number;
  lower?: Bound;
  upper?: Bound;
  /** w ≥ 0 and Σ w = simplex */
  simplex?: number;
  /** Cw ≤ b and Aeq·w = beq. Either pair may be absent. */
  polyhedron?: { C?: readonly PerFeature[]; b?: Numbers; Aeq?: readonly PerFeature[]; beq?: Numbers };
  /** The prox of your own convex regularizer r. The weight of feature j for output c is `w[j * outputs + c]`. */
  prox?: Prox;
  /** r(w). Leave it out if `prox` is a projection. */
  proxValue?: (w: Float64Array) => number;
}

/** How it is minimized. */
export interface SolverOptions {
  method?: Method;
  /** For the paper's methods: the step size η, the steps an epoch m, the rows a step, and how rows are drawn. */
  step?: number;
  inner?: number;
  batch?: number;
  sampling?: 'lipschitz' | 'uniform';
  backend?: 'auto' | 'cpu' | 'webgpu';
  /** A GPUDevice of your own, which is left open. Typed by shape, so that these types need no WebGPU declarations. */
  device?: { readonly queue: unknown; readonly limits: unknown };
  threads?: number;
  /** The most that a fit may use beside your own arrays, in bytes or as `1GB`. Larger data is read pass after pass. */
  memory?: number | string;
  /** The relative error in the objective that counts as converged: 1e-6 by default. */
  tol?: number;
  /** 10,000 by default. */
  maxPasses?: number;
  /** 0 by default. */
  seed?: number;
  /** Keep each snapshot's objective and gap in the report. On by default for the paper's methods. */
  trace?: boolean;
  signal?: AbortSignal;
  /** Hears how far each pass has come, while data is read from a file or another source. */
  onRead?: (progress: { pass: number; bytes: number; total: number }) => void;
  /** Hears each of the model's notes before the solving starts. */
  onNote?: (note: string) => void;
}

export interface FitOptions extends ProblemOptions, SolverOptions {
  /** A model with the same features and outputs to start from. */
  warmStart?: Model;
  /** Adds `model.inference`, for a fit with no penalty and no constraint. `robust` does not trust the loss's variance. */
  standardErrors?: 'classical' | 'robust';
  /** For `standardErrors`: each row's cluster, or the column that holds it. Rows may be correlated within a cluster. */
  clusters?: RowKeys;
  /** For `standardErrors`: by column, the category with which the others are compared. */
  reference?: Readonly<Record<string, Label>>;
  onProgress?: (progress: Progress) => void;
}

/** Sent after each fit of a path or of a cross-validation. */
export interface PathProgress {
  /** Fits made, and fits planned. Cross-validation may come to plan more. */
  done: number;
  total: number;
  /** Counted from 0. Absent on all rows. */
  fold?: number;
  value: number;
  nonzeros: number;
}

export interface PathOptions extends ProblemOptions, SolverOptions {
  /** The option that varies. If it is also given a value, the path ends there. */
  over?: PathOption;
  /** Makes both penalties vary: a value λ sets `l1` to l1Ratio · λ, and `l2` to (1 − l1Ratio) · λ. Only `cv` takes a list. */
  l1Ratio?: number | readonly number[];
  /** How many values: 100 for a path, and 50 for cross-validation (20 over `l2`). */
  points?: number;
  /** The last penalty as a fraction of the first. */
  minRatio?: number;
  /** The values themselves, in place of `points` and `minRatio`. */
  values?: Numbers;
  onProgress?: (progress: PathProgress) => void;
}

/** A value for each row, or the name or position of the column of a table that holds them. */
export type RowKeys = ArrayLike<number | bigint | string | boolean | Date> | string | number;

export interface CvOptions extends PathOptions {
  /** 5 by default. `loo` leaves out one row at a time, or one group of `foldGroups`. */
  folds?: number | 'loo';
  /** Your own folds: the rows with the same id are held out together. */
  foldIds?: RowKeys;
  /** The rows of a group, such as a customer, are kept in one fold. */
  foldGroups?: RowKeys;
  /** Numbers or dates. Each fold is then trained only on rows earlier than those it holds out. */
  timeOrder?: RowKeys;
  /** What is compared on held-out rows. By default the loss's own `deviance` or `pinball`, else `rmse`, `logLoss`, or `accuracy` for the two hinges. */
  metric?: CrossValidation['metric'];
  /** The value to refit at: the `best`, by default, or the most constrained within one standard error of it. */
  select?: 'best' | '1se';
  /** About how long it may take. The search is cut short to keep to this, but the final fit is always finished. */
  seconds?: number;
}

/** Sent after each fit of `train`'s search, and during its final fit. */
export interface TrainProgress {
  stage: 'ridge' | 'curves' | 'pairs' | 'background' | 'monotone' | 'lines' | 'final';
  /** The fits so far, and the terms of the last. */
  fits: number;
  terms: number;
  seconds: number;
}

type OfData =
  | keyof ColumnHints
  | keyof LossOptions
  | 'loss'
  | 'positive'
  | 'time'
  | 'start'
  | 'strata'
  | 'levels'
  | 'target'
  | 'ignore'
  | 'classWeight'
  | 'normalizeRows';

export interface TrainOptions
  extends Pick<ProblemOptions, OfData>,
    Omit<SolverOptions, 'method' | 'step' | 'inner' | 'batch' | 'sampling'>,
    Pick<CvOptions, 'foldIds' | 'foldGroups' | 'timeOrder' | 'seconds'> {
  /** The columns that may bend: all numbers and dates by default. The others are straight lines. */
  curves?: ColumnList;
  /** The most pairs of columns that may act together, or a list of them. By default, as many as pay. */
  pairs?: number | string | readonly (readonly [string | number, string | number])[];
  /** Columns in which the prediction may only rise, and those in which it may only fall. */
  increasing?: ColumnList;
  decreasing?: ColumnList;
  onProgress?: (progress: TrainProgress) => void;
}
