export type { MatrixInput } from './data/input.js';
export type { Label } from './data/labels.js';
export { SvrgError } from './errors.js';
export { exportModel } from './export/export-model.js';
export type { ExportOptions } from './export/options.js';
export { openData } from './io/open-data.js';
export { parseModel } from './io/parse-model.js';
export { predictCsv } from './io/prediction-csv.js';
export { readData } from './io/read.js';
export type { Data, OpenedData, OpenOptions, ReadOptions } from './io/types.js';
export type { AbortError } from './model/abort.js';
export type { EvaluateOptions } from './model/deciding/assess.js';
export type { PredictOptions } from './model/deciding/options.js';
export { type Effect, type EffectsOptions, effects } from './model/effects/effects.js';
export { type ExplainOptions, type Explanation, explain } from './model/effects/explain.js';
export type { CrossValidation, Model, ModelLike, Path } from './model/model.js';
export type {
  CvOptions,
  FitOptions,
  PathOptions,
  PathProgress,
  TrainOptions,
  TrainProgress,
} from './model/options/options.js';
export { type Evaluation, evaluate } from './model/prediction/evaluate.js';
export { type NamedWeight, namedWeights } from './model/prediction/named-weights.js';
export { predict } from './model/prediction/predict.js';
export { predictBlocks } from './model/prediction/predict-blocks.js';
// A program that emits declarations must be able to name these, though it never writes them.
export type { PredictionFrom, PredictionsOf, Told } from './model/prediction-types.js';
export { smoothness } from './model/smoothness.js';
export { cv, fit, path, type Trainer, train } from './model/trainers.js';
export type { BlockData, Dataset } from './model/training/dataset.js';
export type { UserLoss } from './problem/losses/user-loss.js';
export type { Progress, Report } from './solvers/report.js';
export { convergenceRate, epochsNeeded } from './solvers/theory.js';
export type { ColumnList } from './tables/names.js';
