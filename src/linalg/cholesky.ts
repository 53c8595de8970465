// Cholesky factors, by blocks and on all threads. assembly/cholesky.ts has the kernels.
import type { ArrayType, Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import type { Machine, Task } from '../compute/machine.js';

/** Columns that are finished between two meetings of the threads, and the rows that stay in the cache meanwhile. */
const BLOCK = { columns: 128, rows: 32 };
/** Below this many multiply-adds, a meeting costs more than a second thread gains. */
const LANE_WORK = 2 ** 20;

/** Row-major, in the arena. Its size is a multiple of 4. */
export interface Square<Entries extends Float32Array | Float64Array = Float32Array | Float64Array> {
  readonly entries: Entries;
  readonly size: number;
  readonly stride: number;
}

/** Zeros, for at least `size` variables. A stride of an odd number of cache lines spreads a column over the cache. */
export function zeroSquare<Entries extends Float32Array | Float64Array>(
  scope: Scope,
  type: ArrayType<Entries>,
  size: number,
  spareRows = 0,
): Square<Entries> {
  const line = 64 / type.BYTES_PER_ELEMENT;
  const [padded, stride] = [4 * Math.ceil(size / 4), (Math.ceil(size / line) | 1) * line];
  return { entries: scope.zeros(type, (padded + spareRows) * stride), size: padded, stride };
}

/**
 * Overwrites the lower triangles of some positive semidefinite matrices of one size with their factors. A variable
 * whose pivot is not above its floor depends on earlier ones. It gets a pivot of Infinity, which holds it at zero.
 */
export async function factorInPlace(machine: Machine, squares: Square[], floors: Float64Array): Promise<void> {
  const { size } = squares[0];
  for (let left = 0; left < size; left += BLOCK.columns) {
    const right = Math.min(left + BLOCK.columns, size);
    const tasks = ({ entries, stride }: Square, from: number, to: number): Task[] =>
      Array.from({ length: Math.ceil((to - from) / BLOCK.rows) }, (_, k) => {
        const [first, bytes] = [from + k * BLOCK.rows, entries.BYTES_PER_ELEMENT];
        const rows = [first, Math.min(first + BLOCK.rows, to)] as const;
        return {
          call: [
            'eliminate',
            address(entries),
            stride * bytes,
            Number(bytes === 4),
            ...rows,
            left,
            right,
            address(floors),
          ],
        };
      });
    if (squares.length > 1 || (size - right) * right * BLOCK.columns < 2 * LANE_WORK) {
      await machine.run(squares.map((square) => tasks(square, left, size)));
    } else {
      await machine.run([tasks(squares[0], left, right)]);
      await machine.run(tasks(squares[0], right, size).map((task) => [task]));
    }
  }
}

/** A float64 factor, from which variables can be removed. */
export class Cholesky {
  private constructor(
    private readonly A: Float64Array,
    private readonly size: number,
    private readonly stride: number,
  ) {}

  /**
   * Of the matrix whose lower triangle `entryAt` gives. It lies in `scope`. A variable whose pivot falls below
   * `tolerance` times its diagonal is left at zero.
   */
  static async of(
    machine: Machine,
    scope: Scope,
    size: number,
    entryAt: (i: number, j: number) => number,
    tolerance: number,
    spareRows = 0,
  ): Promise<Cholesky> {
    const square = zeroSquare(scope, Float64Array, size, spareRows);
    const { entries, stride } = square;
    const floors = scope.zeros(Float64Array, square.size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) entries[i * stride + j] = entryAt(i, j);
      floors[i] = tolerance * entries[i * stride + i];
    }
    await factorInPlace(machine, [square], floors);
    return new Cholesky(entries, size, stride);
  }

  /** L, row-major, with a column of zeros for each dependent variable. */
  lower(): Float64Array {
    const { A, size, stride } = this;
    const L = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      const end = A[i * (stride + 1)] === Infinity ? i : i + 1;
      L.set(A.subarray(i * stride, i * stride + end), i * size);
    }
    return L;
  }

  isDependent(variable: number): boolean {
    return this.A[variable * (this.stride + 1)] === Infinity;
  }

  solve(b: Float64Array): Float64Array {
    return this.solveUpper(this.solveLower(b));
  }

  /** L⁻¹b, where A = LLᵀ. */
  solveLower(b: Float64Array): Float64Array {
    const { A, size, stride } = this;
    const x = b.slice();
    for (let i = 0; i < size; i++) {
      const row = i * stride;
      // Two sums, so that an addition need not wait for the one before.
      let even = i & 1 ? A[row + i - 1] * x[i - 1] : 0;
      let odd = 0;
      for (let k = 1, end = A[row + i] === Infinity ? 0 : i; k < end; k += 2) {
        even += A[row + k - 1] * x[k - 1];
        odd += A[row + k] * x[k];
      }
      x[i] = (x[i] - even - odd) / A[row + i];
    }
    return x;
  }

  /** Room for a right-hand side below the factor, where the kernel that made the factor can go on with it. */
  spareRow(k: number): Float64Array {
    const start = (4 * Math.ceil(this.size / 4) + k) * this.stride;
    return this.A.subarray(start, start + this.size);
  }

  /** `solveLower` in place, for the first `count` spare rows. There must be a multiple of 4 in all. */
  solveSpareRows(machine: Machine, count: number): Promise<void> {
    const { A, stride } = this;
    const size = 4 * Math.ceil(this.size / 4);
    const tasks = Array.from({ length: Math.ceil(count / BLOCK.rows) }, (_, k): Task => {
      const rows = [size + k * BLOCK.rows, size + Math.min((k + 1) * BLOCK.rows, 4 * Math.ceil(count / 4))] as const;
      return { call: ['eliminate', address(A), 8 * stride, 0, ...rows, 0, size, 0] };
    });
    return machine.run(count * size * size < 4 * LANE_WORK ? [tasks] : tasks.map((task) => [task]));
  }

  /** L⁻ᵀx, in place. */
  solveUpper(x: Float64Array): Float64Array {
    const { A, size, stride } = this;
    for (let i = size - 1; i >= 0; i--) {
      const solved = x[i] / A[i * stride + i];
      x[i] = solved;
      if (solved !== 0) for (let k = 0, row = i * stride; k < i; k++) x[k] -= A[row + k] * solved;
    }
    return x;
  }

  /** Takes a variable out of the factored system, as if it were held at zero, in O(size²). */
  remove(variable: number): void {
    const { A, size, stride } = this;
    const spill = new Float64Array(size);
    A.fill(0, variable * stride, variable * stride + variable);
    A[variable * (stride + 1)] = Infinity;
    for (let i = variable + 1; i < size; i++) {
      spill[i] = A[i * stride + variable];
      A[i * stride + variable] = 0;
    }
    // Rotations fold the variable's column into the rows below it.
    for (let k = variable + 1; k < size; k++) {
      const pivot = A[k * (stride + 1)];
      if (pivot === Infinity || spill[k] === 0) continue;
      const length = Math.sqrt(pivot * pivot + spill[k] * spill[k]);
      const [cos, sin] = [pivot / length, spill[k] / length];
      A[k * (stride + 1)] = length;
      for (let i = k + 1; i < size; i++) {
        const below = A[i * stride + k];
        A[i * stride + k] = cos * below + sin * spill[i];
        spill[i] = cos * spill[i] - sin * below;
      }
    }
  }
}
