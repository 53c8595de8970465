// A batch's problems in the device's units and layouts, which shaders/batch/ describes.
import { range } from '../../../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../../../problem/problem.js';
import { valueAt } from '../../../problem/regularizer.js';
import type { BatchPlan, Measure, Order } from '../../batch.js';
import type { Host } from '../../host.js';
import { Units } from '../units.js';
import type { WideMatrix } from './products.js';

/** Stands for no bound, since WGSL does not promise infinities. */
const HUGE = 1e37;
const ORDER_WORDS = 13;
/** A lane's sums are a 4 × 4 matrix. */
export const TALLY_WORDS = 16;

export const columnsFor = (problems: number, outputs: number): number => 8 * Math.ceil((problems * outputs) / 8);

export class BatchLayout {
  readonly columns: number;
  readonly width: number;
  readonly #units: Units;
  /** A loss of the residual is shifted by its best constants, which may be huge. */
  readonly #zero: Float64Array;

  /** `unit` is the size of a margin. */
  constructor(
    private readonly host: Host,
    private readonly matrix: WideMatrix,
    readonly plan: BatchPlan,
    origin: Float64Array,
    private readonly unit: number,
  ) {
    const { outputs, loss } = host.rows;
    this.columns = columnsFor(plan.problems, outputs);
    this.width = host.cols + 1;
    this.#units = new Units(matrix, range(this.width), outputs, 1, unit);
    this.#zero = loss.ofResidual ? origin : new Float64Array(origin.length);
  }

  terms(): Float32Array<ArrayBuffer> {
    const { plan, width, unit, matrix } = this;
    const { cols, rows, columns } = this.host;
    const terms = new Float32Array(4 * (plan.folds.length + 1) * width);
    const { l1, l2, lower, upper } = plan.terms;
    const reach = rows.intercept ? HUGE : 0;
    for (const [fold, { scales }] of plan.folds.entries()) {
      for (let j = 0, at = 4 * fold * width; j < cols; j++, at += 4) {
        const [size, v] = [matrix.scale[j] * (scales?.[j] ?? 1), j * rows.outputs];
        terms[at] = valueAt(l1, v) / size / unit;
        terms[at + 1] = valueAt(l2, v) / size / size;
        terms[at + 2] = Math.max((valueAt(lower, v) * size) / unit, -HUGE);
        terms[at + 3] = Math.min((valueAt(upper, v) * size) / unit, HUGE);
      }
      terms.set([0, 0, -reach, reach], 4 * (fold * width + cols));
    }
    for (let j = 0, at = 4 * plan.folds.length * width; j <= cols; j++, at += 4)
      terms[at] =
        j < cols ? (columns.spread[j] + (columns.centre[j] - matrix.centre[j]) ** 2) / matrix.scale[j] ** 2 : 1;
    return terms;
  }

  /** Each feature's l2 penalty at this level, for a problem of the first fold. */
  ridge(level: number): Float64Array {
    const { folds, terms, l2 } = this.plan;
    const { cols, rows } = this.host;
    const own = (j: number) => (level / l2) * valueAt(terms.l2, j * rows.outputs);
    return this.matrix.scale.map((scale, j) => (j < cols ? own(j) / (scale * (folds[0].scales?.[j] ?? 1)) ** 2 : 0));
  }

  roles(rows: Int32Array): Float32Array<ArrayBuffer> {
    const { folds } = this.plan;
    const out = new Float32Array(rows.length * folds.length);
    for (const [fold, { roles }] of folds.entries()) placeRoles(roles, rows, out.subarray(fold), folds.length);
    return out;
  }

  targets(rows: Int32Array): Float32Array<ArrayBuffer> {
    const { targets, outputs, shares, offsets } = this.host.rows;
    const [zero, inverse] = [this.#zero.subarray(-outputs), 1 / this.unit];
    const out = new Float32Array(rows.length * (outputs + 1));
    for (let t = 0; t < rows.length; t++) {
      if (rows[t] < 0 || shares[rows[t]] === 0) continue;
      placeTargets(targets, rows[t] * outputs, zero, inverse, out, t * (outputs + 1));
      if (offsets) out[t * (outputs + 1) + outputs] = offsets[rows[t]] * inverse;
    }
    return out;
  }

  orders(orders: Order[]): Float32Array<ArrayBuffer> {
    const floats = new Float32Array(ORDER_WORDS * orders.length);
    const words = new Uint32Array(floats.buffer);
    for (const [b, order] of orders.entries()) {
      const { l1, l2, curvature, forcingTerm, damping, length, stretch } = order;
      const { fold, source, before, accepts, solves, evaluates } = order;
      floats.set(
        [l1 / this.plan.l1 || 0, l2 / this.plan.l2 || 0, curvature, forcingTerm, damping, length, stretch],
        ORDER_WORDS * b,
      );
      words.set([fold, source, before, +accepts, +solves, +evaluates], ORDER_WORDS * b + 7);
    }
    return floats;
  }

  /** A plane in which the first problem has these values. */
  #plane(values: ArrayLike<number>): Float32Array<ArrayBuffer> {
    const { outputs } = this.host.rows;
    const plane = new Float32Array(this.width * this.columns);
    for (let j = 0; j < this.width; j++)
      for (let c = 0; c < outputs; c++) plane[j * this.columns + c] = values[j * outputs + c];
    return plane;
  }

  point(point: Float64Array): Float32Array<ArrayBuffer> {
    return this.#plane(this.#units.shift(point, this.#zero));
  }

  gradient(gradient: Float64Array): Float32Array<ArrayBuffer> {
    const { centre, scale, outputs, unit } = this.#units;
    const centred = centreGradient(gradient.slice(), centre, outputs);
    for (let v = 0; v < centred.length; v++) centred[v] /= scale[Math.floor(v / outputs)] * unit;
    return this.#plane(centred);
  }

  /** A problem's part of a plane, as a change of the host's point. */
  toStep(plane: Float32Array, problem = 0): Float64Array {
    const { centre, scale, outputs, unit } = this.#units;
    const step = new Float64Array(this.width * outputs);
    for (let j = 0; j < this.width; j++)
      for (let c = 0; c < outputs; c++)
        step[j * outputs + c] = (plane[j * this.columns + problem * outputs + c] * unit) / scale[j];
    return moveIntercepts(step, centre, outputs, -1);
  }

  toPoint(plane: Float32Array, problem: number): Float64Array {
    const point = this.toStep(plane, problem);
    for (let v = point.length - this.host.rows.outputs; v < point.length; v++) point[v] += this.#zero[v];
    return point;
  }

  measures(tally: Float32Array): Measure[] {
    const sums = sumLanes(tally, TALLY_WORDS * this.plan.problems);
    const size = this.unit ** 2;
    return Array.from({ length: this.plan.problems }, (_, b) => {
      const at = TALLY_WORDS * b;
      return {
        loss: size * sums[at],
        curvature: sums[at + 1],
        heldOut: { loss: size * sums[at + 4], square: size * size * sums[at + 5], accuracy: sums[at + 6] },
        objective: size * (sums[at] + sums[at + 8]),
        residual: size * sums[at + 9],
        gap: (size * sums[at + 10]) / 2,
        nonzeros: sums[at + 11],
        iterations: sums[at + 12],
      };
    });
  }
}

function sumLanes(tally: Float32Array, length: number): Float64Array {
  const sums = new Float64Array(length);
  for (let start = 0; start < tally.length; start += length)
    for (let k = 0; k < length; k++) sums[k] += tally[start + k];
  return sums;
}

function placeTargets(
  targets: Float64Array,
  from: number,
  zero: Float64Array,
  scale: number,
  out: Float32Array,
  to: number,
): void {
  for (let c = 0; c < zero.length; c++) out[to + c] = (targets[from + c] - zero[c]) * scale;
}

function placeRoles(roles: Float64Array, rows: Int32Array, out: Float32Array, stride: number): void {
  for (let t = 0; t < rows.length; t++) if (rows[t] >= 0) out[t * stride] = roles[rows[t]];
}
