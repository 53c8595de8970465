// Several tasks on one stream. They take turns, each until it needs a pass, and one pass then serves them all. Only one runs at
// any time, in a fixed order, so they need no locks and their results do not depend on how fast the source is.
import type { Arena } from '../../compute/arena.js';
import type { Block } from './matrix.js';

export type Visit = (use: (block: Block) => unknown, wanted: (index: number) => boolean) => Promise<void>;

/** A task, and the memory that it holds. */
interface Lane {
  bytes: number;
  resume(): void;
}

interface Request {
  lane: Lane;
  use(block: Block): unknown;
  wanted(index: number): boolean;
  resolve(): void;
  reject(error: unknown): void;
}

export class Turns {
  #requests: Request[] = [];
  #turn?: { lane: Lane; end(): void };

  constructor(
    private readonly arena: Arena,
    private readonly pass: Visit,
  ) {}

  /** A pass for whoever asks. A task waits with it for the others. */
  readonly visit: Visit = (use, wanted) => {
    const turn = this.#turn;
    if (!turn) return this.pass(use, wanted);
    return new Promise((resolve, reject) => {
      this.#requests.push({ lane: turn.lane, use, wanted, resolve, reject });
      turn.end();
    });
  };

  /** Each task plans with an equal share of the room. The first error ends all of them. */
  async run(tasks: (() => Promise<void>)[]): Promise<void> {
    const { arena } = this;
    const [room, before, errors] = [arena.room, arena.used, [] as unknown[]];
    let due: Lane[] = tasks.map((task) => ({
      bytes: 0,
      resume: () =>
        void task()
          .catch((error) => errors.push(error))
          .then(() => this.#turn?.end()),
    }));
    while (due.length > 0) {
      for (const lane of due) await this.#give(lane, room / tasks.length);
      const requests = this.#requests.splice(0);
      if (requests.length > 0 && errors.length === 0) await this.#serve(requests).catch((error) => errors.push(error));
      due = requests.map(({ lane, resolve, reject }) =>
        Object.assign(lane, { resume: errors.length > 0 ? () => reject(errors[0]) : resolve }),
      );
    }
    arena.allow(room - (arena.used - before));
    if (errors.length > 0) throw errors[0];
  }

  async #give(lane: Lane, share: number): Promise<void> {
    const { arena } = this;
    const before = arena.used;
    arena.allow(share - lane.bytes);
    await new Promise<void>((end) => {
      this.#turn = { lane, end };
      lane.resume();
    });
    this.#turn = undefined;
    lane.bytes += arena.used - before;
  }

  #serve(requests: Request[]): Promise<void> {
    const use = async (block: Block) => {
      for (const request of requests) if (request.wanted(block.index)) await request.use(block);
    };
    return this.pass(use, (index) => requests.some(({ wanted }) => wanted(index)));
  }
}
