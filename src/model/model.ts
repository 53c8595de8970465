// The model, which is plain JSON data. docs/model-file.md describes each field.

import type { Label } from '../data/labels.js';
import type { LossName, LossOptions } from '../problem/losses/index.js';
import type { Report } from '../solvers/report.js';
import type { Encoding } from '../tables/encoding/encoding.js';
import type { Intervals } from './deciding/error-profile.js';
import type { Profile } from './effects/profile.js';
import type { RuledOut } from './prediction-types.js';

export type { LossName };

export const MODEL_FORMAT = 'svrg-model';
/** The newest. A model is written in the oldest version that can hold it. */
export const MODEL_VERSION = 3;

/** Ascending indices from 0, and no zeros. */
export interface SparseVector {
  indices: number[];
  values: number[];
}

/** In order, or by the name of a column or a feature, as it was given. */
type PerFeature<Value> = Value[] | Record<string, Value>;

/** The options that, with the loss, define the objective. Those left at their defaults are absent. */
export interface ModelOptions extends LossOptions {
  intercept?: boolean;
  normalizeRows?: boolean;
  standardize?: boolean;
  classWeight?: 'balanced';
  l1?: number;
  l2?: number;
  l1Inf?: number;
  l1L2?: number;
  l1Ball?: number;
  l1InfBall?: number;
  simplex?: number;
  /** Null stands for no bound. */
  lower?: number | null | PerFeature<number | null>;
  upper?: number | null | PerFeature<number | null>;
  linear?: PerFeature<number>;
  penaltyFactors?: PerFeature<number>;
  l2Factors?: PerFeature<number>;
  groups?: PerFeature<number | string>;
  polyhedron?: { C?: PerFeature<number>[]; b?: number[]; Aeq?: PerFeature<number>[]; beq?: number[] };
}

/** `Prediction` is what `predict` gives for a row, such as `number` or `string`. `fit`, `path` and `cv` infer it. */
export interface Model<Prediction = Label | Label[]> {
  /** For the compiler alone: it is never present. */
  readonly '~ruledOut'?: RuledOut<Prediction>;
  format: typeof MODEL_FORMAT;
  version: 1 | 2 | typeof MODEL_VERSION;
  loss: LossName;
  /** How many features there are: the columns of X, after a table's categories are spread out. */
  features: number;
  /** One an output, in the units of the data as it was given. */
  weights: SparseVector[];
  intercepts: number[];
  /** Of a classifier: the negative and the positive label, or the label of each output. */
  classes?: Label[];
  /** Where several labels were merged into one class: those that count as 1. All others count as −1. Under cox: the events. */
  positive?: Label[];
  /** Of an ordinal model, between its classes: the chance of class k or a lower one is σ(thresholds[k] − score). */
  thresholds?: number[];
  /** Of a Cox model. */
  survival?: Survival;
  /** What a model with no features would predict: the most common class, or the target's mean or quantile. */
  baseline?: Label | Label[];
  /** The name of each target column of a table. */
  targetNames?: string[];
  featureNames?: string[];
  /** How a table becomes features. */
  encoding?: Encoding;
  /** The missing cells that were filled in, for each column of the training table that had any. */
  imputed?: { column: string; cells: number }[];
  /** How many rows of a table it was fitted on. */
  rows?: number;
  /** Present if it was fitted with offsets, which prediction then needs too: their column's name, or true for a list. */
  offsets?: string | true;
  /** The index that the LIBSVM training file gave its first feature. */
  indexBase?: 0 | 1;
  /** What `standardize` multiplied each feature by. Penalties and constraints saw each weight divided by this. */
  scales?: number[];
  /** Of an SVM, one an output: the training rows with a dual variable αᵢ above zero, and yᵢαᵢ for each. */
  supportVectors?: SparseVector[];
  options: ModelOptions;
  /** What was inferred, imputed or noticed on the way from the data to the problem. */
  notes: string[];
  report: Report;
  /** How `cv` chose this model. */
  cv?: CrossValidation;
  /** Of a model that `train` made: how good it is on new rows. */
  train?: Validation;
  /** Of a regression that `cv` or `train` made: its held-out errors, for prediction intervals. */
  intervals?: Intervals;
  /** What `effects` and `explain` need to know of the training rows. */
  profile?: Profile;
  /** Present if it was fitted with `standardErrors`. */
  inference?: Inference;
}

/** A stratum's cumulative hazard at a score of 0, from each of some ascending times on. */
export interface BaselineHazard {
  stratum?: string;
  times: number[];
  hazards: number[];
}

/** The options that a Cox model was fitted with are each a column's name, or true for a list. */
export interface Survival {
  time: string | true;
  start?: string | true;
  strata?: string | true;
  curves: BaselineHazard[];
}

/** A model, or an imported model file, whose type is looser. Every function that takes one checks it. */
export interface ModelLike {
  format: string;
  version: number;
  loss: string;
  features: number;
  weights: SparseVector[];
  intercepts: number[];
}

/** A value that would be infinite is null. */
export interface Coefficient {
  feature: string;
  /** Of softmax: the class whose weight it is. */
  class?: Label;
  estimate: number;
  standardError: number | null;
  /** The estimate over its standard error, and the two-sided chance of one so large if the weight were zero. */
  statistic: number | null;
  pValue: number;
  /** The ends of the confidence interval. */
  lower: number | null;
  upper: number | null;
}

export interface Inference {
  kind: 'classical' | 'robust' | 'clustered';
  /** How many clusters there were. */
  clusters?: number;
  /** Of softmax: the class with which the others are compared. */
  baseline?: Label;
  /** The distribution of the statistics: Student's with `residualDegrees`, or the normal one. */
  test: 't' | 'z';
  level: number;
  dispersion: number;
  residualDegrees: number;
  /** The intercept, and then each feature but the `collinear` ones, whose weights are held at zero. */
  coefficients: Coefficient[];
  collinear: string[];
}

export const PATH_OPTIONS = ['l1', 'l2', 'l1Inf', 'l1L2', 'l1Ball', 'l1InfBall'] as const;
export type PathOption = (typeof PATH_OPTIONS)[number];

/** The models along one option's values, from the most constrained to the least. */
export interface Path<Prediction = Label | Label[]> {
  over: PathOption;
  /** If given, a value λ stands for an `l1` of l1Ratio · λ and an `l2` of the rest. */
  l1Ratio?: number;
  values: number[];
  models: Model<Prediction>[];
}

/** A measure is absent where it does not apply to the loss, or the rows leave it undefined. */
export interface Metrics {
  accuracy?: number;
  /** These three are the positive class's, or the mean over more than two classes or over several targets. */
  precision?: number;
  recall?: number;
  f1?: number;
  auc?: number;
  logLoss?: number;
  rmse?: number;
  r2?: number;
  /** Twice the mean loss, for poisson, gamma, tweedie, huber and cox. */
  deviance?: number;
  /** Of a Cox model: the chance that a row with an event has a higher risk than another that outlasts it. */
  concordance?: number;
  /** The mean quantile loss. */
  pinball?: number;
}

/** On `rows` that took no part in choosing terms or strengths, of the same terms fitted to the search's own rows. */
export interface Validation {
  rows: number;
  heldOut: Metrics;
  /** With one straight line for each column. Absent if no column could bend. */
  straightLines?: Metrics;
  /** Of up to 100 classes: the weight of those rows, by true class and then by predicted class. */
  confusion?: number[][];
}

export const CV_METRICS = ['logLoss', 'accuracy', 'auc', 'rmse', 'deviance', 'pinball', 'concordance'] as const;

export interface CrossValidation {
  over: PathOption;
  /** As a path's. If several were tried, this is the best, and `l1Ratios` has the best point of each. */
  l1Ratio?: number;
  l1Ratios?: { l1Ratio: number; value: number; mean: number; standardError: number }[];
  metric: (typeof CV_METRICS)[number];
  folds: number;
  /** The values tried. For each: the held-out metric's mean and standard error, and the mean count of nonzeros. */
  values: number[];
  means: number[];
  standardErrors: number[];
  nonzeros: number[];
  /** Places in `values`: the best mean, the most constrained within a standard error of it, and this model's. */
  best: number;
  oneStandardError: number;
  selected: number;
  /** Means over the folds, at the selected value. */
  heldOut: Metrics;
  /** Of up to 100 classes: the weight of all held-out rows at that value, by true class and then by predicted class. */
  confusion?: number[][];
}
