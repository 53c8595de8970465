/**
 * Solves Ax = b by Cholesky's method, for a small positive semidefinite A given by its lower triangle, row-major. A
 * variable that depends on earlier ones is left at zero. Overwrites A.
 */
export function solveSmallSystem(A: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  const x = b.slice();
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j <= i; j++) {
      let sum = A[row + j];
      for (let k = 0; k < j; k++) sum -= A[row + k] * A[j * size + k];
      if (j < i) A[row + j] = sum / A[j * size + j];
      else A[row + i] = sum > 1e-10 * A[row + i] ? Math.sqrt(sum) : Infinity;
    }
    for (let k = 0; k < i; k++) x[i] -= A[row + k] * x[k];
    x[i] /= A[row + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= A[k * size + i] * x[k];
    x[i] /= A[i * size + i];
  }
  return x;
}
