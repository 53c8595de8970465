import type { ConstraintRows } from './constraint-rows.js';
import { SpanVector, UpdatableQr } from './updatable-qr.js';

/** A remainder below this share of its vector's squared length has lost too many digits to be trusted. */
const CANCELLATION = 1e-6;

/** What is left of a row is rounding if it is below this, relative to the rows taken from it. */
const DEPENDENCE = 64 * Number.EPSILON;

const MAX_REFINEMENTS = 6;

/**
 * Independent rows that are held as equalities, with their multipliers. Their normals are factorized in the
 * coordinates that make the metric Euclidean, where the normal of row a is a ∘ stretch.
 */
export class ActiveRows {
  /** 1 / √metric. */
  readonly stretch: Float64Array;
  readonly indices: Int32Array;
  readonly multipliers: Float64Array;
  readonly isActive: Uint8Array;
  /** After `split`: the row's normal is Σ shares[i] · (active normal i) + remainder. */
  readonly shares: Float64Array;
  readonly remainder: SpanVector;
  /** Since the factorization was last made afresh. */
  removals = 0;
  readonly #rows: ConstraintRows;
  readonly #qr: UpdatableQr;
  readonly #coordinates: Float64Array;
  readonly #correction: Float64Array;

  constructor(rows: ConstraintRows) {
    const capacity = Math.min(rows.count, rows.variables);
    this.#rows = rows;
    this.#qr = new UpdatableQr(rows.variables, capacity);
    this.stretch = new Float64Array(rows.variables);
    this.indices = new Int32Array(capacity);
    this.multipliers = new Float64Array(capacity);
    this.isActive = new Uint8Array(rows.count);
    this.shares = new Float64Array(capacity);
    this.remainder = new SpanVector(rows.variables);
    this.#coordinates = new Float64Array(capacity);
    this.#correction = new Float64Array(capacity);
  }

  get size(): number {
    return this.#qr.size;
  }

  clear(): void {
    this.#qr.size = 0;
    this.isActive.fill(0);
    this.removals = 0;
  }

  /** Factorizes the same rows again, as is needed when `stretch` changes. */
  refactorize(): void {
    const { size } = this;
    this.clear();
    for (let i = 0; i < size; i++) if (this.split(this.indices[i]) > 0) this.add(this.indices[i], 0);
  }

  /**
   * Sets `shares` and `remainder`, and returns the remainder's squared length: zero if the row depends on the active
   * ones. An uneven metric makes independent rows look parallel, so after heavy cancellation the remainder is formed
   * again from the rows as given, where rounding can be told from substance.
   */
  split(row: number): number {
    const { remainder, shares, stretch, size } = this;
    const { values } = remainder;
    const correction = this.#correction;
    shares.fill(0, 0, size);
    this.#coordinates.fill(0, 0, size);
    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      values.fill(0);
      this.#rows.addTo(values, row, 1);
      let rounding = 0;
      for (let i = 0; i < size; i++) {
        if (shares[i] === 0) continue;
        this.#rows.addTo(values, this.indices[i], -shares[i]);
        rounding += DEPENDENCE * Math.abs(shares[i]);
      }
      for (let j = 0; j < values.length; j++) values[j] = Math.abs(values[j]) > rounding ? values[j] * stretch[j] : 0;
      remainder.fitSpan();
      const before = remainder.dot(remainder);
      if (before === 0) return 0;

      correction.fill(0, 0, size);
      this.#qr.orthogonalize(remainder, correction);
      if (remainder.dot(remainder) < before / 2) this.#qr.orthogonalize(remainder, correction);
      for (let i = 0; i < size; i++) this.#coordinates[i] += correction[i];
      this.#qr.solve(correction);
      for (let i = 0; i < size; i++) shares[i] += correction[i];
      const after = remainder.dot(remainder);
      if (after > CANCELLATION * before && size < values.length) return after;
    }
    return 0;
  }

  /** Adds the row that was last split. */
  add(row: number, multiplier: number): void {
    this.indices[this.size] = row;
    this.multipliers[this.size] = multiplier;
    this.isActive[row] = 1;
    this.#qr.append(this.#coordinates, this.remainder);
  }

  remove(at: number): void {
    this.isActive[this.indices[at]] = 0;
    this.indices.copyWithin(at, at + 1, this.size);
    this.multipliers.copyWithin(at, at + 1, this.size);
    this.#qr.remove(at);
    this.removals++;
  }

  /** Moves x against the remainder of the latest split, which keeps the active rows' residuals as they are. */
  retreat(x: Float64Array, step: number): void {
    const { stretch } = this;
    const { values, start, end } = this.remainder;
    for (let j = start; j < end; j++) x[j] -= step * stretch[j] * values[j];
  }

  /** Makes the shortest move that cancels the active rows' `residuals`, which it overwrites. */
  cancel(x: Float64Array, residuals: Float64Array): void {
    this.#qr.solveTransposed(residuals);
    this.#qr.combine(residuals, this.remainder);
    this.retreat(x, 1);
    this.#qr.solve(residuals);
    for (let i = 0; i < this.size; i++) this.multipliers[i] += residuals[i];
  }
}
