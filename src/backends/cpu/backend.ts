import type { Scope } from '../../compute/arena.js';
import { address, type Call } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import { gather } from '../../linalg/vector.js';
import type { Backend, Draws, EpochPlan, Frame, Snapshot, SnapshotOptions } from '../backend.js';
import { type StoredMatrix, slotsOf } from './matrix.js';
import { MinibatchGradient } from './minibatch.js';
import { mapRows, type Pass, sumRows } from './pass.js';
import type { Rows } from './rows.js';
import { sparseSteps } from './sparse-steps/steps.js';

export interface ExactSnapshot extends Snapshot {
  readonly derivatives: Float64Array;
}

export function isExact(snapshot: Snapshot): snapshot is ExactSnapshot {
  return snapshot.derivatives !== undefined;
}

export function exactSnapshot(
  point: Float64Array,
  loss: number,
  gradient: Float64Array,
  derivatives: Float64Array,
): ExactSnapshot {
  return { point, loss, gradient, derivatives, lossError: 1e-14 * Math.abs(loss) };
}

/** Weighted by the rows' shares. */
export interface ColumnMoments {
  /** The mean if there is an intercept to absorb it, else zero. */
  readonly centre: Float64Array;
  /** The mean square about `centre`; 1 for a column that has none. */
  readonly spread: Float64Array;
}

/**
 * The float64 backend. Every fit has one, its *host*: beside the calls of `Backend` it offers the passes that
 * certificates and curvature need. Lists of rows, and arrays with a value a listed row, must lie in its arena.
 */
export class CpuBackend implements Backend {
  readonly name = 'cpu';
  readonly machine: Machine;
  readonly cols: number;
  readonly #minibatch: MinibatchGradient;

  constructor(
    private readonly scope: Scope,
    readonly matrix: StoredMatrix,
    readonly rows: Rows,
    readonly columns: ColumnMoments,
  ) {
    this.machine = rows.machine;
    this.cols = matrix.view.cols;
    this.#minibatch = new MinibatchGradient(scope, matrix, rows);
  }

  async snapshot(point: Float64Array, { keep }: SnapshotOptions = {}): Promise<ExactSnapshot> {
    const { outputs, loss, targets, shares } = this.rows;
    const derivatives = this.rows.spareDerivatives(keep);
    const { kernel } = loss;
    if (!kernel) {
      await this.margins(point, undefined, derivatives);
      const value = await this.rows.evaluateAll(derivatives);
      return exactSnapshot(point, value, await this.accumulate(undefined, derivatives, shares), derivatives);
    }
    const sum = await this.machine.scoped((scope) => {
      const w = address(scope.floats(point));
      return this.#sum({ matrix: this.matrix, effort: outputs }, point.length + 1, (from, to, out) => [
        'snapshot',
        this.matrix.address,
        from,
        to,
        outputs,
        kernel,
        w,
        address(targets),
        address(shares),
        address(derivatives),
        out,
      ]);
    });
    return exactSnapshot(point, sum[point.length], sum.subarray(0, point.length), derivatives);
  }

  minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): void {
    this.#minibatch.compute(frame, local, draws, out);
  }

  innerSteps(plan: EpochPlan): Promise<Float64Array | undefined> {
    return plan.momentum ? Promise.resolve(undefined) : sparseSteps(this.matrix, this.rows, plan);
  }

  /** Writes X·w + b for the listed rows, or for all. */
  margins(point: Float64Array, list: Int32Array | undefined, out: Float64Array): Promise<void> {
    const { machine, matrix } = this;
    const { outputs } = this.rows;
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

  /** Σ weights · factors ⊗ (x, 1) over the listed rows, laid out as a gradient. */
  accumulate(list: Int32Array | undefined, factors: Float64Array, weights: Float64Array): Promise<Float64Array> {
    const { matrix } = this;
    const { outputs } = this.rows;
    return this.#sum({ matrix, list, effort: outputs }, (this.cols + 1) * outputs, (from, to, sum) => [
      'accumulate',
      matrix.address,
      address(list),
      from,
      to,
      outputs,
      address(factors),
      address(weights),
      sum,
    ]);
  }

  /** Σ weights · x and Σ weights · x² over the listed rows, a pair for each column. */
  moments(list: Int32Array, weights: Float64Array): Promise<Float64Array> {
    const { matrix } = this;
    return this.#sum({ matrix, list }, 2 * this.cols, (from, to, sum) => [
      'moments',
      matrix.address,
      address(list),
      from,
      to,
      0,
      address(weights),
      sum,
    ]);
  }

  /** Writes Σₖ (x[features[k]] − centre[k])² / metric[k] for the listed rows, or for all. */
  async rowLengths(
    list: Int32Array | undefined,
    { features, centre, metric }: { features: Int32Array; centre: Float64Array; metric: Float64Array },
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

  /** The moments of some of the columns. */
  columnsOf(features: Int32Array): ColumnMoments {
    return { centre: gather(this.columns.centre, features), spread: gather(this.columns.spread, features) };
  }

  dispose(): void {
    this.scope.close();
  }

  #sum(pass: Pass, length: number, call: (from: number, to: number, sum: number) => Call): Promise<Float64Array> {
    return this.machine.scoped(async (scope) => (await sumRows(this.machine, scope, pass, length, call)).slice());
  }
}
