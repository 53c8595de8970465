import { availableParallelism, totalmem } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { ThreadPlatform } from './worker.js';

export const platform: ThreadPlatform = {
  cores: availableParallelism,
  memory: () => Math.min(totalmem(), process.constrainedMemory() || Infinity),
  mayBlock: () => true,
  spawn(handler) {
    const source = `import('node:worker_threads').then(({ parentPort }) => parentPort.on('message', ${handler}))`;
    const worker = new Worker(source, { eval: true, execArgv: [] });
    // A worker that cannot start claims no lane, and the calling thread does its share.
    worker.on('error', () => undefined);
    worker.unref();
    return worker;
  },
};
