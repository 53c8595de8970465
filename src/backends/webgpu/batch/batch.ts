// The rounds of a batch, as dispatches. A whole Newton step, with its conjugate gradients, needs one readback.
import type { Batch, Measure, Order } from '../../batch.js';
import type { Rows } from '../../rows.js';
import type { KernelName } from '../kernels.js';
import type { Queue } from '../queue.js';
import { type BatchLayout, TALLY_WORDS } from './layout.js';
import type { GramPreconditioner } from './preconditioner.js';
import { type RowBlock, WIDE } from './products.js';

/** As in shaders/batch/variables.wgsl. */
const PLANE = { point: 0, step: 1, trial: 2, sum: 3 };
export const PLANES = 7;
/** The threads that share the sums of all problems, and the fewest for one. */
const LANES = { all: 1024, least: 16 };
/** What the loss costs for each margin, in entries of the matrix. */
const LOSS_WORK = 4;

interface Block extends RowBlock {
  bind: Record<'roles' | 'targets' | 'curvatures', GPUBuffer>;
}

export class GpuBatch implements Omit<Batch, 'reject'> {
  readonly #lanes: number;
  readonly #params: Record<string, number>;
  readonly #live: GPUBuffer;
  readonly #open: GPUBuffer;
  #blocks: Block[] = [];

  /** Without `gram`, the diagonal preconditions. */
  constructor(
    private readonly queue: Queue,
    private readonly rows: Rows,
    private readonly layout: BatchLayout,
    private readonly gram?: GramPreconditioner,
  ) {
    const { columns, width, plan } = layout;
    const { problems } = plan;
    this.#lanes = Math.max(Math.floor(LANES.all / problems), LANES.least);
    const coupled = Number(rows.loss.target === 'multiclass');
    this.#params = {
      problems,
      columns,
      width,
      folds: plan.folds.length,
      lanes: this.#lanes,
      byGram: Number(!!gram),
      coupled,
    };
    [this.#live, this.#open] = ['live', 'open'].map((name) => queue.reserve(name, columns));
    queue.write(this.#live, new Uint32Array(columns));
    queue.reserve('state', PLANES * width * columns);
    queue.reserve('residual', width * columns);
    queue.reserve('scalars', 5 * problems);
    queue.reserve('tally', TALLY_WORDS * this.#lanes * problems);
    queue.reserve('rowSums', 8 * (WIDE + this.#lanes * problems));
  }

  async upload(blocks: RowBlock[]): Promise<this> {
    const { queue, layout } = this;
    await queue.prepare(['evaluate', 'gather', 'curve', 'begin', 'dots', 'scalars', 'iterate', 'propose', 'measure']);
    queue.write('terms', layout.terms());
    this.#write('point', layout.point(layout.plan.start));
    for (const [k, block] of blocks.entries()) {
      queue.write(`roles ${k}`, layout.roles(block.rows));
      queue.write(`targets ${k}`, layout.targets(block.rows));
      const [roles, targets] = [`roles ${k}`, `targets ${k}`].map((name) => queue.reserve(name, 1));
      const curvatures = queue.reserve(`curvatures ${k}`, block.rows.length * layout.columns);
      this.#blocks.push({ ...block, bind: { roles, targets, curvatures } });
      await queue.pace();
    }
    return this;
  }

  async advance(orders: Order[], iterations: number): Promise<Measure[]> {
    const { queue, layout, rows } = this;
    const open = new Uint32Array(layout.columns);
    for (const [b, { evaluates }] of orders.entries()) open.fill(+evaluates, b * rows.outputs, (b + 1) * rows.outputs);
    queue.write(this.#open, open);
    await this.#solve(orders, iterations);
    this.#onVariables('propose');
    const sums = this.#lanes * orders.length;
    for (const [k, block] of this.#blocks.entries()) {
      const lanes = Math.min(Math.max(Math.floor(WIDE / orders.length), this.#lanes), block.rows.length);
      const [threads, work] = [lanes * orders.length, LOSS_WORK * block.rows.length * layout.columns];
      block.multiply(this.#open);
      queue.dispatch('evaluate', {
        threads,
        work,
        params: { ...this.#params, rows: block.rows.length, lanes },
        bind: block.bind,
      });
      queue.dispatch('gather', { threads: sums, params: { count: threads, adding: Number(k > 0) } });
      block.accumulate(this.#open, this.#offsetOf('sum'));
      await queue.pace();
    }
    this.#onLanes('measure');
    return layout.measures(await queue.read('tally', TALLY_WORDS * sums));
  }

  async points(areTrials: boolean): Promise<Float64Array[]> {
    const plane = await this.#read(areTrials ? 'trial' : 'point');
    return Array.from({ length: this.layout.plan.problems }, (_, b) => this.layout.toPoint(plane, b));
  }

  async step(
    order: Order,
    iterations: number,
    from: { point: Float64Array; gradient: Float64Array },
  ): Promise<Float64Array> {
    this.#write('trial', this.layout.point(from.point));
    this.#write('sum', this.layout.gradient(from.gradient));
    await this.#solve([order], iterations);
    return this.layout.toStep(await this.#read('step'));
  }

  async #solve(orders: Order[], iterations: number): Promise<void> {
    const { queue, layout, gram } = this;
    const solving = orders.filter(({ solves }) => solves);
    if (solving.length > 0) {
      const { l2, curvature } = solving[solving.length >> 1];
      await gram?.update(layout.ridge(l2 / curvature));
    }
    queue.write('orders', layout.orders(orders));
    this.#onVariables('begin');
    for (let k = 0; solving.length > 0 && k < iterations; k++) {
      gram?.apply(layout.columns, this.#live);
      for (const block of this.#blocks) {
        const [threads, work] = [block.rows.length * orders.length, block.rows.length * layout.columns];
        block.multiply(this.#live);
        queue.dispatch('curve', { threads, work, params: this.#params, bind: { ...block.bind, wanted: this.#live } });
        block.accumulate(this.#live, this.#offsetOf('sum'));
        await queue.pace();
      }
      this.#onLanes('dots');
      queue.dispatch('scalars', { threads: orders.length, params: this.#params });
      this.#onVariables('iterate');
    }
  }

  #onVariables(kernel: KernelName): void {
    const { width, plan } = this.layout;
    this.queue.dispatch(kernel, { threads: width * plan.problems * this.rows.outputs, params: this.#params });
  }

  #onLanes(kernel: KernelName): void {
    const { width, columns, plan } = this.layout;
    this.queue.dispatch(kernel, { threads: this.#lanes * plan.problems, work: width * columns, params: this.#params });
  }

  #offsetOf(plane: keyof typeof PLANE): number {
    return PLANE[plane] * this.layout.width * this.layout.columns;
  }

  #write(plane: keyof typeof PLANE, values: Float32Array<ArrayBuffer>): void {
    this.queue.write('state', values, 4 * this.#offsetOf(plane));
  }

  #read(plane: keyof typeof PLANE): Promise<Float32Array> {
    return this.queue.read('state', this.layout.width * this.layout.columns, this.#offsetOf(plane));
  }
}
