// One preconditioner for all the columns of a batch: the inverse of the Gram matrix plus a ridge. The device sums the Gram
// matrix once and applies the inverse. The host inverts, since that is sequential and small.
import { Inverses } from '../../../linalg/inverses.js';
import { sum } from '../../../linalg/vector.js';
import type { Host } from '../../host.js';
import type { DenseMatrix } from '../dense.js';
import { TILE } from '../matrix.js';
import type { Queue } from '../queue.js';
import { TILED_WORK } from './products.js';

const MOST_FEATURES = 2048;
const ROWS_A_FEATURE = 12;
/** An inverse is kept until the ridge that is wanted differs from its own by this factor. */
const TOLERATED = 6;

function placeRow(row: Float32Array, factors: Float64Array, out: Float32Array, width: number): void {
  for (let k = 0; k < factors.length; k++) out[(k - (k % TILE)) * width + (k % TILE)] = row[k] * factors[k];
}

export class GramPreconditioner {
  #gram?: Float32Array;
  #rows = 0;
  /** The sum of the ridge that the inverse has. */
  #ridge = 0;

  constructor(
    private readonly queue: Queue,
    private readonly host: Host,
    private readonly matrix: DenseMatrix,
  ) {}

  /** Whether inverting costs the host less than a pass over the matrix would. */
  pays(columns: number): boolean {
    const { cols, rows } = this.host;
    return (
      cols <= MOST_FEATURES &&
      cols ** 2 <= 2 * rows.count * columns &&
      4 * (cols + TILE) ** 2 <= this.queue.memory.limit
    );
  }

  /** `ridge` has a value for each feature, relative to the loss's curvature. */
  async update(ridge: Float64Array): Promise<void> {
    const change = sum(ridge) / this.#ridge;
    if (change < TOLERATED && change > 1 / TOLERATED) return;
    this.#gram ??= await this.#sum();
    this.#ridge = sum(ridge);
    this.queue.write('inverse', await this.#invert(this.#gram, ridge));
  }

  /** From `residual` to `input`. */
  apply(columns: number, wanted: GPUBuffer): void {
    const { queue } = this;
    const width = this.host.cols + 1;
    const [chunk, input, out] = ['inverse', 'residual', 'input'].map((name) => queue.reserve(name, 1));
    const [threads, work] = [Math.ceil(width / TILE) * columns, (width ** 2 * columns) / TILED_WORK];
    queue.dispatch('wideDense', {
      threads,
      work,
      params: { firstTile: 0, width, columns },
      bind: { chunk, input, wanted, out },
    });
  }

  /** The rows are shuffled, so the first tiles are a fair sample. */
  async #sum(): Promise<Float32Array> {
    const { queue, host } = this;
    const { chunks, chunkTiles, order } = this.matrix;
    const width = host.cols + 1;
    const tiles = Math.min(Math.ceil((ROWS_A_FEATURE * width) / TILE) + 32, chunkTiles, order.length / TILE);
    const threads = Math.ceil(width / 4) ** 2;
    this.#rows = order.subarray(0, TILE * tiles).filter((row) => host.rows.shares[row] > 0).length;
    await queue.prepare(['gram']);
    queue.reserve('gram', 16 * threads);
    const work = (8 * threads * TILE * tiles) / TILED_WORK;
    queue.dispatch('gram', { threads, work, params: { width, tiles }, bind: { chunk: chunks[0] } });
    return queue.read('gram', 16 * threads);
  }

  /** Laid out as a chunk of the matrix is. */
  #invert(gram: Float32Array, ridge: Float64Array): Promise<Float32Array<ArrayBuffer>> {
    const { machine, cols, rows } = this.host;
    const [width, size] = [cols + 1, cols + Number(rows.intercept)];
    const sampled = Math.max(this.#rows, 1);
    return machine.scoped(async (scope) => {
      const inverses = new Inverses(machine, scope, size, size, 1);
      // A column that the sample misses is given what one row would typically give it.
      inverses.set(
        0,
        { entries: scope.floats(gram), stride: Math.sqrt(gram.length) },
        ridge.subarray(0, size).map((it) => sampled * it + 1),
      );
      await inverses.factor();
      const inverse = await inverses.invert();
      const factors = inverse.scales.map((scale) => sampled * scale);
      const tiled = new Float32Array(TILE * Math.ceil(width / TILE) * width);
      for (let j = 0; j < size; j++)
        placeRow(inverse.rows.subarray(j * inverse.stride), factors, tiled.subarray(j * TILE), width);
      return tiled;
    });
  }
}
