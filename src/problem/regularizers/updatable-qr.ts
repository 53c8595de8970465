/** A dense vector that is zero outside start ≤ j < end. Work on rows that are narrow stays in proportion. */
export class SpanVector {
  readonly values: Float64Array;
  start = 0;
  end = 0;

  constructor(length: number) {
    this.values = new Float64Array(length);
  }

  /** Shrinks the span to the nonzeros, after `values` was written directly. */
  fitSpan(): void {
    const { values } = this;
    let start = 0;
    let end = values.length;
    while (start < end && values[start] === 0) start++;
    while (start < end && values[end - 1] === 0) end--;
    this.start = start;
    this.end = end;
  }

  dot(other: SpanVector): number {
    const a = this.values;
    const b = other.values;
    const end = Math.min(this.end, other.end);
    let sum = 0;
    for (let j = Math.max(this.start, other.start); j < end; j++) sum += a[j] * b[j];
    return sum;
  }

  /** this += factor · other. */
  add(other: SpanVector, factor: number): void {
    if (factor === 0) return;
    const a = this.values;
    const b = other.values;
    for (let j = other.start, end = other.end; j < end; j++) a[j] += factor * b[j];
    this.start = Math.min(this.start, other.start);
    this.end = Math.max(this.end, other.end);
  }
}

/** A thin QR factorization whose columns come and go. Storage grows with the most columns it has held. */
export class UpdatableQr {
  size = 0;
  readonly #length: number;
  readonly #capacity: number;
  /** Both factors by column. */
  readonly #q: SpanVector[] = [];
  readonly #r: Float64Array[] = [];

  constructor(length: number, capacity: number) {
    this.#length = length;
    this.#capacity = capacity;
  }

  /** Takes from v its part in the span of Q, and adds that part's coordinates to `coordinates`. */
  orthogonalize(v: SpanVector, coordinates: Float64Array): void {
    for (let i = 0; i < this.size; i++) {
      const along = v.dot(this.#q[i]);
      v.add(this.#q[i], -along);
      coordinates[i] += along;
    }
  }

  /** out = Q y. */
  combine(y: Float64Array, out: SpanVector): void {
    out.values.fill(0);
    out.start = this.#length;
    out.end = 0;
    for (let i = 0; i < this.size; i++) out.add(this.#q[i], y[i]);
  }

  /** y ← R⁻¹ y. */
  solve(y: Float64Array): void {
    for (let i = this.size - 1; i >= 0; i--) {
      const column = this.#r[i];
      const value = y[i] / column[i];
      y[i] = value;
      if (value !== 0) for (let k = 0; k < i; k++) y[k] -= value * column[k];
    }
  }

  /** y ← R⁻ᵀ y. */
  solveTransposed(y: Float64Array): void {
    for (let i = 0; i < this.size; i++) {
      const column = this.#r[i];
      let value = y[i];
      for (let k = 0; k < i; k++) value -= column[k] * y[k];
      y[i] = value / column[i];
    }
  }

  /** Appends the column Q · coordinates + remainder, where the remainder is orthogonal to Q. */
  append(coordinates: Float64Array, remainder: SpanVector): void {
    const at = this.size++;
    if (at === this.#q.length) {
      this.#q.push(new SpanVector(this.#length));
      this.#r.push(new Float64Array(this.#capacity));
    }
    const norm = Math.sqrt(remainder.dot(remainder));
    const q = this.#q[at];
    for (let j = 0; j < this.#length; j++) q.values[j] = remainder.values[j] / norm;
    q.fitSpan();
    for (let i = 0; i < at; i++) this.#r[at][i] = coordinates[i];
    this.#r[at][at] = norm;
  }

  /** Removes a column, and makes R triangular again by Givens rotations. */
  remove(at: number): void {
    const r = this.#r;
    const size = --this.size;
    const spare = r[at];
    for (let i = at; i < size; i++) r[i] = r[i + 1];
    r[size] = spare;
    for (let i = at; i < size; i++) {
      const norm = Math.sqrt(r[i][i] ** 2 + r[i][i + 1] ** 2);
      const isSwap = r[i][i] === 0;
      const cos = r[i][i] / norm;
      const sin = isSwap ? 1 : r[i][i + 1] / norm;
      // The reflecting form, so that a zero cosine is a plain exchange and leaves the spans narrow.
      for (let k = i; k < size; k++) {
        const column = r[k];
        const top = column[i];
        column[i] = cos * top + sin * column[i + 1];
        column[i + 1] = sin * top - cos * column[i + 1];
      }
      const first = this.#q[i];
      const second = this.#q[i + 1];
      if (isSwap) {
        this.#q[i] = second;
        this.#q[i + 1] = first;
        continue;
      }
      const start = Math.min(first.start, second.start);
      const end = Math.max(first.end, second.end);
      const a = first.values;
      const b = second.values;
      for (let j = start; j < end; j++) {
        const top = a[j];
        a[j] = cos * top + sin * b[j];
        b[j] = sin * top - cos * b[j];
      }
      first.start = second.start = start;
      first.end = second.end = end;
    }
  }
}
