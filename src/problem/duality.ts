// Weak duality. For any u, one value a margin, whose weighted sum is zero if there is an intercept, and with
// g = Xᵀ(shares ∘ u):      F* ≥ −Σ sharesᵢ loss*(uᵢ) − P*(−g).
// The loss's derivatives at the optimum make this an equality. Those near it must be scaled to keep P* finite.
import { scratch } from '../linalg/scratch.js';
import { addScaled, dot, scaleInto } from '../linalg/vector.js';
import type { Penalty } from './penalty.js';

/** A fraction of a dual point, and P*(−scale · g). */
export interface DualScaling {
  scale: number;
  conjugate: number;
}

function dualArgument({ linear }: Penalty, gradient: Float64Array, scale: number): Float64Array {
  const u = scaleInto(scratch(gradient.length), gradient, -scale);
  return linear ? addScaled(u, linear, -1) : u;
}

/** With l2 the conjugate is finite everywhere, and one prox finds its maximizer. */
function scalingWithL2(penalty: Penalty, gradient: Float64Array): DualScaling {
  const x = scratch(gradient.length).fill(0);
  penalty.prox(x, 0, gradient);
  return { scale: 1, conjugate: -dot(gradient, x) - penalty.value(x) };
}

/** Leaves out l2, which can only lower the conjugate. */
function scalingIntoDomain(penalty: Penalty, gradient: Float64Array, at?: Float64Array): DualScaling | undefined {
  const { dual } = penalty.regularizer;
  if (!dual) return undefined;
  const u = dualArgument(penalty, gradient, 1);
  const outer = dual.gauge(u, at);
  if (outer <= 1) return { scale: 1, conjugate: dual.conjugate(u) };
  const inner = penalty.linear ? dual.gauge(dualArgument(penalty, gradient, 0), at) : 0;
  if (!(inner < 1 && outer < Infinity)) return undefined;
  // The gauge is convex, so it is at most 1 where the chord from `inner` to `outer` is.
  const scale = (1 - inner) / (outer - inner);
  return { scale, conjugate: dual.conjugate(dualArgument(penalty, gradient, scale)) };
}

/**
 * The scaling that promises the least gap at w, if there is any, and the gap that it promises. That takes no pass over
 * the rows: the penalty's share is exact, and the loss's, of second order in 1 − scale, is estimated from its value.
 */
export function bestScaling(
  penalty: Penalty,
  w: Float64Array,
  gradient: Float64Array,
  loss: number,
): (DualScaling & { estimate: number }) | undefined {
  if (!penalty.hasDual) return undefined;
  const value = penalty.value(w);
  const pairing = dot(gradient, w);
  const withL2 = penalty.isStronglyConvex ? scalingWithL2(penalty, gradient) : undefined;
  const near = penalty.regularizer.dual?.hasBounds && !withL2 ? scalingIntoDomain(penalty, gradient, w) : undefined;
  return [scalingIntoDomain(penalty, gradient), near, withL2]
    .filter((scaling) => scaling !== undefined)
    .map(({ scale, conjugate }) => {
      const estimate = Math.max(value + conjugate + scale * pairing, 0) + (1 - scale) ** 2 * loss;
      return { scale, conjugate, estimate };
    })
    .filter(({ estimate }) => estimate < Infinity)
    .sort((a, b) => a.estimate - b.estimate)[0];
}
