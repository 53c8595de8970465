// Cross-validation scores the same held-out rows at each snapshot. A stream takes their margins in the snapshot's own pass.
import { lowerBound } from '../../linalg/vector.js';
import type { Piece } from './pieces.js';

function areEqual(a: Int32Array | Float64Array, b: Int32Array | Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

export class WatchedRows {
  /** The last ascending list whose margins took a pass. It is watched once that has happened twice. */
  #list: Int32Array = new Int32Array(0);
  #margins?: Float64Array;
  #point?: Float64Array;

  constructor(private readonly outputs: number) {}

  /** The margins of these rows at this point, if the last snapshot took them. */
  marginsAt(point: Float64Array, list: Int32Array): Float64Array | undefined {
    return this.#point && areEqual(point, this.#point) && areEqual(list, this.#list) ? this.#margins : undefined;
  }

  noteMiss(list: Int32Array): void {
    const isAgain = areEqual(list, this.#list);
    this.#margins = isAgain ? (this.#margins ?? new Float64Array(list.length * this.outputs)) : undefined;
    this.#point = undefined;
    if (!isAgain) this.#list = list.slice();
  }

  /** Runs a snapshot's pass, which must hand each of its pieces to `take`. */
  async during(point: Float64Array, pass: (take: (piece: Piece) => Promise<void>) => Promise<void>): Promise<void> {
    const [list, margins, { outputs }] = [this.#list, this.#margins, this];
    this.#point = undefined;
    await pass(async ({ host, scope, from, to }) => {
      if (!margins) return;
      const [start, end] = [lowerBound(list, from), lowerBound(list, to)];
      const own = scope.raw(Float64Array, (end - start) * outputs);
      await host.margins(point, scope.ints(list.subarray(start, end).map((row) => row - from)), own);
      margins.set(own, start * outputs);
    });
    this.#point = margins && point.slice();
  }
}
