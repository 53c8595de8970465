// What `predict` gives under its options, as far as a compiler can tell. Nothing here exists at run time.
import type { Label } from '../../data/labels.js';
import type { PredictionsOf } from '../prediction-types.js';
import type { PredictOptions } from './options.js';

type RowOf<Given> = PredictionsOf<Given>[number];
export type LabelOf<Given> = Extract<RowOf<Given>, Label>;

/** A row of a model that may predict one number is taken for one. */
export type IntervalsOf<Given> = [LabelOf<Given>] extends [never] ? [number, number][][] : [number, number][];
/** Null is "not sure", which only more than two classes give. */
export type DecidedOf<Given> = [RowOf<Given>] extends [boolean | Label[]]
  ? PredictionsOf<Given>
  : (RowOf<Given> | null)[];

export type Asking<Options> = Pick<PredictOptions, 'onNote'> & Options;
