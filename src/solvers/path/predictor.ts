// The next solution of a path, from the two before it. assembly/pathwise/steps.ts does the same on its working set.

import { between } from '../../linalg/vector.js';
import type { Loss } from '../../problem/loss.js';
import type { Penalty } from '../../problem/penalty.js';
import type { Settings } from '../report.js';
import type { Solution, Start } from '../session.js';
import type { SmoothSession } from '../smooth-session.js';

/** Says how far to go on from the last solution, as a multiple of the move that led to it. */
export class Stride {
  #sizes: number[] = [];

  constructor(private readonly loss: Loss) {}

  /** Under a quadratic loss a path is linear in its penalty. Under the others it is nearer so in the logarithm. */
  stretchTo(penalty: number): number {
    const size = this.loss.quadratic ? penalty : Math.log(penalty);
    const [before, last] = this.#sizes;
    const stretch = (size - last) / (last - before);
    this.#sizes = [this.#sizes.at(-1) ?? size, size];
    return stretch > 0 && stretch < 2 ? stretch : 0;
  }
}

/**
 * The general solver along an l2 path. Each fit starts from a prediction, which saves about one Newton step in three. Under
 * other penalties a Newton step from the last solution predicts as well.
 */
export class Continuation {
  readonly #stride: Stride;
  #solutions: Start[] = [];

  constructor(private readonly session: SmoothSession) {
    this.#stride = new Stride(session.backend.rows.loss);
  }

  /** `from` is needed only if it is not the last solution that this gave. */
  async next(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution> {
    const { session } = this;
    if (from) this.#solutions = [from];
    const [last, before = last] = this.#solutions;
    const stretch = this.#stride.stretchTo(penalty.l2);
    const predicts =
      last && penalty.elasticNetL1 === 0 && !session.backend.rows.loss.quadratic && settings.method === 'auto';
    const start = predicts && stretch > 0 ? { point: between(last.point, before.point, -stretch) } : last;
    const solution = await session.solve(penalty, settings, start);
    this.#solutions = [solution, last];
    return solution;
  }
}
