// Counts what is asked of a device, from outside, for `svrg bench` and the tests.
import { MAP_READ, USAGE } from './memory.js';

const TIMED_PASSES = 2048;
const QUERY_RESOLVE = 0x200;

const noCounts = () => ({
  dispatches: 0,
  submits: 0,
  readbacks: 0,
  bytesWritten: 0,
  bytesRead: 0,
  pipelines: 0,
  bindGroups: 0,
});

export type Counts = ReturnType<typeof noCounts>;

/** A stand-in for a WebGPU object. Its native methods refuse any receiver but the object itself. */
export function standIn<T extends object>(target: T, replacements: { [Key in keyof T]?: unknown }): T {
  return new Proxy(replacements as T, {
    has: (_, key) => key in target,
    get(own, key) {
      if (Object.hasOwn(own, key)) return own[key as keyof T];
      const value = target[key as keyof T];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

export class Meter {
  /** To be used in place of the real one. */
  readonly device: GPUDevice;
  counts = noCounts();
  /** The buffers that have not been destroyed. */
  readonly buffers = new Set<GPUBuffer>();
  /** The workgroups of each dispatch. */
  readonly groups: number[] = [];
  #timing?: { querySet: GPUQuerySet; passes: number };

  constructor(private readonly real: GPUDevice) {
    this.device = standIn(real, {
      queue: standIn(real.queue, {
        submit: this.#counting('submits', (commands: GPUCommandBuffer[]) => real.queue.submit(commands)),
        writeBuffer: (buffer: GPUBuffer, offset: number, data: ArrayBufferView<ArrayBuffer>) => {
          this.counts.bytesWritten += data.byteLength;
          real.queue.writeBuffer(buffer, offset, data);
        },
      }),
      createComputePipelineAsync: this.#counting('pipelines', real.createComputePipelineAsync.bind(real)),
      createBindGroup: this.#counting('bindGroups', real.createBindGroup.bind(real)),
      createBuffer: (descriptor: GPUBufferDescriptor) => this.#watch(real.createBuffer(descriptor)),
      createCommandEncoder: () => {
        const encoder = real.createCommandEncoder();
        return standIn(encoder, { beginComputePass: () => this.#beginPass(encoder) });
      },
    });
  }

  /** The counts since the last call. */
  take(): Counts {
    const { counts } = this;
    this.counts = noCounts();
    return counts;
  }

  /** The seconds that the device spends in the compute passes of some work; undefined without timestamp queries. */
  async time(work: () => Promise<unknown>): Promise<number | undefined> {
    if (!this.real.features.has('timestamp-query')) return void (await work());
    const timing = { querySet: this.real.createQuerySet({ type: 'timestamp', count: 2 * TIMED_PASSES }), passes: 0 };
    this.#timing = timing;
    try {
      await work();
      return timing.passes <= TIMED_PASSES ? await this.#elapsed(timing.querySet, timing.passes) : undefined;
    } finally {
      this.#timing = undefined;
      timing.querySet.destroy();
    }
  }

  async #elapsed(querySet: GPUQuerySet, passes: number): Promise<number | undefined> {
    const { real } = this;
    const size = 16 * passes;
    const resolved = real.createBuffer({ size, usage: QUERY_RESOLVE | USAGE.storage });
    const readback = real.createBuffer({ size, usage: USAGE.readback });
    const encoder = real.createCommandEncoder();
    encoder.resolveQuerySet(querySet, 0, 2 * passes, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, readback, 0, size);
    real.queue.submit([encoder.finish()]);
    await readback.mapAsync(MAP_READ);
    const stamps = new BigUint64Array(readback.getMappedRange());
    let nanoseconds = 0;
    for (let k = 0; k < stamps.length; k += 2) nanoseconds += Math.max(Number(stamps[k + 1] - stamps[k]), 0);
    resolved.destroy();
    readback.destroy();
    // Browsers round timestamps, so short work may take no time at all.
    return nanoseconds > 0 ? nanoseconds / 1e9 : undefined;
  }

  #counting<Argument, Result>(count: keyof Counts, call: (argument: Argument) => Result) {
    return (argument: Argument) => {
      this.counts[count]++;
      return call(argument);
    };
  }

  /** Buffers are passed back to native calls, so they are changed in place. */
  #watch(buffer: GPUBuffer): GPUBuffer {
    const [destroy, mapAsync] = [buffer.destroy.bind(buffer), buffer.mapAsync.bind(buffer)];
    this.buffers.add(buffer);
    buffer.destroy = () => {
      this.buffers.delete(buffer);
      return destroy();
    };
    buffer.mapAsync = (mode, offset = 0, size = buffer.size - offset) => {
      this.counts.readbacks++;
      this.counts.bytesRead += size;
      return mapAsync(mode, offset, size);
    };
    return buffer;
  }

  #beginPass(encoder: GPUCommandEncoder): GPUComputePassEncoder {
    const timing = this.#timing;
    const first = timing ? 2 * timing.passes++ : 0;
    const pass = encoder.beginComputePass(
      timing && timing.passes <= TIMED_PASSES
        ? {
            timestampWrites: {
              querySet: timing.querySet,
              beginningOfPassWriteIndex: first,
              endOfPassWriteIndex: first + 1,
            },
          }
        : {},
    );
    return standIn(pass, {
      dispatchWorkgroups: this.#counting('dispatches', (groups: number) => {
        this.groups.push(groups);
        pass.dispatchWorkgroups(groups);
      }),
    });
  }
}
