import type { Listener, StartThread, Thread } from './protocol.js';

/** A worker waits this long for another job, with its compiled code and its memory, and then ends. */
const IDLE_MS = 5000;

interface Member {
  thread: Thread;
  listener?: Listener;
  timer?: ReturnType<typeof setTimeout>;
  isLost?: boolean;
}

/** Gives each job a worker of its own, so that jobs run side by side. */
export class WorkerPool {
  readonly #idle = new Set<Member>();

  constructor(private readonly start: StartThread) {}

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
  async take(listener: Listener): Promise<{ thread: Thread; release(): void }> {
    const [idle] = this.#idle;
    const member = idle ?? (await this.#newMember());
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
      if (member.isLost) return end();
      this.#idle.add(member);
      member.timer = setTimeout(end, IDLE_MS);
      member.timer.unref?.();
    };
    return { thread, release };
  }
}
