// A path of least squares, followed on the few rows of a Cholesky factor, and certified for the rows as given.
import type { Penalty } from '../../problem/penalty.js';
import type { Settings } from '../report.js';
import type { Follower, Session, Solution, Start } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { gramOf, reduce, restoreIntercepts, roundingAt } from './reduction.js';

/** The part of the tolerance that is left for the rounding of a Gram matrix. */
const ROUNDING_SHARE = 0.1;

export class GramPath implements Follower {
  #reduced?: { solve: Session['solve']; share: number; last?: Start };
  #isAccurate = true;

  constructor(
    private readonly session: SmoothSession,
    private readonly follow: (reduced: SmoothSession) => Session['solve'],
  ) {}

  async next(penalty: Penalty, settings: Settings): Promise<Solution | undefined> {
    if (!this.#isAccurate || !penalty.hasDual) return undefined;
    const { session } = this;
    const { loaded } = session;
    const run = session.startRun(settings);
    this.#reduced ??= await loaded.host.machine.scoped(async (scope) => {
      const { entries, stride } = await gramOf(loaded.host, scope);
      run.passes++;
      const small = await reduce(loaded, (a, b) => entries[a * stride + b]);
      const solve = this.follow(await SmoothSession.on(small, { backend: 'cpu' }));
      return { solve, share: small.host.matrix.work / loaded.host.matrix.work };
    });
    const { solve, share, last } = this.#reduced;
    const [passes, seconds] = [run.passes, run.seconds];
    const solution = await solve(penalty, { ...settings, tol: (1 - ROUNDING_SHARE) * settings.tol }, last);
    const { point, features, report } = solution;
    this.#reduced.last = solution;
    const rounding = roundingAt(loaded, point, features);
    for (const at of report.trace ?? []) {
      const gap = at.gap === null ? null : at.gap + rounding;
      run.trace.push({ ...at, passes: passes + share * at.passes, seconds: seconds + at.seconds, gap });
    }
    for (const name of report.route ?? []) run.route.add(name);
    run.accept({ point: restoreIntercepts(loaded, point.slice(), features), objective: report.objective });
    run.bound = report.objective - (report.gap ?? Infinity) - rounding;
    run.passes += share * report.passes;
    run.newtonSteps = report.newtonSteps;
    this.#isAccurate = rounding <= ROUNDING_SHARE * run.target(report.objective);
    return session.solution(run, report.converged && !this.#isAccurate ? 'stalled' : report.stoppedBy, features);
  }
}
