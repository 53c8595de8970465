// Projected Newton-CG (Bertsekas; for l1, on one orthant at a time) for all the problems of a batch. The device finds and
// tries a step for each, and the host accepts or shortens it.
import type { Batch, BatchPlan, Measure, Order } from '../../backends/batch.js';
import type { Penalty } from '../../problem/penalty.js';
import { levelOf } from '../path/pathwise.js';

/** How far float32 may move an objective, relatively; and about the least residual that it can show. */
export const FLOAT32 = { objective: 3e-7, residual: 1e-12 };
const ITERATIONS = { least: 4, most: 200 };
/** Under l1 a face may be flat in some direction, and still slope. Damping in proportion to the slope keeps such steps short. */
const CAUTION = 0.1;
const LEAST_DAMPING = 1e-7;
/** Rounds that a problem may go without progress, and in all. */
const ROUNDS = { idle: 6, most: 60 };

/** The terms of a batch, if it can take this penalty. */
export function termsFor(penalty: Penalty): Pick<BatchPlan, 'terms' | 'l1' | 'l2'> | undefined {
  const { separable: terms, l2, linear } = penalty;
  const l1 = levelOf(penalty);
  return terms && !linear && (l1 > 0 || (terms.l1 === 0 && l2 > 0)) ? { terms, l1, l2 } : undefined;
}

/** One problem's way to its solution. */
export class Search {
  state: 'going' | 'done' | 'stuck' = 'going';
  /** At its point, and at the point before. */
  last?: Measure;
  before?: Measure;
  /** The order that `last` answered. */
  asked: Order;
  order: Order;
  #idle = 0;
  /** The damping, over the relative slope. */
  #caution = CAUTION;

  /** It starts from the point of the problem `source`. `place` is its own in the batch. */
  constructor(
    private readonly place: number,
    problem: Pick<Order, 'fold' | 'l1' | 'l2' | 'source' | 'accepts' | 'curvature'> &
      Partial<Pick<Order, 'before' | 'stretch'>>,
    private readonly isDone: (last: Measure, before?: Measure) => boolean,
  ) {
    this.order = {
      before: 0,
      stretch: 0,
      ...problem,
      solves: false,
      forcingTerm: 0,
      damping: 0,
      length: 0,
      evaluates: true,
    };
    this.asked = this.order;
  }

  /** Judges a trial point, and writes the next order. */
  hear(trial: Measure): void {
    const { last, order } = this;
    const fall = (last?.objective ?? Infinity) - trial.objective;
    const accepts = fall >= -FLOAT32.objective * trial.objective && Number.isFinite(trial.objective + trial.residual);
    const gains =
      accepts && (fall > 100 * FLOAT32.objective * trial.objective || trial.residual < (last?.residual ?? 0) / 2);
    this.#idle = gains ? 0 : this.#idle + 1;
    if (accepts) [this.before, this.last, this.asked] = [order.length === 1 ? last : undefined, trial, order];
    if (accepts && this.isDone(trial, this.before)) this.state = 'done';
    else if (this.#idle >= ROUNDS.idle || !this.last) this.state = 'stuck';
    if (order.length === 1) this.#caution *= accepts ? 0.5 : 8;
    const slope = Math.sqrt(trial.residual / trial.objective);
    const isGoing = this.state === 'going';
    this.order = {
      ...order,
      accepts,
      solves: accepts && isGoing,
      evaluates: isGoing,
      source: this.place,
      stretch: 0,
      length: isGoing ? (accepts ? 1 : order.length / 3) : 0,
      curvature: accepts ? Math.max(trial.curvature, 1e-6) : order.curvature,
      // Near the optimum the model is truer, and worth solving further.
      forcingTerm: Math.min(Math.max(3 * slope, 3e-3), 0.1),
      damping: LEAST_DAMPING + (order.l1 > 0 ? this.#caution * slope : 0),
    };
  }
}

export class BatchNewton {
  /** The products with the matrix and its transpose so far, for one problem. */
  passes = 0;
  /** Those that the next round may take. The device skips what it does not need, but the host must still dispatch them. */
  iterations = ITERATIONS.least;

  constructor(readonly batch: Batch) {}

  /** Goes on until no search does, or `onRound` says no more. It says whether the device still works. */
  async solve(searches: Search[], onRound: () => boolean = () => true): Promise<boolean> {
    for (let round = 0; round < ROUNDS.most && searches.some(({ state }) => state === 'going'); round++) {
      const measures = await this.batch.advance(
        searches.map(({ order }) => order),
        this.iterations,
      );
      if (!measures) return false;
      let taken = 0;
      for (const [b, search] of searches.entries()) {
        if (search.state !== 'going') continue;
        taken = Math.max(taken, measures[b].iterations);
        search.hear(measures[b]);
      }
      this.passes += 1 + taken;
      const wanted = taken === this.iterations ? 1.5 * taken : taken + 1;
      if (taken > 0) this.iterations = Math.min(Math.max(Math.ceil(wanted), ITERATIONS.least), ITERATIONS.most);
      if (!onRound()) break;
    }
    return true;
  }
}
