import { lossOf, nameOfLoss } from '../problem/losses/index.js';
import { type Smoothness, smoothnessOf } from '../solvers/theory.js';
import { abortable } from './abort.js';
import { checkCombination, checkOptions } from './options/check-options.js';
import { usage } from './options/option-kinds.js';
import type { FitOptions } from './options/options.js';
import type { Dataset } from './training/dataset.js';
import { problemOf } from './training/solver.js';
import { prepareTraining } from './training/training.js';

/** The paper's L_avg, L_max and L_P for the problem that `fit` would solve with these options. */
export async function smoothness(data: Dataset, options: FitOptions = {}): Promise<Smoothness> {
  checkOptions('fit', options);
  if (lossOf(nameOfLoss(options.loss) ?? 'squared').needsL2)
    throw usage('the hinge loss is not smooth, so it has no such constants');
  checkCombination({ ...options, method: 'vrpsg' });
  const { sampling, threads, signal } = options;
  const problem = problemOf(await prepareTraining(data, options), options);
  return abortable(signal, () => smoothnessOf(problem, { sampling, threads, signal }));
}
