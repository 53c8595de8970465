// The accelerated full gradient method (Beck and Teboulle's FISTA), with a line search that may lengthen the step as well
// as shorten it. As in the paper only gradients count as passes, and the search's values of the objective are free.
import type { Snapshot } from '../../backends/backend.js';
import { proxStep } from '../../backends/steps.js';
import { between } from '../../linalg/vector.js';
import type { Monitor } from './monitor.js';
import type { Parameters } from './parameters.js';
import { frameFor } from './step-sizes.js';

/** The step grows by `first` an iteration until the search has once refused it, and by `later` from then on. */
const GROWTH = { first: 2, later: 1.1 };
/** As a multiple of the safe step. Where the loss is flat the search refuses nothing. */
const LONGEST = 1e12;

/** Whether the loss at `to` lies under the parabola of curvature 1/step that touches it at `from`. */
function isMajorized(from: Snapshot, to: Snapshot, step: number): boolean {
  let [slope, bend, squared] = [0, 0, 0];
  for (let v = 0; v < from.point.length; v++) {
    const change = to.point[v] - from.point[v];
    slope += from.gradient[v] * change;
    bend += (to.gradient[v] - from.gradient[v]) * change;
    squared += change * change;
  }
  const allowance = squared / (2 * step);
  // Near the optimum the values differ only by rounding, while the gradients still show the curvature.
  const isResolved = allowance > 10 * (from.lossError + to.lossError);
  return (isResolved ? to.loss - from.loss - slope : bend / 2) <= allowance;
}

export async function acceleratedGradient(monitor: Monitor, { safeStep }: Parameters): Promise<void> {
  const { instance, run } = monitor;
  const { count } = instance.backend.rows;
  let step = Math.min(run.settings.step ?? safeStep, LONGEST * safeStep);
  let growth = GROWTH.first;
  let last = { point: monitor.snapshot.point, t: 0, step };
  let gradients = count;
  while (monitor.allows(gradients)) {
    const current = monitor.snapshot;
    // The ratio of the steps keeps the method's 1/k² bound when the step grows, at the price of a new y for each trial.
    const t = (1 + Math.sqrt(1 + (4 * last.t ** 2 * last.step) / step)) / 2;
    const momentum = Math.max(last.t - 1, 0) / t;
    const y = momentum > 0 ? await monitor.evaluate(between(current.point, last.point, -momentum)) : current;
    const point = y.point.slice();
    const next = proxStep(frameFor(instance, { step }), point, y.gradient) ? await monitor.evaluate(point) : undefined;
    if (step <= safeStep || (next && isMajorized(y, next, step))) {
      last = { point: current.point, t, step };
      await monitor.arriveAt(next, gradients);
      gradients = count;
      step = Math.min(growth * step, LONGEST * safeStep);
    } else {
      if (momentum > 0) gradients += count;
      step /= 2;
      growth = GROWTH.later;
    }
  }
}
