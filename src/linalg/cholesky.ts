/**
 * Cholesky's method for a positive semidefinite A, given by its lower triangle, row-major, which it overwrites. A
 * variable whose pivot falls below `tolerance` times its diagonal depends on earlier ones, and is left at zero.
 */
export class Cholesky {
  #rows = 0;

  constructor(
    private readonly A: Float64Array,
    private readonly size: number,
    private readonly tolerance: number,
  ) {}

  /** Factors up to `count` more rows, and says whether all are done. */
  factor(count = Infinity): boolean {
    const { A, size } = this;
    for (const end = Math.min(this.#rows + count, size); this.#rows < end; this.#rows++) {
      const row = this.#rows * size;
      for (let j = 0, other = 0; j <= this.#rows; j++, other += size) {
        const sum = A[row + j] - partialDot(A, row, other, j);
        if (other < row) A[row + j] = sum / A[other + j];
        else A[row + j] = sum > this.tolerance * A[row + j] ? Math.sqrt(sum) : Infinity;
      }
    }
    return this.#rows === size;
  }

  solve(b: Float64Array): Float64Array {
    return this.solveUpper(this.solveLower(b));
  }

  /** L⁻¹b, where A = LLᵀ. */
  solveLower(b: Float64Array): Float64Array {
    const { A, size } = this;
    this.factor();
    const x = b.slice();
    for (let i = 0; i < size; i++) {
      let sum = x[i];
      for (let k = 0; k < i; k++) sum -= A[i * size + k] * x[k];
      x[i] = sum / A[i * size + i];
    }
    return x;
  }

  /** L⁻ᵀx, in place. */
  solveUpper(x: Float64Array): Float64Array {
    const { A, size } = this;
    for (let i = size - 1; i >= 0; i--) {
      const solved = x[i] / A[i * size + i];
      x[i] = solved;
      for (let k = 0; k < i; k++) x[k] -= A[i * size + k] * solved;
    }
    return x;
  }

  /** Takes a variable out of the factored system, as if it were held at zero, in O(size²). */
  remove(variable: number): void {
    const { A, size } = this;
    const spill = new Float64Array(size);
    A.fill(0, variable * size, variable * size + variable);
    A[variable * (size + 1)] = Infinity;
    for (let i = variable + 1; i < size; i++) {
      spill[i] = A[i * size + variable];
      A[i * size + variable] = 0;
    }
    // Rotations fold the variable's column into the rows below it.
    for (let k = variable + 1; k < size; k++) {
      const pivot = A[k * (size + 1)];
      if (pivot === Infinity || spill[k] === 0) continue;
      const length = Math.sqrt(pivot * pivot + spill[k] * spill[k]);
      const [cos, sin] = [pivot / length, spill[k] / length];
      A[k * (size + 1)] = length;
      for (let i = k + 1; i < size; i++) {
        const below = A[i * size + k];
        A[i * size + k] = cos * below + sin * spill[i];
        spill[i] = cos * spill[i] - sin * below;
      }
    }
  }
}

function partialDot(A: Float64Array, first: number, second: number, length: number): number {
  let [even, odd, k] = [0, 0, 0];
  for (; k + 1 < length; k += 2) {
    even += A[first + k] * A[second + k];
    odd += A[first + k + 1] * A[second + k + 1];
  }
  return even + odd + (k < length ? A[first + k] * A[second + k] : 0);
}
