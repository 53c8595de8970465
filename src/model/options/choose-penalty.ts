import { Penalty } from '../../problem/penalty.js';
import type { Regularizer } from '../../problem/regularizer.js';
import { boundedBall } from '../../problem/regularizers/bounded-ball.js';
import { boundedGroupLasso } from '../../problem/regularizers/bounded-group-lasso.js';
import { boundedL1Inf } from '../../problem/regularizers/bounded-l1-inf.js';
import { groupLasso } from '../../problem/regularizers/group-lasso.js';
import { l1Ball } from '../../problem/regularizers/l1-ball.js';
import { l1InfBall } from '../../problem/regularizers/l1-inf-ball.js';
import { l1InfPenalty } from '../../problem/regularizers/l1-inf-penalty.js';
import { polyhedron } from '../../problem/regularizers/polyhedron.js';
import { separable } from '../../problem/regularizers/separable.js';
import { boundedSimplex, simplex } from '../../problem/regularizers/simplex.js';
import { userProx } from '../../problem/regularizers/user-prox.js';
import type { FeatureTerms } from './feature-options.js';
import type { ProblemOptions } from './options.js';

/** The term that ties the weights together, if there is one, within the bounds. */
function withinBounds(options: ProblemOptions, terms: FeatureTerms): Regularizer | undefined {
  const { l1 = 0, l1L2, l1Inf: lambda, l1InfBall: radius } = options;
  const { variables, factors, groups } = terms;
  if (options.simplex !== undefined) return boundedSimplex(options.simplex, variables, terms);
  if (options.l1Ball !== undefined) return boundedBall(options.l1Ball, factors, terms, variables);
  if (groups && radius !== undefined) return boundedL1Inf({ radius }, groups.ids, groups.factors, terms);
  if (groups && lambda) return boundedL1Inf({ lambda }, groups.ids, groups.factors, terms);
  return groups && l1L2 ? boundedGroupLasso(l1L2, l1, groups.ids, groups.factors, terms) : undefined;
}

function regularizerOf(options: ProblemOptions, terms: FeatureTerms): Regularizer {
  const { variables, lower, upper, factors, groups } = terms;
  const { l1 = 0 } = options;
  const form = { l1: typeof factors === 'number' ? l1 * factors : factors.map((it) => l1 * it), lower, upper };
  if (options.prox) return userProx(options.prox, options.proxValue);
  if (terms.polyhedron) return polyhedron(terms.polyhedron, variables, { ...form, simplex: options.simplex });
  if (lower !== -Infinity || upper !== Infinity) return withinBounds(options, terms) ?? separable(form);
  if (options.simplex !== undefined) return simplex(options.simplex);
  if (options.l1Ball !== undefined) return l1Ball(options.l1Ball, factors);
  if (groups && options.l1InfBall !== undefined) return l1InfBall(options.l1InfBall, groups.ids, groups.factors);
  if (groups && options.l1Inf) return l1InfPenalty(options.l1Inf, groups.ids, groups.factors);
  if (groups && options.l1L2) return groupLasso(options.l1L2, l1, groups.ids, groups.factors);
  return separable(form);
}

/** The penalty that checked options describe. One that differs from `like` only in `l2` shares its regularizer. */
export function penaltyOf(options: ProblemOptions, terms: FeatureTerms, like?: Penalty): Penalty {
  return withSmoothTerms(like?.regularizer ?? regularizerOf(options, terms), options, terms);
}

/** Adds the l2 and linear terms. A factor that all features share becomes part of the level. */
export function withSmoothTerms(
  regularizer: Regularizer,
  { l2 = 0 }: ProblemOptions,
  { linear, l2Factors }: FeatureTerms,
): Penalty {
  return typeof l2Factors === 'number'
    ? new Penalty(regularizer, l2 * l2Factors, linear)
    : new Penalty(regularizer, l2, linear, l2Factors);
}
