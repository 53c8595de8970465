// What runs in the worker.
import { cv, fit, path, train } from '../model/trainers.js';
import type { Dataset } from '../model/training/dataset.js';
import { borrow } from './lending.js';
import type { FromWorker, Job, Question, ToWorker } from './protocol.js';

/** Gives the function that hears the caller's messages. */
export function serve(post: (message: FromWorker) => void): (message: ToWorker) => void {
  const waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  let controller = new AbortController();
  let asked = 0;

  const ask = (question: Question) =>
    new Promise((resolve, reject) => {
      waiting.set(++asked, { resolve, reject });
      post({ kind: 'question', id: asked, question });
    });

  async function run(job: Job): Promise<void> {
    controller = new AbortController();
    const callbacks = job.callbacks.map((callback) => [
      callback,
      (value: unknown) => post({ kind: 'call', callback, value }),
    ]);
    const options = { ...job.options, ...Object.fromEntries(callbacks), signal: controller.signal };
    try {
      post({ kind: 'done', result: await { fit, path, cv, train }[job.task](borrow(job, ask) as Dataset, options) });
    } catch (error) {
      const { name = 'Error', message = String(error), stack, code, model, path } = Object(error);
      post({ kind: 'failed', failure: { name, message, stack, code, model, path } });
    }
  }

  return (message) => {
    if (message.kind === 'job') void run(message.job);
    else if (message.kind === 'abort') controller.abort();
    else {
      const asker = waiting.get(message.id);
      waiting.delete(message.id);
      if (message.failed) asker?.reject(new Error('the caller could not read its data'));
      else asker?.resolve(message.value);
    }
  };
}

/** In a worker of a browser. */
export function serveInBrowser(): void {
  const hear = serve((message) => postMessage(message));
  addEventListener('message', ({ data }) => hear(data));
}
