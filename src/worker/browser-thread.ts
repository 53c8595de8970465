import { SvrgError } from '../errors.js';
import type { Listener, Thread } from './protocol.js';

function lost(cause: unknown): SvrgError {
  const { message } = Object(cause);
  const advice = 'If the page has a content security policy, add blob: to its worker-src';
  return new SvrgError('backend', `the worker failed${message ? ` (${message})` : ' to start'}. ${advice}`, { cause });
}

/** A worker made from text needs no file that a bundler must find, and has the page's origin wherever svrg came from. */
export function threadFrom(source: string[], { onMessage, onLoss }: Listener): Thread {
  const url = URL.createObjectURL(new Blob(source, { type: 'text/javascript' }));
  try {
    const worker = new Worker(url, { name: 'svrg' });
    worker.addEventListener('message', ({ data }) => onMessage(data));
    for (const event of ['error', 'messageerror']) worker.addEventListener(event, (cause) => onLoss(lost(cause)));
    return {
      post: (message, transfer = []) => worker.postMessage(message, transfer),
      hold: () => undefined,
      terminate: () => worker.terminate(),
    };
  } catch (cause) {
    throw lost(cause);
  } finally {
    URL.revokeObjectURL(url);
  }
}
