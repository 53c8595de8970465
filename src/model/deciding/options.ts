import { callback, choice, number, type OptionSpec, whole } from '../options/option-kinds.js';

export interface PredictOptions {
  /**
   * `label` is the default. A regression's labels are its predicted values, and its scores are those before any link.
   * `interval` gives `[lower, upper]`, for a regression that `cv` or `train` made.
   */
  type?: 'label' | 'probability' | 'score' | 'interval';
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

export function predictOptions(): Record<keyof PredictOptions, OptionSpec> {
  return {
    type: [
      choice(['label', 'probability', 'score', 'interval']),
      'name',
      'label, probability, score or interval (default: label)',
    ],
    level: [
      number('a number between 0 and 1', (it) => it > 0 && it < 1),
      'share',
      'what intervals cover (default: 0.9)',
    ],
    threshold: [
      number('a number from 0 to 1', (it) => it >= 0 && it <= 1),
      'probability',
      'the probability at which a class is predicted',
    ],
    top: [whole(1), 'count', 'list the likeliest classes'],
    onNote: [callback()],
  };
}
