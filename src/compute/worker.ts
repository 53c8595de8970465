import type { Call } from './kernels.js';

/** Work for any number of threads. A thread claims a whole lane, and makes its calls in order. */
export interface Job {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  arena: number;
  lanes: Call[][];
  /** Shared counters, at the places that `CONTROL` names. */
  control: Int32Array;
}

export const CONTROL = { claimed: 0, ready: 1, done: 2, stop: 3, failed: 4 };

export interface Thread {
  postMessage(job: Job): void;
  terminate(): unknown;
}

/** What differs between Node and a browser. */
export interface ThreadPlatform {
  /** How many threads can share memory here. */
  cores(): number;
  /** The bytes of memory that the machine or its container has. */
  memory(): number;
  /** Whether this thread may block in `Atomics.wait`. */
  mayBlock(): boolean;
  /** Starts a thread that passes each message to the function that `handler` evaluates to. */
  spawn(handler: string): Thread;
}

/** Runs in a worker from its own source text, so that no bundler need find a worker file. It may use no outer name. */
export function jobHandler({ claimed, ready, done, stop, failed }: typeof CONTROL): (job: Job) => void {
  let bound = -1;
  let kernels: Record<string, (...args: number[]) => void> = {};
  return ({ module, memory, arena, lanes, control }) => {
    if (bound !== arena) kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as typeof kernels;
    bound = arena;
    for (let lane = Atomics.add(control, claimed, 1); lane < lanes.length; lane = Atomics.add(control, claimed, 1)) {
      for (let seen = Atomics.load(control, ready); seen <= lane; seen = Atomics.load(control, ready)) {
        Atomics.wait(control, ready, seen);
      }
      try {
        for (const [name, ...args] of lanes[lane]) if (!Atomics.load(control, stop)) kernels[name](...args);
      } catch {
        Atomics.store(control, failed, 1);
      }
      Atomics.add(control, done, 1);
      Atomics.notify(control, done);
    }
  };
}
