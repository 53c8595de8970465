// X·W, Xᵀ·U and the two together, each by the kernel that suits the matrix and the number of outputs.
import { address, type Call } from '../../compute/kernels.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import { dot } from '../../linalg/vector.js';
import type { ColumnMoments } from '../backend.js';
import type { Rows } from '../rows.js';
import type { StoredMatrix } from './matrix.js';
import { panelPass, takesPanels } from './panels.js';
import { laneCount, mapRows, paddedSum, sumRows } from './pass.js';

/** `PRODUCT_ROWS` in assembly/snapshot.ts. */
const PRODUCT_ROWS = 16;
/**
 * From so many outputs, products in int16 save more than the rounding of the rows costs. They end once the curvature along
 * a vector's rounding error is above this fraction of its own, as happens with nearly dependent columns.
 */
const ROUNDED = { outputs: 10, noise: 1e-3 };

export class Products {
  readonly #panels: boolean;
  /** Whether to try int16. A quadratic loss is solved in a single step, whose products must be better than that. */
  #rounds: boolean;

  constructor(
    private readonly matrix: StoredMatrix,
    private readonly rows: Rows,
  ) {
    this.#panels = takesPanels(matrix, rows.outputs);
    this.#rounds = this.#panels && rows.outputs >= ROUNDED.outputs && !rows.loss.quadratic;
  }

  async margins(point: Float64Array, list: Int32Array | undefined, out: Float64Array): Promise<void> {
    const { matrix } = this;
    const { machine, outputs } = this.rows;
    if (this.#panels) return void (await panelPass(machine, matrix, outputs, { list, point, values: out }));
    return machine.scoped((scope) => {
      const w = address(scope.floats(point));
      return mapRows(machine, { matrix, list, effort: outputs }, (from, to) => [
        'margins',
        matrix.address,
        address(list),
        from,
        to,
        outputs,
        w,
        address(out),
      ]);
    });
  }

  async accumulate(list: Int32Array | undefined, factors: Float64Array, weights: Float64Array): Promise<Float64Array> {
    const { matrix } = this;
    const { machine, outputs } = this.rows;
    const { sum } = await (this.#panels
      ? panelPass(machine, matrix, outputs, { list, values: factors, weights })
      : this.#sum(list, (from, to, out) => [
          'accumulate',
          matrix.address,
          address(list),
          from,
          to,
          outputs,
          address(factors),
          address(weights),
          out,
        ]));
    return sum;
  }

  /** Writes the derivatives of the loss that has these `Rows.terms`, and gives its gradient and its value. */
  gradient(
    point: Float64Array,
    terms: number,
    derivatives: Float64Array,
    float32?: ColumnMoments,
  ): Promise<{ sum: Float64Array; loss: number }> {
    const { matrix } = this;
    const { machine, outputs, targets, shares } = this.rows;
    if (this.#panels)
      return panelPass(machine, matrix, outputs, {
        point,
        values: derivatives,
        terms,
        targets,
        weights: shares,
        float32,
      });
    return machine.scoped((scope) => {
      const [w, y, s, u] = [scope.floats(point), targets, shares, derivatives].map(address);
      return this.#sum(undefined, (from, to, out) => [
        'snapshot',
        matrix.address,
        from,
        to,
        outputs,
        terms,
        w,
        y,
        s,
        u,
        out,
      ]);
    });
  }

  /** A sample's Hessian times a vector. Given the columns' moments, it may multiply in float32 or int16. */
  async hessianProduct(
    { list, weights, curvatures }: CurvatureSample,
    vector: Float64Array,
    float32?: ColumnMoments,
  ): Promise<Float64Array> {
    const { matrix } = this;
    const { machine, outputs, loss } = this.rows;
    const coupled = loss.target === 'multiclass';
    const request = { list, point: vector, curvatures, coupled, weights, float32 };
    if (float32 && this.#rounds) {
      const { sum, loss: noise } = await panelPass(machine, matrix, outputs, { ...request, isRounded: true });
      this.#rounds = noise <= ROUNDED.noise * dot(vector, sum);
      if (this.#rounds) return sum;
    }
    if (this.#panels) return (await panelPass(machine, matrix, outputs, request)).sum;
    return machine.scoped(async (scope) => {
      const [rows, v, c, s] = [list, scope.floats(vector), curvatures, weights].map(address);
      const lanes = laneCount({ matrix, list, effort: outputs }, paddedSum(matrix.view.cols, outputs));
      const rooms = Array.from({ length: lanes }, () => address(scope.raw(Float64Array, PRODUCT_ROWS * outputs)));
      const call = (from: number, to: number, out: number, lane: number): Call => [
        'hessianProduct',
        matrix.address,
        rows,
        from,
        to,
        outputs,
        v,
        c,
        Number(coupled),
        s,
        rooms[lane],
        out,
      ];
      return (await this.#sum(list, call)).sum;
    });
  }

  #sum(list: Int32Array | undefined, call: (from: number, to: number, sum: number, lane: number) => Call) {
    const { matrix } = this;
    const { machine, outputs } = this.rows;
    const length = (matrix.view.cols + 1) * outputs;
    return machine.scoped(async (scope) => {
      const pass = { matrix, list, effort: outputs };
      const total = await sumRows(machine, scope, pass, paddedSum(matrix.view.cols, outputs), call);
      return { sum: total.slice(0, length), loss: total[length] };
    });
  }
}
