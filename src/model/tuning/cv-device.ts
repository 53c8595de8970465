// Whether a cross-validation runs on a device, as batches.
import { timeToBeat } from '../../backends/select.js';
import { threadsFor } from '../../compute/machine.js';
import { shapeOf } from '../../data/row-source.js';
import type { SessionOptions } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import { jobOf, suitsBatches } from '../training/solver.js';
import type { Training } from '../training/training.js';
import type { Sweep } from './sweep.js';

/** The one upload that serves all folds; or, if each fold learns a matrix of its own, how to upload those. */
export interface Uploads {
  shared?: SmoothSession;
  each?: SessionOptions;
}

/** Gives `use` a device, if that is where so many fits in each of so many folds should run. */
export async function withDevice<T>(
  training: Training,
  sweeps: Sweep[],
  { folds, points }: { folds: number; points: number },
  use: (uploads: Uploads) => Promise<T>,
): Promise<T> {
  const { backend, device, threads, tol } = sweeps[0].options;
  if (folds === 0 || backend === 'cpu') return use({});
  const isRelearnt = training.source?.relearn !== undefined;
  const warm = isRelearnt ? points : folds * points;
  // The host proves a tolerance for each fit, as if it were to be returned.
  const fits = { warm, returned: tol === undefined ? 1 : warm };
  const jobs = sweeps.map((sweep) => jobOf(training, sweep.options, sweep.penaltyAt(1), fits));
  const [{ problem, where }] = jobs;
  const shape = { ...shapeOf(problem.X), outputs: problem.outputs, threads: threadsFor(threads) };
  const isWanted = backend === 'webgpu' || device || typeof timeToBeat(shape, where.job) === 'number';
  if (!isWanted || !jobs.every(suitsBatches)) return use({});
  if (isRelearnt) return use({ each: where });
  const shared = await SmoothSession.open(problem, where);
  try {
    if (shared.backend.device) return await use({ shared });
  } finally {
    shared.close();
  }
  return use({});
}
