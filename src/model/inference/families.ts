// For each kind of model: the variables that have standard errors, and how they are estimated.
import type { Loaded } from '../../backends/open.js';
import { range } from '../../linalg/vector.js';
import { type LossOptions, lossOf } from '../../problem/losses/index.js';
import type { Problem } from '../../problem/problem.js';
import { type Errors, type Estimates, estimate } from '../../solvers/covariance.js';
import { FreeVariables } from '../../solvers/free-variables.js';
import type { Model } from '../model.js';
import { pointOf } from '../prediction/scores.js';
import type { Training } from '../training/training.js';
import type { Baselines } from './baselines.js';
import { coxLikelihood } from './cox.js';
import type { Likelihood } from './likelihood.js';
import { maximize } from './maximum.js';
import { ordinalLikelihood } from './ordinal.js';
import { softmaxLikelihood } from './softmax.js';

export interface Family {
  /** The model's outputs that have variables. Any other is the baseline, and is held at zero. */
  outputs: number[];
  hasIntercept: boolean;
  /** What to load, for the problem that was solved. */
  view(problem: Problem): Problem;
  estimate(loaded: Loaded, model: Model, errors: Errors): Promise<Estimates>;
}

const ofOneMargin = ({ order }: Baselines): Family => ({
  outputs: [0],
  hasIntercept: true,
  view: (problem) => problem,
  estimate: (loaded, model, errors) => estimate(new FreeVariables(loaded, order), pointOf(model), errors),
});

/** A likelihood needs only products with the matrix, which is therefore loaded under the simplest loss. */
function ofLikelihood(
  likelihood: Likelihood,
  { order }: Baselines,
  outputs: number[],
  startOf: (model: Model) => Float64Array,
): Family {
  return {
    outputs,
    hasIntercept: likelihood.hasIntercept,
    view: (problem) => ({
      ...problem,
      loss: lossOf('squared'),
      outputs: outputs.length,
      targets: new Float64Array(problem.X.rows * outputs.length),
    }),
    estimate: (loaded, model, errors) => maximize(loaded, likelihood, startOf(model), order, errors),
  };
}

function ofSoftmax({ targets: { values, outputs: classes } }: Training, baselines: Baselines): Family {
  const others = [...range(classes)].filter((c) => c !== baselines.class);
  return ofLikelihood(softmaxLikelihood(values, classes, baselines.class), baselines, others, (model) => {
    const point = pointOf(model);
    const rows = Array.from(range(model.features + 1), (j) => point.subarray(j * classes));
    return Float64Array.from(rows.flatMap((row) => others.map((c) => row[c] - row[baselines.class])));
  });
}

/** Undefined if the loss is no likelihood. */
export function familyOf(training: Training, options: LossOptions, baselines: Baselines): Family | undefined {
  const { loss, targets } = training;
  const [{ joint }, { likelihood }] = [targets, lossOf(loss, options)];
  if (loss === 'softmax') return ofSoftmax(training, baselines);
  if (loss === 'cox' && joint) return ofLikelihood(coxLikelihood(targets.values, joint), baselines, [0], pointOf);
  if (loss !== 'ordinal') return likelihood && ofOneMargin(baselines);
  const startOf = (model: Model) => Float64Array.of(...pointOf(model), ...(model.thresholds ?? []));
  return ofLikelihood(ordinalLikelihood(targets.values), baselines, [0], startOf);
}
