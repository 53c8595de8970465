import type { Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import type { Machine, Task } from '../compute/machine.js';
import { factorInPlace, type Square, zeroSquare } from './cholesky.js';

/** Right-hand sides that stay in the cache together, and the multiply-adds that are worth a thread. */
const MOST_ROWS = 32;
const LANE_WORK = 2 ** 20;

/** A symmetric matrix by its lower triangle, row-major, in the arena. */
export interface Gram {
  readonly entries: Float64Array;
  readonly stride: number;
}

/**
 * Approximate inverses of some Gram matrices, each plus a diagonal, as float32 Cholesky factors. There is one for each
 * output, or one that all outputs share.
 */
export class Inverses {
  readonly #squares: Square<Float32Array>[];
  readonly #scales: Float64Array[];
  readonly #rows: Float32Array;
  readonly #floors: Float64Array;
  /** Added to a diagonal of ones. A pivot is no smaller, unless rounding has taken over. */
  readonly #damping: number;

  constructor(
    private readonly machine: Machine,
    scope: Scope,
    private readonly size: number,
    private readonly outputs: number,
    count: number,
  ) {
    this.#squares = Array.from({ length: count }, () => zeroSquare(scope, Float32Array, size));
    this.#scales = this.#squares.map(() => scope.raw(Float64Array, size));
    this.#rows = scope.zeros(Float32Array, outputs * this.#squares[0].stride);
    this.#damping = 2 ** -21 * Math.sqrt(size);
    this.#floors = scope.raw(Float64Array, this.#squares[0].size).fill(this.#damping / 8);
  }

  /** Takes the k-th matrix, which is `gram` + diag(`ridge`). */
  set(k: number, gram: Gram, ridge: Float64Array): void {
    const { entries, stride } = this.#squares[k];
    this.#scales[k].set(ridge);
    const source = [address(gram.entries), 8 * gram.stride, this.size] as const;
    this.machine.kernels.equilibrate(...source, address(this.#scales[k]), this.#damping, address(entries), 4 * stride);
  }

  /** Once all are set. */
  async factor(): Promise<void> {
    await factorInPlace(this.machine, this.#squares, this.#floors);
    await this.machine.run(
      this.#squares.map(({ entries, size, stride }) =>
        Array.from({ length: Math.ceil(size / 16) }, (_, k) => ({
          call: ['mirror', address(entries), 4 * stride, 16 * k, Math.min(16 * k + 16, size)],
        })),
      ),
    );
  }

  /** Solves in place, for a vector that holds `outputs` values for each variable. */
  async solve(vector: Float64Array): Promise<void> {
    const { outputs } = this;
    const isShared = this.#squares.length === 1;
    const units = Array.from({ length: outputs }, (_, c) => this.#load(vector, c, this.#scales[isShared ? 0 : c]));
    await this.#solveRows();
    for (let c = 0; c < outputs; c++) this.#store(vector, c, this.#scales[isShared ? 0 : c], units[c]);
  }

  /** The inverse of a single matrix with an output for each variable: entry (i, j) is rows[i · stride + j] · scales[j]. */
  async invert(): Promise<{ rows: Float32Array; stride: number; scales: Float64Array }> {
    const [rows, { stride }, scales] = [this.#rows.fill(0), this.#squares[0], this.#scales[0]];
    for (let j = 0; j < this.size; j++) rows[j * (stride + 1)] = scales[j];
    await this.#solveRows();
    return { rows, stride, scales };
  }

  #solveRows(): Promise<void> {
    const { outputs } = this;
    const { size, stride } = this.#squares[0];
    const isShared = this.#squares.length === 1;
    const lanes = Math.max(1, Math.min(Math.floor((outputs * size ** 2) / LANE_WORK), outputs));
    const group = isShared ? Math.min(2 * Math.ceil(outputs / Math.min(lanes, 4) / 2), MOST_ROWS) : 1;
    const tasks: Task[] = [];
    for (let c = 0; c < outputs; c += group) {
      const factor = [address(this.#squares[isShared ? 0 : c].entries), 4 * stride, size] as const;
      tasks.push({
        call: ['solveFactored', ...factor, address(this.#rows) + 4 * c * stride, Math.min(group, outputs - c)],
      });
    }
    return this.machine.run(lanes > 1 ? tasks.map((task) => [task]) : [tasks]);
  }

  /** Returns the unit that brings this output's values within the range of float32. */
  #load(vector: Float64Array, output: number, scales: Float64Array): number {
    const { size, outputs } = this;
    const row = this.#rows.subarray(output * this.#squares[0].stride);
    let unit = Number.MIN_VALUE;
    for (let j = 0; j < size; j++) unit += Math.abs(vector[j * outputs + output] * scales[j]);
    for (let j = 0; j < size; j++) row[j] = (vector[j * outputs + output] * scales[j]) / unit;
    return unit;
  }

  #store(vector: Float64Array, output: number, scales: Float64Array, unit: number): void {
    const { size, outputs } = this;
    const row = this.#rows.subarray(output * this.#squares[0].stride);
    for (let j = 0; j < size; j++) vector[j * outputs + output] = row[j] * scales[j] * unit;
  }
}
