// A path by pathwise descent, with a duality gap at each point.
import { columnsOf } from '../../backends/backend.js';
import { Scope } from '../../compute/arena.js';
import { Interrupted } from '../../compute/pacer.js';
import type { Penalty } from '../../problem/penalty.js';
import { balance, imbalanceOf } from '../balance.js';
import { boundFrom } from '../certificate.js';
import type { Settings } from '../report.js';
import type { Outcome, Run } from '../run.js';
import type { Follower, Solution, Start } from '../session.js';
import type { SmoothSession } from '../smooth-session.js';
import { levelOf, Pathwise, runTogether } from './pathwise.js';

/** Balancing would leave as much of an imbalance, relative to the derivatives. */
const ROUNDING = 1e-15;

export class PathwisePath implements Follower {
  readonly #zeros: Float64Array;
  #open?: { method: Pathwise; scope: Scope };
  /** By how much the violation has had to be smaller than expected. */
  #caution = 1;

  constructor(private readonly session: SmoothSession) {
    this.#zeros = new Float64Array(session.backend.cols * session.backend.rows.outputs);
  }

  async next(penalty: Penalty, settings: Settings, last?: Start): Promise<Solution | undefined> {
    if (levelOf(penalty) === 0) return undefined;
    const { session } = this;
    const { host } = session.loaded;
    const run = session.startRun(settings);
    if (!this.#open) {
      const scope = new Scope(host.machine.arena);
      const method = await Pathwise.open(host, scope, penalty, session.pointOf(last), settings.seed);
      this.#open = { method, scope };
    }
    const { method, scope } = this.#open;
    run.bound = 0;
    const { outcome, members = method.descent.members() } = await this.#descend(method, penalty, run).catch((error) => {
      if (error instanceof Interrupted) return { outcome: 'aborted' as const, members: undefined };
      throw error;
    });
    run.accept({ point: members.point, objective: method.objective });
    run.newtonSteps = method.steps;
    if (outcome === 'stalled') {
      scope.close();
      this.#open = undefined;
    }
    const { nuisance } = host.rows.expansionOf(method.descent.derivatives) ?? {};
    return { ...session.solution(run, outcome, members.features), nuisance };
  }

  /** The features that are no members meet their conditions, so they add nothing to the dual's value. */
  async #descend(method: Pathwise, whole: Penalty, run: Run) {
    const { backend } = this.session;
    const { machine, rows } = backend;
    const { descent } = method;
    const [{ derivatives }, { passes }] = [descent, run];
    const allowed = () => this.#caution * method.violationFor(run.target(method.objective));
    const dualPoint = { values: derivatives, targets: rows.targets, shares: rows.shares };
    const show = () => {
      run.passes = passes + method.passes;
      run.showNumbers({ objective: method.objective, nonzeros: descent.nonzeros });
    };
    await machine.run([[method.moveTo(whole)]]);
    for (let outcome: Outcome = 'stalled'; ; ) {
      const [isRefined] = await runTogether(machine, [
        { descent, calls: method.refine(allowed, run.settings.maxPasses, { beforeStep: show }) },
      ]);
      const { violation, loss } = descent;
      const imbalance = imbalanceOf(dualPoint, rows.outputs);
      const leans =
        rows.intercept && !rows.loss.joint && imbalance.some((it) => Math.abs(it) > ROUNDING * Math.sqrt(loss));
      const isBalanced = !leans || (await balance(rows, dualPoint, imbalance));
      if (leans && isBalanced) await machine.run([[descent.survey()]]);
      const members = descent.members();
      const { features, point, gradient } = members;
      const penalty = whole.restrict(features, rows.outputs, this.#zeros);
      const part = { backend: { rows, columns: columnsOf(backend, features) }, penalty };
      const mayRound = this.#caution < 1e-3 || !isRefined;
      if (isBalanced) run.prove(await boundFrom(part, { point, loss }, { derivatives, gradient }, mayRound));
      if (run.certifies(method.objective)) outcome = 'duality-gap';
      else if (method.passes >= run.settings.maxPasses) outcome = 'max-passes';
      else if (isRefined && violation > 0) {
        const shortfall = run.target(method.objective) / (method.objective - run.bound);
        this.#caution *= (violation / allowed()) * Math.max(shortfall / 2, 1e-3);
        await machine.run([[descent.resume()]]);
        continue;
      }
      show();
      return { outcome, members };
    }
  }
}
