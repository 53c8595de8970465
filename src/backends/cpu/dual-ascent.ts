// The state behind assembly/dual-epoch.ts. Each block of outputs is a lane, so threads never change the result.

import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Task } from '../../compute/machine.js';
import { dot, gather, range, scaleInto } from '../../linalg/vector.js';
import { Penalty, type Separable } from '../../problem/penalty.js';
import { centreGradient, moveIntercepts } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import { clamp } from '../../problem/regularizers/per-variable.js';
import type { DualAscent, DualPlan, DualTally } from '../dual-ascent.js';
import type { CpuBackend } from './backend.js';
import type { StoredMatrix } from './matrix.js';
import { mapRows } from './pass.js';

/** In entries times vectors: a call is short enough to notice an abort. */
const CALL_WORK = 2 ** 20;
/** Together, the columns without an l2 penalty are given so stiff a one that they lengthen a mean row by this part. */
const FREE_LENGTH = 0.05;
/** `Visit` in assembly/visits.ts. */
const VISIT = { length: 4, gain: 2, cost: 3 };

interface Block {
  readonly first: number;
  readonly outputs: number;
  /** The length of a feature's run in the table. */
  readonly run: number;
  /** A `DualBlock` for the rows from ≤ i < to, which are the first of `stored`. */
  fieldsOn(stored: StoredMatrix, from: number, to: number): number[];
  readonly table: Float32Array | Float64Array;
  readonly values: Float64Array;
  readonly intercepts: Float64Array;
  readonly tally: Float64Array;
  readonly visits: Float64Array;
}

/** Copies `count` values of each item, from one layout to another. */
function copyColumns(
  source: Float32Array | Float64Array,
  sourceWidth: number,
  target: Float32Array | Float64Array,
  targetWidth: number,
  count: number,
  items: number,
): void {
  for (let k = 0; k < items; k++)
    for (let c = 0; c < count; c++) target[k * targetWidth + c] = source[k * sourceWidth + c];
}

/** The address of the `prox` in assembly/row.ts that takes a table to the weights. Under l2 alone there is none. */
function writeProx({ cols, rows }: CpuBackend, scope: Scope, penalty: Penalty, packed: boolean): number {
  if (penalty.elasticNetL1 === 0) return 0;
  const { l1, l2, lower, upper } = penalty.separable as Separable;
  const count = [l1, l2, lower, upper].every((values) => typeof values === 'number') ? 1 : cols;
  const room = scope.zeros<Float32Array | Float64Array>(packed ? Float32Array : Float64Array, 4 * count + 8);
  new Int32Array(room.buffer, room.byteOffset, 1)[0] = count > 1 ? 4 * room.BYTES_PER_ELEMENT : 0;
  for (let v = 0, at = 16 / room.BYTES_PER_ELEMENT; v < count * rows.outputs; v += rows.outputs) {
    room[at++] = valueAt(l1, v) / penalty.l2;
    room[at++] = penalty.l2 / valueAt(l2, v);
    room[at++] = valueAt(lower, v);
    room[at++] = valueAt(upper, v);
  }
  return address(room);
}

export class CpuDualAscent implements DualAscent {
  readonly #blocks: Block[] = [];

  private constructor(
    private readonly host: CpuBackend,
    /** In it, a weight without an l2 penalty has one about its anchor, which follows it after each epoch. */
    private penalty: Penalty,
    private readonly free: { features: Int32Array; anchors: Float64Array },
    /** Each feature's l2 factor. */
    private readonly metric: Float64Array,
    /** As `DualBlock.constants`. */
    private readonly constants: Float64Array,
    private readonly centre: Float64Array,
    /** As `DualBlock.rows`. */
    private readonly terms: Float64Array,
  ) {}

  /** `meanSquaredLength` is that of the rows to come, if the host does not have them yet. */
  static async open(
    host: CpuBackend,
    scope: Scope,
    { penalty, point, start }: DualPlan,
    meanSquaredLength?: number,
  ): Promise<CpuDualAscent> {
    const { matrix, cols, rows, columns } = host;
    const { count, outputs, shares, targets, offsets, loss } = rows;
    const { l2, l2Factors, linear } = penalty;
    // A sharp corner's gap is in proportion to the error in its margins, so float32 would not do.
    const packed = matrix.sparse && !loss.ofCorner && outputs > 1;
    const centre = matrix.sparse ? scope.zeros(Float64Array, cols) : scope.floats(columns.centre);
    const metric = new Float64Array(cols).fill(1);
    for (let j = 0; l2Factors && j < cols; j++) metric[j] = l2Factors[j * outputs] || Infinity;
    const features = penalty.freeFeatures(outputs);
    const free = { features, anchors: gather(point, features, outputs) };
    const terms = scope.raw(Float64Array, 2 * count);
    const constants = scope.floats([1 / l2, 0, ...(loss.parameters ?? [])]);
    const ascent = new CpuDualAscent(host, penalty, free, metric, constants, centre, terms);
    const lengths = terms.subarray(count);
    if (meanSquaredLength === undefined) lengths.set(await ascent.squaredLengths(count));
    const meanLength = meanSquaredLength ?? dot(lengths, shares);
    if (features.length > 0) {
      for (const j of features)
        metric[j] =
          (features.length * (columns.spread[j] + (columns.centre[j] - centre[j]) ** 2)) /
          (FREE_LENGTH * meanLength || 1);
      const factors = l2Factors?.map((_, v) => metric[Math.floor(v / outputs)]);
      ascent.penalty = new Penalty(penalty.regularizer, l2, linear, factors);
      if (meanSquaredLength === undefined) lengths.set(await ascent.squaredLengths(count));
    }
    // The intercept is a weight whose penalty is centred anew after each epoch: the method of multipliers. Its entry must
    // outweigh what the columns can do in its place, which is to shift all margins along their mean.
    let uncentred = 0;
    for (let j = 0; matrix.sparse && j < cols; j++) uncentred += columns.centre[j] ** 2 / metric[j];
    if (rows.intercept) constants[1] = 2 * uncentred + 0.01 * meanLength;
    ascent.#writeTerms();

    const prox = writeProx(host, scope, ascent.penalty, packed);
    const first = start || linear || features.length > 0 ? ascent.#firstTable(start?.gradient) : undefined;
    const shifted = first && ascent.#toWeights(first.slice().fill(0, cols * outputs), 1).subarray(cols * outputs);
    const width = loss.target === 'multiclass' ? outputs : matrix.sparse ? 4 : 1;
    for (let c = 0; c < outputs; c += width) {
      const own = Math.min(width, outputs - c);
      const run = packed ? 4 * Math.ceil(own / 4) : own;
      const block = {
        first: c,
        outputs: own,
        run,
        table: scope.zeros<Float32Array | Float64Array>(packed ? Float32Array : Float64Array, cols * run + 2),
        values: scope.zeros(Float64Array, count * own),
        intercepts: scope.zeros(Float64Array, 2 * own),
        tally: scope.zeros(Float64Array, 3),
        visits: scope.zeros(Float64Array, VISIT.length * count),
      };
      if (first) copyColumns(first.subarray(c), outputs, block.table, run, own, cols);
      if (start) copyColumns(start.derivatives.subarray(c), outputs, block.values, own, own, count);
      for (let k = 0; k < own; k++) {
        block.intercepts[k] = point[cols * outputs + c + k] + (shifted?.[c + k] ?? 0);
        block.intercepts[own + k] = start?.gradient[cols * outputs + c + k] ?? 0;
      }
      const [room, list] = [scope.zeros(Float64Array, 6 * own + 16), scope.raw(Int32Array, 2 * count + 1)];
      const fieldsOn = (stored: StoredMatrix, from: number, to: number) => [
        stored.address,
        loss.kernel ?? 0,
        own,
        outputs,
        ...[targets.subarray(from * outputs + c), terms.subarray(2 * from), offsets?.subarray(from)].map(address),
        ...[address(constants), prox, address(centre), address(block.table)],
        block.table.BYTES_PER_ELEMENT * run,
        Number(packed),
        ...[block.values.subarray(from * own), block.intercepts, room, block.tally].map(address),
        address(block.visits.subarray(VISIT.length * from)),
        to - from,
        address(list),
        0,
      ];
      ascent.#blocks.push({ ...block, fieldsOn });
      if (host.machine.pacer.due) await host.machine.pacer.pause();
    }
    return ascent;
  }

  get blocks(): number {
    return this.#blocks.length;
  }

  async epoch(blocks: number[], seed: number): Promise<DualTally[]> {
    await this.sweep(blocks, seed, { from: 0, to: this.host.rows.count });
    return this.endEpoch(blocks, this.host.matrix.entries);
  }

  /** Those of the host's first rows, about the centre and in the metric. They last until the next call. */
  async squaredLengths(count: number): Promise<Float64Array> {
    const { host, centre, metric } = this;
    const { machine, matrix, cols } = host;
    const out = this.terms.subarray(0, count);
    await machine.scoped((scope) => {
      const list = count < host.rows.count ? scope.ints(range(count)) : undefined;
      return matrix.sparse && !this.penalty.l2Factors
        ? mapRows(machine, { matrix, list }, (from, to) => ['sparseSquares', matrix.address, from, to, address(out)])
        : host.rowLengths(list, { features: range(cols), centre, metric }, out);
    });
    return out;
  }

  /** Goes on with other rows, which the caller has put in the host's place, and their dual values and squared lengths. */
  takeRows(values: Float64Array, lengths: Float64Array): void {
    const { count, outputs } = this.host.rows;
    this.terms.set(lengths, count);
    this.#writeTerms();
    for (const block of this.#blocks) {
      copyColumns(values.subarray(block.first), outputs, block.values, block.outputs, block.outputs, count);
      block.visits.fill(0);
    }
  }

  /** An epoch's steps on the rows from ≤ i < to. If it `repeats` them, it adds only its work to the tallies. */
  sweep(
    blocks: number[],
    seed: number,
    { from, to, repeats }: { from: number; to: number; repeats?: boolean },
  ): Promise<void> {
    const { machine, matrix } = this.host;
    const work = matrix.workBefore(to) - matrix.workBefore(from);
    return machine.scoped(async (scope) => {
      const stored = matrix.rowsFrom(scope, from);
      const before = blocks.map((block) => this.#blocks[block].tally.slice(0, 2));
      const lanes = blocks.map((block): Task[] => {
        const { fieldsOn, run } = this.#blocks[block];
        const fields = address(scope.ints(fieldsOn(stored, from, to)));
        const parts = Math.ceil((work * Math.ceil(run / 4)) / CALL_WORK);
        return Array.from({ length: parts }, (_, part) => ({ call: ['dualEpoch', fields, part, parts, seed] }));
      });
      await machine.run(lanes);
      if (repeats) for (const [k, block] of blocks.entries()) this.#blocks[block].tally.set(before[k]);
    });
  }

  /**
   * Goes on under a multiple of the penalty that has the same bounds, from the dual values times `shrink`. There must be no
   * linear term, and no weight without an l2 penalty.
   */
  moveTo(penalty: Penalty, shrink: number): void {
    const { constants, terms, host } = this;
    const growth = this.penalty.l2 / penalty.l2;
    this.penalty = penalty;
    constants[0] = 1 / penalty.l2;
    for (let i = 0; i < host.rows.count; i++) terms[2 * i + 1] *= growth;
    for (const { table, values, visits, intercepts, outputs } of this.#blocks) {
      for (let at = 0; at < table.length; at++) table[at] *= growth * shrink;
      scaleInto(values, values, shrink);
      visits.fill(0);
      for (let c = 0; c < outputs; c++) intercepts[outputs + c] *= shrink;
    }
  }

  /** The squared length of the intercepts' gradient, which an epoch's gap leaves out. */
  imbalance(block: number): number {
    const { intercepts, outputs } = this.#blocks[block];
    return this.host.rows.intercept ? dot(intercepts.subarray(outputs), intercepts.subarray(outputs)) : 0;
  }

  /** What each row's last steps gained for their cost. */
  gains(blocks: number[]): Float64Array {
    const gains = new Float64Array(this.host.rows.count);
    for (const { visits } of blocks.map((block) => this.#blocks[block]))
      for (let i = 0, at = 0; i < gains.length; i++, at += VISIT.length)
        gains[i] += visits[at + VISIT.gain] / (visits[at + VISIT.cost] || 1);
    return gains;
  }

  /** `entries` are those of the whole matrix. */
  endEpoch(blocks: number[], entries: number): DualTally[] {
    const [inverseL2, interceptSquare] = this.constants;
    return blocks.map((block) => {
      const { tally, intercepts, outputs } = this.#blocks[block];
      for (let c = 0; c < outputs; c++) intercepts[c] -= interceptSquare * inverseL2 * intercepts[outputs + c];
      const drift = this.#moveAnchors(this.#blocks[block]);
      const [gap, objective, work] = tally;
      tally.fill(0);
      // Under a smooth loss a free weight that lags is better left to Newton steps.
      return { gap: this.host.rows.loss.ofCorner ? gap + drift : gap, objective, passes: work / Math.max(entries, 1) };
    });
  }

  point(): Float64Array {
    const { cols, rows } = this.host;
    const point = new Float64Array((cols + 1) * rows.outputs);
    for (const { first, outputs, run, table, intercepts } of this.#blocks) {
      copyColumns(table, run, point.subarray(first), rows.outputs, outputs, cols);
      point.set(intercepts.subarray(0, outputs), cols * rows.outputs + first);
    }
    return this.#toWeights(point, -1);
  }

  values(out: Float64Array): Float64Array {
    const { count, outputs: all } = this.host.rows;
    for (const { first, outputs, values } of this.#blocks)
      copyColumns(values, outputs, out.subarray(first), all, outputs, count);
    return out;
  }

  /** The tables are the centred gradient of the dual values, unless they are float32 or hold anchors. */
  tableGradient(): Float64Array | undefined {
    const { l2, linear } = this.penalty;
    const { cols, rows } = this.host;
    const gradient = new Float64Array((cols + 1) * rows.outputs);
    for (const { first, outputs, run, table, intercepts } of this.#blocks) {
      if (table instanceof Float32Array || this.free.features.length > 0) return undefined;
      copyColumns(table, run, gradient.subarray(first), rows.outputs, outputs, cols);
      gradient.set(intercepts.subarray(outputs), cols * rows.outputs + first);
    }
    for (let v = 0; v < cols * rows.outputs; v++) gradient[v] = -l2 * gradient[v] - (linear?.[v] ?? 0);
    return centreGradient(
      gradient,
      this.centre.map((mean) => -mean),
      rows.outputs,
    );
  }

  /** From the rows' squared lengths, which lie in the second half of the terms. */
  #writeTerms(): void {
    const { terms } = this;
    const { count, shares } = this.host.rows;
    const [inverseL2, interceptSquare] = this.constants;
    for (let i = 0; i < count; i++) {
      const q = shares[i] * (terms[count + i] + interceptSquare) * inverseL2;
      terms[2 * i] = shares[i];
      terms[2 * i + 1] = q;
    }
  }

  #firstTable(gradient?: Float64Array): Float64Array {
    const { l2, linear } = this.penalty;
    const { cols, rows } = this.host;
    const table = gradient
      ? centreGradient(gradient.slice(), this.centre, rows.outputs)
      : new Float64Array((cols + 1) * rows.outputs);
    for (let v = 0; v < cols * rows.outputs; v++) table[v] = -(table[v] + (linear?.[v] ?? 0)) / l2;
    for (const [k, j] of this.free.features.entries())
      for (let c = 0; c < rows.outputs; c++)
        table[j * rows.outputs + c] += this.metric[j] * this.free.anchors[k * rows.outputs + c];
    return table;
  }

  /** Returns about what the free weights have yet to gain, which the rows' steps cannot see. */
  #moveAnchors({ first, outputs, run, table }: Block): number {
    const { free, metric, penalty } = this;
    const { l1, lower, upper } = penalty.separable as Separable;
    const all = this.host.rows.outputs;
    let gain = 0;
    for (const [k, j] of free.features.entries()) {
      const threshold = valueAt(l1, j * all) / penalty.l2;
      for (let at = j * run, place = k * all + first; at < j * run + outputs; at++, place++) {
        const unbounded = (table[at] - clamp(table[at], -threshold, threshold)) / metric[j];
        const weight = clamp(unbounded, valueAt(lower, j * all), valueAt(upper, j * all));
        table[at] += metric[j] * (weight - free.anchors[place]);
        gain += penalty.l2 * metric[j] * (weight - free.anchors[place]) ** 2;
        free.anchors[place] = weight;
      }
    }
    return gain;
  }

  /** Takes the prox of a table in place, and moves the intercepts after it into (+1) or out of (−1) the centred variables. */
  #toWeights(table: Float64Array, sign: 1 | -1): Float64Array {
    const { outputs } = this.host.rows;
    const { regularizer, ridge, l2Factors } = this.penalty;
    for (let v = 0; l2Factors && v < l2Factors.length; v++) table[v] /= l2Factors[v];
    regularizer.prox(table.subarray(0, -outputs), ridge);
    return this.host.matrix.sparse ? table : moveIntercepts(table, this.centre, outputs, sign);
  }
}
