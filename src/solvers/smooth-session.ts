import type { Backend, Snapshot } from '../backends/backend.js';
import { type Loaded, withLoaded } from '../backends/open.js';
import { type Choice, chooseBackend } from '../backends/select.js';
import { Interrupted } from '../compute/pacer.js';
import { dot, gather } from '../linalg/vector.js';
import { toGivenUnits, toSolverUnits } from '../problem/column-mapping.js';
import type { Penalty } from '../problem/penalty.js';
import { type Problem, weightsOf } from '../problem/problem.js';
import { ModelCache } from './auto/quadratic-model.js';
import { centredGradient, trivialBound } from './certificate.js';
import { type Solver, solvers } from './methods.js';
import type { Report, Settings } from './report.js';
import { type Certificate, type Instance, type Outcome, objectiveAt, Run } from './run.js';
import { type Session, type SessionOptions, type Solution, type Start, wholePoint } from './session.js';

/** An objective below this fraction of the loss at weights of zero is held to the accuracy of one that is not. */
const ZERO_OPTIMUM = 1e-7;

/** A session for a smooth loss. */
export class SmoothSession implements Session {
  readonly #models = new ModelCache();
  /** When the work that the next report covers began. The first covers the loading. */
  #started?: number;
  /** The snapshot whose derivatives the host still holds, if it is known. */
  #held?: Snapshot;
  #solution?: Solution;
  #bytesReported = 0;
  /** The last solution, in the solver's units. */
  point: Float64Array;

  private constructor(
    readonly loaded: Loaded,
    readonly choice: Choice,
    started: number,
    private readonly solver?: Solver,
  ) {
    this.#started = started;
    this.#held = loaded.origin;
    this.point = loaded.origin.point;
  }

  /** A `solver` runs in place of the one that the settings name. */
  static open(problem: Problem, options: SessionOptions = {}, solver?: Solver): Promise<SmoothSession> {
    const started = performance.now();
    return withLoaded(
      problem,
      options,
      async (loaded) =>
        new SmoothSession(loaded, await chooseBackend(loaded.host, loaded.origin, options), started, solver),
    );
  }

  /** On a problem that shares its machine with others. It ends with `release`. */
  static async on(loaded: Loaded, options: SessionOptions): Promise<SmoothSession> {
    return new SmoothSession(loaded, await chooseBackend(loaded.host, loaded.origin, options), performance.now());
  }

  get backend(): Backend {
    return this.choice.backend;
  }

  async nullGradient(): Promise<Float64Array> {
    return centredGradient(this.choice, this.loaded.origin.gradient);
  }

  get columnScales(): Float64Array | undefined {
    return this.loaded.mapping?.scale;
  }

  startRun(settings: Settings): Run {
    const { host, origin } = this.loaded;
    const { outputs } = host.rows;
    const constants = origin.point.subarray(host.cols * outputs);
    // Targets far from zero leave rounding in the margins that no solver can remove.
    const floor = settings.tol * ZERO_OPTIMUM * origin.loss + 1e-28 * dot(constants, constants);
    const run = new Run(settings, outputs, floor, this.#started ?? performance.now());
    run.passes = this.#started === undefined || settings.method !== 'auto' ? 0 : 1;
    this.#started = undefined;
    return run;
  }

  async solve(
    penalty: Penalty,
    settings: Settings,
    from?: Start,
    onCertificate?: (certificate: Certificate) => void,
  ): Promise<Solution> {
    const { host } = this.loaded;
    const instance = {
      backend: this.choice.backend,
      penalty,
      models: this.#models,
      rough: settings.isEnough !== undefined,
    };
    const run = this.startRun(settings);
    run.onCertificate = onCertificate;

    let outcome: Outcome;
    try {
      let start = await this.#start(instance, run, from);
      if (from && settings.method === 'auto' && this.#isWorseThanZero(instance, start))
        start = await this.#start(instance, run);
      else if (from) run.stride = 0;
      run.offer({ point: start.point, objective: objectiveAt(instance, start) });
      run.bound = trivialBound(instance, start.point);
      outcome = await (this.solver ?? solvers[settings.method])(instance, run, start);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      run.abort();
      if (!(run.best.objective < Infinity)) throw host.machine.pacer.signal?.reason;
      outcome = 'aborted';
    }
    this.#held = run.best.snapshot;
    this.point = run.best.point;
    this.#solution = this.solution(run, outcome);
    return this.#solution;
  }

  /** A run's result in the given units. Its point may cover only some features. */
  solution(run: Run, outcome: Outcome, features?: Int32Array): Solution {
    const { host, mapping } = this.loaded;
    const own =
      mapping && features
        ? { shift: gather(mapping.shift, features), scale: gather(mapping.scale, features) }
        : mapping;
    return {
      point: toGivenUnits(run.best.point, host.rows.outputs, own),
      features,
      nuisance: host.rows.expansionOf(run.best.snapshot?.derivatives)?.nuisance,
      report: this.#report(run, outcome),
    };
  }

  /** A start over all features, in the solver's units. */
  pointOf(from?: Start): Float64Array {
    const { host, origin, mapping } = this.loaded;
    return from
      ? toSolverUnits(wholePoint(from, host.cols, host.rows.outputs), host.rows.outputs, mapping)
      : origin.point;
  }

  release(): void {
    this.#models.dropCopy();
    this.#models.clear();
    this.choice.backend.dispose();
    this.loaded.host.dispose();
  }

  close(): void {
    this.choice.backend.dispose();
    this.loaded.host.machine.close();
  }

  /** A snapshot at the nearest feasible point. */
  async #start({ backend, penalty, rough }: Instance, run: Run, from?: Start): Promise<Snapshot> {
    const { outputs, intercept } = backend.rows;
    const held = this.#held;
    this.#held = undefined;
    let point = held && from && from === this.#solution ? held.point : this.pointOf(from);
    if (!intercept) point.fill(0, backend.cols * outputs);
    const projected = penalty.project(weightsOf(point, outputs));
    if (projected) {
      point = point.slice();
      point.set(projected);
    }
    if (point === held?.point) return held;
    if (run.settings.method === 'auto') run.passes++;
    return backend.snapshot(point, { rough: rough && from !== undefined });
  }

  #isWorseThanZero(instance: Instance, start: Snapshot): boolean {
    const { origin } = this.loaded;
    const zero = weightsOf(origin.point, instance.backend.rows.outputs);
    return objectiveAt(instance, start) > origin.loss && !instance.penalty.project(zero);
  }

  /** What has been read since the last report. */
  #streamed(): Pick<Report, 'streamed'> {
    const { reads } = this.loaded.host.matrix;
    if (!reads) return {};
    const bytes = reads.bytes - this.#bytesReported;
    this.#bytesReported = reads.bytes;
    return { streamed: { passes: Math.round((100 * bytes) / reads.total) / 100, bytes } };
  }

  #report(run: Run, stoppedBy: Outcome): Report {
    const { objective } = run.best;
    const { tol, method, trace } = run.settings;
    const converged = ['duality-gap', 'newton-decrement', 'held-out'].includes(stoppedBy);
    return {
      converged,
      stoppedBy,
      objective,
      gap: stoppedBy === 'newton-decrement' ? null : run.gapAt(objective),
      tol,
      method,
      route: [...run.route],
      ...(run.parameters && { parameters: run.parameters }),
      backend: this.choice.backend.name,
      backendReason: this.choice.reason,
      seconds: run.seconds,
      passes: Math.round(run.passes * 100) / 100,
      ...this.#streamed(),
      epochs: run.epochs,
      newtonSteps: run.newtonSteps,
      contraction: run.contraction(converged),
      warnings: [...this.choice.warnings, ...run.warnings],
      ...(trace && { trace: run.trace }),
    };
  }
}
