// One path, point after point, each with its certificate.

import { columnsOf } from '../../backends/backend.js';
import { Scope } from '../../compute/arena.js';
import { Interrupted } from '../../compute/pacer.js';
import { gather, scatter } from '../../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../../problem/column-mapping.js';
import type { Penalty } from '../../problem/penalty.js';
import { withIntercept } from '../../problem/problem.js';
import { balance, imbalanceOf } from '../balance.js';
import { boundFrom } from '../certificate.js';
import type { Settings } from '../report.js';
import type { Outcome, Run } from '../run.js';
import type { Solution } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { levelOf, Pathwise, runTogether } from './pathwise.js';
import { Continuation } from './predictor.js';
import { gramOf, reduce, restoreIntercepts, roundingAt } from './reduction.js';
import { hasRoomToDescend, paysToReduce, shapeOf, suitsPathwise } from './routes.js';

/** The part of the tolerance that is left for the rounding of a Gram matrix. */
const ROUNDING_SHARE = 0.1;
/** Balancing would leave as much of an imbalance, relative to the derivatives. */
const ROUNDING = 1e-15;

export class PathWalker {
  readonly #continuation: Continuation;
  #last?: Solution;
  /** The last that came from the general solver. */
  #general?: Solution;
  #reduced?: PathWalker;
  #mayReduce: boolean;
  #pathwise?: { method: Pathwise; scope: Scope; zeros: Float64Array };
  /** By how much the violation has had to be smaller than expected. */
  #caution = 1;

  /** `points` is how many there will be. Their penalties may differ only in one size. */
  constructor(
    private readonly session: SmoothSession,
    points: number,
  ) {
    this.#continuation = new Continuation(session);
    this.#mayReduce = paysToReduce(session.loaded.host, points);
  }

  async next(penalty: Penalty, settings: Settings): Promise<Solution> {
    const { session } = this;
    const isPlain = settings.method !== 'auto' || settings.trace || session.backend !== session.loaded.host;
    if (!isPlain && this.#mayReduce && penalty.hasDual) this.#last = await this.#onGram(penalty, settings);
    else if (
      !isPlain &&
      levelOf(penalty) > 0 &&
      session.backend.rows.loss.kernel &&
      (this.#pathwise || hasRoomToDescend(session.backend)) &&
      suitsPathwise(shapeOf(session.backend))
    )
      this.#last = await this.#byDescent(penalty, settings);
    else this.#last = await this.#generally(penalty, settings, this.#last);
    return this.#last;
  }

  /** The last solution, over all features, in the solver's units. */
  get point(): Float64Array {
    const { host, origin, mapping } = this.session.loaded;
    return this.#last ? toSolverUnits(this.#whole(this.#last), host.rows.outputs, mapping) : origin.point;
  }

  async #generally(penalty: Penalty, settings: Settings, from?: Solution): Promise<Solution> {
    const isOwn = from === this.#general;
    const start = from && !isOwn ? { point: this.#whole(from) } : undefined;
    this.#general = await this.#continuation.next(penalty, settings, start);
    return this.#general;
  }

  #whole({ point, features }: Solution): Float64Array {
    const { cols, rows } = this.session.backend;
    return features
      ? scatter(point, withIntercept(features, cols), rows.outputs, new Float64Array((cols + 1) * rows.outputs))
      : point;
  }

  #inGivenUnits(point: Float64Array, features?: Int32Array): Float64Array {
    const { host, mapping } = this.session.loaded;
    const own =
      mapping && features
        ? { shift: gather(mapping.shift, features), scale: gather(mapping.scale, features) }
        : mapping;
    return own ? toGivenUnits(point, host.rows.outputs, own) : point;
  }

  async #onGram(penalty: Penalty, settings: Settings): Promise<Solution> {
    const { session } = this;
    const { loaded } = session;
    const run = session.startRun(settings);
    this.#reduced ??= await loaded.host.machine.scoped(async (scope) => {
      const { entries, stride } = await gramOf(loaded.host, scope);
      run.passes++;
      return new PathWalker(
        await SmoothSession.on(await reduce(loaded, (a, b) => entries[a * stride + b]), { backend: 'cpu' }),
        0,
      );
    });
    const { point, features, report } = await this.#reduced.next(penalty, {
      ...settings,
      tol: (1 - ROUNDING_SHARE) * settings.tol,
    });
    const rounding = roundingAt(loaded, point, features);
    const solution = {
      point: this.#inGivenUnits(restoreIntercepts(loaded, point.slice(), features), features),
      features,
    };
    run.accept({ point, objective: report.objective });
    run.bound = report.objective - (report.gap ?? Infinity) - rounding;
    run.passes += (report.passes * this.#reduced.session.backend.matrix.work) / loaded.host.matrix.work;
    run.newtonSteps = report.newtonSteps;
    const result = { ...solution, report: session.report(run, report.stoppedBy) };
    this.#mayReduce = rounding <= ROUNDING_SHARE * run.target(report.objective);
    const stands = report.converged ? this.#mayReduce : report.stoppedBy !== 'stalled';
    return stands ? result : this.#generally(penalty, settings, result);
  }

  async #byDescent(penalty: Penalty, settings: Settings): Promise<Solution> {
    const { session } = this;
    const { host } = session.loaded;
    const run = session.startRun(settings);
    if (!this.#pathwise) {
      const scope = new Scope(host.machine.arena);
      const method = await Pathwise.open(host, scope, penalty, { start: this.point, seed: settings.seed });
      this.#pathwise = { method, scope, zeros: new Float64Array(host.cols * host.rows.outputs) };
    }
    const { method, scope, zeros } = this.#pathwise;
    run.bound = 0;
    const { outcome, members = method.descent.members() } = await this.#descend(method, penalty, run, zeros).catch(
      (error) => {
        if (error instanceof Interrupted) return { outcome: 'aborted' as const, members: undefined };
        throw error;
      },
    );
    const { features, point } = members;
    run.accept({ point, objective: method.objective });
    run.passes += method.passes;
    run.newtonSteps = method.steps;
    const solution = { point: this.#inGivenUnits(point, features), features, report: session.report(run, outcome) };
    if (outcome !== 'stalled') return solution;
    scope.close();
    this.#pathwise = undefined;
    return this.#generally(penalty, settings, solution);
  }

  /** The features that are no members meet their conditions, so they add nothing to the dual's value. */
  async #descend(method: Pathwise, whole: Penalty, run: Run, zeros: Float64Array) {
    const { backend } = this.session;
    const { machine, rows } = backend;
    const { descent } = method;
    const { derivatives } = descent;
    const allowed = () => this.#caution * method.violationFor(run.target(method.objective));
    const dualPoint = { values: derivatives, targets: rows.targets, shares: rows.shares };
    await machine.run([[method.moveTo(whole)]]);
    for (let outcome: Outcome = 'stalled'; ; ) {
      const [isRefined] = await runTogether(machine, [
        { descent, calls: method.refine(allowed, run.settings.maxPasses) },
      ]);
      const { violation, loss } = descent;
      const imbalance = imbalanceOf(dualPoint, rows.outputs);
      const leans = rows.intercept && imbalance.some((it) => Math.abs(it) > ROUNDING * Math.sqrt(loss));
      const isBalanced = !leans || (await balance(rows, dualPoint, imbalance));
      if (leans && isBalanced) await machine.run([[descent.survey()]]);
      const members = descent.members();
      const { features, point, gradient } = members;
      const penalty = whole.restrict(features, rows.outputs, zeros);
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
      return { outcome, members };
    }
  }
}
