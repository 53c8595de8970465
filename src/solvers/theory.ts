// What Gong and Ye's Theorem 1 says of a problem, for a user to call.

import { withLoaded } from '../backends/open.js';
import { SvrgError } from '../errors.js';
import type { Problem } from '../problem/problem.js';
import { rowSmoothness, type Sampling, type Smoothness, summarize } from './paper/lipschitz.js';
import type { SessionOptions } from './session.js';

export type { Smoothness };

export interface SmoothnessOptions extends Pick<SessionOptions, 'threads' | 'signal'> {
  /** By default `lipschitz`. */
  sampling?: Sampling;
}

/** L_avg, L_max and L_P of the rows as `vrpsg` sees them: weighted, scaled as asked, and with the intercept's column. */
export async function smoothnessOf(problem: Problem, options: SmoothnessOptions = {}): Promise<Smoothness> {
  const { sampling = 'lipschitz' } = options;
  if (sampling !== 'lipschitz' && sampling !== 'uniform') throw refusal('sampling', 'lipschitz or uniform', sampling);
  return withLoaded(problem, options, async ({ host }) => {
    const constants = await rowSmoothness(host);
    host.machine.close();
    return summarize(constants, sampling);
  });
}

export interface RateTerms {
  /** L_P. */
  lP: number;
  /** η, below 1/(4 L_P). */
  step: number;
  /** m, the steps of an epoch. */
  inner: number;
  /** β of the semi-strong convexity inequality F(w) − F* ≥ β/2 · dist(w, solutions)². */
  beta: number;
}

/** Theorem 1's ρ: an epoch multiplies the expected error by at most this. At 1 or more the theorem promises nothing. */
export function convergenceRate(terms: RateTerms): number {
  const { lP, step, inner, beta } = checkTerms(terms, ['lP', 'step', 'inner', 'beta']);
  if (!Number.isInteger(inner)) throw refusal('inner', 'a whole number', inner);
  const noise = 4 * lP * step;
  if (noise >= 1) throw refusal('step', `below 1/(4 L_P) = ${1 / (4 * lP)} for Theorem 1 to apply`, step);
  return (noise * (inner + 1) + 1 / (beta * step)) / ((1 - noise) * inner);
}

export interface EpochTerms {
  /** ρ, below 1. */
  rate: number;
  /** F − F* at the start, or a bound on it such as the duality gap there. */
  initialError: number;
  /** ε, the absolute error wanted. */
  epsilon: number;
  /** δ, the probability of missing it that is allowed. At 1, the bound is on the expected error. */
  delta: number;
}

/** The epochs after which the error is at most ε with probability 1 − δ, by Markov's inequality. */
export function epochsNeeded(terms: EpochTerms): number {
  const { rate, initialError, epsilon, delta } = checkTerms(terms, ['rate', 'initialError', 'epsilon', 'delta']);
  if (rate >= 1) throw refusal('rate', 'below 1, which takes a larger `inner` or a smaller `step`', rate);
  if (delta > 1) throw refusal('delta', 'a probability, so at most 1', delta);
  if (initialError <= epsilon) return 0;
  return Math.ceil((Math.log(initialError) - Math.log(delta) - Math.log(epsilon)) / -Math.log(rate));
}

/** Each of the names must be there, and no other. All are positive, but an error may be zero. */
function checkTerms<Terms extends object>(terms: Terms, names: (keyof Terms & string)[]): Terms {
  const listed = names.map((name) => `\`${name}\``).join(', ');
  if (typeof terms !== 'object' || terms === null) throw new SvrgError('usage', `expected an object with ${listed}`);
  const unknown = Object.keys(terms).find((key) => !names.some((name) => name === key));
  if (unknown !== undefined) throw new SvrgError('usage', `\`${unknown}\` is unknown: the terms are ${listed}`);
  for (const name of names) {
    const value = terms[name];
    const mayBeZero = name === 'initialError';
    if (typeof value !== 'number' || !Number.isFinite(value) || value < 0 || (value === 0 && !mayBeZero))
      throw refusal(name, `a finite number ${mayBeZero ? 'of at least' : 'above'} 0`, value);
  }
  return terms;
}

function refusal(name: string, wanted: string, value: unknown): SvrgError {
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return new SvrgError('usage', `\`${name}\` must be ${wanted}, but is ${shown}`);
}
