import { platform } from '#threads';
import { CONTROL, type Job, jobHandler, type Thread } from './worker.js';

/** Idle workers end after this long, and so let go of the memory they last used. */
const IDLE_MS = 5000;

/** About what a worker's start takes from the other threads. None starts until work that it could share has taken as long. */
const START_MS = 60;

const workers: Thread[] = [];
let unshared = 0;
let running = 0;
let idle: ReturnType<typeof setTimeout> | undefined;

export function mayShare(): boolean {
  return workers.length > 0 || unshared >= START_MS;
}

export function noteUnshared(milliseconds: number): void {
  unshared += milliseconds;
}

/**
 * Offers a job to `count` workers while `work` runs on this thread. Nothing waits for a worker to start: one that comes
 * late finds the lanes taken.
 */
export async function withWorkers(count: number, job: Job, work: () => Promise<void>): Promise<void> {
  clearTimeout(idle);
  running++;
  try {
    while (workers.length < count) workers.push(platform.spawn(`(${jobHandler})(${JSON.stringify(CONTROL)})`));
  } catch {
    // A content security policy or a permission model forbids workers. This thread can do it all.
  }
  try {
    for (const worker of workers.slice(0, count)) worker.postMessage(job);
    await work();
  } finally {
    if (--running === 0) {
      idle = setTimeout(() => {
        for (const worker of workers.splice(0)) worker.terminate();
        unshared = 0;
      }, IDLE_MS);
      idle.unref?.();
    }
  }
}
