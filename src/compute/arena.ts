import { SvrgError } from '../errors.js';
import { compileKernels } from './compile.js';
import type { Kernels } from './kernels.js';

const PAGE = 2 ** 16;
/** All that 32-bit WebAssembly can address, less a page so that no address overflows. */
export const MEMORY_LIMIT = 2 ** 32 - PAGE;
/** The bytes that a kernel may read, and then ignore, past the end of an array. */
const OVERRUN = 32;
/** How long an unused arena is kept from the garbage collector. Touching new pages costs more than a pass over them. */
const KEEP_MS = 5000;

interface Block {
  start: number;
  end: number;
}

export function tooLarge(bytes: number, cause?: unknown): SvrgError {
  const reason = bytes > MEMORY_LIMIT ? 'WebAssembly can address only 4 GiB' : 'the system refused that much';
  const advice = 'Use float32 values, a sparse matrix, or fewer rows';
  return new SvrgError('backend', `the problem needs ${(bytes / 2 ** 30).toFixed(2)} GiB, and ${reason}. ${advice}`, {
    cause,
  });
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
    const { exports } = await WebAssembly.instantiate(module, { env: { memory } });
    return new Arena(module, memory, exports as unknown as Kernels);
  }

  release(): void {
    this.#blocks.length = 1;
    spares = [...spares.filter((spare) => spare.deref()), new WeakRef(this)];
    clearTimeout(kept);
    kept = setTimeout(() => this, KEEP_MS);
    kept.unref?.();
  }

  /** Bytes that could still be allocated at the top. */
  get room(): number {
    return MEMORY_LIMIT - this.#blocks[this.#blocks.length - 1].end;
  }

  allocate(bytes: number): Block {
    const size = Math.ceil((bytes + OVERRUN) / 64) * 64;
    const blocks = this.#blocks;
    let place = 1;
    while (place < blocks.length && blocks[place].start - blocks[place - 1].end < size) place++;
    const block = { start: blocks[place - 1].end, end: blocks[place - 1].end + size };
    const held = this.memory.buffer.byteLength;
    if (block.end > held) {
      try {
        this.memory.grow(Math.ceil((block.end - held) / PAGE));
      } catch (error) {
        throw tooLarge(block.end, error);
      }
    }
    blocks.splice(place, 0, block);
    return block;
  }

  free(blocks: Block[]): void {
    this.#blocks = this.#blocks.filter((block) => !blocks.includes(block));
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
    return new type(this.arena.memory.buffer, block.start, length);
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
