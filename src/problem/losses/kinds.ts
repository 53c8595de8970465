// What each loss predicts. It is data, so that a bundle that only predicts holds no loss.
import type { Loss } from '../loss.js';

export interface LossOptions {
  /** Of the tweedie loss: the variance grows as the mean to this power, between 1 and 2. By default 1.5. */
  power?: number;
  /** Of the huber loss: the residual at which it turns from a square to a line. By default 1. */
  delta?: number;
  /** Of the quantile loss: which one to predict. By default 0.5, the median. */
  quantile?: number;
  /** Of the cox loss: how it counts events at the same time. By default as Efron does. */
  ties?: 'efron' | 'breslow';
}

/** From a margin to a prediction. */
interface Link {
  /** What a regression predicts, if not the margin itself. */
  mean?(z: number): number;
  /** The log of the probability that a margin gives its class, but for a term that rival classes share. */
  logProbability?(z: number): number;
}

const LINKS: Record<'identity' | 'log' | 'logit' | 'softmax' | 'cumulative', Link> = {
  identity: {},
  log: { mean: Math.exp },
  logit: { logProbability: (z) => Math.min(z, 0) - Math.log1p(Math.exp(-Math.abs(z))) },
  softmax: { logProbability: (z) => z },
  // Its thresholds first turn the one margin into a margin for each class.
  cumulative: { logProbability: (z) => z },
};

interface Kind {
  /** An `event` goes with a time, and `ordered` classes share one output. */
  target: Loss['target'] | 'event' | 'ordered';
  /** A classifier without one gives only scores. */
  link?: keyof typeof LINKS;
  option?: Exclude<keyof LossOptions, 'ties'>;
}

const KINDS = {
  squared: { target: 'real', link: 'identity' },
  logistic: { target: 'binary', link: 'logit' },
  'squared-hinge': { target: 'binary' },
  softmax: { target: 'multiclass', link: 'softmax' },
  hinge: { target: 'binary' },
  poisson: { target: 'real', link: 'log' },
  gamma: { target: 'real', link: 'log' },
  tweedie: { target: 'real', link: 'log', option: 'power' },
  huber: { target: 'real', link: 'identity', option: 'delta' },
  quantile: { target: 'real', link: 'identity', option: 'quantile' },
  cox: { target: 'event', link: 'log' },
  ordinal: { target: 'ordered', link: 'cumulative' },
  custom: { target: 'real', link: 'identity' },
} satisfies Record<string, Kind>;

export type LossName = keyof typeof KINDS;
export const LOSS_TABLE: Readonly<Record<LossName, Kind>> = KINDS;

const namedLosses = () => Object.keys(LOSS_TABLE).filter((name) => name !== 'custom') as readonly LossName[];

/** Those that can be asked for by name. */
export const LOSSES = /* @__PURE__ */ namedLosses();

export const linkOf = (name: LossName): Link => LINKS[LOSS_TABLE[name].link ?? 'identity'];
export const isRegression = (name: LossName): boolean => LOSS_TABLE[name].target === 'real';
export const couplesOutputs = (name: LossName): boolean => LOSS_TABLE[name].target === 'multiclass';
