import { Scope } from '../../compute/arena.js';
import type { Machine } from '../../compute/machine.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import type { Gram } from '../../linalg/inverses.js';
import { addScaled, gather, scatter } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import {
  type Backend,
  type ColumnMoments,
  type Curvature,
  columnsOf,
  type Draws,
  type ExactSnapshot,
  type Frame,
  type Part,
  plainSnapshot,
  type Resident,
  type RowMetric,
  type SnapshotOptions,
} from '../backend.js';
import { CpuBackend } from '../cpu/backend.js';
import { surveyAgain } from '../cpu/survey.js';
import { marginDistance } from '../distance.js';
import type { Host, RowBlock, Survey } from '../host.js';
import type { Rows } from '../rows.js';
import { columnMoments, loadRows } from '../survey.js';
import { copyPart } from './copy.js';
import { curvatureOf } from './curvature.js';
import { SampleDamping } from './damping.js';
import type { BlockMatrix } from './matrix.js';
import { ascends, eachPiece, type Piece } from './pieces.js';
import { type Product, Secants } from './secants.js';
import { shrunk } from './shrinkage.js';
import { addSurvey, emptySurvey } from './survey.js';
import { WatchedRows } from './watched.js';

/** A step that moves the margins by more than this, in root mean square, changes the curvature. */
const LONG_STEP = 1;

/** The host of a matrix in shards, or of one that is streamed. */
export class BlockBackend implements Host {
  readonly name = 'cpu';
  readonly machine: Machine;
  readonly cols: number;
  readonly #secants: Secants;
  readonly #damping = new SampleDamping();
  readonly #watched: WatchedRows;

  /** It owns `scope`, and the matrix too unless that `isShared`. */
  constructor(
    private readonly scope: Scope,
    readonly matrix: BlockMatrix,
    readonly rows: Rows,
    readonly columns: ColumnMoments,
    private readonly isShared = false,
  ) {
    this.machine = rows.machine;
    this.cols = matrix.shape.cols;
    this.#watched = new WatchedRows(rows.outputs);
    this.#secants = new Secants(matrix.bytes);
  }

  get resident(): Resident | undefined {
    return this.matrix.resident;
  }

  get blocks(): readonly RowBlock[] | undefined {
    return this.matrix.blocks;
  }

  visitRows(use: (block: RowBlock) => unknown): Promise<void> {
    return this.matrix.visit(use);
  }

  together(tasks: (() => Promise<void>)[]): Promise<void> {
    return this.matrix.together(tasks);
  }

  async survey(rows: Rows, derivatives: Float64Array): Promise<Survey> {
    const total = emptySurvey(this.cols, rows.outputs);
    await eachPiece({ ...this, rows }, undefined, async (piece) =>
      addSurvey(total, await piece.host.survey(piece.host.rows, piece.take(derivatives, rows.outputs))),
    );
    return total;
  }

  withRows(scope: Scope, rows: Rows, columns: ColumnMoments): Host {
    return new BlockBackend(scope, this.matrix, rows, columns, true);
  }

  async snapshot(point: Float64Array, { keep, rough }: SnapshotOptions = {}): Promise<ExactSnapshot> {
    if (this.rows.loss.joint) return plainSnapshot(this, point, keep);
    const derivatives = this.rows.spareDerivatives(keep);
    const gradient = new Float64Array(point.length);
    let [loss, lossError, squaredError] = [0, 0, 0];
    await this.#watched.during(point, (take) =>
      eachPiece(this, undefined, async (piece) => {
        const own = await piece.host.snapshot(point, { rough });
        piece.put(own.derivatives, derivatives, this.rows.outputs);
        addScaled(gradient, own.gradient, 1);
        loss += own.loss;
        lossError += own.lossError;
        squaredError += (own.gradientError ?? Number.NaN) ** 2;
        await take(piece);
      }),
    );
    const rounded = squaredError >= 0 && { gradientError: Math.sqrt(squaredError) };
    const snapshot = { point, loss, gradient, derivatives, lossError, ...rounded };
    if (keep && this.resident) {
      const isLong = !this.rows.loss.quadratic && marginDistance(this, point, keep.point) > LONG_STEP;
      this.#secants.note(keep, snapshot, isLong);
    }
    return snapshot;
  }

  async margins(point: Float64Array, list: Int32Array | undefined, out: Float64Array): Promise<void> {
    const { resident } = this.matrix;
    if (list && resident && ascends(list) && !resident.placesOf(list)) {
      const known = this.#watched.marginsAt(point, list);
      if (known) return out.set(known);
      this.#watched.noteMiss(list);
    }
    return eachPiece(this, list, (piece) =>
      piece.fill(out, this.rows.outputs, (own) => piece.host.margins(point, piece.list, own)),
    );
  }

  accumulate(list: Int32Array | undefined, factors: Float64Array, weights: Float64Array): Promise<Float64Array> {
    const { outputs } = this.rows;
    return this.#sum(list, (this.cols + 1) * outputs, (piece) =>
      piece.host.accumulate(piece.list, piece.take(factors, outputs), piece.take(weights)),
    );
  }

  moments(list: Int32Array, weights: Float64Array): Promise<Float64Array> {
    return this.#sum(list, 2 * this.cols, (piece) => piece.host.moments(piece.list as Int32Array, piece.take(weights)));
  }

  rowLengths(list: Int32Array | undefined, metric: RowMetric, out: Float64Array): Promise<void> {
    return eachPiece(this, list, (piece) =>
      piece.fill(out, 1, (own) => piece.host.rowLengths(piece.list, metric, own)),
    );
  }

  async gram(scope: Scope, list: Int32Array, weights: Float64Array, precise: boolean): Promise<Gram> {
    let total: Gram | undefined;
    await eachPiece(this, list, async (piece) => {
      const into = !total && piece.host.machine === this.machine ? scope : piece.scope;
      const { entries, stride } = await piece.host.gram(into, piece.list as Int32Array, piece.take(weights), precise);
      if (total) addScaled(total.entries, entries, 1);
      else total = { entries: scope.hold(entries), stride };
    });
    return total as Gram;
  }

  curvature(sample: CurvatureSample): Curvature {
    const own = curvatureOf(this, sample);
    const { resident } = this.matrix;
    if (!resident || sample.list.length > resident.list.length) return own;
    const improve = async (plain: Product) => {
      const product = resident.shrinkage ? shrunk(this, sample, resident.shrinkage, plain) : plain;
      return this.#secants.update(await this.#damping.apply(this, sample, product, this.#secants.last));
    };
    let improved: Promise<Product> | undefined;
    return {
      ...own,
      times: async (vector, precise) => {
        improved ??= improve((it) => own.times(it, precise));
        return (await improved)(vector);
      },
    };
  }

  minibatchGradient(frame: Frame, local: Float64Array, { units, scales }: Draws, out: Float64Array): Promise<void> {
    const { rows } = this;
    const { outputs } = rows;
    const { snapshot } = frame;
    const { derivatives } = snapshot;
    if (!derivatives) throw new Error('the CPU backend needs a snapshot of its own');
    const places = withIntercept(frame.features, this.cols);
    return this.machine.scoped(async (scope) => {
      const list = scope.ints(units);
      const weights = scope.floats(scales.map((scale, t) => scale * rows.shares[units[t]]));
      const changes = scope.raw(Float64Array, list.length * outputs);
      await this.margins(scatter(local, places, outputs, snapshot.point.slice()), list, changes);
      rows.evaluate(changes, scope.floats(gather(rows.targets, list, outputs)), weights, list.length, { list });
      addScaled(changes, gather(derivatives, list, outputs), -1);
      gather(addScaled(await this.accumulate(list, changes, weights), snapshot.gradient, 1), places, outputs, out);
    });
  }

  async restrict(part: Part): Promise<Backend> {
    if ('X' in part) throw new Error('a matrix in blocks takes no other features');
    if ('features' in part) {
      const copy = await copyPart(this, part);
      return new CpuBackend(copy.scope, copy, this.rows, columnsOf(this, part.features));
    }
    const { list, weights } = part;
    const { resident } = this.matrix;
    const isResident = list === resident?.list;
    const matrix = isResident ? resident.matrix : await copyPart(this, { list });
    const scope = isResident ? new Scope(this.machine.arena) : matrix.scope;
    const { rows, derivatives } = await loadRows(this.machine, scope, this.rows.problemOn(matrix.view, list, weights));
    return new CpuBackend(
      scope,
      matrix,
      rows,
      columnMoments(await surveyAgain(matrix, rows, derivatives), rows.intercept),
    );
  }

  dispose(): void {
    this.scope.close();
    if (!this.isShared) this.matrix.dispose();
  }

  async #sum(list: Int32Array | undefined, length: number, termOf: (piece: Piece) => Promise<Float64Array>) {
    const total = new Float64Array(length);
    await eachPiece(this, list, async (piece) => addScaled(total, await termOf(piece), 1));
    return total;
  }
}
