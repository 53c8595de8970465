import { Scope } from '../../compute/arena.js';
import { address, type Call } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import type { Matrix } from '../../data/matrix.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import type { Gram } from '../../linalg/inverses.js';
import { range } from '../../linalg/vector.js';
import {
  type Backend,
  type ColumnMoments,
  type Curvature,
  columnsOf,
  type Draws,
  type EpochPlan,
  type ExactSnapshot,
  exactSnapshot,
  type Frame,
  type Part,
  plainSnapshot,
  type RowMetric,
  type SnapshotOptions,
  touchesMostWeights,
  type WholeMatrix,
} from '../backend.js';
import type { Host, RowBlock, Survey } from '../host.js';
import type { Rows } from '../rows.js';
import { columnCentres, columnHessian } from './columns.js';
import { gramHessian, gramLayout, gramPass } from './gram.js';
import { type StoredMatrix, slotsOf } from './matrix.js';
import { MinibatchGradient } from './minibatch.js';
import { takesPanels } from './panels.js';
import { mapRows, sumRows } from './pass.js';
import { Products } from './products.js';
import { rowGram } from './row-gram.js';
import { copyColumns, copyRows, transposeMatrix } from './selection.js';
import { sparseSteps } from './sparse-steps/steps.js';
import { storeWhole } from './store.js';
import { surveyAgain } from './survey.js';

const FLOAT32_ERROR = 2 ** -24;

/** The host of a matrix that lies in one memory. */
export class CpuBackend implements Host, WholeMatrix {
  readonly name = 'cpu';
  readonly whole = this;
  readonly machine: Machine;
  readonly cols: number;
  readonly #minibatch: MinibatchGradient;
  readonly #products: Products;

  constructor(
    private readonly scope: Scope,
    readonly matrix: StoredMatrix,
    readonly rows: Rows,
    readonly columns: ColumnMoments,
  ) {
    this.machine = rows.machine;
    this.cols = matrix.view.cols;
    this.#products = new Products(matrix, rows);
    this.#minibatch = new MinibatchGradient(scope, matrix, rows);
  }

  get view(): Matrix {
    return this.matrix.view;
  }

  get blocks(): RowBlock[] {
    return [{ first: 0, view: this.view }];
  }

  visitRows(use: (block: RowBlock) => unknown): Promise<void> {
    return this.matrix.visitRows(use);
  }

  survey(rows: Rows, derivatives: Float64Array): Promise<Survey> {
    return surveyAgain(this.matrix, rows, derivatives);
  }

  withRows(scope: Scope, rows: Rows, columns: ColumnMoments): Host {
    return new CpuBackend(scope, this.matrix, rows, columns);
  }

  async snapshot(point: Float64Array, { keep, rough }: SnapshotOptions = {}): Promise<ExactSnapshot> {
    const { terms } = this.rows;
    if (!terms) return plainSnapshot(this, point, keep);
    const derivatives = this.rows.spareDerivatives(keep);
    const float32 = rough && takesPanels(this.matrix, this.rows.outputs) ? this.columns : undefined;
    const { sum, loss } = await this.#products.gradient(point, terms, derivatives, float32);
    const errors = float32 && { lossError: FLOAT32_ERROR * loss, gradientError: FLOAT32_ERROR * Math.sqrt(loss) };
    return { ...exactSnapshot(point, loss, sum, derivatives), ...errors };
  }

  minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): void {
    this.#minibatch.compute(frame, local, draws, out);
  }

  innerSteps(plan: EpochPlan): Promise<Float64Array | undefined> {
    // A minibatch that touches most of the weights anyway is quicker in the SIMD kernels.
    const isPlain = plan.momentum || touchesMostWeights(this, plan.batch);
    return isPlain ? Promise.resolve(undefined) : sparseSteps(this.matrix, this.rows, plan);
  }

  margins(point: Float64Array, list: Int32Array | undefined, out: Float64Array): Promise<void> {
    return this.#products.margins(point, list, out);
  }

  accumulate(list: Int32Array | undefined, factors: Float64Array, weights: Float64Array): Promise<Float64Array> {
    return this.#products.accumulate(list, factors, weights);
  }

  moments(list: Int32Array, weights: Float64Array): Promise<Float64Array> {
    const { machine, matrix } = this;
    const call = (from: number, to: number, sum: number): Call => [
      'moments',
      matrix.address,
      address(list),
      from,
      to,
      0,
      address(weights),
      sum,
    ];
    return machine.scoped(async (scope) =>
      (await sumRows(machine, scope, { matrix, list }, 2 * this.cols, call)).slice(),
    );
  }

  async rowLengths(
    list: Int32Array | undefined,
    { features, centre, metric }: RowMetric,
    out: Float64Array,
  ): Promise<void> {
    const { machine, matrix } = this;
    let ofZeros = 0;
    await machine.scoped((scope) => {
      const slots = slotsOf(scope, features, this.cols);
      const terms = scope.zeros(Float64Array, 2 * features.length + 2).subarray(2);
      for (let k = 0; k < features.length; k++) {
        terms[2 * k] = 1 / metric[k];
        terms[2 * k + 1] = (-2 * centre[k]) / metric[k];
        ofZeros += centre[k] ** 2 / metric[k];
      }
      return mapRows(machine, { matrix, list }, (from, to) => [
        'rowQuadratics',
        matrix.address,
        address(list),
        from,
        to,
        address(slots),
        address(terms),
        address(out),
      ]);
    });
    if (ofZeros > 0) for (let t = 0; t < out.length; t++) out[t] = Math.max(out[t] + ofZeros, 0);
  }

  gram(scope: Scope, list: Int32Array, weights: Float64Array, precise: boolean): Promise<Gram> {
    return this.machine.scoped((temporary) =>
      gramPass(this, temporary, range(this.cols), list, precise)(scope, weights),
    );
  }

  async transposed(): Promise<Matrix> {
    return (await transposeMatrix(this)).view;
  }

  rowGram(scope: Scope): Promise<Gram> {
    return rowGram(this, scope);
  }

  curvature(sample: CurvatureSample): Curvature {
    return {
      times: (vector, precise) => this.#products.hessianProduct(sample, vector, precise ? undefined : this.columns),
      hessian: async (scope, features, { form, precise }) =>
        form === 'gram'
          ? {
              hessian: gramHessian(this, scope, features, await gramLayout(this, scope, features, sample, precise)),
              centre: columnsOf(this, features).centre,
            }
          : { hessian: await columnHessian(this, scope, features, sample), centre: columnCentres(this, features) },
    };
  }

  async restrict(part: Part): Promise<Backend> {
    const { machine, rows } = this;
    if ('features' in part) {
      const scope = new Scope(machine.arena);
      return new CpuBackend(scope, await copyColumns(this, scope, part.features), rows, columnsOf(this, part.features));
    }
    const { loss, outputs, intercept, offsets, shares: weights, targets } = rows;
    return machine.scoped(async (scope) => {
      const problem =
        'X' in part
          ? { X: part.X, loss, outputs, intercept, weights, targets, offsets }
          : rows.problemOn(await copyRows(this, scope, part.list), part.list, part.weights);
      return new CpuBackend(...(await storeWhole(machine, problem, { keepColumns: true })).parts);
    });
  }

  dispose(): void {
    this.scope.close();
  }
}
