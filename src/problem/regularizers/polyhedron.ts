import { SvrgError } from '../../errors.js';
import { type CoordinateForm, type Metric, type Regularizer, type Relaxation, valueAt } from '../regularizer.js';
import { ConstraintRows, type RowList, readRows } from './constraint-rows.js';
import { DualActiveSet, largestMagnitude, type Outcome } from './dual-active-set.js';
import { impliedBounds } from './implied-bounds.js';
import { some } from './per-variable.js';
import { separable } from './separable.js';
import { SplitL1 } from './split-l1.js';

/**
 * Cw ≤ b and Aeq·w = beq; within bounds, on a simplex and under an l1 penalty if they are given. Throws if that is
 * malformed or empty.
 */
export function polyhedron(
  json: unknown,
  variables: number,
  { l1 = 0, lower = -Infinity, upper = Infinity, simplex }: Partial<CoordinateForm> & { simplex?: number } = {},
): Regularizer {
  const rows = readRows(json, variables);
  for (let j = 0; j < variables; j++) {
    const isOfSimplex = simplex !== undefined && valueAt(lower, j) < 0;
    for (const [label, sign, bound] of [
      isOfSimplex ? [`w[${j}] ≥ 0`, -1, 0] : [`lower[${j}]`, -1, valueAt(lower, j)],
      [`upper[${j}]`, 1, valueAt(upper, j)],
    ] as [string, number, number][])
      if (Number.isFinite(bound)) rows.inequalities.push({ entries: [[j, sign]], bound: sign * bound, label });
  }
  if (simplex !== undefined)
    rows.equalities.push({
      entries: Array.from({ length: variables }, (_, j) => [j, 1]),
      bound: simplex,
      label: 'simplex',
    });
  let rest: Regularizer | undefined;
  const restOf = () => (rest ??= separable({ l1, ...impliedBounds(rows, variables) }));
  const of = (list: RowList, size: number) => new Polyhedron(new ConstraintRows(list, size), restOf);
  return some(l1, (value) => value > 0) ? new SplitL1(rows, variables, { l1, lower, upper }, of) : of(rows, variables);
}

/**
 * If rounding defeats a projection, it is tried again, cold and lenient, with each of these in turn as a floor on the
 * metric, relative to its largest entry. The first changes nothing. The others give up some accuracy in the variables
 * that the metric all but ignores, and never feasibility.
 */
const METRIC_FLOORS = [0, 1e-18, 1e-14, 1e-10, 1e-5, 1];

/** Rounding builds up in the factorization as rows leave it. */
const REMOVALS_PER_FACTORIZATION = 10_000;

/** Beyond this, a squared distance overflows. */
const OVERFLOW = 1e150;

/** A set with no interior can be empty by rounding alone. It is given this much room before it is refused. */
const SLACK = 2e-10;

const MAX_ROWS_NAMED = 12;

class Polyhedron implements Regularizer {
  readonly #rows: ConstraintRows;
  readonly #method: DualActiveSet;
  readonly #projection: Float64Array;
  /** The metric of the factorization, scaled to a largest entry of 1. A common factor does not change a projection. */
  readonly #metric: Float64Array;
  /** A point of the set. */
  readonly #anchor: Float64Array;
  /** What the latest metric was divided by. */
  #unit = 1;

  /** `restOf` gives what is left without the rows: any l1 penalty, within the bounds that they imply. */
  constructor(
    rows: ConstraintRows,
    private readonly restOf: () => Regularizer,
  ) {
    this.#rows = rows;
    this.#method = new DualActiveSet(rows);
    this.#projection = new Float64Array(rows.variables);
    this.#metric = new Float64Array(rows.variables);
    const origin = new Float64Array(rows.variables);
    let outcome = this.#attempt(origin, 1, 0, true);
    if (outcome !== 'done') {
      rows.loosen(SLACK);
      this.#method.active.clear();
      outcome = this.#attempt(origin, 1, 0, true);
    }
    if (outcome === 'conflict') throw this.#emptySet();
    if (outcome === 'stuck') throw illConditioned();
    this.#anchor = this.#projection.slice();
  }

  get constraints(): ConstraintRows {
    return this.#rows;
  }

  value(): number {
    return 0;
  }

  prox(w: Float64Array, metric: Metric): void {
    // A solver that has diverged gets no point back that it could mistake for progress.
    if (!(largestMagnitude(w) < OVERFLOW)) {
      w.fill(Number.NaN);
      return;
    }
    let outcome = this.#attempt(w, metric, 0, false);
    for (let k = 0; outcome !== 'done' || this.#overshoots(w); k++) {
      if (k === METRIC_FLOORS.length) throw illConditioned();
      this.#method.active.clear();
      outcome = this.#attempt(w, metric, METRIC_FLOORS[k], true);
    }
    w.set(this.#projection);
  }

  relax(): Relaxation {
    const rows = this.#rows;
    const { indices, multipliers, size } = this.#method.active;
    const force = new Float64Array(rows.variables);
    let cost = 0;
    for (const [i, row] of indices.subarray(0, size).entries()) {
      if (rows.isBound(row) || (row >= rows.equalities && multipliers[i] < 0)) continue;
      rows.addTo(force, row, this.#unit * multipliers[i]);
      cost += this.#unit * multipliers[i] * rows.bounds[row];
    }
    return { rest: this.restOf(), force, cost };
  }

  #attempt(w: Float64Array, metric: Metric, floor: number, isLenient: boolean): Outcome {
    const { active } = this.#method;
    const known = this.#metric;
    let largest = 0;
    for (let j = 0; j < w.length; j++) largest = Math.max(largest, valueAt(metric, j));
    this.#unit = largest;
    let isStale = active.removals > REMOVALS_PER_FACTORIZATION;
    for (let j = 0; j < w.length; j++) {
      const entry = Math.max(valueAt(metric, j) / largest, floor);
      if (Math.abs(entry - known[j]) <= 8 * Number.EPSILON * entry) continue;
      known[j] = entry;
      active.stretch[j] = 1 / Math.sqrt(entry);
      isStale = true;
    }
    if (isStale) active.refactorize();
    const outcome = this.#method.project(w, this.#projection, isLenient);
    return outcome === 'done' && !Number.isFinite(largestMagnitude(this.#projection)) ? 'stuck' : outcome;
  }

  /** Rounding can make nearly parallel rows meet far away, but no projection is much farther than a known point. */
  #overshoots(w: Float64Array): boolean {
    let excess = 0;
    for (let j = 0; j < w.length; j++) {
      const allowed = 2 * (Math.abs(w[j]) + Math.abs(this.#anchor[j])) + 1e-6;
      excess += this.#metric[j] * ((w[j] - this.#projection[j]) ** 2 - allowed ** 2);
    }
    return excess > 0;
  }

  #emptySet(): SvrgError {
    const labels = this.#method.conflict.map((row) => this.#rows.label(row));
    const unnamed = labels.length - MAX_ROWS_NAMED;
    const named = labels.slice(0, MAX_ROWS_NAMED).join(', ') + (unnamed > 0 ? ` and ${unnamed} more` : '');
    const rows = labels.length === 1 ? `row ${named}` : `rows ${named} together`;
    return new SvrgError('no-solution', `\`polyhedron\` is empty: no weights satisfy ${rows}.`);
  }
}

function illConditioned(): SvrgError {
  return new SvrgError(
    'input',
    '`polyhedron` has rows so close to dependent that float64 cannot project on them. Remove or rescale those rows.',
  );
}
