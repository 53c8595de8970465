import { Interrupted } from '../../compute/pacer.js';
import { SvrgError } from '../../errors.js';
import { Kernels } from './kernels.js';

/** The device was lost, cannot hold the problem, or has raised an error. The CPU can take over from any of these. */
export class DeviceFailure extends SvrgError {
  constructor(message: string, options?: ErrorOptions) {
    super('backend', message, options);
  }
}

/** The device gave a result that the host's does not bear out. */
export class WrongResult extends DeviceFailure {
  constructor(what: string) {
    super(`the WebGPU adapter's ${what} differed from the CPU's (\`svrg devices --check\` tests its driver)`);
  }
}

/** A message of WebGPU's may quote a whole shader. The error's `cause` keeps all of it. */
const firstLine = (message: string) => message.trim().split('\n')[0];

/** What was thrown in work on a device, as its failure. An abort, or a fault in the data, is thrown again. */
export function asFailure(error: unknown): DeviceFailure {
  if (error instanceof DeviceFailure) return error;
  if (error instanceof Interrupted || error instanceof SvrgError) throw error;
  return new DeviceFailure(`WebGPU failed: ${firstLine(String(error))}`, { cause: error });
}

/** `kind` is how WebGPU classes it. Dawn calls a failure of the system's own shader compiler a validation error. */
export function failureOf(kind: string, cause: { message: string }): DeviceFailure {
  return new DeviceFailure(`WebGPU ${kind} error: ${firstLine(cause.message)}`, { cause });
}

/** `GPUBufferUsage` is no global in Node. Each of these can be copied into. */
export const USAGE = { storage: 0x80 | 0x8 | 0x4, uniform: 0x40 | 0x8, readback: 0x1 | 0x8 };

export const MAP_READ = 1;

/** In the order in which they are reported, since a failed allocation makes every later use of it invalid. */
const FILTERS = ['out-of-memory', 'internal', 'validation'] as const;

interface DeviceState {
  kernels: Kernels;
  lost?: string;
}

const states = new WeakMap<GPUDevice, DeviceState>();

function stateOf(device: GPUDevice): DeviceState {
  const known = states.get(device);
  if (known) return known;
  const state: DeviceState = { kernels: new Kernels(device) };
  device.lost.then(({ message, reason }) => {
    state.lost = message.split('\n')[0] || reason;
  });
  states.set(device, state);
  return state;
}

/** One fit's buffers on a device, and the errors that its calls have raised. */
export class Memory {
  /** The most bytes that a kernel can see of a buffer. Indices are 32-bit, so there is no use in more than 1 GiB. */
  readonly limit: number;
  readonly #state: DeviceState;
  readonly #buffers = new Set<GPUBuffer>();
  #errors: Promise<Error | undefined> = Promise.resolve(undefined);

  constructor(readonly device: GPUDevice) {
    this.limit = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize, 2 ** 30);
    this.#state = stateOf(device);
  }

  get kernels(): Kernels {
    return this.#state.kernels;
  }

  /** Runs calls to the device and collects their errors. They are synchronous, so no other user's come between. */
  guard<T>(calls: () => T): T {
    const { device } = this;
    for (const filter of FILTERS.toReversed()) device.pushErrorScope(filter);
    try {
      return calls();
    } finally {
      const found = FILTERS.map(async (filter) => {
        // Only a lost device rejects, and `check` reports that.
        const error = await device.popErrorScope().catch(() => null);
        return error ? failureOf(filter, error) : undefined;
      });
      this.#errors = Promise.all([this.#errors, ...found]).then((errors) => errors.find(Boolean));
    }
  }

  /** Throws the first error so far. `failed` is why a wait on the device was rejected, if it was. */
  async check(failed?: Error): Promise<void> {
    const error = await this.#errors;
    const lost = this.#state.lost ?? (error ? undefined : failed?.message);
    if (lost !== undefined) throw new DeviceFailure(`the WebGPU device was lost (${lost})`);
    if (error) throw error;
  }

  allocate(label: string, bytes: number, usage = USAGE.storage): GPUBuffer {
    const size = Math.max(16, 16 * Math.ceil(bytes / 16));
    if (size > this.limit)
      throw new DeviceFailure(`the buffer "${label}" needs ${size} bytes, and the WebGPU device allows ${this.limit}`);
    const buffer = this.guard(() => this.device.createBuffer({ label, size, usage }));
    this.#buffers.add(buffer);
    return buffer;
  }

  free(buffer: GPUBuffer): void {
    this.#buffers.delete(buffer);
    buffer.destroy();
  }

  dispose(): void {
    for (const buffer of this.#buffers) this.free(buffer);
  }
}
