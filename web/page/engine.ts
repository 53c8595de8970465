// The page's end of the worker.
import type { Ending, Request, Update } from '../protocol.js';

/** A worker that has not heeded a cancel by now is deep in one step, and is ended. The next one reads the data anew. */
const PATIENCE_MS = 1500;

let worker: Worker | undefined;
let running: { hear(update: Update): void; end(ending: Ending): void; deadline?: number } | undefined;

function finish(ending: Ending): void {
  clearTimeout(running?.deadline);
  running?.end(ending);
  running = undefined;
}

function discard(ending: Ending): void {
  worker?.terminate();
  worker = undefined;
  finish(ending);
}

export function startWorker(): Worker {
  if (worker) return worker;
  const own = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
  own.onmessage = ({ data }: MessageEvent<Update | Ending>) => {
    if (own !== worker) return;
    if (data.kind === 'done' || data.kind === 'cancelled' || data.kind === 'failed') finish(data);
    else running?.hear(data);
  };
  own.onerror = ({ message }) => {
    const cause = message ? `the worker failed: ${message}` : 'the worker did not load; is the server still running?';
    if (own === worker) discard({ kind: 'failed', message: cause });
  };
  worker = own;
  return own;
}

/** Runs a job. None may be running. */
export function send(request: Request, hear: (update: Update) => void): Promise<Ending> {
  return new Promise((end) => {
    running = { hear, end };
    startWorker().postMessage(request);
  });
}

export function hurry(): void {
  worker?.postMessage('hurry' satisfies Request);
}

export function cancel(): void {
  if (!running) return;
  worker?.postMessage('cancel' satisfies Request);
  running.deadline ??= window.setTimeout(() => discard({ kind: 'cancelled' }), PATIENCE_MS);
}
