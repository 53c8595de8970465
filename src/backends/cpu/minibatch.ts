import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { scatter } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import type { Draws, Frame } from '../backend.js';
import type { Rows } from '../rows.js';
import type { StoredMatrix } from './matrix.js';
import { paddedSum } from './pass.js';

/** Rows at a time: few enough to be still in the cache for their second use. */
const BLOCK = 64;

function allocate(scope: Scope, cols: number, outputs: number) {
  return {
    point: scope.raw(Float64Array, (cols + 1) * outputs),
    // Only the frame's part of the sum is read, and reset between its steps.
    sum: scope.zeros(Float64Array, paddedSum(cols, outputs)),
    list: scope.raw(Int32Array, BLOCK),
    margins: scope.raw(Float64Array, BLOCK * outputs),
    targets: scope.raw(Float64Array, BLOCK * outputs),
    weights: scope.raw(Float64Array, BLOCK),
  };
}

/** `Backend.minibatchGradient` on the CPU. The snapshot's derivatives are stored, so a row costs one dot product. */
export class MinibatchGradient {
  #arrays?: ReturnType<typeof allocate>;
  #frame?: Frame;
  #places: Int32Array = new Int32Array(0);

  constructor(
    private readonly scope: Scope,
    private readonly matrix: StoredMatrix,
    private readonly rows: Rows,
  ) {}

  compute(frame: Frame, local: Float64Array, { units, scales }: Draws, out: Float64Array): void {
    const { matrix, rows } = this;
    const { outputs, machine } = rows;
    const { derivatives, gradient } = frame.snapshot;
    if (!derivatives) throw new Error('the CPU backend needs a snapshot of its own');
    this.#arrays ??= allocate(this.scope, matrix.view.cols, outputs);
    const { point, sum, list, margins, targets, weights } = this.#arrays;
    if (frame !== this.#frame) {
      this.#frame = frame;
      this.#places = withIntercept(frame.features, matrix.view.cols);
      point.set(frame.snapshot.point);
      sum.fill(0);
    }
    const places = this.#places;
    scatter(local, places, outputs, point);
    for (let first = 0; first < units.length; first += BLOCK) {
      const count = Math.min(BLOCK, units.length - first);
      for (let t = 0; t < count; t++) {
        const row = units[first + t];
        list[t] = row;
        weights[t] = scales[first + t] * rows.shares[row];
        for (let c = 0; c < outputs; c++) targets[t * outputs + c] = rows.targets[row * outputs + c];
      }
      machine.kernels.margins(matrix.address, address(list), 0, count, outputs, address(point), address(margins));
      rows.evaluate(margins, targets, weights, count, { list });
      for (let t = 0; t < count; t++) {
        for (let c = 0; c < outputs; c++) margins[t * outputs + c] -= derivatives[list[t] * outputs + c];
      }
      machine.kernels.accumulate(
        matrix.address,
        address(list),
        0,
        count,
        outputs,
        address(margins),
        address(weights),
        address(sum),
      );
    }
    for (let c = 0; c < outputs; c++) {
      for (let k = 0; k < places.length; k++) {
        const at = places[k] * outputs + c;
        out[k * outputs + c] = gradient[at] + sum[at];
        sum[at] = 0;
      }
    }
  }
}
