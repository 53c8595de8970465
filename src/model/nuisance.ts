// What a joint loss has profiled out, as the fields of a model: thresholds, or baseline hazards.
import { isSource } from '../data/row-source.js';
import { SvrgError } from '../errors.js';
import { type Nuisance, sampleOf } from '../problem/joint-loss.js';
import { addOffsets } from '../problem/problem.js';
import { type Solution, wholePoint } from '../solvers/session.js';
import type { BaselineHazard, LossName, Model } from './model.js';
import type { ProblemOptions, SolverOptions } from './options/options.js';
import { marginsAt, rowLengths } from './prediction/scores.js';
import type { Timeline } from './training/follow-up.js';
import { problemOf } from './training/solver.js';
import type { Training } from './training/training.js';

/** A stratum with more event times than this keeps only every few, so that its curve does not weigh on the model's file. */
const MOST_STEPS = 10_000;

/** Hazards are kept between this and its inverse. */
const RANGE = 1e300;

/** A solver that was interrupted has kept only its point. */
function nuisanceAt(training: Training, options: ProblemOptions & SolverOptions, solution: Solution): Nuisance {
  const { X, loss, offsets, ...rows } = problemOf(training, options);
  if (isSource(X) || !loss.joint) throw options.signal?.reason ?? new SvrgError('input', 'the fit was interrupted');
  const margins = marginsAt(X, wholePoint(solution, X.cols, 1), 1, rows.normalizeRows ? rowLengths(X) : undefined);
  return loss.joint(sampleOf(rows))(addOffsets(margins, 1, offsets)).nuisance;
}

/** `steps` has each stratum's in turn. */
function curvesOf({ strata, times }: Timeline, steps: Float64Array, factor: number): BaselineHazard[] {
  let slot = 0;
  return times.map((own, stratum) => {
    const curve: BaselineHazard = { ...(strata && { stratum: strata[stratum] }), times: [], hazards: [] };
    const stride = Math.ceil(own.length / MOST_STEPS);
    for (let k = 0, hazard = 0; k < own.length; k++) {
      hazard += factor * steps[slot++] || 0;
      if ((own.length - 1 - k) % stride > 0) continue;
      curve.times.push(own[k] + 0);
      curve.hazards.push(Math.min(hazard, RANGE));
    }
    return curve;
  });
}

export const thresholdsOf = (loss: LossName, found?: Nuisance): number[] | undefined =>
  found && loss === 'ordinal' ? Array.from(found.values, (it) => it + found.centre) : undefined;

/** The solver's intercept means nothing. An ordinal model has none, and a Cox model's gives the training rows a mean score of 0. */
export function nuisanceFields(
  training: Training,
  options: ProblemOptions,
  solution: Solution,
): Pick<Model, 'intercepts' | 'thresholds' | 'survival'> & { warnings?: string[] } {
  const { timeline } = training.targets;
  const found = solution.nuisance ?? nuisanceAt(training, options, solution);
  const centre = found.centre - solution.point[solution.point.length - 1];
  if (!timeline) return { intercepts: [0], thresholds: thresholdsOf(training.loss, { ...found, centre }) };
  const isCentred = options.intercept !== false;
  const curves = curvesOf(timeline, found.values, isCentred ? 1 : Math.exp(-centre));
  const isLost = curves.some(({ hazards }) => hazards[0] < 1 / RANGE || hazards.at(-1) === RANGE);
  return {
    intercepts: [isCentred ? 0 - centre : 0],
    survival: { ...timeline.fitted, curves },
    warnings: isLost
      ? ['the baseline hazard is out of range, so the survival of rows with scores beyond ±650 is wrong']
      : [],
  };
}
