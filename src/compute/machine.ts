import { platform } from '#threads';
import { Arena, Scope } from './arena.js';
import type { Call, Kernels } from './kernels.js';
import { Pacer } from './pacer.js';
import { mayShare, noteUnshared, withWorkers } from './pool.js';
import { CONTROL } from './worker.js';

/** A kernel call, and what the calling thread must do before any thread makes it. */
export interface Task {
  call: Call;
  before?: () => void;
}

/** A lane of this many calls is worth starting a worker for. */
const LONG_LANE = 32;

export interface MachineOptions {
  threads?: number;
  signal?: AbortSignal;
}

export const threadsFor = (most = Infinity): number => Math.min(most, platform.cores());

/** The memory and the threads of one fit. */
export class Machine {
  readonly kernels: Kernels;
  /** Lives as long as the machine. */
  readonly scope: Scope;
  #annexes: Machine[] = [];

  private constructor(
    readonly arena: Arena,
    readonly threads: number,
    readonly pacer: Pacer,
  ) {
    this.kernels = arena.kernels;
    this.scope = new Scope(arena);
  }

  static async open({ threads, signal }: MachineOptions = {}): Promise<Machine> {
    return new Machine(await Arena.acquire(), threadsFor(threads), new Pacer(signal));
  }

  /** A machine with one more memory, on the same threads. It ends with this one, if not before. */
  async annex(): Promise<Machine> {
    const annex = new Machine(await Arena.acquire(), this.threads, this.pacer);
    this.#annexes.push(annex);
    return annex;
  }

  /** The last is released first, so that the next fit gives each memory its old part, and none grows to play two. */
  closeAnnexes(): void {
    for (const annex of this.#annexes.splice(0).reverse()) annex.close();
  }

  close(): void {
    this.closeAnnexes();
    this.arena.release();
  }

  /** Runs `work` with arrays that are freed when it ends. */
  async scoped<T>(work: (scope: Scope) => T | Promise<T>): Promise<T> {
    const scope = new Scope(this.arena);
    try {
      return await work(scope);
    } finally {
      scope.close();
    }
  }

  /** Runs each lane's tasks in order. Lanes must not write to the same place; then any thread count gives one result. */
  async run(lanes: Task[][]): Promise<void> {
    for (const [done, lane] of lanes.entries()) {
      const helpers = Math.min(this.threads, lanes.length - done) - 1;
      if (helpers > 0 && (mayShare() || lane.length >= LONG_LANE)) return this.#share(lanes.slice(done), helpers);
      const started = performance.now();
      for (const { before, call } of lane) {
        before?.();
        this.#make(call);
        if (this.pacer.due) await this.pacer.pause();
      }
      if (this.threads > 1 && lanes.length > 1) noteUnshared(performance.now() - started);
    }
  }

  #make([name, ...args]: Call): void {
    (this.kernels[name] as (...args: number[]) => void)(...args);
  }

  async #share(lanes: Task[][], helpers: number): Promise<void> {
    const { module, memory, id } = this.arena;
    const control = new Int32Array(new SharedArrayBuffer(32));
    const calls = lanes.map((lane) => lane.map((task) => task.call));
    if (!lanes[0].some((task) => task.before)) control[CONTROL.ready] = lanes.length;
    await withWorkers(helpers, { module, memory, arena: id, lanes: calls, control }, async () => {
      let own = 0;
      try {
        await this.#prepare(lanes, control);
        for (
          let lane = Atomics.add(control, CONTROL.claimed, 1);
          lane < lanes.length;
          lane = Atomics.add(control, CONTROL.claimed, 1)
        ) {
          own++;
          for (const call of calls[lane]) {
            this.#make(call);
            if (this.pacer.due) await this.pacer.pause();
          }
        }
        while (!finished(control, lanes.length - own)) if (this.pacer.due) await this.pacer.pause();
      } catch (error) {
        // The memory may be reused as soon as this returns, so no worker may be left inside a call.
        Atomics.store(control, CONTROL.stop, 1);
        publish(control, lanes.length);
        const claimed = Math.min(Atomics.exchange(control, CONTROL.claimed, lanes.length), lanes.length);
        while (!finished(control, claimed - own));
        throw error;
      }
    });
    if (control[CONTROL.failed]) throw new Error('a kernel trapped in a worker');
  }

  async #prepare(lanes: Task[][], control: Int32Array): Promise<void> {
    for (let lane = control[CONTROL.ready]; lane < lanes.length; lane++) {
      for (const { before } of lanes[lane]) {
        before?.();
        if (this.pacer.due) await this.pacer.pause();
      }
      publish(control, lane + 1);
    }
  }
}

function publish(control: Int32Array, readyLanes: number): void {
  Atomics.store(control, CONTROL.ready, readyLanes);
  Atomics.notify(control, CONTROL.ready);
}

/** Whether the workers have done this many lanes. If not, it waits a moment where that is allowed. */
function finished(control: Int32Array, lanes: number): boolean {
  const done = Atomics.load(control, CONTROL.done);
  if (done < lanes && platform.mayBlock()) Atomics.wait(control, CONTROL.done, done, 2);
  return done >= lanes;
}
