import { Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import type { Machine } from '../compute/machine.js';
import { Cholesky } from './cholesky.js';
import { range } from './vector.js';

/** Some rows and the loss's curvature on them, which stand for the whole Hessian. All arrays lie in the arena. */
export interface CurvatureSample {
  readonly list: Int32Array;
  /** 1/(the chance of being listed), for each listed row. */
  readonly boosts: Float64Array;
  /** share · boost */
  readonly weights: Float64Array;
  /** `Loss.curvature` for each listed row and output. */
  readonly curvatures: Float64Array;
}

/** The fields of `Hessian` in assembly/hessian.ts, where they are described. */
export interface HessianLayout {
  length: number;
  outputs: number;
  entries: Float32Array | Float64Array;
  starts?: Int32Array;
  units?: Float64Array;
  curvatures?: Float64Array;
  packed?: boolean;
  coupled?: boolean;
}

/** Room for a `Backlog` of assembly/backlog.ts. */
const BACKLOG_LENGTH = 5;
/** Entries that one kernel call may touch. */
const CALL_WORK = 2 ** 22;

/**
 * The Hessian H of the loss over a working set's local variables, centred, with the intercepts last. A vector v is held
 * as an *image*, which is linear in v and from which entries of Hv are read.
 */
export class Hessian {
  readonly address: number;
  readonly diagonal: Float64Array;
  /** Entries touched so far by `inSlices`. */
  work = 0;
  readonly #imageLength: number;
  readonly #starts?: Int32Array;

  /** `entriesPerVariable` is what one variable's push or read costs on average. */
  constructor(
    readonly machine: Machine,
    scope: Scope,
    readonly size: number,
    private readonly layout: HessianLayout,
    readonly entriesPerVariable: number,
  ) {
    const { length, outputs, entries, starts, units, curvatures } = layout;
    this.address = address(
      scope.ints([
        length,
        outputs,
        ...[entries, starts, units, curvatures, scope.zeros(Float64Array, BACKLOG_LENGTH * outputs)].map(address),
        Number(layout.packed ?? false),
        Number(layout.coupled ?? false),
      ]),
    );
    this.diagonal = scope.zeros(Float64Array, size);
    this.#imageLength = length * (outputs + (curvatures ? 1 : 0));
    this.#starts = starts;
  }

  /** Whether it is held as columns of the data, rather than as a matrix of its own. */
  get byColumns(): boolean {
    return this.#starts !== undefined;
  }

  /** Whether it is one matrix with a row for every variable, rather than columns or a block that the outputs share. */
  get isWhole(): boolean {
    return !this.byColumns && this.layout.outputs === 1;
  }

  /** Splits some variables of a matrix into sets that have no entries in common. */
  blocksOf(variables: Int32Array): Int32Array[] {
    const { outputs } = this.layout;
    if (outputs === 1) return [variables];
    const blocks = Array.from({ length: outputs }, (): number[] => []);
    for (const variable of variables) blocks[variable % outputs].push(variable);
    return blocks.map((block) => Int32Array.from(block));
  }

  get rankBound(): number {
    return this.#imageLength;
  }

  /** The image of zero. */
  image(scope: Scope): Float64Array {
    return scope.zeros(Float64Array, this.#imageLength);
  }

  clear(image: Float64Array): void {
    this.machine.kernels.clear(address(image), image.byteLength);
  }

  /** Adds changes[k] to variable list[k] of an image's vector. */
  push(image: Float64Array, list: Int32Array, changes: Float64Array): Promise<void> {
    const { kernels } = this.machine;
    return this.inSlices(list, (from, to) =>
      kernels.pushAll(this.address, address(image), address(list), from, to, address(changes)),
    );
  }

  /** Writes entry list[k] of Hv to out[k]. */
  read(image: Float64Array, list: Int32Array, out: Float64Array): Promise<void> {
    const { kernels } = this.machine;
    if (!this.byColumns)
      return Promise.resolve(
        kernels.readAll(this.address, address(image), address(list), 0, list.length, address(out)),
      );
    return this.inSlices(list, (from, to) =>
      kernels.readAll(this.address, address(image), address(list), from, to, address(out)),
    );
  }

  /** Hv, for a whole vector. */
  times(vector: Float64Array): Promise<Float64Array> {
    return this.machine.scoped(async (scope) => {
      const [all, image, product] = [scope.ints(range(this.size)), this.image(scope), scope.floats(vector)];
      await this.push(image, all, product);
      await this.read(image, all, product);
      return product.slice();
    });
  }

  /** Only of a matrix. */
  entry(first: number, second: number): number {
    const { entries, length, outputs } = this.layout;
    if (outputs === 1) return entries[first * length + second];
    return (first - second) % outputs === 0 ? entries[((first / outputs) | 0) * length + ((second / outputs) | 0)] : 0;
  }

  /** The factor of some variables' rows and columns, with a `diagonal` in place of its own. Only of a matrix. */
  factor(scope: Scope, variables: Int32Array, diagonal: (variable: number) => number): Promise<Cholesky> {
    const entryAt = (a: number, b: number) =>
      a === b ? diagonal(variables[a]) : this.entry(variables[a], variables[b]);
    return Cholesky.of(this.machine, scope, variables.length, entryAt, 1e-16);
  }

  /** Only of a Hessian held as a matrix. */
  copy(scope: Scope): Hessian {
    const { entries: own, packed } = this.layout;
    const entries = packed ? scope.raw(Float32Array, own.length) : scope.raw(Float64Array, own.length);
    entries.set(own);
    return new Hessian(
      this.machine,
      scope,
      this.size,
      { ...this.layout, entries },
      this.entriesPerVariable,
    ).readDiagonal();
  }

  /** Only for a Hessian held as a matrix. */
  readDiagonal(): this {
    const { entries, length, outputs } = this.layout;
    for (let v = 0; v < this.size; v++) this.diagonal[v] = Math.max(entries[Math.floor(v / outputs) * (length + 1)], 0);
    return this;
  }

  /** H += weight · vvᵀ. Only if it `isWhole`. */
  addOuterProduct(vector: Float64Array, weight: number): void {
    const { length } = this.layout;
    const scope = new Scope(this.machine.arena);
    const padded = scope.zeros(Float64Array, length);
    padded.set(vector);
    this.machine.kernels.addOuterProduct(this.address, this.size, address(padded), weight);
    this.readDiagonal();
    scope.close();
  }

  /** Covers a list of variables in calls short enough to keep the event loop turning. */
  async inSlices(list: Int32Array, call: (from: number, to: number) => void): Promise<void> {
    const { pacer } = this.machine;
    const starts = this.#starts;
    const { outputs } = this.layout;
    for (let from = 0, to = 0; from < list.length; from = to) {
      let work = 0;
      if (starts) {
        for (; to < list.length && work < CALL_WORK; to++) {
          const slot = (list[to] / outputs) | 0;
          work += starts[slot + 1] - starts[slot];
        }
      } else {
        to = Math.min(from + Math.ceil(CALL_WORK / this.entriesPerVariable), list.length);
        work = (to - from) * this.entriesPerVariable;
      }
      call(from, to);
      this.work += work;
      if (pacer.due) await pacer.pause();
    }
  }
}
