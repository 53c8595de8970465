// The inner loop of Algorithm 1 on sparse rows, with the iterates of `plainInnerSteps` but not its O(d) cost a step.
// A step's direction is the sampled rows' part, which is sparse, plus a drift that is the same all through the epoch.

import type { Scope } from '../../../compute/arena.js';
import { type CsrMatrix, isSparse } from '../../../data/matrix.js';
import { weightsOf } from '../../../problem/problem.js';
import type { EpochPlan } from '../../backend.js';
import type { Rows } from '../../rows.js';
import type { StoredMatrix } from '../matrix.js';
import { BallWeights } from './ball.js';
import { LazyWeights } from './lazy.js';
import type { ScheduledPlan, SparseWeights } from './plan.js';

/** Variables touched between two looks at the clock. */
const SLICE_WORK = 2 ** 16;

function isScheduled(plan: EpochPlan, cols: number): plan is ScheduledPlan {
  return typeof plan.metric === 'number' && !plan.centre && plan.features.length === cols && !plan.draws.tiled;
}

function weightsFor(X: CsrMatrix, outputs: number, plan: ScheduledPlan, scope: Scope): SparseWeights | undefined {
  const { penalty, snapshot } = plan;
  const form = penalty.regularizer.coordinates;
  // Both keep one rate of shrinking for all weights.
  if (!form || penalty.l2Factors) return undefined;
  const w = weightsOf(snapshot.point, outputs).slice();
  const drift = weightsOf(snapshot.gradient, outputs).slice();
  if (penalty.linear) for (let v = 0; v < drift.length; v++) drift[v] += penalty.linear[v];
  const start = { X, outputs, plan, w, drift };
  const { budget, l1, lower, upper } = form;
  if (!budget) return plan.slowdown ? undefined : new LazyWeights(start, form);
  const isBall = budget.kind === 'norm' && l1 === 0 && lower === -Infinity && upper === Infinity;
  if (!isBall || typeof budget.cost !== 'number' || !(budget.cost > 0 && budget.total > 0)) return undefined;
  return new BallWeights(start, scope, budget.total / budget.cost);
}

class SparseEpoch {
  readonly steps: number;
  readonly #intercepts: Float64Array;
  readonly #interceptSums: Float64Array;
  /** For each row of a minibatch and each output: scale · share · (the loss's derivative − the snapshot's). */
  readonly #factors: Float64Array;
  readonly #margins: Float64Array;
  readonly #targets: Float64Array;

  constructor(
    private readonly X: CsrMatrix,
    private readonly rows: Rows,
    private readonly plan: ScheduledPlan,
    private readonly derivatives: Float64Array,
    private readonly weights: SparseWeights,
  ) {
    const { outputs } = rows;
    this.steps = plan.draws.units.length / plan.batch;
    this.#intercepts = plan.snapshot.point.slice(-outputs);
    this.#interceptSums = new Float64Array(outputs);
    this.#factors = new Float64Array(plan.batch * outputs);
    this.#margins = new Float64Array(outputs);
    this.#targets = new Float64Array(outputs);
  }

  /** Takes a slice of the steps from `from` on. Returns the next step, or NaN if one blew up. */
  advance(from: number): number {
    let t = from;
    let work = 0;
    while (t < this.steps && work < SLICE_WORK) work += this.#step(t++);
    return Number.isNaN(work) ? work : t;
  }

  average(): Float64Array {
    const sums = this.weights.total(this.steps);
    const mean = new Float64Array(sums.length + this.rows.outputs);
    mean.set(sums);
    mean.set(this.#interceptSums, sums.length);
    const count = this.steps - this.plan.averageFrom;
    for (let v = 0; v < mean.length; v++) mean[v] /= count;
    return mean;
  }

  #step(t: number): number {
    const { plan, weights } = this;
    const { batch, draws, snapshot } = plan;
    const { outputs } = this.rows;
    const slowdown = plan.slowdown ? plan.slowdown(t) : 1;
    const step = 1 / (slowdown * plan.metric);
    let work = 0;
    for (let k = 0; k < batch; k++) work += this.#differentiate(t, k);
    for (let c = 0; c < outputs; c++) {
      let pull = snapshot.gradient[this.X.cols * outputs + c];
      for (let k = 0; k < batch; k++) {
        const factor = this.#factors[k * outputs + c];
        if (factor !== 0) weights.push(draws.units[t * batch + k], c, -step * factor);
        pull += factor;
      }
      if (!Number.isFinite(pull)) return Number.NaN;
      this.#intercepts[c] -= pull / (slowdown * plan.interceptMetric);
      if (t >= plan.averageFrom) this.#interceptSums[c] += this.#intercepts[c];
    }
    return work + weights.complete(t, step);
  }

  /** Finds the factors of the k-th row of step t, and returns the work that took. */
  #differentiate(t: number, k: number): number {
    const { indptr } = this.X;
    const { outputs, loss, targets, shares, offsets } = this.rows;
    const { draws, batch } = this.plan;
    const margins = this.#margins;
    const row = draws.units[t * batch + k];
    for (let c = 0; c < outputs; c++) {
      margins[c] = this.weights.margin(row, c, t) + this.#intercepts[c] + (offsets ? offsets[row] : 0);
      this.#targets[c] = targets[row * outputs + c];
    }
    loss.evaluate(margins, this.#targets, 0, outputs);
    const weight = draws.scales[t * batch + k] * shares[row];
    for (let c = 0; c < outputs; c++)
      this.#factors[k * outputs + c] = weight * (margins[c] - this.derivatives[row * outputs + c]);
    return (indptr[row + 1] - indptr[row] + 8) * outputs;
  }
}

/** `Backend.innerSteps` for the l1 ball and for a separable prox. */
export async function sparseSteps(
  matrix: StoredMatrix,
  rows: Rows,
  plan: EpochPlan,
): Promise<Float64Array | undefined> {
  const X = matrix.view;
  const { derivatives, point } = plan.snapshot;
  if (!isSparse(X) || !derivatives || !isScheduled(plan, X.cols)) return undefined;
  const { machine } = rows;
  return machine.scoped(async (scope) => {
    const weights = weightsFor(X, rows.outputs, plan, scope);
    if (!weights) return undefined;
    const epoch = new SparseEpoch(X, rows, plan, derivatives, weights);
    for (let t = 0; t < epoch.steps; ) {
      t = epoch.advance(t);
      if (Number.isNaN(t)) return point.map(() => Number.NaN);
      if (machine.pacer.due) await machine.pacer.pause();
    }
    return epoch.average();
  });
}
