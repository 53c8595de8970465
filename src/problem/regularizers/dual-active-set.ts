import { ActiveRows } from './active-rows.js';
import type { ConstraintRows } from './constraint-rows.js';

/** `conflict`: the rows contradict one another. `stuck`: rounding has defeated the method. */
export type Outcome = 'done' | 'conflict' | 'stuck';

/** A residual below this, relative to its terms, is rounding. */
const ROUNDING = 8 * Number.EPSILON;

/** Rows that contradict one another by less than this are taken to agree. */
const CONTRADICTION = 2e-10;

/** Relative to the point, the most that a row which is not active may drift by the rounding in those that are. */
const DRIFT = 1e-12;

/** A dependent row's shares below this, relative to the largest, are zeros spoilt by rounding. */
const NEGLIGIBLE_SHARE = 1e-12;

/** Each refinement must halve the error, and most gain ten digits or more. */
const MAX_REFINEMENTS = 100;

const MAX_STARTS = 3;

/**
 * Projection on a polyhedron by the dual method of Goldfarb and Idnani (1983). The point is always the projection on
 * the active rows, with multipliers of the right sign, and violated rows join one by one. The active rows of one call
 * start the next.
 */
export class DualActiveSet {
  readonly active: ActiveRows;
  /** After a `conflict`, the rows that take part in it. */
  conflict: number[] = [];
  readonly #rows: ConstraintRows;
  readonly #residuals: Float64Array;
  readonly #violated: Int32Array;
  /** Rows that the active ones imply, and that only rounding shows as violated. */
  readonly #implied: Uint8Array;
  /** Keeps the tolerance from vanishing where a row's terms all do, as at the apex of a cone. */
  #leastMagnitude = Number.NaN;
  /** Whether the steps since the latest start met dependent rows or heavy cancellation. */
  #isRough = false;
  #isLenient = false;

  constructor(rows: ConstraintRows) {
    this.#rows = rows;
    this.active = new ActiveRows(rows);
    this.#residuals = new Float64Array(this.active.indices.length);
    this.#violated = new Int32Array(rows.count);
    this.#implied = new Uint8Array(rows.count);
  }

  /**
   * Writes the projection of the finite point w to x. A lenient run lets slight violations be, which keeps nearly
   * parallel rows from becoming active together.
   */
  project(w: Float64Array, x: Float64Array, isLenient: boolean): Outcome {
    this.#isLenient = isLenient;
    const largest = largestMagnitude(w);
    this.#leastMagnitude = largest > 0 ? Math.min(largest, 1) : 1;
    // Multipliers that were carried through many steps may have lost their signs, and a new start computes them afresh.
    for (let start = 1; ; start++) {
      do {
        x.set(w);
        this.active.multipliers.fill(0);
        if (!this.#refine(x)) return 'stuck';
      } while (this.#releaseNegative());
      this.#isRough = false;
      const outcome = this.#enforceAll(x);
      if (outcome === 'done') this.#snapToBounds(x);
      const isSound = outcome === 'done' && this.#impliedRowsHold(x);
      if (isSound && (!this.#isRough || start === MAX_STARTS)) return 'done';
      if (start === MAX_STARTS) return outcome === 'done' ? 'stuck' : outcome;
    }
  }

  #enforceAll(x: Float64Array): Outcome {
    const rows = this.#rows;
    const violated = this.#violated;
    this.#implied.fill(0);
    // A scan of all rows lists the violated ones, and the worst of the list is enforced until none is left.
    for (let budget = 1000 + 50 * rows.count; ; ) {
      let count = 0;
      for (let row = 0; row < rows.count; row++) if (this.#violation(row, x) > 0) violated[count++] = row;
      if (count === 0) return 'done';
      while (count > 0) {
        let kept = 0;
        let worst = 0;
        let worstRow = -1;
        for (let k = 0; k < count; k++) {
          const violation = this.#violation(violated[k], x);
          if (violation > worst) {
            worst = violation;
            worstRow = violated[k];
          }
          if (violation > 0) violated[kept++] = violated[k];
        }
        count = kept;
        const outcome = count === 0 ? 'done' : budget-- > 0 ? this.#enforce(worstRow, x) : 'stuck';
        if (outcome !== 'done') return outcome;
      }
      if (!this.#refine(x)) return 'stuck';
    }
  }

  /** Ill-conditioned active rows can seem to imply a row that is in fact far from holding. */
  #impliedRowsHold(x: Float64Array): boolean {
    const rows = this.#rows;
    const drift = DRIFT * largestMagnitude(x);
    for (let row = 0; row < rows.count; row++) {
      if (!this.#implied[row]) continue;
      const residual = rows.residual(row, x);
      if ((row < rows.equalities ? Math.abs(residual) : residual) > Math.max(this.#leeway(row), drift)) return false;
    }
    return true;
  }

  /** CONTRADICTION, both as the user wrote the row and as it is stored. */
  #leeway(row: number): number {
    return CONTRADICTION / Math.max(this.#rows.scales[row], 1);
  }

  /** The largest violation that a dependent row may be left with. */
  #acceptable(row: number, x: Float64Array): number {
    return Math.max(this.#leeway(row), DRIFT * largestMagnitude(x));
  }

  #tolerance(row: number, x: Float64Array): number {
    return ROUNDING * (this.#rows.magnitude(row, x) + this.#leastMagnitude);
  }

  /** Zero unless the row needs enforcing. */
  #violation(row: number, x: Float64Array): number {
    if (this.active.isActive[row] || this.#implied[row]) return 0;
    const residual = this.#rows.residual(row, x);
    const violation = row < this.#rows.equalities ? Math.abs(residual) : residual;
    if (violation <= (this.#isLenient && !this.#rows.isBound(row) ? this.#leeway(row) : 0)) return 0;
    return violation > this.#tolerance(row, x) ? violation : 0;
  }

  /** Brings x on to the active rows by iterative refinement, and says whether it got there. */
  #refine(x: Float64Array): boolean {
    const { active } = this;
    let previous = Infinity;
    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      let error = 0;
      for (let i = 0; i < active.size; i++) {
        const row = active.indices[i];
        this.#residuals[i] = this.#rows.residual(row, x);
        const size = Math.abs(this.#residuals[i]);
        if (!(size <= error || size <= this.#tolerance(row, x))) error = size;
      }
      if (error === 0) return true;
      if (!(error < previous / 2) && round > 3)
        return error <= 64 * ROUNDING * (largestMagnitude(x) + this.#leastMagnitude);
      previous = error;
      if (round > 0) this.#isRough = true;
      active.cancel(x, this.#residuals);
    }
    return false;
  }

  /** Removes the inequalities whose multipliers are negative, and says whether there were any. */
  #releaseNegative(): boolean {
    const { active } = this;
    const { size } = active;
    for (let i = size - 1; i >= 0; i--) {
      if (active.indices[i] >= this.#rows.equalities && active.multipliers[i] < 0) active.remove(i);
    }
    return active.size < size;
  }

  /** Raises a violated row's multiplier until the row holds, releasing each inequality whose own falls to zero. */
  #enforce(row: number, x: Float64Array): Outcome {
    const rows = this.#rows;
    const { active } = this;
    const { shares, multipliers, indices } = active;
    const sign = Math.sign(rows.residual(row, x));
    for (let multiplier = 0; ; ) {
      const squaredLength = active.split(row);
      let negligible = 0;
      if (squaredLength === 0) {
        if (!this.#refine(x)) return 'stuck';
        const tolerance = Math.min(this.#inheritedTolerance(row, x), this.#acceptable(row, x));
        if (multiplier === 0 && sign * rows.residual(row, x) <= tolerance) {
          this.#implied[row] = 1;
          return 'done';
        }
        for (let i = 0; i < active.size; i++) negligible = Math.max(negligible, NEGLIGIBLE_SHARE * Math.abs(shares[i]));
      }

      const violation = Math.max(sign * rows.residual(row, x), 0);
      let step = squaredLength > 0 ? violation / squaredLength : Infinity;
      let blocking = -1;
      for (let i = 0; i < active.size; i++) {
        if (indices[i] < rows.equalities || !(sign * shares[i] > negligible)) continue;
        const limit = Math.max(multipliers[i], 0) / (sign * shares[i]);
        if (limit < step) {
          step = limit;
          blocking = i;
        }
      }
      if (!Number.isFinite(step)) {
        if (squaredLength !== 0 || !Number.isFinite(violation)) return 'stuck';
        return this.#judgeContradiction(row, x, violation, negligible);
      }

      if (squaredLength > 0) {
        active.retreat(x, sign * step);
        this.#implied.fill(0);
      }
      for (let i = 0; i < active.size; i++) multipliers[i] -= sign * step * shares[i];
      multiplier += sign * step;
      if (blocking < 0) {
        active.add(row, multiplier);
        return 'done';
      }
      if (squaredLength === 0) this.#isRough = true;
      active.remove(blocking);
    }
  }

  /** How far the rounding in the active rows can throw off a row that depends on them. */
  #inheritedTolerance(row: number, x: Float64Array): number {
    const { shares, indices, size } = this.active;
    let tolerance = this.#tolerance(row, x);
    for (let i = 0; i < size; i++) {
      if (shares[i] !== 0) tolerance += Math.abs(shares[i]) * this.#tolerance(indices[i], x);
    }
    return tolerance;
  }

  /** The row is a combination of active rows that cannot give way, which is Farkas's proof that the set is empty. */
  #judgeContradiction(row: number, x: Float64Array, violation: number, negligible: number): Outcome {
    if (violation <= this.#acceptable(row, x)) {
      this.#implied[row] = 1;
      return 'done';
    }
    if (violation <= this.#inheritedTolerance(row, x)) return 'stuck';
    const { shares, indices, size } = this.active;
    const others = indices.subarray(0, size).filter((_, i) => Math.abs(shares[i]) > negligible);
    this.conflict = [row, ...others].sort((a, b) => a - b);
    return 'conflict';
  }

  /** A bound can hold exactly. Adding zero turns −0 into 0. */
  #snapToBounds(x: Float64Array): void {
    const rows = this.#rows;
    for (let row = 0; row < rows.count; row++) {
      if (!rows.isBound(row)) continue;
      const at = rows.starts[row];
      if (this.active.isActive[row] || row < rows.equalities || rows.residual(row, x) > -this.#tolerance(row, x)) {
        x[rows.columns[at]] = rows.bounds[row] / rows.values[at] + 0;
      }
    }
  }
}

/** Not finite if an entry is not. */
export function largestMagnitude(x: Float64Array): number {
  let largest = 0;
  for (let j = 0; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]));
  return largest;
}
