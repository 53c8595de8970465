import { platform } from '#threads';
import type { Arena } from './arena.js';
import { Board } from './board.js';
import type { Call } from './kernels.js';
import { CONTROL, jobHandler, type Thread } from './worker.js';

/** Idle workers end after this long, and so let go of the memory they last used. */
const IDLE_MS = 5000;

/** About what a worker's start takes from the other threads. None starts until work that it could share has taken as long. */
const START_MS = 60;

const workers: Thread[] = [];
/** The board that each arena's last job has left free. */
let boards = new WeakMap<Arena, Board>();
let unshared = 0;
let running = 0;
let idle: ReturnType<typeof setTimeout> | undefined;

export function mayShare(): boolean {
  return workers.length > 0 || unshared >= START_MS;
}

export function noteUnshared(milliseconds: number): void {
  unshared += milliseconds;
}

/** A caller that knows of long work to come may start them early. */
export function startWorkers(count: number): void {
  try {
    while (workers.length < count) workers.push(platform.spawn(`(${jobHandler})(${JSON.stringify(CONTROL)})`));
  } catch {
    // A content security policy or a permission model forbids workers. This thread can do it all.
  }
}

/**
 * Offers a job to `count` workers while `work` runs on this thread. Nothing waits for a worker to start: one that comes
 * late finds the lanes taken.
 */
export async function withWorkers(
  count: number,
  arena: Arena,
  { lanes, isReady }: { lanes: Call[][]; isReady: boolean },
  work: (board: Board) => Promise<void>,
): Promise<void> {
  const board = Board.offer(lanes, isReady, arena.kernels, boards.get(arena));
  boards.delete(arena);
  clearTimeout(idle);
  running++;
  startWorkers(count);
  try {
    const [{ module, memory, id }, { script, control }] = [arena, board];
    for (let seat = 0; seat < Math.min(count, workers.length); seat++)
      if (board.invites(seat)) workers[seat].postMessage({ module, memory, arena: id, script, control, seat });
    await work(board);
    boards.set(arena, board);
  } catch (error) {
    // The memory may be reused as soon as this returns, so no worker may be left inside a call.
    board.cancel();
    throw error;
  } finally {
    if (--running === 0) {
      idle = setTimeout(() => {
        for (const worker of workers.splice(0)) worker.terminate();
        boards = new WeakMap();
        unshared = 0;
      }, IDLE_MS);
      idle.unref?.();
    }
  }
}
