import { SvrgError } from '../errors.js';
import { size } from '../messages/figures.js';
import { hintsIn } from '../tables/hints.js';
import type { Give } from './large/parts.js';
import type { Kind, Room } from './large/room.js';
import type { Data, ReadOptions } from './types.js';

/** For a read that may not hold the whole file: its room, and where the parts go. */
export interface InParts {
  room: Room;
  give: Give;
}

const TURN_MILLISECONDS = 30;

/** One read of one file: its options, its progress, and the notes for the user. */
export class Job {
  readonly notes: string[] = [];
  bytes = 0;
  /** Whether a part has been handed on. */
  isCut = false;
  private lastTurn = performance.now();

  constructor(
    readonly options: ReadOptions<unknown>,
    readonly total?: number,
    readonly parts?: InParts,
  ) {}

  /** The share that has been read of what will be held at once, or 0 if that is unknown. */
  get shareRead(): number {
    if (!this.total || this.isCut) return 0;
    return Math.min(1, this.bytes / Math.min(this.total, 2 * (this.parts?.room.wholeBytes('matrix') ?? Infinity)));
  }

  /** Whether data of this size in all, once parsed, is too large to read whole. */
  isLarge(kind: Kind, bytes: number): boolean {
    return bytes > (this.parts?.room.wholeBytes(kind) ?? Infinity);
  }

  /** Whether a reader that holds this much should hand it on. A file that is sure to be large is cut early. */
  isFull(kind: Kind, bytes: number): boolean {
    if (!this.parts || bytes < this.parts.room.partBytes) return false;
    // The start of a file tells little of the rest, so the forecast is doubted by half and used late.
    const growth = Math.min(Math.max((this.total ?? 0) / this.bytes / 2, 1), 4);
    return this.isCut || this.isLarge(kind, bytes * growth);
  }

  async give(part: Data): Promise<void> {
    this.isCut = true;
    if (part.kind === 'table') part.table.hints = hintsIn(this.options);
    await this.parts?.give(part);
  }

  /** Refuses data that must be read whole, and is larger than the budget. `what` reads as in "`what` is read whole". */
  checkFits(bytes: number, what: string, advice: string): void {
    const budget = this.parts?.room.budget ?? Infinity;
    if (bytes <= budget) return;
    const sizes = `needs ${size(bytes)} or more, but \`memory\` is ${size(budget)}`;
    throw new SvrgError('input', `${what} is read whole and ${sizes}; raise that, or save it ${advice}`);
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
