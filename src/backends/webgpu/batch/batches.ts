import type { BatchPlan } from '../../batch.js';
import type { Host } from '../../host.js';
import type { DenseMatrix } from '../dense.js';
import { TILE } from '../matrix.js';
import type { Queue } from '../queue.js';
import { GpuBatch, PLANES } from './batch.js';
import { BatchLayout } from './layout.js';
import { GramPreconditioner } from './preconditioner.js';
import { denseWide, sparseWide, stretchBound, type WideMatrix } from './products.js';

/** The most memory for a batch's curvatures, unless one problem needs more. */
const CURVATURE_BYTES = 2 ** 29;
/** The buffers that do not grow with the problem need this much. */
const LEAST_LIMIT = 2 ** 22;
/** Sparse entries go up unscaled, so their squares must be well within float32. */
const LARGEST_SQUARE = 1e20;

export class GpuBatches {
  #wide?: WideMatrix;
  #gram?: GramPreconditioner;

  /** `origin` is the point at weights of zero, and `unit` the size of a margin. `dense` is absent for a sparse matrix. */
  constructor(
    private readonly queue: Queue,
    private readonly host: Host,
    private readonly origin: Float64Array,
    private readonly unit: number,
    private readonly dense?: DenseMatrix,
  ) {
    this.#gram = dense && new GramPreconditioner(queue, host, dense);
  }

  get capacity(): number {
    const { host, dense } = this;
    const { cols, rows, matrix, columns } = host;
    const words = this.queue.memory.limit / 4;
    const isInRange = (spread: number, j: number) =>
      spread > 1 / LARGEST_SQUARE && spread + columns.centre[j] ** 2 < LARGEST_SQUARE;
    const suits = dense ? dense.isOnePanel : host.whole && matrix.entries <= words && columns.spread.every(isInRange);
    if (!suits || 4 * words < LEAST_LIMIT) return 0;
    const longest = Math.max(PLANES * (cols + TILE), dense ? 0 : stretchBound(host));
    const fitting = Math.floor((8 * Math.floor(words / longest / 8)) / rows.outputs);
    return Math.min(fitting, Math.ceil(CURVATURE_BYTES / (4 * rows.count * rows.outputs)));
  }

  async open(plan: BatchPlan): Promise<GpuBatch> {
    const { queue, host, dense } = this;
    this.#wide ??= dense ? denseWide(queue, dense) : await sparseWide(queue, host);
    const layout = new BatchLayout(host, this.#wide, plan, this.origin, this.unit);
    // The inverse of the whole matrix says little of that of a face.
    const isSmooth = plan.l1 === 0 && plan.terms.lower === -Infinity && plan.terms.upper === Infinity;
    const gram = isSmooth && this.#gram?.pays(layout.columns) ? this.#gram : undefined;
    return new GpuBatch(queue, host.rows, layout, gram).upload(await this.#wide.blocks(layout.columns));
  }
}
