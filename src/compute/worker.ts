/** Calls a worker to a `Board`. A thread claims a whole lane, and makes its calls in order. */
export interface Job {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  arena: number;
  /** The number of the job's first lane; where each lane starts and the last ends; and each call's kernel, arity and arguments. */
  script: Float64Array;
  /** Shared counters, at the places that `CONTROL` names. */
  control: Int32Array;
  /** The worker's place among the `seats`. */
  seat: number;
}

export const CONTROL = { offered: 0, claimed: 1, ready: 2, done: 3, stop: 4, failed: 5, seats: 6 };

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
export function jobHandler({ offered, claimed, ready, done, stop, failed, seats }: typeof CONTROL): (job: Job) => void {
  /** How long a worker looks for another job before it goes to sleep. */
  const LINGER_MS = 0.5;
  let bound = -1;
  let kernels: ((...args: number[]) => void)[] = [];
  return ({ module, memory, arena, script, control, seat }) => {
    // No call that asks a question is ever sent here.
    const imports = { env: { memory }, joint: { ask: Number } };
    if (bound !== arena) kernels = Object.values(new WebAssembly.Instance(module, imports).exports) as typeof kernels;
    bound = arena;
    for (let until = performance.now() + LINGER_MS, isSeated = true; ; ) {
      const lane = Atomics.load(control, claimed);
      if (lane >= Atomics.load(control, offered)) {
        if (!isSeated) return;
        // One more look follows, for a job that has just counted on this worker.
        isSeated = performance.now() < until;
        if (!isSeated) Atomics.store(control, seats + seat, 0);
        continue;
      }
      if (Atomics.compareExchange(control, claimed, lane, lane + 1) !== lane) continue;
      for (let seen = Atomics.load(control, ready); seen <= lane; seen = Atomics.load(control, ready)) {
        Atomics.wait(control, ready, seen);
      }
      try {
        const place = lane - script[0] + 1;
        for (let at = script[place]; at < script[place + 1] && !Atomics.load(control, stop); at += 2 + script[at + 1])
          Reflect.apply(kernels[script[at]], undefined, script.subarray(at + 2, at + 2 + script[at + 1]));
      } catch {
        Atomics.store(control, failed, 1);
      }
      Atomics.add(control, done, 1);
      Atomics.notify(control, done);
      until = performance.now() + LINGER_MS;
    }
  };
}
