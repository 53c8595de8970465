// The device's variables. A weight is multiplied by its column's scale, the intercept takes up the columns' centres,
// and all is divided by `unit`, the size of a margin.
import { gather } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../../problem/problem.js';
import type { DeviceMatrix } from './matrix.js';

export class Units {
  /** For each of `places`; `centre` leaves out the intercept's. */
  readonly scale: Float64Array;
  readonly centre: Float64Array;

  constructor(
    matrix: Pick<DeviceMatrix, 'scale' | 'centre'>,
    readonly places: Int32Array,
    readonly outputs: number,
    readonly rows: number,
    readonly unit: number,
  ) {
    this.scale = gather(matrix.scale, places);
    this.centre = gather(matrix.centre, places.subarray(0, -1));
  }

  get variables(): number {
    return this.places.length * this.outputs;
  }

  /** The vector whose product with the stored matrix is the change in the margins from `from`, or zero, to `to`. */
  shift(to: Float64Array, from?: Float64Array): Float32Array<ArrayBuffer> {
    const { scale, outputs, unit } = this;
    const change = to.slice();
    if (from) for (let v = 0; v < change.length; v++) change[v] -= from[v];
    moveIntercepts(change, this.centre, outputs, 1);
    const vector = new Float32Array(change.length);
    for (let v = 0; v < change.length; v++) vector[v] = (change[v] * scale[Math.floor(v / outputs)]) / unit;
    return vector;
  }

  /** Writes `base` plus the change in the gradient that the device's sums stand for. */
  gradient(sums: Float32Array, base: Float64Array, out: Float64Array): Float64Array {
    const { scale, outputs } = this;
    const factor = this.unit / this.rows;
    for (let v = 0; v < base.length; v++) out[v] = sums[v] * scale[Math.floor(v / outputs)] * factor;
    centreGradient(
      out,
      this.centre.map((value) => -value),
      outputs,
    );
    for (let v = 0; v < base.length; v++) out[v] += base[v];
    return out;
  }
}
