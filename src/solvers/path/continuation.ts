// The general solver along a path, and the prediction of a path's next solution from the two before it.
import { between } from '../../linalg/vector.js';
import type { Loss } from '../../problem/loss.js';
import type { Penalty } from '../../problem/penalty.js';
import type { Settings } from '../report.js';
import type { Follower, Solution, Start } from '../session.js';
import type { SmoothSession } from '../smooth-session.js';

/**
 * How far to go on from the second of three penalties to the third, as a multiple of the move from the first. Under a
 * quadratic loss a path is linear in its penalty. Under the others it is nearer so in the logarithm.
 */
export function stretchOf({ quadratic }: Loss, sizes: number[]): number {
  const [before, last, next] = sizes.slice(-3).map((size) => (quadratic ? size : Math.log(size)));
  const stretch = (next - last) / (last - before);
  return stretch > 0 && stretch < 2 ? stretch : 0;
}

/**
 * Along an l2 path each fit starts from a prediction, which saves about one Newton step in three. Under other penalties a
 * Newton step from the last solution predicts as well.
 */
export class Continuation implements Follower {
  readonly #sizes: number[] = [];
  #solutions: Start[] = [];

  constructor(private readonly session: SmoothSession) {}

  async next(penalty: Penalty, settings: Settings, last?: Start): Promise<Solution> {
    const { loss } = this.session.backend.rows;
    this.#sizes.push(penalty.l2);
    const [own, before] = this.#solutions;
    const predicts = before && own === last && penalty.separable?.l1 === 0 && !loss.quadratic;
    const stretch = predicts ? stretchOf(loss, this.#sizes) : 0;
    const start = stretch > 0 ? { point: between(own.point, before.point, -stretch) } : last;
    const solution = await this.session.solve(penalty, settings, start);
    this.#solutions = [solution, own];
    return solution;
  }
}
