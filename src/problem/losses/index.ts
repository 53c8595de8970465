import { jointLoss } from '../joint-loss.js';
import type { Loss } from '../loss.js';
import { Corner } from './corner.js';
import { hinge } from './hinge.js';
import type { LossName, LossOptions } from './kinds.js';
import { logistic } from './logistic.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { squaredHinge } from './squared-hinge.js';
import { Tweedie } from './tweedie.js';
import { type UserLoss, userLoss } from './user-loss.js';

export * from './kinds.js';

/** The smooth ones that have no parameters and a bounded curvature. */
export const losses = { squared, logistic, 'squared-hinge': squaredHinge, softmax };

/** `loss` is the option as it was given. */
type Given = LossOptions & { loss?: unknown };

const MAKERS: Record<LossName, (options: Given) => Loss> = {
  squared: () => squared,
  logistic: () => logistic,
  'squared-hinge': () => squaredHinge,
  softmax: () => softmax,
  hinge: () => hinge,
  poisson: () => new Tweedie('poisson', 1),
  gamma: () => new Tweedie('gamma', 2),
  tweedie: ({ power = 1.5 }) => new Tweedie('tweedie', power),
  huber: ({ delta = 1 }) => new Corner('huber', -delta, delta, 1, { name: 'deviance', factor: 2 }),
  quantile: ({ quantile = 0.5 }) => new Corner('quantile', -quantile, 1 - quantile, 0, { name: 'pinball', factor: 1 }),
  cox: () => ({ ...jointLoss('cox', 1), metric: { name: 'deviance', factor: 2 } }),
  ordinal: () => jointLoss('ordinal', 0.5),
  // A model cannot hold a user's functions. Without them it is measured as any regression is.
  custom: ({ loss }) =>
    typeof loss === 'object' ? userLoss(loss as UserLoss) : { ...squared, name: 'custom', likelihood: undefined },
};

export const lossOf = (name: LossName, options: Given = {}): Loss => MAKERS[name](options);

export const nameOfLoss = (loss?: LossName | UserLoss): LossName | undefined =>
  typeof loss === 'object' ? 'custom' : loss;
