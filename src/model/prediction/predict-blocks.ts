import { checkModelOnce } from '../check-model.js';
import { checkDecision } from '../deciding/decide.js';
import { type PredictOptions, predictOptions } from '../deciding/options.js';
import type { Asking, DecidedOf, IntervalsOf, LabelOf } from '../deciding/types.js';
import type { ModelLike } from '../model.js';
import { checkAgainst } from '../options/option-kinds.js';
import type { PredictionsOf } from '../prediction-types.js';
import { isLarge } from '../training/dataset.js';
import { type Predictable, type Predictions, predict } from './predict.js';

/**
 * `predict`, a block of rows at a time and in their order, for the result of `openData` or for `{ blocks }`. Data that
 * is in memory is one block. Notes come after the last block, and cover them all.
 */
export function predictBlocks<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type: 'interval'; level?: number }>,
): AsyncIterable<IntervalsOf<Given>>;
export function predictBlocks<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type: 'probability'; top: number; threshold?: number }>,
): AsyncIterable<{ label: LabelOf<Given>; probability: number }[][]>;
export function predictBlocks<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type?: 'label'; top: number; threshold?: number }>,
): AsyncIterable<LabelOf<Given>[][]>;
export function predictBlocks<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options: Asking<{ type?: 'label'; threshold: number | undefined }>,
): AsyncIterable<DecidedOf<Given>>;
export function predictBlocks(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions & { type: 'probability' | 'survival' },
): AsyncIterable<number[][]>;
export function predictBlocks(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions & { type: 'score' },
): AsyncIterable<number[] | number[][]>;
export function predictBlocks<Given extends ModelLike>(
  model: Given,
  data: Predictable,
  options?: PredictOptions & { type?: 'label' },
): AsyncIterable<PredictionsOf<Given>>;
export function predictBlocks(
  model: ModelLike,
  data: Predictable,
  options?: PredictOptions,
): AsyncIterable<Predictions>;
export async function* predictBlocks(
  model: ModelLike,
  data: Predictable,
  options: PredictOptions = {},
): AsyncIterable<unknown[]> {
  if (!isLarge(data)) return yield predict(model, data, options);
  checkAgainst(predictOptions(), options);
  checkModelOnce(model);
  checkDecision(model, options);
  yield* (await import('./blocks.js')).predictLarge(model, data, options);
}
