// What the page and its worker say to each other. Whatever is large crosses as a Blob, which is not copied.
// A job names all that it needs, so a worker can be ended at any time and a new one take the next job.
import type { ExportOptions } from '../src/export/options.js';
import type { Tracks } from '../src/io/path-tracks.js';
import type { SurvivalCurve } from '../src/io/survival-chart.js';
import type { Format, OpenOptions } from '../src/io/types.js';
import type { CalibrationBin } from '../src/model/deciding/calibration.js';
import type { PredictOptions } from '../src/model/deciding/options.js';
import type { Effect } from '../src/model/effects/effects.js';
import type { Explanation } from '../src/model/effects/explain.js';
import type { CrossValidation, Metrics, Model } from '../src/model/model.js';
import type { CvOptions, FitOptions, TrainOptions } from '../src/model/options/options.js';
import type { Evaluation } from '../src/model/prediction/evaluate.js';
import type { Report, TracePoint } from '../src/solvers/report.js';
import type { Mark } from '../src/tables/cells/numbers.js';
import type { Kind } from '../src/tables/encoding/infer.js';
import type { ExampleName } from './examples.js';

/** Where data comes from. Sources with the same `id` have the same files. */
export interface Source {
  id: number;
  name: string;
  origin: File | ExampleName;
  reading: OpenOptions<File>;
}

/** The first cells of a column, as text. A missing one is undefined. */
export interface Cells {
  name: string;
  cells: (string | undefined)[];
}

/** What the library makes of a table's column. */
export interface Understanding {
  kind: Kind['role'] | 'empty' | 'unreadable';
  /** What it holds, in a few words; and the same if it is the target, where that differs. */
  about: string;
  asTarget?: string;
  hasTwoNumbers?: boolean;
  notes: string[];
}

export interface Preview {
  kind: 'table' | 'matrix';
  format: Format;
  rows: number;
  /** Set if these are only the first rows, and the rest is still being read. */
  isGlance?: boolean;
  /** A table's columns, or a matrix's features. */
  width: number;
  /** The cells, or the stored entries of a sparse matrix. */
  entries: number;
  hasLabels: boolean;
  /** Present if the data is too large to be read whole: the bytes of memory that it was opened with. */
  budget?: number;
  decimal?: Mark;
  sheet?: string;
  sheets?: string[];
  columns: Cells[];
  /** One for each column of a table. */
  understood: Understanding[];
  notes: string[];
}

/** Zero folds mean no held-out metrics. */
export type Validation = Pick<
  CvOptions,
  'folds' | 'points' | 'select' | 'metric' | 'foldIds' | 'foldGroups' | 'timeOrder'
>;

/** All that goes into a model. */
export interface Problem {
  source: Source;
  /** All the columns of a table, and those of its row weights and offsets. */
  names: string[];
  rowValues: { weights?: string; offsets?: string };
  options: FitOptions & { ignore?: string[] };
  /** Present if `train` is to make the model: the options that only it takes. */
  terms?: Pick<TrainOptions, 'curves' | 'pairs' | 'increasing' | 'decreasing'>;
  /** What varies, if the strength is left for the workbench to choose. */
  sweep?: Pick<CvOptions, 'over' | 'l1Ratio'>;
  validation: Validation;
  seconds?: number;
}

/** A call of the library that went into a model. */
export interface Call {
  task: 'fit' | 'cv' | 'train';
  options: object;
}

/** All of a model's weights. That of feature j for output c is the variable j × outputs + c. */
export interface WeightList extends Pick<Model, 'features' | 'featureNames' | 'indexBase' | 'scales'> {
  outputs: string[];
  /** The variables that are not zero, ascending, and their weights. */
  variables: Float64Array;
  weights: Float64Array;
  /** Places in those two, from the largest weight as the penalty saw it. */
  ranking: Int32Array;
}

/** A column that a model needs in order to score a record. */
export interface RecordField {
  name: string;
  isLong?: boolean;
  /** What it takes. */
  hint: string;
  categories?: string[];
}

/** A model as JSON. Files with the same `id` have the same model. */
export interface ModelFile {
  id: number;
  blob: Blob;
}

/** How probabilities fared on some rows. The lists have the weight of the rows at each thousandth of probability. */
export interface Chances {
  right: Float64Array;
  wrong: Float64Array;
  calibration: CalibrationBin[];
}

/** A model's metrics on some rows, beside those of simpler models. */
export interface Quality {
  rows: 'held-out' | 'training' | 'given';
  metrics: Metrics;
  trivial?: Metrics;
  straightLines?: Metrics;
  confusion?: number[][];
  chances?: Chances;
  remarks: string[];
}

export interface ModelSummary
  extends Pick<Model, 'loss' | 'options' | 'targetNames' | 'offsets' | 'notes' | 'inference' | 'survival'> {
  file: ModelFile;
  classes?: string[];
  positive?: string[];
  intercepts: number[];
  list: WeightList;
  /** What its score measures. */
  scoreName: string;
  /** Whether its weights mean little one by one, so that its terms are drawn. */
  isAdditive: boolean;
  hasThreshold: boolean;
  /** The highest level at which it gives intervals, if it gives any. */
  mostLevel?: number;
  /** What a record needs, and the decimal mark of the columns that have one on record. */
  fields: RecordField[];
  decimal?: Mark;
  /** Absent where a model file has been trimmed to what prediction needs. */
  report?: Report;
  quality?: Quality;
}

/** The strengths that were tried. `selected` is the place of the model's. */
export interface Search {
  curve: CrossValidation;
  path?: Tracks;
}

export interface Fitted {
  model: ModelSummary;
  /** The last gives the model. A model from a file has none. */
  calls: Call[];
  search?: Search;
}

export interface Runner {
  name: string;
  options: Pick<FitOptions, 'method' | 'backend'>;
}

/** Each row gets its label or value, and then what `type` adds. */
export interface Prediction extends Pick<PredictOptions, 'type' | 'level' | 'threshold'> {
  times?: number[];
  model: ModelFile;
  source: Source;
}

/** A sample of one target's rows. */
export interface Residuals {
  target: string;
  points: { predicted: number; residual: number }[];
}

export interface Predicted {
  rows: number;
  /** Whether the rows were too many to be read whole. */
  isLarge: boolean;
  decimal?: Mark;
  sheets?: string[];
  /** The first rows: what was predicted, and then the data's own columns, the targets first. */
  outputs: Cells[];
  given: Cells[];
  /** For each of those rows, whether its class was missed. */
  missed: boolean[];
  /** All the columns of a table. */
  names: string[];
  /** Present if the rows have the target. */
  evaluation?: Quality & Pick<Evaluation, 'intervals'> & { measured: number };
  residuals: Residuals[];
  notes: string[];
}

/** What was typed, by the name of its field. */
export interface TypedRecord extends Pick<PredictOptions, 'level' | 'threshold'> {
  model: ModelFile;
  cells: [name: string, text: string][];
  decimal: Mark;
}

export interface Scored {
  /** What was made of each field. With any fault, there are no answers. */
  readings: Map<string, { text: string; isFault?: boolean }>;
  /** The label or value for each target, with its interval. */
  answers: { name: string; text: string; interval?: string }[];
  /** The likeliest classes first. */
  probabilities: { name: string; probability: number }[];
  /** Of a Cox model, once the record's stratum is known. */
  survival?: SurvivalCurve;
  explanation?: Explanation;
  notes: string[];
}

export interface Export extends Pick<ExportOptions, 'to' | 'dialect' | 'table' | 'keep'> {
  model: ModelFile;
  check?: Source;
}

export interface Jobs {
  open: { input: Source; output: Preview };
  example: { input: ExampleName; output: Blob };
  /** With a `curve`, the problem's strength is the one selected on it. */
  fit: { input: { problem: Problem; curve?: CrossValidation }; output: unknown };
  race: { input: { problem: Problem; runners: Runner[]; seconds: number }; output: unknown };
  check: { input: undefined; output: string[] };
  inspect: { input: Blob; output: Fitted };
  effects: { input: { model: ModelFile; top: number }; output: { effects: Effect[]; notes: string[] } };
  predict: { input: Prediction; output: Predicted };
  csv: { input: Prediction & { keep: string[]; decimal: Mark }; output: Blob };
  score: { input: TypedRecord; output: Scored };
  export: { input: Export; output: { file: Blob; text?: string; notes: string[] } };
}

/** What a job tells while it runs. */
export type Update =
  | { kind: 'stage'; text: string; detail?: string; fraction?: number; canHurry?: boolean }
  | { kind: 'glance'; preview: Preview }
  | { kind: 'point'; runner: number; point: TracePoint }
  | { kind: 'model'; fitted: Fitted }
  | { kind: 'path'; path: Tracks }
  | { kind: 'start'; options: FitOptions }
  | { kind: 'finish'; runner: number; report?: Report; timedOut?: boolean; failure?: string };

export type Ending<Output = unknown> =
  { kind: 'done'; output: Output } | { kind: 'cancelled' } | { kind: 'failed'; message: string };

export type Request = { job: keyof Jobs; input: unknown } | 'cancel' | 'hurry';
