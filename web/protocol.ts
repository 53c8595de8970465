// What the page and its worker say to each other. Whatever is large crosses as a Blob, which is not copied.
// A job names all that it needs, so a worker can be ended at any time and a new one take the next job.
import type { Tracks } from '../src/io/path-tracks.js';
import type { Format, OpenOptions } from '../src/io/types.js';
import type { CrossValidation, Metrics, Model } from '../src/model/model.js';
import type { CvOptions, FitOptions } from '../src/model/options/options.js';
import type { Evaluation } from '../src/model/prediction/evaluate.js';
import type { Report, TracePoint } from '../src/solvers/report.js';
import type { Term } from '../src/tables/encoding/encoding.js';
import type { Kind } from '../src/tables/encoding/infer.js';
import type { ExampleName } from './examples.js';

/** Where data comes from. Sources with the same `id` have the same files. */
export interface Source {
  id: number;
  name: string;
  origin: File | ExampleName;
  reading?: OpenOptions<File>;
}

/** The first cells of a column, as text. A missing one is undefined. */
export interface Cells {
  name: string;
  cells: (string | undefined)[];
}

/** What the library makes of a table's column. */
export interface Understanding {
  kind: Kind['role'] | 'empty' | 'unreadable';
  /** What it holds, in a few words. */
  about: string;
  notes: string[];
}

export interface Preview {
  kind: 'table' | 'matrix';
  format: Format;
  rows: number;
  /** A table's columns, or a matrix's features. */
  width: number;
  /** The cells, or the stored entries of a sparse matrix. */
  entries: number;
  hasLabels: boolean;
  /** Present if the data is too large to be read whole: the bytes of memory that it was opened with. */
  budget?: number;
  columns: Cells[];
  /** One for each column of a table. */
  understood: Understanding[];
  notes: string[];
}

export interface Problem {
  source: Source;
  /** All the columns of a table, and those of its row weights and offsets. */
  names: string[];
  weights?: string;
  offsets?: string;
  options: FitOptions & { ignore?: string[] };
  /** What varies, if the strength is left for the workbench to choose. */
  sweep?: Pick<CvOptions, 'over' | 'l1Ratio'>;
}

/** Zero folds mean no held-out metrics. */
export type Validation = Pick<
  CvOptions,
  'folds' | 'points' | 'select' | 'metric' | 'foldIds' | 'foldGroups' | 'timeOrder'
>;

/** A call of the library that went into a model. */
export interface Call {
  task: 'fit' | 'cv';
  options: FitOptions | CvOptions;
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
  kind: Term['role'];
  /** What it takes, or what stands in for it if it is left empty. */
  hint: string;
  categories?: string[];
}

export interface ModelSummary
  extends Pick<Model, 'loss' | 'options' | 'targetNames' | 'offsets' | 'notes' | 'inference'> {
  /** The model as JSON. */
  file: Blob;
  classes?: string[];
  positive?: string[];
  intercepts: number[];
  list: WeightList;
  /** Of a table's model. `omitted` counts the columns that are too many for a form. */
  record?: { fields: RecordField[]; omitted: number };
  /** Absent where a model file has been trimmed to what prediction needs. */
  report?: Report;
  cv?: CrossValidation;
}

/** A model's metrics on some rows, and those of the trivial model. */
export interface Quality {
  metrics: Metrics;
  trivial: Metrics;
  remarks: string[];
}

export interface Runner {
  name: string;
  options: Pick<FitOptions, 'method' | 'backend'>;
}

export interface Prediction {
  type?: 'label' | 'probability' | 'score';
  model: Blob;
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
  /** The first rows: what was predicted, and then the data's own columns, the targets first. */
  outputs: Cells[];
  given: Cells[];
  /** For each of those rows, whether its class was missed. */
  missed: boolean[];
  /** All the columns of a table. */
  names: string[];
  /** Present if the rows have the target. */
  evaluation?: Quality & Pick<Evaluation, 'rows' | 'confusion'>;
  residuals: Residuals[];
  notes: string[];
}

/** What was typed: a table's cells by column, or a row of a matrix. */
export interface TypedRecord {
  model: Blob;
  cells: Map<string, string> | string;
  offset?: number;
}

export interface Scored {
  /** The label or value for each target. */
  answers: { name: string; text: string }[];
  /** The likeliest classes first. */
  probabilities: { name: string; probability: number }[];
  notes: string[];
}

export interface Jobs {
  open: { input: Source; output: Preview };
  example: { input: ExampleName; output: Blob };
  train: { input: { problem: Problem; validation: Validation }; output: unknown };
  race: { input: { problem: Problem; runners: Runner[]; seconds: number }; output: unknown };
  check: { input: undefined; output: string[] };
  inspect: { input: Blob; output: ModelSummary };
  predict: { input: Prediction; output: Predicted };
  csv: { input: Prediction & { keep: string[] }; output: Blob };
  score: { input: TypedRecord; output: Scored };
}

/** What a job tells while it runs. */
export type Update =
  | { kind: 'stage'; text: string; detail?: string; fraction?: number }
  | { kind: 'point'; runner: number; point: TracePoint }
  | { kind: 'model'; model: ModelSummary; calls: Call[]; training?: Quality }
  | { kind: 'path'; path: Tracks }
  | { kind: 'held-out'; metrics: Metrics; folds: number }
  | { kind: 'start'; options: FitOptions }
  | { kind: 'finish'; runner: number; report?: Report; timedOut?: boolean; failure?: string };

export type Ending = { kind: 'done'; output: unknown } | { kind: 'cancelled' } | { kind: 'failed'; message: string };

export type Request = { job: keyof Jobs; input: unknown } | 'cancel';
