// svrg/worker: the same `fit`, `path`, `cv` and `train`, run in a worker.
import { cores, start } from '#worker';
import type { Trainer } from './model/trainers.js';
import { trainerIn } from './worker/client.js';
import { WorkerPool } from './worker/pool.js';

const pool = new WorkerPool(start, cores);

/** `fit` in a worker. The data is copied to it. `prox`, `proxValue` and `device` cannot be. */
export const fit: Trainer<'fit'> = trainerIn(pool, 'fit');

/** `path` in a worker. */
export const path: Trainer<'path'> = trainerIn(pool, 'path');

/** `cv` in a worker. */
export const cv: Trainer<'cv'> = trainerIn(pool, 'cv');

/** `train` in a worker. */
export const train: Trainer<'train'> = trainerIn(pool, 'train');
