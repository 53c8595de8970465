import { Penalty } from '../../problem/penalty.js';
import type { Regularizer } from '../../problem/regularizer.js';
import { l1Ball } from '../../problem/regularizers/l1-ball.js';
import { l1InfBall } from '../../problem/regularizers/l1-inf-ball.js';
import { l1InfPenalty } from '../../problem/regularizers/l1-inf-penalty.js';
import { polyhedron } from '../../problem/regularizers/polyhedron.js';
import { separable } from '../../problem/regularizers/separable.js';
import { simplex } from '../../problem/regularizers/simplex.js';
import { userProx } from '../../problem/regularizers/user-prox.js';
import type { FeatureTerms } from './feature-options.js';
import type { ProblemOptions } from './options.js';

function regularizerOf(options: ProblemOptions, terms: FeatureTerms): Regularizer {
  const { variables, lower, upper, factors, groups } = terms;
  const { l1 = 0 } = options;
  if (options.prox) return userProx(options.prox, options.proxValue);
  if (options.polyhedron) return polyhedron(options.polyhedron, variables);
  if (options.simplex !== undefined) return simplex(options.simplex);
  if (options.l1Ball !== undefined) return l1Ball(options.l1Ball, factors);
  if (groups && options.l1InfBall !== undefined) return l1InfBall(options.l1InfBall, groups.ids, groups.factors);
  if (groups && options.l1Inf) return l1InfPenalty(options.l1Inf, groups.ids, groups.factors);
  return separable({ l1: typeof factors === 'number' ? l1 * factors : factors.map((it) => l1 * it), lower, upper });
}

/** The penalty that checked options describe. */
export function penaltyOf(options: ProblemOptions, terms: FeatureTerms): Penalty {
  return new Penalty(regularizerOf(options, terms), options.l2, terms.linear);
}
