// One path, point after point, each with its certificate.
import type { Penalty } from '../../problem/penalty.js';
import type { Settings } from '../report.js';
import type { Solution } from '../session.js';
import type { SmoothSession } from '../smooth-session.js';
import type { Loading } from './sizes.js';

export interface PathJob extends Loading {
  readonly session: SmoothSession;
}

/** A way along a path. It gives undefined for a point that it cannot take. `last` may have come from another. */
export interface Follower {
  next(penalty: Penalty, settings: Settings, last?: Solution): Promise<Solution | undefined>;
}

export class PathWalker {
  #last?: Solution;

  /** The last of the followers takes any point. */
  constructor(private readonly followers: [name: string, follower: Follower][]) {}

  async next(penalty: Penalty, settings: Settings): Promise<Solution> {
    const route = new Set<string>();
    for (const [name, follower] of this.followers) {
      const solution = await follower.next(penalty, settings, this.#last);
      if (!solution) continue;
      this.#last = solution;
      for (const ran of [name, ...(solution.report.route ?? [])]) route.add(ran);
      solution.report.route = [...route];
      if (solution.report.stoppedBy !== 'stalled') break;
    }
    return this.#last as Solution;
  }
}
