import type { Draws, EpochPlan, Frame, Snapshot, SnapshotOptions, Tiles } from '../backend.js';
import type { Host } from '../host.js';
import { auditSnapshot, schedule } from './audit.js';
import { GpuBatches } from './batch/batches.js';
import { DenseMatrix } from './dense.js';
import { GpuEpochs, unitOf } from './epochs.js';
import { type DeviceMatrix, TILE } from './matrix.js';
import { Memory } from './memory.js';
import { Queue } from './queue.js';
import { SparseMatrix } from './sparse.js';

/** What runs on the device. Epochs and batches share a dense matrix, and each uploads the rest when it is first used. */
export class GpuBackend {
  readonly tiles: Tiles;
  readonly batches: GpuBatches;
  #epochs?: GpuEpochs;
  #newest: Snapshot;
  readonly #isAuditDue = schedule();

  private constructor(
    private readonly queue: Queue,
    private readonly host: Host,
    private readonly matrix: DeviceMatrix,
    private readonly origin: Snapshot,
  ) {
    const dense = matrix instanceof DenseMatrix ? matrix : undefined;
    this.tiles = { size: TILE, rows: matrix.order, peaks: matrix.peaks };
    this.batches = new GpuBatches(queue, host, origin.point, unitOf(host, origin), dense);
    this.#newest = origin;
  }

  /** `submitWork` is the most entries that one submit may read. */
  static async open(device: GPUDevice, host: Host, origin: Snapshot, submitWork: number): Promise<GpuBackend> {
    const memory = new Memory(device);
    try {
      const { outputs, loss } = host.rows;
      const { sparse } = host.matrix;
      const queue = new Queue(memory, host.machine.pacer, submitWork, { outputs, sparse, loss });
      const matrix = sparse ? new SparseMatrix(queue, host) : await new DenseMatrix(queue, host).upload();
      await queue.finish();
      return new GpuBackend(queue, host, matrix, origin);
    } catch (error) {
      memory.dispose();
      throw error;
    }
  }

  /** After this, `tiles` is complete. */
  async prepareEpochs(): Promise<GpuEpochs> {
    const { queue, host, matrix } = this;
    if (!this.#epochs && matrix instanceof SparseMatrix) await matrix.upload();
    this.#epochs ??= await GpuEpochs.open(queue, host, matrix, this.origin, this.tiles);
    return this.#epochs;
  }

  async snapshot(point: Float64Array, options: SnapshotOptions = {}): Promise<Snapshot> {
    if (options.exact) {
      this.#newest = await this.host.snapshot(point, options);
      return this.#newest;
    }
    const epochs = await this.prepareEpochs();
    epochs.offer(this.#newest);
    const snapshot = await epochs.snapshot(point, options);
    if (snapshot.derivatives) this.#newest = snapshot;
    else if (this.#isAuditDue()) {
      this.#newest = await this.host.snapshot(point, options);
      auditSnapshot(this.host, snapshot, this.#newest);
    }
    return snapshot;
  }

  async minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): Promise<void> {
    return (await this.prepareEpochs()).minibatchGradient(frame, local, draws, out);
  }

  async innerSteps(plan: EpochPlan): Promise<Float64Array | undefined> {
    return (await this.prepareEpochs()).innerSteps(plan);
  }

  dispose(): void {
    this.queue.memory.dispose();
  }
}
