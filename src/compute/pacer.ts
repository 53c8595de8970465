import type { Work } from '../data/work.js';

/** Thrown by `Pacer` once its signal has aborted. A solver catches it and returns its best point. */
export class Interrupted extends Error {}

const SLICE_MS = 20;

/** Unlike a timer, neither of these is delayed in a background tab. */
function nextTurn(): Promise<void> {
  if (typeof setImmediate === 'function') return new Promise((resolve) => setImmediate(resolve));
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Lets the event loop turn during long work, which calls `if (pacer.due) await pacer.pause()` every few milliseconds. */
export class Pacer {
  #resumed = performance.now();

  constructor(readonly signal?: AbortSignal) {}

  get due(): boolean {
    return performance.now() - this.#resumed > SLICE_MS || this.signal?.aborted === true;
  }

  async run<Result>(work: Work<Result>): Promise<Result> {
    for (;;) {
      const { done, value } = work.next();
      if (done) return value;
      if (this.due) await this.pause();
    }
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.#resumed = performance.now();
    if (this.signal?.aborted) throw new Interrupted();
  }
}
