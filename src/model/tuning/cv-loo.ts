// Leave-one-out cross-validation, from one path on all rows.
import { Interrupted } from '../../compute/pacer.js';
import { countNonzeros, range, sum } from '../../linalg/vector.js';
import { figure } from '../../messages/figures.js';
import { addOffsets, weightsOf } from '../../problem/problem.js';
import { LeaveOneOut } from '../../solvers/path/leave-one-out.js';
import { PathWalker } from '../../solvers/path/walker.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import type { Metrics } from '../model.js';
import { settingsOf, termsOf } from '../options/check-options.js';
import { penaltyOf } from '../options/choose-penalty.js';
import { usage } from '../options/option-kinds.js';
import type { CvOptions } from '../options/options.js';
import { measure } from '../prediction/metrics.js';
import { type Outcomes, takeOutcomes } from '../prediction/outcomes.js';
import type { Head } from '../prediction/outputs.js';
import { placeOf, problemOf } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { type Curve, chooseOn, type Metric, pool, type Scorer, type Tally } from './cv-curve.js';
import { optionsAt, type Sweep } from './sweep.js';

/** A Newton step is only as good as the fit that it starts from. */
const TOLERANCE = { quadratic: 1e-12, other: 1e-9 };
/** The standard error comes from so many blocks of rows. */
const BLOCKS = 200;
/** From this mean leverage on, a fit follows its rows so closely that one Newton step cannot undo a row. */
const DOUBTFUL_LEVERAGE = 0.2;

export function checkLeaveOneOut(options: CvOptions): void {
  const other = termsOf(options).find((term) => !['l1', 'lower', 'upper'].includes(term));
  if (options.loss === 'hinge' || options.loss === 'quantile')
    throw usage('`folds` loo needs a smooth loss, such as squared-hinge or huber; or give a number of folds');
  if (other) throw usage(`\`folds\` loo takes \`l1\`, \`l2\` and bounds, not \`${other}\`; give a number of folds`);
}

/** Hanley and McNeil's, for as many rows as the rarest class has, and all the others. */
function aucError(auc: number, { outputs }: Head, { targets }: Outcomes): number {
  const rows = targets.length / outputs;
  const counts = new Float64Array(outputs);
  for (let at = 0; at < targets.length; at++) counts[at % outputs] += Number(targets[at] > 0);
  const variances = counts.map((positives) => {
    const [above, below] = [auc / (2 - auc) - auc ** 2, (2 * auc ** 2) / (1 + auc) - auc ** 2];
    const negatives = rows - positives;
    return (auc * (1 - auc) + (positives - 1) * above + (negatives - 1) * below) / (positives * negatives) || 0;
  });
  return Math.sqrt(sum(variances)) / outputs;
}

function standardError(head: Head, outcomes: Outcomes, metric: Metric, mean: number): number {
  if (metric === 'auc') return aucError(mean, head, outcomes);
  const rows = outcomes.margins.length / head.outputs;
  const count = Math.min(rows, BLOCKS);
  const terms = Array.from(range(count), (first) => {
    const list = range(Math.ceil((rows - first) / count)).map((k) => first + k * count);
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

export class LeaveOneOutPath implements Scorer {
  readonly values: number[] = [];
  readonly rows: number;
  readonly #points: { metrics: Metrics; standardError: number; nonzeros: number; leverage: number }[] = [];

  constructor(
    private readonly training: Training,
    readonly sweep: Sweep,
    private readonly metric: Metric,
    private readonly tally: Tally,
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

  async extend(values: number[]): Promise<Curve> {
    const { training, sweep, metric } = this;
    const problem = problemOf(training, sweep.options);
    const { outputs, weights, loss } = problem;
    const head = { loss: training.loss, outputs, classes: training.targets.classes, options: sweep.options };
    const given = settingsOf(sweep.options);
    const settings = {
      ...given,
      trace: false,
      tol: Math.min(given.tol, TOLERANCE[loss.quadratic ? 'quadratic' : 'other']),
    };
    const session = await SmoothSession.open(problem, placeOf(sweep.options, true));
    try {
      if (!session.backend.whole)
        throw usage('`folds` loo needs all rows in one memory, which this data exceeds; give a number of folds');
      const [walker, leaveOneOut] = [new PathWalker(session, values.length), new LeaveOneOut(session.loaded)];
      for (const value of values) {
        const penalty = this.#penaltyAt(value);
        const { report } = await walker.next(penalty, settings);
        if (report.stoppedBy === 'aborted') throw new Interrupted();
        const { point } = walker;
        const margins = addOffsets(await leaveOneOut.marginsAt(point, penalty), outputs, training.offsets);
        const outcomes = { margins, targets: training.targets.values, weights };
        const metrics = measure(head, outcomes, metric === 'auc');
        const nonzeros = countNonzeros(weightsOf(point, outputs));
        const error = standardError(head, outcomes, metric, metrics[metric] ?? 0);
        const isExact = loss.quadratic && termsOf({ ...sweep.options, ...optionsAt(sweep, value) }).length === 0;
        this.values.push(value);
        this.#points.push({
          metrics,
          standardError: error,
          nonzeros,
          leverage: isExact ? 0 : leaveOneOut.leverage.mean,
        });
        this.tally.add(
          { value, nonzeros },
          report.converged || (report.gap ?? Infinity) <= given.tol * report.objective,
        );
      }
    } finally {
      session.close();
    }
    const points = this.#points.map(({ metrics, ...point }) => ({ ...point, mean: metrics[metric] ?? 0 }));
    return chooseOn(points, metric);
  }

  heldOutAt(point: number): Metrics {
    return this.#points[point].metrics;
  }

  doubtsAt(point: number): string[] {
    const { leverage } = this.#points[point];
    const advice = 'so its leave-one-out score may be far off; check it with a number of `folds`';
    return leverage < DOUBTFUL_LEVERAGE
      ? []
      : [`the chosen fit follows its rows closely (a mean leverage of ${figure(leverage, 2)}), ${advice}`];
  }
}
