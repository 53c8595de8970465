import type { Pacer } from '../../compute/pacer.js';
import { type Kernel, type KernelName, PARAMS_BYTES, type Variant } from './kernels.js';
import { DeviceFailure, failureOf, MAP_READ, type Memory, USAGE } from './memory.js';

const DISPATCHES_A_SUBMIT = 512;
const LIST_BYTES = 2 ** 22;

export interface Dispatch {
  threads: number;
  /** In entries of the matrix. By default, one a thread. */
  work?: number;
  params: Record<string, number>;
  /** Buffers beside the queue's named ones. */
  bind?: Record<string, GPUBuffer>;
  /** See `Kernels.get`. */
  squared?: boolean;
}

const keyOf = (name: KernelName, squared: boolean) => (squared ? `${name} squared` : name);

/** Gathers dispatches into submits of bounded work, and holds the named buffers that kernels pass results through. */
export class Queue {
  /** The most words in one list. */
  readonly listRoom: number;
  readonly #named: Record<string, GPUBuffer> = {};
  readonly #kernels: Record<string, Kernel> = {};
  readonly #bindGroups = new Map<string, GPUBindGroup>();
  readonly #ids = new WeakMap<GPUBuffer, number>();
  #nextId = 0;

  readonly #stride: number;
  readonly #params: Uint32Array<ArrayBuffer>;
  readonly #paramsBuffer: GPUBuffer;
  readonly #paramsGroup: GPUBindGroup;
  readonly #lists: Uint32Array<ArrayBuffer>;
  #listed = 0;
  #listsSent = 0;

  #pending: { kernel: Kernel; bindGroup: GPUBindGroup; groups: number }[] = [];
  #work = 0;
  readonly #running: Promise<unknown>[] = [];

  /** `submitWork` is the most entries that a submit may read. */
  constructor(
    readonly memory: Memory,
    readonly pacer: Pacer,
    readonly submitWork: number,
    private readonly variant: Variant,
  ) {
    const { device, limit } = memory;
    this.#stride = Math.max(device.limits.minUniformBufferOffsetAlignment, PARAMS_BYTES);
    this.#params = new Uint32Array(
      (Math.min(DISPATCHES_A_SUBMIT, Math.floor(limit / this.#stride)) * this.#stride) / 4,
    );
    const buffer = memory.allocate('params', this.#params.byteLength, USAGE.uniform);
    this.#paramsBuffer = buffer;
    this.#paramsGroup = memory.guard(() =>
      device.createBindGroup({
        layout: memory.kernels.paramsLayout,
        entries: [{ binding: 0, resource: { buffer, size: PARAMS_BYTES } }],
      }),
    );
    this.listRoom = 4 * Math.floor(Math.min(LIST_BYTES, limit) / 16);
    this.#lists = new Uint32Array(this.listRoom);
    this.reserve('lists', this.listRoom);
  }

  /** The named buffer, with room for this many words. If it has to grow, it is cleared. */
  reserve(name: string, words: number, usage?: number): GPUBuffer {
    const old = this.#named[name];
    if (old?.size >= 4 * words) return old;
    if (old) {
      this.#submit();
      this.memory.free(old);
      this.#bindGroups.clear();
    }
    const roomy = Math.min(2 * (old?.size ?? 0), this.memory.limit - 16);
    this.#named[name] = this.memory.allocate(name, Math.max(4 * words, roomy), usage);
    return this.#named[name];
  }

  /** Takes effect after the dispatches so far. */
  write(to: string | GPUBuffer, data: ArrayBufferView<ArrayBuffer>, offset = 0): void {
    const buffer = typeof to === 'string' ? this.reserve(to, data.byteLength / 4) : to;
    this.#submit();
    this.memory.guard(() => this.memory.device.queue.writeBuffer(buffer, offset, data));
  }

  /** Room in the `lists` buffer, to be filled at once. It lasts until the next call. */
  list(words: number): { offset: number; words: Uint32Array } {
    if (words > this.listRoom) throw new DeviceFailure('a row of the matrix is too long for the WebGPU device');
    if (this.#listed + words > this.listRoom) {
      this.#submit();
      this.#listed = this.#listsSent = 0;
    }
    const offset = this.#listed;
    this.#listed += words;
    return { offset, words: this.#lists.subarray(offset, this.#listed) };
  }

  /** Compiles kernels, side by side. One must have been prepared before it is dispatched. */
  async prepare(names: KernelName[], squared = false): Promise<void> {
    const { memory, variant } = this;
    const missing = names.filter((name) => !this.#kernels[keyOf(name, squared)]);
    if (missing.length === 0) return;
    const compiling = memory.guard(() => missing.map((name) => memory.kernels.get(name, variant, squared)));
    const kernels = await Promise.all(compiling).catch(async (error) => {
      // The module's own error says more than the pipeline's.
      await memory.check();
      throw failureOf('shader compilation', error);
    });
    for (const [k, name] of missing.entries()) this.#kernels[keyOf(name, squared)] = kernels[k];
  }

  dispatch(name: KernelName, { threads, work = threads, params, bind, squared = false }: Dispatch): void {
    const { memory } = this;
    const key = keyOf(name, squared);
    const kernel = this.#kernels[key];
    const bindGroup = this.#bindGroup(key, kernel, bind);
    const groupWork = (work / threads) * Math.min(kernel.groupSize, threads);
    const most = Math.min(
      memory.device.limits.maxComputeWorkgroupsPerDimension,
      Math.max(Math.floor(this.submitWork / groupWork), 1),
    );
    for (let first = 0; first < threads; first += most * kernel.groupSize) {
      const groups = Math.min(most, Math.ceil((threads - first) / kernel.groupSize));
      const isFull = this.#pending.length * this.#stride === this.#params.byteLength;
      if (isFull || this.#work + groups * groupWork > this.submitWork) this.#submit();
      const at = (this.#pending.length * this.#stride) / 4;
      this.#params[at] = first;
      this.#params[at + 1] = threads;
      for (let k = 2; k < kernel.params.length; k++) this.#params[at + k] = params[kernel.params[k]];
      this.#pending.push({ kernel, bindGroup, groups });
      this.#work += groups * groupWork;
    }
  }

  /** Lets the event loop turn, and keeps the host at most two submits ahead, so that an abort is soon felt. */
  async pace(): Promise<void> {
    while (this.#running.length > 2) {
      await this.#running.shift();
      await this.memory.check();
    }
    if (this.pacer.due) await this.pacer.pause();
  }

  /** Waits for all that was written or dispatched, and throws if any of it failed. */
  async finish(): Promise<void> {
    this.#submit(() => undefined);
    await Promise.all(this.#running.splice(0));
    await this.memory.check();
  }

  /** The one way back from the device. */
  async read(name: string, words: number, offset = 0): Promise<Float32Array> {
    const readback = this.reserve('readback', words, USAGE.readback);
    this.#submit((encoder) => encoder.copyBufferToBuffer(this.#named[name], 4 * offset, readback, 0, 4 * words));
    this.#running.length = 0;
    try {
      await this.memory.guard(() => readback.mapAsync(MAP_READ, 0, 4 * words));
      const values = new Float32Array(readback.getMappedRange(0, 4 * words).slice(0));
      readback.unmap();
      await this.memory.check();
      return values;
    } catch (error) {
      await this.memory.check(error as Error);
      throw error;
    }
  }

  #bindGroup(name: string, { buffers, layout }: Kernel, bind?: Record<string, GPUBuffer>): GPUBindGroup {
    let key = name;
    for (const role in bind) {
      if (!this.#ids.has(bind[role])) this.#ids.set(bind[role], this.#nextId++);
      key += ` ${this.#ids.get(bind[role])}`;
    }
    let group = this.#bindGroups.get(key);
    if (!group) {
      const entries = buffers.map((role, binding) => ({
        binding,
        resource: { buffer: bind?.[role] ?? this.#named[role] },
      }));
      group = this.memory.guard(() => this.memory.device.createBindGroup({ layout, entries }));
      this.#bindGroups.set(key, group);
    }
    return group;
  }

  #submit(last?: (encoder: GPUCommandEncoder) => void): void {
    const pending = this.#pending;
    if (pending.length === 0 && !last) return;
    const { device } = this.memory;
    this.memory.guard(() => {
      const encoder = device.createCommandEncoder();
      if (pending.length > 0) {
        const sent = this.#listsSent;
        if (this.#listed > sent)
          device.queue.writeBuffer(this.#named.lists, 4 * sent, this.#lists.subarray(sent, this.#listed));
        device.queue.writeBuffer(this.#paramsBuffer, 0, this.#params.subarray(0, (pending.length * this.#stride) / 4));
        this.#listsSent = this.#listed;
        const pass = encoder.beginComputePass();
        for (const [k, { kernel, bindGroup, groups }] of pending.entries()) {
          pass.setPipeline(kernel.pipeline);
          pass.setBindGroup(0, bindGroup);
          pass.setBindGroup(1, this.#paramsGroup, [k * this.#stride]);
          pass.dispatchWorkgroups(groups);
        }
        pass.end();
      }
      last?.(encoder);
      device.queue.submit([encoder.finish()]);
      // It rejects only if the device is lost, which `check` reports.
      this.#running.push(device.queue.onSubmittedWorkDone().catch(() => undefined));
    });
    this.#pending = [];
    this.#work = 0;
  }
}
