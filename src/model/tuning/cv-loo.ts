// Leave-one-out cross-validation, from one path on all rows.
import { shapeOf } from '../../data/row-source.js';
import { countNonzeros, range, sum } from '../../linalg/vector.js';
import { figure } from '../../messages/figures.js';
import { plural } from '../../messages/wording.js';
import { addOffsets, weightsOf } from '../../problem/problem.js';
import { isSharp } from '../../solvers/corner/session.js';
import { LeaveOneOut } from '../../solvers/path/leave-one-out.js';
import { Refits } from '../../solvers/path/refits.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import type { Deadline } from '../deadline.js';
import { HeldOutRows } from '../deciding/held-out.js';
import { settingsOf, termsOf } from '../options/check-options.js';
import { penaltyOf } from '../options/choose-penalty.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions } from '../options/options.js';
import { measure } from '../prediction/metrics.js';
import { type Outcomes, takeOutcomes } from '../prediction/outcomes.js';
import type { Head } from '../prediction/outputs.js';
import { placeOf, problemOf } from '../training/solver.js';
import { classOfRows } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { errorOf, type Metric, pool, type Score, type Scorer, type Tally, type Wants } from './cv-curve.js';
import { namedLoss, optionsAt, type Sweep, solveAlong } from './sweep.js';

/** A Newton step is only as good as the fit that it starts from. */
const TOLERANCE = { quadratic: 1e-12, other: 1e-9 };
/** The standard error comes from so many blocks of rows. */
const BLOCKS = 200;
/** From this mean leverage on, a fit follows its rows so closely that one Newton step cannot undo a row. */
const DOUBTFUL_LEVERAGE = 0.2;
/** Huber's loss is refused if a score may be off by this fraction of itself, since it may then be off by any. */
const GROSS_ERROR = 0.5;
/** In entries of the matrix: the most that refitting every row may come to, and what a fit costs beside its own. */
const REFITS = { work: 2 ** 27, overhead: 2 ** 13 };

export function checkLeaveOneOut(options: CvOptions): void {
  const other = termsOf(options).find((term) => !['l1', 'lower', 'upper'].includes(term));
  if (namedLoss(options).nonsmooth)
    throw usage('`folds` loo needs a smooth loss, such as squared-hinge or huber; or give a number of folds');
  if (namedLoss(options).joint)
    throw usage(`\`folds\` loo needs a sum over rows, which the ${options.loss} loss is not; give a number of folds`);
  if (other) throw usage(`\`folds\` loo takes \`l1\`, \`l2\` and bounds, not \`${other}\`; give a number of folds`);
}

const tooSharp = () =>
  usage(
    '`folds` loo cannot estimate the scores when `delta` is so small beside the residuals, and refitting each row would take too long; give a number of folds, or a larger `delta`',
  );

/** Newton steps cannot take a sharp corner at all. Each row is then a group of its own, to be left out by a real refit. */
export function groupsForCorner(training: Training, options: CvOptions, points: number): Int32Array | undefined {
  const { X, source } = training;
  if (!isSharp(problemOf(training, options))) return undefined;
  if (X.rows * points * (shapeOf(X).entries + REFITS.overhead) > REFITS.work) throw tooSharp();
  return range(source?.givenRows ?? X.rows);
}

/** Hanley and McNeil's, for as many rows as the rarest class has, and all the others. */
function aucError(auc: number, { outputs }: Head, { targets, weights }: Outcomes): number {
  const rows = weights ? countNonzeros(weights) : targets.length / outputs;
  const counts = new Float64Array(outputs);
  for (let at = 0; at < targets.length; at++)
    counts[at % outputs] += Number(targets[at] > 0 && weights?.[Math.floor(at / outputs)] !== 0);
  const variances = counts.map((positives) => {
    const [above, below] = [auc / (2 - auc) - auc ** 2, (2 * auc ** 2) / (1 + auc) - auc ** 2];
    const negatives = rows - positives;
    return (auc * (1 - auc) + (positives - 1) * above + (negatives - 1) * below) / (positives * negatives) || 0;
  });
  return Math.sqrt(sum(variances)) / outputs;
}

function standardError(head: Head, outcomes: Outcomes, metric: Metric, mean: number): number {
  if (metric === 'auc') return aucError(mean, head, outcomes);
  const rows = range(outcomes.margins.length / head.outputs).filter((row) => outcomes.weights?.[row] !== 0);
  const count = Math.min(rows.length, BLOCKS);
  const terms = Array.from(range(count), (first) => {
    const list = range(Math.ceil((rows.length - first) / count)).map((k) => rows[first + k * count]);
    const block = takeOutcomes(outcomes, list, head.outputs);
    const value = measure(head, block, false)[metric] ?? mean;
    // The root of a mean moves by half as much, relatively.
    return {
      weight: block.weights ? sum(block.weights) : list.length,
      value: metric === 'rmse' ? value ** 2 / (2 * mean || 1) : value,
    };
  });
  return pool(terms)?.standardError ?? 0;
}

/** Whether a row has company in its class, without which the others would have no fit. */
function hasCompany({ loss, targets, weights }: Training): (row: number) => boolean {
  const classOf = classOfRows(loss, targets);
  const sizes = new Int32Array(Math.max(targets.outputs, 2));
  for (const [row, c] of classOf?.entries() ?? []) sizes[c] += Number(weights?.[row] !== 0);
  return (row) => !classOf || sizes[classOf[row]] > 1;
}

const ADVICE = 'check it with a number of `folds`';

/** Why the curve, or the score of the chosen value, may be wrong. */
export function doubtsOn(scores: Score[], chosen: number): string[] {
  const unsure = scores.filter(({ isUnsure }) => isUnsure);
  const among = scores[chosen].isUnsure ? ', the chosen one among them' : '';
  return [
    scores[chosen].doubt,
    unsure.length > 0 &&
      `leave-one-out could not refit all the rows that needed it, so the curve may be far off at ${plural(unsure.length, 'value')}${among}; ${ADVICE}`,
  ].filter((text) => typeof text === 'string');
}

export class LeaveOneOutPath implements Scorer {
  readonly rows: number;
  readonly #scores: Score[] = [];

  constructor(
    private readonly training: Training,
    private readonly sweep: Sweep,
    private readonly metric: Metric,
    private readonly tally: Tally,
    private readonly deadline: Deadline,
  ) {
    this.rows = training.weights ? countNonzeros(training.weights) : training.X.rows;
    if (this.rows < 3) throw usage('`folds` loo needs three rows or more');
  }

  /** Without one row the others weigh more, which comes to the same as a penalty that is smaller by that much. */
  #penaltyAt(value: number) {
    const { options, terms } = this.sweep;
    const { l1 = 0, l2 = 0, ...rest } = { ...options, ...optionsAt(this.sweep, value) };
    const remaining = 1 - 1 / this.rows;
    return penaltyOf(
      { ...rest, l1: remaining * l1, l2: remaining * l2 },
      { ...terms, linear: terms.linear?.map((it) => remaining * it) },
    );
  }

  async score(values: number[], _: boolean, wants?: Wants): Promise<Score[]> {
    const { training, sweep, metric } = this;
    const problem = problemOf(training, sweep.options);
    const { outputs, weights, loss } = problem;
    const head = { loss: training.loss, outputs, classes: training.targets.classes, options: sweep.options };
    const given = { ...settingsOf(sweep.options), method: 'auto' as const, trace: false };
    const tol = Math.min(given.tol, TOLERANCE[loss.quadratic ? 'quadratic' : 'other']);
    const penaltyAt = (value: number) => this.#penaltyAt(value);
    const tighter = { ...sweep, options: { ...sweep.options, tol, trace: false }, penaltyAt };
    const session = await SmoothSession.open(problem, placeOf(sweep.options, true));
    try {
      if (!session.backend.whole)
        throw usage('`folds` loo needs all rows in one memory, which this data exceeds; give a number of folds');
      const leaveOneOut = new LeaveOneOut(session.loaded);
      const refits = new Refits(
        session.loaded,
        problem,
        given,
        values.length - this.#scores.length,
        hasCompany(training),
      );
      const scores = this.#scores;
      const all = { heldOut: range(training.X.rows), scoring: weights };
      const kept = new HeldOutRows(training, [all]);
      for await (const solution of solveAlong(session, tighter, values.slice(scores.length))) {
        const place = scores.length;
        const [value, { report }] = [values[place], solution];
        if (report.stoppedBy === 'aborted') continue;
        for (const name of report.route ?? []) this.tally.route.add(name);
        const point = session.pointOf(solution);
        const margins = await leaveOneOut.marginsAt(point, penaltyAt(value));
        const isExact = loss.quadratic && termsOf({ ...sweep.options, ...optionsAt(sweep, value) }).length === 0;
        const { leverage } = leaveOneOut;
        const error = isExact ? 0 : await refits.correct({ point, leverage, penalty: sweep.penaltyAt(value) }, margins);
        if (training.loss === 'huber' && error > GROSS_ERROR) throw tooSharp();
        kept.add(place, all, { margins });
        const outcomes = {
          margins: addOffsets(margins, outputs, training.offsets),
          targets: training.targets.values,
          weights,
        };
        const heldOut = measure(head, outcomes, metric === 'auc');
        const [mean, nonzeros] = [heldOut[metric] ?? 0, countNonzeros(weightsOf(point, outputs))];
        const doubt = `the chosen fit follows its rows closely (a mean leverage of ${figure(leverage, 2)}), so its leave-one-out score may be far off; ${ADVICE}`;
        scores.push({
          value,
          mean,
          standardError: standardError(head, outcomes, metric, mean),
          nonzeros,
          heldOut,
          folds: this.rows,
          findings: () => kept.findings(place, sweep.options),
          doubt: !isExact && leverage >= DOUBTFUL_LEVERAGE ? doubt : undefined,
          isUnsure: error > 0,
        });
        const goesOn =
          (wants?.(scores.map(({ mean }) => errorOf(metric, mean))) ?? true) && scores.length < values.length;
        this.tally.add(
          { value, nonzeros },
          report.converged || (report.gap ?? Infinity) <= given.tol * report.objective,
        );
        if (!goesOn || !this.deadline.hasTime()) break;
      }
      return scores;
    } finally {
      session.close();
    }
  }
}
