import type { Listener, StartThread, Thread } from './protocol.js';

/** A worker waits this long for another job, with its compiled code and its memory, and then ends. */
const IDLE_MS = 5000;

interface Member {
  thread: Thread;
  listener?: Listener;
  timer?: ReturnType<typeof setTimeout>;
  isLost?: boolean;
}

/** A fit uses several threads itself, and each worker has its own memory and compiles its own code. */
const WORKERS = { coresEach: 2, most: 4 };

export interface Lease {
  thread: Thread;
  release(): void;
}

/** Runs a few jobs side by side. The others wait, and start in the order in which they came. */
export class WorkerPool {
  readonly #idle = new Set<Member>();
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(
    private readonly start: StartThread,
    private readonly cores: () => number,
  ) {}

  /** Whether a job that came now would wait. */
  get isFull(): boolean {
    return this.#running >= Math.min(Math.floor(this.cores() / WORKERS.coresEach) || 1, WORKERS.most);
  }

  /** Ends when the job has a place, or with the signal's reason. */
  #turn(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const begin = () => {
        this.#waiting.delete(begin);
        signal?.removeEventListener('abort', leave);
        this.#running++;
        resolve();
      };
      const leave = () => {
        this.#waiting.delete(begin);
        reject(signal?.reason);
      };
      if (!this.isFull) return begin();
      this.#waiting.add(begin);
      signal?.addEventListener('abort', leave, { once: true });
    });
  }

  #passOn(): void {
    this.#running--;
    const [next] = this.#waiting;
    next?.();
  }

  async #newMember(): Promise<Member> {
    const member = {} as Member;
    member.thread = await this.start({
      onMessage: (message) => member.listener?.onMessage(message),
      onLoss: (error) => {
        member.isLost = true;
        this.#idle.delete(member);
        member.listener?.onLoss(error);
      },
    });
    return member;
  }

  /** `listener` hears from the worker until `release` is called. */
  async take(listener: Listener, signal?: AbortSignal): Promise<Lease> {
    await this.#turn(signal);
    const [idle] = this.#idle;
    const member =
      idle ??
      (await this.#newMember().catch((error) => {
        this.#passOn();
        throw error;
      }));
    const { thread } = member;
    this.#idle.delete(member);
    clearTimeout(member.timer);
    member.listener = listener;
    thread.hold(true);
    const end = () => {
      this.#idle.delete(member);
      thread.terminate();
    };
    const release = () => {
      member.listener = undefined;
      thread.hold(false);
      this.#passOn();
      if (member.isLost) return end();
      this.#idle.add(member);
      member.timer = setTimeout(end, IDLE_MS);
      member.timer.unref?.();
    };
    return { thread, release };
  }
}
