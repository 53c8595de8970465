import {
  type DualSupport,
  type Metric,
  type PerVariable,
  type Piece,
  type Regularizer,
  valueAt,
  type WorkingSetSupport,
} from '../regularizer.js';
import { Groups } from './groups.js';
import { separable } from './separable.js';

/** λ Σ factor_g ‖w_g‖∞. `groups` gives each variable an id from 0 to G − 1. */
export function l1InfPenalty(lambda: number, groups: Int32Array, factors: PerVariable = 1): Regularizer {
  return new L1InfPenalty(lambda, new Groups(groups, factors));
}

class L1InfPenalty implements Regularizer {
  readonly dual?: DualSupport;
  readonly workingSets?: WorkingSetSupport;
  readonly #lambda: number;
  readonly #groups: Groups;
  readonly #caps: Float64Array;

  constructor(lambda: number, groups: Groups) {
    this.#lambda = lambda;
    this.#groups = groups;
    this.#caps = new Float64Array(groups.count);
    const { factors } = groups;
    const l1 = typeof factors === 'number' ? lambda * factors : factors.map((factor) => lambda * factor);
    const { dual, workingSets } = separable({ l1, lower: -Infinity, upper: Infinity });
    this.dual = dual && { gauge: (u) => dual.gauge(groups.sums(u)), conjugate: () => 0 };
    this.workingSets = workingSets && {
      groupIds: groups.ids,
      pull: (w, gradient, out) => groups.pull(workingSets, w, gradient, out),
      restrict: (variables) => new L1InfPenalty(lambda, groups.restrict(variables)),
    };
  }

  value(w: Float64Array): number {
    return this.#lambda * this.#groups.norm(w);
  }

  pieceAt(w: Float64Array): Piece {
    const piece = this.#groups.pieceAt(w);
    return { ...piece, slope: piece.slope.map((value) => this.#lambda * value) };
  }

  prox(w: Float64Array, metric: Metric): void {
    const groups = this.#groups;
    for (let g = 0; g < groups.count; g++) {
      const cap = groups.findCap(g, w, metric, this.#lambda * valueAt(groups.factors, g));
      this.#caps[g] = cap ? Math.max(cap.pivot - cap.offset, 0) : 0;
    }
    groups.clip(w, this.#caps);
  }
}
