import type { Loss } from '../loss.js';
import { Corner } from './corner.js';
import { hinge } from './hinge.js';
import { logistic } from './logistic.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { squaredHinge } from './squared-hinge.js';
import { Tweedie } from './tweedie.js';
import { type UserLoss, userLoss } from './user-loss.js';

export interface LossOptions {
  /** Of the tweedie loss: the variance grows as the mean to this power, between 1 and 2. By default 1.5. */
  power?: number;
  /** Of the huber loss: the residual at which it turns from a square to a line. By default 1. */
  delta?: number;
  /** Of the quantile loss: which one to predict. By default 0.5, the median. */
  quantile?: number;
}

interface Entry {
  /** For a menu. */
  title: string;
  option?: keyof LossOptions;
  make(options: LossOptions & { loss?: unknown }): Loss;
}

/** The smooth ones that have no parameters and a bounded curvature. */
export const losses = { squared, logistic, 'squared-hinge': squaredHinge, softmax };

/** Keeps the names as a type, and the classes out of the published declarations. */
const tableOf = <Name extends string>(entries: Record<Name, Entry>): Readonly<Record<Name, Entry>> => entries;

export const LOSS_TABLE = tableOf({
  squared: { title: 'Squared (regression)', make: () => squared },
  logistic: { title: 'Logistic', make: () => logistic },
  'squared-hinge': { title: 'Squared hinge', make: () => squaredHinge },
  softmax: { title: 'Softmax (many classes)', make: () => softmax },
  hinge: { title: 'Hinge (SVM)', make: () => hinge },
  poisson: { title: 'Poisson (counts)', make: () => new Tweedie('poisson', 1) },
  gamma: { title: 'Gamma (positive amounts)', make: () => new Tweedie('gamma', 2) },
  tweedie: {
    title: 'Tweedie (amounts, many of them zero)',
    option: 'power',
    make: ({ power = 1.5 }) => new Tweedie('tweedie', power),
  },
  huber: {
    title: 'Huber (regression with outliers)',
    option: 'delta',
    make: ({ delta = 1 }) => new Corner('huber', -delta, delta, 1, { name: 'deviance', factor: 2 }),
  },
  quantile: {
    title: 'Quantile',
    option: 'quantile',
    make: ({ quantile = 0.5 }) => new Corner('quantile', -quantile, 1 - quantile, 0, { name: 'pinball', factor: 1 }),
  },
  // A model cannot hold a user's functions. Without them it is a regression like any other.
  custom: {
    title: 'Your own',
    make: ({ loss }) =>
      typeof loss === 'object' ? userLoss(loss as UserLoss) : { ...squared, name: 'custom', likelihood: undefined },
  },
});

export type LossName = keyof typeof LOSS_TABLE;

/** Those that can be asked for by name. */
export const LOSSES = Object.keys(LOSS_TABLE).filter((name) => name !== 'custom') as readonly LossName[];

export const nameOfLoss = (loss?: LossName | UserLoss): LossName | undefined =>
  typeof loss === 'object' ? 'custom' : loss;

export const lossOf = (name: LossName, options: LossOptions & { loss?: unknown } = {}): Loss =>
  LOSS_TABLE[name].make(options);
export const isRegression = (name: LossName): boolean => lossOf(name).target === 'real';
export const couplesOutputs = (name: LossName): boolean => lossOf(name).target === 'multiclass';
