import { SvrgError } from '../errors.js';
import { size } from '../messages/figures.js';
import { compileKernels } from './compile.js';
import type { Kernels } from './kernels.js';

const PAGE = 2 ** 16;
/** All that 32-bit WebAssembly can address, less a page so that no address overflows. */
export const MEMORY_LIMIT = 2 ** 32 - PAGE;
/** The bytes that a kernel may read, and then ignore, past the end of an array. */
const OVERRUN = 32;
/** How long an unused arena is kept from the garbage collector. Touching new pages costs more than a pass over them. */
const KEEP_MS = 5000;

/** Under the smallest budget, a plan may still count on this. */
const LEAST_ROOM = 2 ** 20;

interface Block {
  start: number;
  end: number;
}

function tooLarge(bytes: number, cause: unknown): SvrgError {
  const reason = bytes > MEMORY_LIMIT ? 'one can address only 4 GiB' : 'the system refused that much';
  const advice = 'Set `memory` lower, so that the data is read in passes, or use fewer rows';
  const message = `the fit needs ${size(bytes)} in a WebAssembly memory, and ${reason}. ${advice}`;
  return new SvrgError('backend', message, { cause });
}

/** Shared even on one thread, since growing a shared memory leaves the arrays on it attached. */
function reserve(): WebAssembly.Memory {
  for (let maximum = MEMORY_LIMIT / PAGE; ; maximum >>= 1) {
    try {
      return new WebAssembly.Memory({ initial: 1, maximum, shared: true });
    } catch (error) {
      // Phones refuse to reserve the whole range.
      if (maximum >= 1024) continue;
      const advice = 'Under a limit on address space, such as ulimit -v, start Node with --disable-wasm-trap-handler';
      throw new SvrgError('backend', `WebAssembly could not reserve any memory. ${advice}`, { cause: error });
    }
  }
}

let created = 0;
let spares: WeakRef<Arena>[] = [];
let kept: ReturnType<typeof setTimeout> | undefined;

/** One WebAssembly memory, the kernels bound to it, and a first-fit allocator. */
export class Arena {
  readonly id = created++;
  /** In address order. The first page holds the kernels' constants. */
  #blocks: Block[] = [{ start: 0, end: PAGE }];
  readonly #buffers = new WeakSet<ArrayBufferLike>();
  /** The memory's newest buffer, and its length. */
  buffer = new ArrayBuffer(0);
  #held = PAGE;
  #limit = MEMORY_LIMIT;
  #leastRoom = 0;
  /** Hears the questions of assembly/pathwise/joint.ts. */
  answer?: (question: number, vector: number) => number;

  private constructor(
    readonly module: WebAssembly.Module,
    readonly memory: WebAssembly.Memory,
    readonly kernels: Kernels,
  ) {}

  /** An empty arena: a released one if there is any, since a memory never shrinks. */
  static async acquire(): Promise<Arena> {
    while (spares.length > 0) {
      const spare = spares.pop()?.deref();
      if (spare) return spare;
    }
    const module = await compileKernels();
    const memory = reserve();
    const ask = (question: number, vector: number) => arena.answer?.(question, vector >>> 0);
    const { exports } = await WebAssembly.instantiate(module, { env: { memory }, joint: { ask } });
    const arena: Arena = new Arena(module, memory, exports as unknown as Kernels);
    return arena;
  }

  release(): void {
    this.#blocks.length = 1;
    this.answer = undefined;
    [this.#limit, this.#leastRoom] = [MEMORY_LIMIT, 0];
    spares = [...spares.filter((spare) => spare.deref()), new WeakRef(this)];
    clearTimeout(kept);
    kept = setTimeout(() => this, KEEP_MS);
    kept.unref?.();
  }

  /** Lets the arena grow by so many bytes from here on. Only `room` knows of this limit, so that small needs never fail. */
  allow(bytes: number): void {
    this.#limit = this.used + bytes;
    this.#leastRoom = Math.max(bytes / 4, LEAST_ROOM);
  }

  get used(): number {
    return this.#blocks.reduce((total, { start, end }) => total + end - start, 0);
  }

  /** The bytes that a plan may count on. */
  get room(): number {
    const atTop = MEMORY_LIMIT - this.#blocks[this.#blocks.length - 1].end;
    return Math.min(atTop, Math.max(this.#limit - this.used, this.#leastRoom));
  }

  allocate(bytes: number): Block {
    const length = Math.ceil((bytes + OVERRUN) / 64) * 64;
    const blocks = this.#blocks;
    let place = 1;
    while (place < blocks.length && blocks[place].start - blocks[place - 1].end < length) place++;
    const block = { start: blocks[place - 1].end, end: blocks[place - 1].end + length };
    const held = this.#held;
    if (block.end > held) {
      try {
        this.memory.grow(Math.ceil((block.end - held) / PAGE));
      } catch (error) {
        throw tooLarge(block.end, error);
      }
      this.#noteGrowth();
    }
    blocks.splice(place, 0, block);
    return block;
  }

  holds({ buffer }: ArrayBufferView): boolean {
    return this.#buffers.has(buffer);
  }

  /** A memory that has grown has a new buffer, and the old ones stay valid. */
  #noteGrowth(): void {
    this.buffer = this.memory.buffer;
    this.#held = this.buffer.byteLength;
    this.#buffers.add(this.buffer);
  }

  free(blocks: Block[]): void {
    for (const block of blocks) {
      const place = this.#blocks.lastIndexOf(block);
      if (place > 0) this.#blocks.splice(place, 1);
    }
  }
}

export interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Arrays in an arena that are freed together. */
export class Scope {
  #blocks: Block[] = [];

  constructor(readonly arena: Arena) {}

  /** Holds whatever was there before. */
  raw<T>(type: ArrayType<T>, length: number): T {
    const block = this.arena.allocate(length * type.BYTES_PER_ELEMENT);
    this.#blocks.push(block);
    return new type(this.arena.buffer, block.start, length);
  }

  zeros<T extends ArrayBufferView>(type: ArrayType<T>, length: number): T {
    const array = this.raw(type, length);
    this.arena.kernels.clear(array.byteOffset, array.byteLength);
    return array;
  }

  floats(source: ArrayLike<number>): Float64Array {
    const array = this.raw(Float64Array, source.length);
    array.set(source);
    return array;
  }

  /** The values themselves if they lie in this arena, or else a copy. */
  hold(values: Float64Array): Float64Array {
    return this.arena.holds(values) ? values : this.floats(values);
  }

  ints(source: ArrayLike<number>): Int32Array {
    const array = this.raw(Int32Array, source.length);
    array.set(source);
    return array;
  }

  close(): void {
    this.arena.free(this.#blocks);
    this.#blocks = [];
  }
}
