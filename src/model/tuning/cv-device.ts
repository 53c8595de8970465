// Whether a cross-validation runs on a device, as batches on one upload.
import { timeToBeat } from '../../backends/select.js';
import { threadsFor } from '../../compute/machine.js';
import { shapeOf } from '../../data/row-source.js';
import { couplesOutputs } from '../../problem/losses/index.js';
import { termsFor } from '../../solvers/device/batch-newton.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import type { CvOptions } from '../options/options.js';
import { hasBatchShaders, jobOf, withSession } from '../training/solver.js';
import type { Training } from '../training/training.js';
import type { Sweep } from './sweep.js';

/** A device scores one target, by means over its rows, in float32. */
function suitsBatches(training: Training, sweeps: Sweep[], { method = 'auto', metric, tol }: CvOptions): boolean {
  const { loss, targets, source } = training;
  const isScored = (targets.outputs === 1 || couplesOutputs(loss)) && metric !== 'auc' && tol === undefined;
  const isNet = (sweep: Sweep) => termsFor(sweep.penaltyAt(1)) !== undefined;
  return isScored && method === 'auto' && hasBatchShaders(training) && !source?.relearn && sweeps.every(isNet);
}

/** Gives `use` the data on a device, if that is where this many fits in folds should run. */
export async function withDevice<T>(
  training: Training,
  sweeps: Sweep[],
  options: CvOptions,
  fits: number,
  use: (session?: SmoothSession) => Promise<T>,
): Promise<T> {
  const { backend = 'auto', device, threads } = options;
  const { X, targets } = training;
  if (fits === 0 || backend === 'cpu' || !suitsBatches(training, sweeps, options)) return use();
  const job = jobOf(training, sweeps[0].options, sweeps[0].penaltyAt(1), { warm: fits, returned: 1 });
  const shape = { ...shapeOf(X), outputs: targets.outputs, threads: threadsFor(threads) };
  if (backend !== 'webgpu' && !device && typeof timeToBeat(shape, job.where.job) === 'string') return use();
  const done = await withSession(
    job,
    async (session) => session instanceof SmoothSession && session.backend.batches && [await use(session)],
  );
  return done ? done[0] : use();
}
