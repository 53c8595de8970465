// The caller's side of a fit in a worker.
import { Pacer } from '../compute/pacer.js';
import { SvrgError } from '../errors.js';
import { AbortError, abortable } from '../model/abort.js';
import type { Model, Path } from '../model/model.js';
import type { Task } from '../model/options/check-options.js';
import type { Trainer } from '../model/trainers.js';
import { Lender, lentPart } from './lending.js';
import type { WorkerPool } from './pool.js';
import { portableData, splitOptions } from './portable.js';
import type { Callback, Failure, FromWorker, Job } from './protocol.js';
import { setAside } from './set-aside.js';

function errorOf({ name, message, stack, code, model, path }: Failure, signal?: AbortSignal): Error {
  if (name === 'AbortError') return new AbortError(signal, { model, path });
  if (name === 'SvrgError' && code) return new SvrgError(code, message);
  return Object.assign(new Error(message), { name, stack, ...(code && { code }) });
}

async function train(pool: WorkerPool, task: Task, given: unknown, all: unknown): Promise<Model | Path> {
  const { signal, callbacks, options } = splitOptions(all);
  const pacer = new Pacer(signal);
  const data = await abortable(signal, () => portableData(given, pacer));
  const lender = new Lender(given, new Pacer());
  let settle: { resolve(ending: FromWorker): void; reject(error: Error): void };
  const ended = new Promise<FromWorker>((resolve, reject) => {
    settle = { resolve, reject };
  });

  /** What the caller's own functions threw. The first ends the fit, and is what it rejects with. */
  const thrown: unknown[] = [];
  const abort = () => thread.post({ kind: 'abort' });
  async function onMessage(message: FromWorker): Promise<void> {
    try {
      if (message.kind === 'question') {
        const { value, transfer } = await lender.answer(message.question);
        thread.post({ kind: 'answer', id: message.id, value }, transfer);
      } else if (message.kind !== 'call') settle.resolve(message);
      else if (thrown.length === 0 && !signal?.aborted) callbacks[message.callback]?.(message.value);
    } catch (error) {
      thrown.push(error);
      if (message.kind === 'question') thread.post({ kind: 'answer', id: message.id, failed: true });
      else abort();
    }
  }

  let job: Job = { task, data, lent: lentPart(given), options, callbacks: Object.keys(callbacks) as Callback[] };
  if (pool.isFull) job = setAside(job);
  const onLoss = (error: Error) => settle.reject(error);
  const { thread, release } = await abortable(signal, () => pool.take({ onMessage, onLoss }, signal));
  try {
    if (signal?.aborted) throw new AbortError(signal);
    signal?.addEventListener('abort', abort);
    thread.post({ kind: 'job', job });
    const ending = await ended;
    if (thrown.length > 0) throw thrown[0];
    if (ending.kind === 'failed') throw errorOf(ending.failure, signal);
    const { result } = ending as Extract<FromWorker, { kind: 'done' }>;
    // The worker may have finished before it heard of the abort.
    if (signal?.aborted) throw new AbortError(signal, 'models' in result ? { path: result } : { model: result });
    return result;
  } finally {
    signal?.removeEventListener('abort', abort);
    release();
  }
}

export function trainerIn<Name extends Task>(pool: WorkerPool, task: Name): Trainer<Name> {
  return ((data: unknown, options: unknown = {}) => train(pool, task, data, options)) as Trainer<Name>;
}
