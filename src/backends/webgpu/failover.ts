import { SvrgError } from '../../errors.js';
import type { Backend, Device, Draws, EpochPlan, Frame, Snapshot, SnapshotOptions } from '../backend.js';
import { type ExactSnapshot, isExact } from '../backend.js';
import type { Batch, BatchPlan } from '../batch.js';
import { stepsWithMomentum } from '../steps.js';
import { auditSteps, firstSteps, schedule } from './audit.js';
import type { GpuBackend } from './backend.js';
import { asFailure, type DeviceFailure, WrongResult } from './memory.js';

/** The error for a caller who asked for WebGPU, when the device fails. */
export function refusal(cause: DeviceFailure): SvrgError {
  const advice = 'Set `backend` to cpu, or to auto, which falls back to it';
  return new SvrgError('backend', `${cause.message}. ${advice}`, { cause });
}

/**
 * The WebGPU backend as a solver sees it. Snapshots, epochs and batches run on the device, and the host does the rest. When the
 * device fails, or an audit shows it to be wrong, the host takes over, in mid-epoch if need be.
 */
export class Failover implements Backend {
  readonly device: Device;
  readonly machine: Backend['machine'];
  readonly cols: number;
  readonly matrix: Backend['matrix'];
  readonly rows: Backend['rows'];
  readonly columns: Backend['columns'];
  readonly whole: Backend['whole'];
  readonly resident: Backend['resident'];
  #failed = false;
  /** A frame of the device's, and the same with a snapshot that the host can work from. */
  #adopted?: { frame: Frame; own: Frame };

  readonly #isAuditDue = schedule();

  /** If the device `isDemanded`, its failure is an error, though a wrong result is not. `release` gives up the device. */
  constructor(
    private readonly gpu: GpuBackend,
    readonly host: Backend,
    private readonly release: () => void,
    private readonly warnings: string[],
    private readonly isDemanded: boolean,
  ) {
    this.device = {
      tiles: gpu.tiles,
      batches: { capacity: gpu.batches.capacity, open: (plan) => this.#openBatch(plan) },
      prepareEpochs: async () => void (await this.#ifWorking(() => gpu.prepareEpochs())),
    };
    this.machine = host.machine;
    this.cols = host.cols;
    this.matrix = host.matrix;
    this.rows = host.rows;
    this.columns = host.columns;
    this.whole = host.whole;
    this.resident = host.resident;
  }

  readonly margins: Backend['margins'] = (...args) => this.host.margins(...args);
  readonly accumulate: Backend['accumulate'] = (...args) => this.host.accumulate(...args);
  readonly moments: Backend['moments'] = (...args) => this.host.moments(...args);
  readonly rowLengths: Backend['rowLengths'] = (...args) => this.host.rowLengths(...args);
  readonly gram: Backend['gram'] = (...args) => this.host.gram(...args);
  readonly curvature: Backend['curvature'] = (...args) => this.host.curvature(...args);
  readonly restrict: Backend['restrict'] = (...args) => this.host.restrict(...args);

  get name(): Backend['name'] {
    return this.#failed ? 'cpu' : 'webgpu';
  }

  snapshot(point: Float64Array, options: SnapshotOptions & { exact: true }): Promise<ExactSnapshot>;
  snapshot(point: Float64Array, options?: SnapshotOptions): Promise<Snapshot>;
  snapshot(point: Float64Array, options?: SnapshotOptions): Promise<Snapshot> {
    return this.#either(
      () => this.gpu.snapshot(point, options),
      () => this.host.snapshot(point, options),
    );
  }

  minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): Promise<void> {
    return this.#either(
      async () => this.gpu.minibatchGradient(frame, local, draws, out),
      () => this.#hostGradient(frame, local, draws, out),
    );
  }

  innerSteps(plan: EpochPlan): Promise<Float64Array | undefined> {
    return this.#ifWorking(async () => {
      if (this.#isAuditDue()) await this.#audit(firstSteps(plan));
      return this.gpu.innerSteps(plan);
    });
  }

  dispose(): void {
    this.gpu.dispose();
    this.release();
  }

  async #audit(plan: EpochPlan): Promise<void> {
    const { gpu, host, cols, rows, machine } = this;
    const steps = (minibatchGradient: Backend['minibatchGradient']) =>
      stepsWithMomentum({ cols, rows, machine, minibatchGradient }, plan);
    const found = (await gpu.innerSteps(plan)) ?? (await steps((...args) => gpu.minibatchGradient(...args)));
    auditSteps(host, plan, found, await steps((...args) => this.#hostGradient(...args)));
  }

  async #hostGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): Promise<void> {
    await this.host.minibatchGradient(await this.#adopt(frame), local, this.#asRows(draws), out);
  }

  async #openBatch(plan: BatchPlan): Promise<Batch | undefined> {
    const batch = await this.#ifWorking(() => this.gpu.batches.open(plan));
    return (
      batch && {
        advance: (...args) => this.#ifWorking(() => batch.advance(...args)),
        points: (...args) => this.#ifWorking(() => batch.points(...args)),
        reject: (what) => this.#fail(new WrongResult(what)),
        step: (...args) => this.#ifWorking(() => batch.step(...args)),
      }
    );
  }

  #ifWorking<T>(onDevice: () => Promise<T>): Promise<T | undefined> {
    return this.#either<T | undefined>(onDevice, async () => undefined);
  }

  async #either<T>(onDevice: () => Promise<T>, onHost: () => Promise<T>): Promise<T> {
    if (this.#failed) return onHost();
    try {
      return await onDevice();
    } catch (error) {
      this.#fail(asFailure(error));
      return onHost();
    }
  }

  #fail(failure: DeviceFailure): void {
    if (this.isDemanded && !(failure instanceof WrongResult)) throw refusal(failure);
    this.warnings.push(`${failure.message}, so the fit went on from its last snapshot on the CPU`);
    this.#failed = true;
    this.dispose();
  }

  async #adopt(frame: Frame): Promise<Frame> {
    if (isExact(frame.snapshot)) return frame;
    if (this.#adopted?.frame !== frame)
      this.#adopted = { frame, own: { ...frame, snapshot: await this.host.snapshot(frame.snapshot.point) } };
    return this.#adopted.own;
  }

  #asRows(draws: Draws): Draws {
    if (!draws.tiled) return draws;
    const { size, rows } = this.gpu.tiles;
    const [units, scales]: number[][] = [[], []];
    for (const [k, tile] of draws.units.entries()) {
      for (let at = tile * size; at < (tile + 1) * size && rows[at] >= 0; at++) {
        units.push(rows[at]);
        scales.push(draws.scales[k]);
      }
    }
    return { units: Int32Array.from(units), scales: Float64Array.from(scales), tiled: false };
  }
}
