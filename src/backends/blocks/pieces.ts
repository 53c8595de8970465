// An operation on some rows of a matrix in blocks is the same operation on each block's piece of them.
import type { Scope } from '../../compute/arena.js';
import { gather, lowerBound, range, scatter } from '../../linalg/vector.js';
import type { ColumnMoments } from '../backend.js';
import { CpuBackend } from '../cpu/backend.js';
import type { Rows } from '../rows.js';
import type { Block, BlockMatrix } from './matrix.js';

/** Moves values between the caller's arrays, which have `width` of them for each of its rows, and the block's memory. */
export class Piece {
  /** `from` and `to` are places in the caller's list, or in `order` if that list does not ascend. */
  constructor(
    readonly host: CpuBackend,
    readonly scope: Scope,
    /** Its rows, counted within the block. */
    readonly list: Int32Array | undefined,
    readonly from: number,
    readonly to: number,
    private readonly order?: Int32Array,
  ) {}

  take(values: Float64Array, width = 1): Float64Array {
    const { scope, from, to, order } = this;
    if (!order) return scope.hold(values.subarray(from * width, to * width));
    return gather(values, order.subarray(from, to), width, scope.raw(Float64Array, (to - from) * width));
  }

  put(own: Float64Array, out: Float64Array, width = 1): void {
    if (this.order) scatter(own, this.order.subarray(this.from, this.to), width, out);
    else out.set(own, this.from * width);
  }

  /** Lets `write` fill an array in the block's memory, and puts that in its place. */
  async fill(out: Float64Array, width: number, write: (own: Float64Array) => Promise<void>): Promise<void> {
    const own = this.scope.raw(Float64Array, (this.to - this.from) * width);
    await write(own);
    this.put(own, out, width);
  }
}

/** What the pieces need to know of a backend. */
export interface Blocked {
  readonly matrix: BlockMatrix;
  readonly rows: Rows;
  readonly columns: ColumnMoments;
}

export function ascends(list: Int32Array): boolean {
  for (let t = 1; t < list.length; t++) if (list[t] < list[t - 1]) return false;
  return true;
}

/** A host on one block, which lasts as long as `scope`. */
function hostOn({ rows, columns }: Blocked, scope: Scope, block: Omit<Block, 'index'>): CpuBackend {
  const { machine, matrix, first, view } = block;
  return new CpuBackend(scope, matrix, rows.slice(machine, scope, first, first + view.rows), columns);
}

/** The one piece that a list makes if all its rows are resident. An operation on a list reads no targets and no shares. */
export function residentPiece(backend: Blocked, scope: Scope, list: Int32Array): Piece | undefined {
  const { machine, resident } = backend.matrix;
  const places = resident?.placesOf(list);
  if (!resident || !places) return undefined;
  const host = hostOn(backend, scope, { machine, matrix: resident.matrix, view: resident.matrix.view, first: 0 });
  return new Piece(host, scope, scope.ints(places), 0, list.length);
}

/** Visits each piece of a list, or of all rows. */
export async function eachPiece(
  backend: Blocked,
  list: Int32Array | undefined,
  use: (piece: Piece) => Promise<unknown>,
): Promise<void> {
  const { matrix } = backend;
  const isDone = await matrix.machine.scoped(async (scope) => {
    const piece = list && residentPiece(backend, scope, list);
    if (piece) await use(piece);
    return piece !== undefined;
  });
  if (isDone) return;
  const order = list && !ascends(list) ? range(list.length).sort((a, b) => list[a] - list[b]) : undefined;
  const sorted = list && order ? order.map((t) => list[t]) : list;
  const cuts = matrix.edges.map((edge) => (sorted ? lowerBound(sorted, edge) : edge));
  const visit = (block: Block) =>
    block.machine.scoped((scope) => {
      const [from, to] = [cuts[block.index], cuts[block.index + 1]];
      const own = sorted && scope.ints(sorted.subarray(from, to));
      for (let t = 0; own && t < own.length; t++) own[t] -= block.first;
      return use(new Piece(hostOn(backend, scope, block), scope, own, from, to, order));
    });
  // An empty list still makes one piece, whose sums are zeros of the right shape.
  await matrix.visit(visit, (index) => cuts[index] < cuts[index + 1] || (index === 0 && list?.length === 0));
}
