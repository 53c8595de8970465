// `fit`, `path`, `cv` and `train` as they are published, with types that follow the target from the data into the model.
import type { Label } from '../data/labels.js';
import type { LossName } from '../problem/losses/index.js';
import type { UserLoss } from '../problem/losses/user-loss.js';
import type { ColumnList } from '../tables/names.js';
import { fit as fitAny } from './fit.js';
import type { CrossValidation, Model, ModelLike, Path, Validation } from './model.js';
import type { CvOptions, FitOptions, PathOptions, TrainOptions } from './options/options.js';
import type { PredictionFrom, Told } from './prediction-types.js';
import type { Dataset } from './training/dataset.js';
import { cv as cvAny } from './tuning/cv.js';
import { path as pathAny } from './tuning/path.js';

interface Tasks<Prediction> {
  fit: { options: Omit<FitOptions, 'warmStart'> & { warmStart?: ModelLike }; result: Model<Prediction> };
  path: { options: PathOptions; result: Path<Prediction> };
  cv: { options: CvOptions; result: Model<Prediction> & { cv: CrossValidation } };
  train: { options: TrainOptions; result: Model<Prediction> & { train: Validation } };
}

/**
 * Each option has a type parameter of its own, since one for the whole object would let misspelt options through. There
 * is one signature, since `(tunes ? cv : fit)(data)` would not compile with overloads.
 */
export type Trainer<Task extends keyof Tasks<never>> = <
  Data extends Dataset,
  const Target extends ColumnList = never,
  Loss extends LossName | UserLoss = never,
  Positive extends Label | readonly Label[] = never,
  const Categorical extends ColumnList = never,
  const Numeric extends ColumnList = never,
>(
  data: Data,
  options?: Omit<Tasks<never>[Task]['options'], keyof Told> &
    Partial<Told<Target, Loss, Positive, Categorical, Numeric>>,
) => Promise<Tasks<PredictionFrom<Data, Told<Target, Loss, Positive, Categorical, Numeric>>>[Task]['result']>;

/**
 * Fits a linear model. It resolves even if the fit did not converge, which `model.report` then says.
 * The caller's arrays are only read, and must not change until it settles.
 */
export const fit = fitAny as Trainer<'fit'>;

/** Fits a model at each value of one penalty or radius, starting from the value that makes every weight zero. */
export const path = pathAny as Trainer<'path'>;

/** Chooses a penalty or radius by cross-validation, and fits it on all rows. `model.cv` holds the curve. */
export const cv = cvAny as Trainer<'cv'>;

const trainAny = async (data: Dataset, options?: TrainOptions) =>
  (await import('./additive/train.js')).train(data, options);

/** Makes the best model that svrg can, with nothing to choose: curves and pairs for a table, and a tuned ridge for the rest. */
export const train = trainAny as Trainer<'train'>;
