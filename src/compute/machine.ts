import { platform } from '#threads';
import { Arena, Scope } from './arena.js';
import type { Board } from './board.js';
import type { Call, Kernels } from './kernels.js';
import { Pacer } from './pacer.js';
import { mayShare, noteUnshared, withWorkers } from './pool.js';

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

  #share(lanes: Task[][], helpers: number): Promise<void> {
    const calls = lanes.map((lane) => lane.map((task) => task.call));
    const isReady = !lanes[lanes.length - 1].some((task) => task.before);
    return withWorkers(helpers, this.arena, { lanes: calls, isReady }, async (board) => {
      if (!isReady) await this.#prepare(lanes, board);
      for (let lane = board.claim(); lane !== undefined; lane = board.claim()) {
        try {
          for (const call of calls[lane]) {
            this.#make(call);
            if (this.pacer.due) await this.pacer.pause();
          }
        } finally {
          board.finish();
        }
      }
      while (!board.isDone()) if (this.pacer.due) await this.pacer.pause();
      if (board.hasFailed) throw new Error('a kernel trapped in a worker');
    });
  }

  async #prepare(lanes: Task[][], board: Board): Promise<void> {
    for (const [lane, tasks] of lanes.entries()) {
      for (const { before } of tasks) {
        before?.();
        if (this.pacer.due) await this.pacer.pause();
      }
      board.publish(lane + 1);
    }
  }
}
