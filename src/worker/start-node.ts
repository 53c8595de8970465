import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { SvrgError } from '../errors.js';
import type { StartThread } from './protocol.js';

export const cores = availableParallelism;

export const start: StartThread = ({ onMessage, onLoss }) => {
  // This module runs from dist/node. The process's flags, such as --input-type, need not suit a file.
  const worker = new Worker(new URL('./worker-main.js', import.meta.url), { execArgv: [] });
  const lose = (what: string, cause?: unknown) => onLoss(new SvrgError('backend', `the worker ${what}`, { cause }));
  worker.on('message', onMessage);
  worker.on('error', (error) => lose(`failed: ${error.message}`, error));
  worker.on('exit', (code) => lose(`ended early, with exit code ${code}`));
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    hold: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
};
