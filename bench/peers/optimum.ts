import { remembered } from '../support/cache.js';
import { polish } from '../support/polish.js';
import { progress, scientific } from '../support/print.js';
import { lowerBound, objective, TARGET_ERROR } from '../support/score.js';
import type { Task } from './cases.js';

/** The least objective seen, and how far above the true optimum it can be, as a fraction of it. */
export interface Optimum {
  value: number;
  doubt: number;
}

/** Gives weights for each λ. */
export type Solver = () => Promise<Float64Array[]>;

const MOST_DOUBT = TARGET_ERROR / 100;
const MOST_POLISHES = 4;

/** All that an optimum, or a tolerance that reaches it, depends on. */
export const keyOf = ({ stored, loss, lambdas }: Task) => [stored.fingerprint, loss, lambdas];

/**
 * The optimum at each λ, from as many of the solvers as it takes. None of them is trusted: the scorer's own dual bound
 * must prove each value.
 */
export function findOptima(task: Task, solvers: Solver[]): Promise<Optimum[]> {
  const { name, data, loss, lambdas } = task;
  return remembered(`${name}-optima`, keyOf(task), async () => {
    progress(`${name}: finding the optimum`);
    const upper = lambdas.map(() => Infinity);
    const lower = lambdas.map(() => 0);
    const doubt = (k: number) => 1 - lower[k] / upper[k];
    const consider = (k: number, w: Float64Array) => {
      const [value, bound] = [objective, lowerBound].map((score) => score(data, loss, lambdas[k], w));
      if (value < upper[k]) upper[k] = value;
      if (bound > lower[k]) lower[k] = bound;
    };
    for (const solve of solvers) {
      for (let [k, w] of (await solve()).entries()) {
        for (let polishes = 0; polishes <= MOST_POLISHES && doubt(k) > MOST_DOUBT; polishes++) {
          if (polishes > 0) w = polish(data, loss, lambdas[k], w);
          consider(k, w);
        }
      }
      if (lambdas.every((_, k) => doubt(k) <= MOST_DOUBT)) return upper.map((value, k) => ({ value, doubt: doubt(k) }));
    }
    throw new Error(
      `${name}: the optimum is known only to ${scientific(Math.max(...lambdas.map((_, k) => doubt(k))))}`,
    );
  });
}

/** The relative error in the objective, at the λ where it is worst. */
export function worstError({ data, loss, lambdas }: Task, optima: Optimum[], weights: Float64Array[]): number {
  if (weights.length < lambdas.length) return Number.MAX_VALUE;
  return Math.max(...lambdas.map((lambda, k) => objective(data, loss, lambda, weights[k]) / optima[k].value - 1));
}
