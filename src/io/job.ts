import type { ReadOptions } from './types.js';

const TURN_MILLISECONDS = 30;

/** One read of one file: its options, its progress, and the notes for the user. */
export class Job {
  readonly notes: string[] = [];
  bytes = 0;
  private lastTurn = performance.now();

  constructor(
    readonly options: ReadOptions<unknown>,
    readonly total?: number,
  ) {}

  /** The share of the source that has been read, or 0 if its size is unknown. */
  get shareRead(): number {
    return this.total ? this.bytes / this.total : 0;
  }

  /** Records that the source has been read as far as `bytes`. */
  reach(bytes: number): void {
    this.bytes = bytes;
    this.options.onProgress?.({ bytes, total: this.total });
  }

  /** Lets the event loop turn if it has been held for long, and throws if the read was cancelled. */
  async breathe(): Promise<void> {
    if (performance.now() - this.lastTurn > TURN_MILLISECONDS) {
      await new Promise((resume) => setTimeout(resume));
      this.lastTurn = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }

  /** Runs a long loop over `length` items of `cost` values each in short steps, breathing between them. */
  async inSteps(length: number, step: (from: number, to: number) => void, cost = 1): Promise<void> {
    const stride = Math.ceil(2 ** 18 / Math.max(1, cost));
    for (let from = 0; from < length; from += stride) {
      step(from, Math.min(from + stride, length));
      await this.breathe();
    }
  }

  /** Waits for `promise`, but no longer than until the read is cancelled: a pipe may never deliver. */
  unlessCancelled<T>(promise: Promise<T>): Promise<T> {
    const { signal } = this.options;
    if (!signal) return promise;
    return new Promise((resolve, reject) => {
      const cancel = () => reject(signal.reason);
      if (signal.aborted) cancel();
      signal.addEventListener('abort', cancel);
      promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', cancel));
    });
  }
}
