// What the page and its worker say to each other. Whatever is large crosses as a Blob, which is not copied.
// A job names all that it needs, so a worker can be ended at any time and a new one take the next job.
import type { ReadOptions } from '../src/io/types.js';
import type { CrossValidation, LossName, Metrics, ModelOptions, Path, PathOption } from '../src/model/model.js';
import type { CvOptions, FitOptions, PredictOptions } from '../src/model/options/options.js';
import type { NamedWeight } from '../src/model/prediction/named-weights.js';
import type { Report, TracePoint } from '../src/solvers/report.js';

export type ExampleName = 'churn' | 'rents' | 'planted' | 'large' | 'classes';

/** Where data comes from. The worker knows by `id` whether it has read it already. */
export interface Source {
  id: number;
  name: string;
  origin: File | ExampleName;
  reading?: ReadOptions<File>;
}

export interface PreviewColumn {
  name: string;
  /** What it holds, in a few words. */
  about: string;
  /** The first few. A missing one is undefined. */
  cells: (string | undefined)[];
  /** False where it cannot be a feature: it is unreadable, or has a different text in each row. */
  usable: boolean;
}

export interface Preview {
  kind: 'table' | 'matrix';
  format: string;
  rows: number;
  /** A table's columns, or a matrix's features. */
  width: number;
  /** The cells, or the stored entries of a sparse matrix. */
  entries: number;
  hasLabels: boolean;
  columns: PreviewColumn[];
  notes: string[];
}

export interface Problem {
  source: Source;
  /** The column of row weights. */
  weights?: string;
  offsets?: string;
  options: FitOptions;
  /** The option whose value is left for the workbench to choose. */
  open?: PathOption;
}

/** No folds means no held-out metrics. */
export type Validation = Pick<CvOptions, 'points' | 'select'> & { folds?: number };

export interface ModelSummary {
  /** The model as JSON. */
  file: Blob;
  loss: LossName;
  options: ModelOptions;
  targetNames?: string[];
  classes?: string[];
  /** How many weights there are, and how many are not zero. */
  size: number;
  nonzeros: number;
  /** `effect` is the weight as the penalty saw it. */
  largest: (NamedWeight & { effect: number })[];
  /** Absent where a model file has been trimmed to what prediction needs. */
  report?: Report;
  cv?: CrossValidation;
  notes: string[];
}

export interface Runner {
  name: string;
  options: Pick<FitOptions, 'method' | 'backend'>;
}

export interface Predicted {
  /** The predictions as CSV. */
  file: Blob;
  rows: number;
  columns: Pick<PreviewColumn, 'name' | 'cells'>[];
  metrics?: Metrics & { rows: number };
  notes: string[];
}

export interface Jobs {
  open: { input: Source; output: Preview };
  train: { input: { problem: Problem; validation: Validation }; output: unknown };
  race: { input: { problem: Problem; runners: Runner[]; seconds: number }; output: unknown };
  inspect: { input: Blob; output: ModelSummary };
  predict: { input: { model: Blob; source: Source; type: PredictOptions['type'] }; output: Predicted };
}

/** What a job tells while it runs. */
export type Update =
  | { kind: 'stage'; text: string; detail?: string; fraction?: number }
  | { kind: 'point'; runner: number; point: TracePoint }
  | { kind: 'model'; model: ModelSummary }
  | { kind: 'path'; path: Path }
  | { kind: 'held-out'; metrics: Metrics; folds: number }
  | { kind: 'start'; options: FitOptions }
  | { kind: 'finish'; runner: number; report?: Report; timedOut?: boolean; failure?: string };

export type Ending = { kind: 'done'; output: unknown } | { kind: 'cancelled' } | { kind: 'failed'; message: string };

export type Request = { job: keyof Jobs; input: unknown } | 'cancel';
