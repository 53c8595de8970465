// Whether a cross-validation runs on a device, as batches on one upload.
import { timeToBeat } from '../../backends/select.js';
import { threadsFor } from '../../compute/machine.js';
import { shapeOf } from '../../data/row-source.js';
import { couplesOutputs } from '../../problem/losses/index.js';
import { termsFor } from '../../solvers/device/batch-newton.js';
import type { CvOptions } from '../options/options.js';
import { hasBatchShaders, jobOf, type Solver, withSolver } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { penaltiesOf, type Sweep } from './sweep.js';

/** A device scores one target, by means over its rows, in float32. */
function suitsBatches(training: Training, sweeps: Sweep[], { method = 'auto', metric, tol }: CvOptions): boolean {
  const { loss, targets, source } = training;
  const isScored = (targets.outputs === 1 || couplesOutputs(loss)) && metric !== 'auc' && tol === undefined;
  const isNet = (sweep: Sweep) => termsFor(penaltiesOf(sweep)(1)) !== undefined;
  return isScored && method === 'auto' && hasBatchShaders(training) && !source?.relearn && sweeps.every(isNet);
}

/** Gives `use` the data on a device, if that is where this many fits in folds should run. */
export async function withDevice<T>(
  training: Training,
  sweeps: Sweep[],
  options: CvOptions,
  fits: number,
  use: (solver?: Solver) => Promise<T>,
): Promise<T> {
  const { backend = 'auto', device, threads } = options;
  const { X, targets } = training;
  const counts = { warm: fits, returned: 1 };
  const shape = { ...shapeOf(X), outputs: targets.outputs, threads: threadsFor(threads) };
  const mayGain = () => typeof timeToBeat(shape, jobOf(training, sweeps[0].options, counts)) === 'number';
  const isWanted = fits > 0 && backend !== 'cpu' && (backend === 'webgpu' || device || mayGain());
  if (!isWanted || !suitsBatches(training, sweeps, options)) return use();
  const done = await withSolver(
    training,
    sweeps[0].options,
    async (solver) => solver.onDevice && [await use(solver)],
    counts,
  );
  return done ? done[0] : use();
}
