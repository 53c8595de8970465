import type { ConstraintRows } from './regularizers/constraint-rows.js';

/** A diagonal metric: a positive number for each variable, or one for all. A step size η is the metric 1/η. */
export type Metric = Float64Array | number;

/**
 * A convex penalty or constraint r(w) on the weights. A constraint is a regularizer whose prox is a projection.
 *
 * The variables are laid out feature by feature: the weight of feature j for output c is `w[j * outputs + c]`.
 * Only the first two members are required. Each of the others buys a certificate or speed.
 */
export interface Regularizer {
  /** r(w) at a feasible point, so 0 for a pure constraint. */
  value(w: Float64Array): number;

  /** Replaces w by argmin r(x) + ½ Σ metricⱼ (xⱼ − wⱼ)². Zeros and bounds come out exact. */
  prox(w: Float64Array, metric: Metric): void;

  /** Set if `prox` needs the same metric for every variable. */
  readonly isotropic?: boolean;

  /** Present where a dual point is cheap. Without it the gap is null, unless an l2 penalty provides one. */
  readonly dual?: DualSupport;

  /** Present where most variables come to rest at zero or on a bound. */
  readonly workingSets?: WorkingSetSupport;

  /** Present where r splits by coordinate, but for at most one budget. Kernels run these without calling `prox`. */
  readonly coordinates?: CoordinateForm;

  /** Present where r is a polyhedron given by its rows. */
  readonly constraints?: ConstraintRows;

  /** Present where r has linear constraints: r without them, and their price by the multipliers of the latest prox. */
  relax?(): Relaxation;

  /** Present where r is an l1 penalty on a polyhedron: its part in an orthant at w, where r has this slope. */
  orthantAt?(w: Float64Array, gradient: Float64Array): { constraints: ConstraintRows; slope: Float64Array };

  /** The piece on which a result of `prox` lies. With it, an ill-conditioned Newton step is solved exactly. */
  pieceAt?(w: Float64Array): Piece;
}

/** For multipliers μ ≥ 0 of the rows Cw ≤ b, r(w) ≥ rest(w) + force·w − cost, where force = Cᵀμ and cost = μ·b. */
export interface Relaxation {
  readonly rest: Regularizer;
  readonly force: Float64Array;
  readonly cost: number;
}

/** A set of points, near one of them, on which a regularizer is smooth. */
export interface Piece {
  /** Variables with the same leader move together, each times its sign. One that is at rest has the leader −1. */
  readonly leaders: Int32Array;
  readonly signs: Float64Array;
  /** The regularizer's gradient along the piece. */
  readonly slope: Float64Array;
  /** If given, a move along the piece is at right angles to this. */
  readonly normal?: Float64Array;
  /** The regularizer's second derivative in two variables, if it has any. */
  curvature?(first: number, second: number): number;
}

export interface DualSupport {
  /**
   * The least t ≥ 0 that puts u/t in the domain of the conjugate: ‖u‖∞/λ for the l1 penalty, 0 for a bounded set,
   * Infinity if there is none. Given a point, it may take the bounds that this has not reached for absent.
   */
  gauge(u: Float64Array, at?: Float64Array): number;

  /** Set if it does. A far bound keeps the conjugate finite, but so large that a smaller u proves more. */
  readonly hasBounds?: boolean;

  /** r*(u) = sup u·w − r(w), for a u whose gauge is at most 1: 0 for a norm, the support function for a set. */
  conjugate(u: Float64Array): number;
}

export interface WorkingSetSupport {
  /** Each variable's group, if a part of a group may stay at rest where the whole would move. */
  readonly groupIds?: Int32Array;

  /**
   * Writes how hard the gradient of the smooth part pulls each variable from its rest, in the gradient's units:
   * |gⱼ| − λ for the l1 penalty. Negative means that the variable stays. One that is not at rest gets Infinity.
   */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void;

  /** The same regularizer on `variables` (ascending), with the rest, all at rest, held as they are in w. */
  restrict(variables: Int32Array, w: Float64Array): Regularizer;
}

/** One number for each variable, or one for all. */
export type PerVariable = Float64Array | number;

/** r(w) = Σ l1ⱼ |wⱼ| on lower ≤ w ≤ upper, within the budget if there is one. */
export interface CoordinateForm {
  readonly l1: PerVariable;
  readonly lower: PerVariable;
  readonly upper: PerVariable;
  readonly budget?: Budget;
}

/** `norm`: Σ costⱼ |wⱼ| ≤ total, with costs of at least zero. `sum`: Σ costⱼ wⱼ = total. */
export interface Budget {
  readonly kind: 'norm' | 'sum';
  readonly cost: PerVariable;
  readonly total: number;
}

export function valueAt(values: PerVariable, variable: number): number {
  // Without the unary plus, V8 boxes every number that this reads from an array.
  return typeof values === 'number' ? +values : values[variable];
}

/** Raises a metric, in place, to one that the regularizer's prox takes. */
export function fitMetric({ isotropic }: Regularizer, metric: Float64Array): Float64Array {
  return isotropic ? metric.fill(metric.reduce((largest, value) => Math.max(largest, value), 0)) : metric;
}
