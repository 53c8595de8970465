// The host's sparse rows, a tile at a time, for the kernels of assembly/ellpack.ts.
import { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { CsrMatrix } from '../../data/matrix.js';
import { placeRows } from '../../data/subset.js';
import { StoredMatrix } from '../cpu/matrix.js';
import type { Host, RowBlock } from '../host.js';
import { TILE } from './matrix.js';

/** The addresses of a matrix in the host's first memory, of the tile's rows in it, and of their shares. */
type Tile = [X: number, rows: number, shares: number];

export class SparseTiles {
  /** With the intercept's entry. A row without weight is stored as empty, whatever it holds. */
  readonly lengths: Int32Array;
  readonly #blocks: readonly RowBlock[];
  readonly #whole?: StoredMatrix;
  readonly #rows: Int32Array;
  readonly #shares: Float64Array;

  constructor(
    private readonly host: Host,
    scope: Scope,
  ) {
    const { shares } = host.rows;
    this.#blocks = host.blocks ?? [];
    this.#whole = host.whole && new StoredMatrix(scope, host.whole.view);
    [this.#rows, this.#shares] = [scope.raw(Int32Array, TILE), scope.raw(Float64Array, TILE)];
    this.lengths = new Int32Array(shares.length);
    for (const { first, view } of this.#blocks) {
      const { indptr, rows } = view as CsrMatrix;
      for (let i = 0; i < rows; i++) if (shares[first + i] > 0) this.lengths[first + i] = indptr[i + 1] - indptr[i] + 1;
    }
  }

  /** `lanes` are the tile's rows, or −1. Those of a matrix in shards are first copied together. */
  visit(lanes: Int32Array, use: (...tile: Tile) => void): void {
    const { machine, rows, cols } = this.host;
    const places = [address(this.#rows), address(this.#shares)] as const;
    for (let lane = 0; lane < TILE; lane++) {
      this.#rows[lane] = this.#whole ? lanes[lane] : lane;
      this.#shares[lane] = lanes[lane] < 0 ? 0 : rows.shares[lanes[lane]];
    }
    if (this.#whole) return void use(this.#whole.address, ...places);
    const scope = new Scope(machine.arena);
    const entries = lanes.reduce((total, row) => total + (this.lengths[row] ?? 0), 0);
    const copy = StoredMatrix.allocate(scope, { rows: TILE, cols, entries, sparse: true, float32: false });
    const { indptr } = copy.view as CsrMatrix;
    for (const [lane, row] of lanes.entries()) {
      const block = this.lengths[row] > 0 && this.#blocks.findLast(({ first }) => first <= row);
      if (block) placeRows(block.view, row - block.first, row - block.first + 1, copy.view, lane, indptr[lane]);
      else indptr[lane + 1] = indptr[lane];
    }
    use(copy.address, ...places);
    scope.close();
  }
}
