// A likelihood's information matrix, built from operations on the centred columns.
import type { Backend } from '../../backends/backend.js';
import { range } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../../problem/problem.js';

/** The margins at a point in centred variables, without offsets. */
export function marginsAt(host: Backend, centred: Float64Array): Promise<Float64Array> {
  const { count, outputs } = host.rows;
  return host.machine.scoped(async (scope) => {
    const margins = scope.raw(Float64Array, count * outputs);
    await host.margins(moveIntercepts(centred.slice(), host.columns.centre, outputs, -1), undefined, margins);
    return margins.slice();
  });
}

/** Σ share · factors ⊗ (x − centre, 1). */
export function gradientOf(host: Backend, factors: Float64Array): Promise<Float64Array> {
  const { shares, outputs } = host.rows;
  return host.machine.scoped(async (scope) =>
    centreGradient(await host.accumulate(undefined, scope.floats(factors), shares), host.columns.centre, outputs),
  );
}

/** Its variables are those of a point, and then the thresholds. */
export class Information {
  readonly entries: Float64Array;
  readonly firstThreshold: number;
  readonly size: number;

  constructor(
    readonly host: Backend,
    thresholds: number,
  ) {
    this.firstThreshold = (host.cols + 1) * host.rows.outputs;
    this.size = this.firstThreshold + thresholds;
    this.entries = new Float64Array(this.size ** 2);
  }

  row(variable: number): Float64Array {
    return this.entries.subarray(variable * this.size, (variable + 1) * this.size);
  }

  /** Adds to an entry, and to its mirror image. */
  add(a: number, b: number, value: number): void {
    this.entries[a * this.size + b] += value;
    if (a !== b) this.entries[b * this.size + a] += value;
  }

  /** Adds sign · Σ share · curvature · xxᵀ to each of some blocks, which join two outputs. No curvature may be negative. */
  addGram(curvatures: Float64Array, blocks: [output: number, other: number, sign: number][]): Promise<void> {
    const { host } = this;
    const { shares, outputs, count } = host.rows;
    return host.machine.scoped(async (scope) => {
      const weights = scope.floats(curvatures.map((curvature, i) => shares[i] * curvature));
      const { entries, stride } = await host.gram(scope, scope.ints(range(count)), weights, true);
      for (const [c, d, sign] of blocks) {
        for (let a = 0; a <= host.cols; a++)
          for (let b = 0; b <= (c === d ? a : host.cols); b++)
            this.add(a * outputs + c, b * outputs + d, sign * entries[Math.max(a, b) * stride + Math.min(a, b)]);
      }
    });
  }
}
