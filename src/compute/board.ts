import { platform } from '#threads';
import type { Call, Kernels } from './kernels.js';
import { CONTROL, type Job } from './worker.js';

const LEAST_SCRIPT = 2 ** 12;
/** A board is retired long before its counters could overflow. */
const MOST_LANES = 2 ** 30;
/** Waking a thread that sleeps takes about as long as a short lane, so a wait begins with this many looks. */
const SPINS = 20_000;

let kernelPlaces: Map<string, number> | undefined;

/**
 * Shared memory on which one job after another is offered to the workers. A worker stays a moment after a job, and so
 * takes the next without a message, which would cost as much as a short pass. Lanes are numbered on from job to job.
 */
export class Board implements Pick<Job, 'control' | 'script'> {
  readonly control = new Int32Array(new SharedArrayBuffer(4 * (CONTROL.seats + platform.cores())));
  readonly script: Float64Array;
  #first = 0;
  #end = 0;

  private constructor(length: number) {
    this.script = new Float64Array(new SharedArrayBuffer(8 * Math.max(2 * length, LEAST_SCRIPT)));
  }

  /** Writes a job on a board that is done with its last one, or else on a new board. Unless it `isReady`, it awaits `publish`. */
  static offer(lanes: Call[][], isReady: boolean, kernels: Kernels, old?: Board): Board {
    kernelPlaces ??= new Map(Object.keys(kernels).map((name, place) => [name, place]));
    let length = lanes.length + 2;
    for (const lane of lanes) for (const call of lane) length += call.length + 1;
    const board = old && length <= old.script.length && old.#end < MOST_LANES ? old : new Board(length);
    const { script } = board;
    board.#first = board.#end;
    board.#end += lanes.length;
    script[0] = board.#first;
    let at = lanes.length + 2;
    for (let lane = 0; lane < lanes.length; lane++) {
      script[lane + 1] = at;
      for (const call of lanes[lane]) {
        script[at++] = kernelPlaces.get(call[0]) as number;
        script[at++] = call.length - 1;
        for (let k = 1; k < call.length; k++) script[at++] = call[k] as number;
      }
    }
    script[lanes.length + 1] = at;
    if (isReady) Atomics.store(board.control, CONTROL.ready, board.#end);
    Atomics.store(board.control, CONTROL.offered, board.#end);
    return board;
  }

  /** Whether this worker has to be told of the board. It then counts as being there until it leaves. */
  invites(worker: number): boolean {
    return Atomics.exchange(this.control, CONTROL.seats + worker, 1) === 0;
  }

  /** Lets the job's first so many lanes begin. */
  publish(lanes: number): void {
    Atomics.store(this.control, CONTROL.ready, this.#first + lanes);
    Atomics.notify(this.control, CONTROL.ready);
  }

  /** A lane of the job that nobody has taken. The caller must `finish` it. */
  claim(): number | undefined {
    for (;;) {
      const lane = Atomics.load(this.control, CONTROL.claimed);
      if (lane >= this.#end) return undefined;
      if (Atomics.compareExchange(this.control, CONTROL.claimed, lane, lane + 1) === lane) return lane - this.#first;
    }
  }

  finish(): void {
    Atomics.add(this.control, CONTROL.done, 1);
  }

  /** Whether all lanes are finished. If not, it waits a moment. */
  isDone(): boolean {
    const { control } = this;
    let done = Atomics.load(control, CONTROL.done);
    for (let spins = 0; done < this.#end && spins < SPINS; spins++) done = Atomics.load(control, CONTROL.done);
    if (done < this.#end && platform.mayBlock()) Atomics.wait(control, CONTROL.done, done, 2);
    return done >= this.#end;
  }

  /** Returns once no worker is inside a call, or will make another. The board is then of no more use. */
  cancel(): void {
    Atomics.store(this.control, CONTROL.stop, 1);
    this.publish(this.#end - this.#first);
    while (this.claim() !== undefined) this.finish();
    while (!this.isDone());
  }

  get hasFailed(): boolean {
    return this.control[CONTROL.failed] !== 0;
  }
}
