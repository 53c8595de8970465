import { isList } from '../../data/input.js';
import { callback, choice, number, type OptionSpec, whole } from '../options/option-kinds.js';

export interface PredictOptions {
  /**
   * `label` is the default. A regression's labels are its predicted values, and its scores are those before any link.
   * `interval` gives `[lower, upper]`, for a regression that `cv` or `train` made.
   */
  type?: 'label' | 'probability' | 'score' | 'interval' | 'survival';
  /** For `type` survival: the times by which a Cox model gives the chance of no event. */
  times?: ArrayLike<number>;
  /** The share of new rows that intervals should cover. By default 0.9. */
  level?: number;
  /**
   * Of two classes, the positive one is predicted from this probability on. Of more, the likeliest is predicted if it
   * reaches this, and otherwise null, for "not sure". With `top`, the classes that fall short are left out.
   */
  threshold?: number;
  /** Lists so many of the likeliest classes for each row; with `type` probability, each as `{ label, probability }`. */
  top?: number;
  /** Hears of imputed cells, unseen categories and unknown features. */
  onNote?: (note: string) => void;
}

const isTime = (it: unknown) => typeof it === 'number' && it >= 0;

export const predictOptions = (): Record<keyof PredictOptions, OptionSpec> => ({
  type: [choice(['label', 'probability', 'score', 'interval', 'survival'])],
  times: [
    {
      wanted: 'an array of times',
      from: 'numbers',
      allows: (it) => isList(it) && it.length > 0 && Array.from(it).every(isTime),
    },
  ],
  level: [number('a number between 0 and 1', (it) => it > 0 && it < 1)],
  threshold: [number('a number from 0 to 1', (it) => it >= 0 && it <= 1)],
  top: [whole(1)],
  onNote: [callback()],
});
