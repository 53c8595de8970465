// All that surrounds a method of the paper and is no part of it: the count of gradients, the trace, the certificates,
// the decision to stop, and the closing step. None of it changes the method's iterates or counts towards its passes.
import { BLOWN_UP, isExact, type Snapshot } from '../../backends/backend.js';
import { proxStep } from '../../backends/steps.js';
import { certify, estimateGap, hasSlowGap } from '../certificate.js';
import { checkRay, checkSeparation } from '../no-solution.js';
import { type Instance, type Outcome, objectiveAt, type Run } from '../run.js';
import type { Parameters } from './parameters.js';
import { referenceOptimum } from './reference.js';
import { frameFor } from './step-sizes.js';

/** A run has stalled after this many snapshots in a row with the same objective, to rounding, and no better bound. */
const MOST_IDLE = 50;

export class Monitor {
  #ending?: 'converged' | 'stalled' | 'diverged';
  #gradients = 0;
  #idle = 0;
  /** At the start, and at the latest snapshot. */
  readonly #objectives = { first: Infinity, latest: Infinity };
  #hasGap = true;
  /** What stands in for a lower bound where there is no dual point, and the epoch from which it may be sought. */
  readonly #reference = { optimum: -Infinity, due: 0 };

  private constructor(
    readonly instance: Instance,
    readonly run: Run,
    /** The method's current point, with its full gradient. */
    public snapshot: Snapshot,
    private readonly parameters: Parameters,
  ) {}

  static async open(instance: Instance, run: Run, start: Snapshot, parameters: Parameters): Promise<Monitor> {
    const monitor = new Monitor(instance, run, start, parameters);
    monitor.#objectives.first = objectiveAt(instance, start);
    await monitor.#review();
    return monitor;
  }

  /** Whether the method should go on with work that takes this many row gradients. */
  allows(gradients: number): boolean {
    return (
      !this.#ending && (this.#gradients + gradients) / this.instance.backend.rows.count <= this.run.settings.maxPasses
    );
  }

  /** A snapshot that spares the current one. */
  evaluate(point: Float64Array): Promise<Snapshot> {
    return this.instance.backend.snapshot(point, { keep: this.snapshot });
  }

  /** Ends an epoch that took this many row gradients. */
  async moveTo(point: Float64Array, gradients: number): Promise<void> {
    const isSane = point.every((value) => Math.abs(value) < BLOWN_UP);
    await this.arriveAt(isSane ? await this.evaluate(point) : undefined, gradients);
  }

  /** `moveTo` for the newest snapshot, or for none if the epoch blew up. */
  async arriveAt(next: Snapshot | undefined, gradients: number): Promise<void> {
    const { instance, run, snapshot: previous } = this;
    this.#gradients += gradients;
    run.passes = this.#gradients / instance.backend.rows.count;
    run.epochs++;
    if (!next || !(objectiveAt(instance, next) < BLOWN_UP ** 2)) {
      this.#ending = 'diverged';
      return;
    }
    this.snapshot = next;
    await this.#review();
    if (!this.#ending && !this.#hasGap && instance.penalty.linear) await checkRay(instance, previous, this.snapshot);
  }

  /** An average of sparse iterates is not sparse, so the result is one full-gradient prox step from the best point. */
  async finish(): Promise<Outcome> {
    const { instance, run } = this;
    if (this.#ending !== 'converged') {
      await this.#retake(run.best.point);
      // A method that runs out of passes may have been chasing an optimum that does not exist.
      if (!this.#hasGap && this.#reference.optimum === -Infinity) await this.#consult(false);
      await this.#prove(this.snapshot);
    }
    const point = this.snapshot.point.slice();
    if (proxStep(frameFor(instance, { step: this.parameters.safeStep }), point, this.snapshot.gradient)) {
      const closed = await instance.backend.snapshot(point, { keep: this.snapshot, exact: true });
      await this.#prove(closed);
      // The step cannot raise the objective by more than rounding, but that may be too much.
      if (this.#verdict(closed) || !this.#verdict(this.snapshot)) this.snapshot = closed;
    }
    const { snapshot } = this;
    run.accept({ point: snapshot.point, objective: objectiveAt(instance, snapshot), snapshot });
    const verdict = this.#verdict(snapshot);
    if (!verdict) this.#explain();
    return verdict ?? (this.#ending === 'diverged' ? 'diverged' : this.#ending ? 'stalled' : 'max-passes');
  }

  async #review(): Promise<void> {
    const { instance, run } = this;
    const [before, bound] = [this.#objectives.latest, run.bound];
    let objective = objectiveAt(instance, this.snapshot);
    const change = Math.abs(objective - before);
    const target = run.target(objective);
    const estimate = estimateGap(instance, this.snapshot);
    this.#hasGap = estimate !== undefined && !hasSlowGap(instance);

    const reference = this.#reference;
    if (!this.#hasGap && change <= target && reference.optimum === -Infinity && run.epochs >= reference.due)
      await this.#consult(true);
    if (!isExact(this.snapshot)) {
      const mayEnd = Math.min(estimate ?? Infinity, objective - Math.max(run.bound, reference.optimum)) <= target;
      if (mayEnd || run.epochs === 0 || change <= 10 * this.snapshot.lossError) await this.#retake(this.snapshot.point);
      objective = objectiveAt(instance, this.snapshot);
    }
    const iterate = { point: this.snapshot.point, objective };
    run.offer(iterate);
    checkSeparation(instance, this.snapshot);
    await this.#prove(this.snapshot);
    run.record(iterate);

    this.#objectives.latest = objective;
    this.#idle = change <= 1e-14 * Math.abs(objective) && run.bound === bound ? this.#idle + 1 : 0;
    if (this.#verdict(this.snapshot)) this.#ending = 'converged';
    else if (this.#idle >= MOST_IDLE) this.#ending = 'stalled';
  }

  async #retake(point: Float64Array): Promise<void> {
    this.snapshot = await this.instance.backend.snapshot(point, { exact: true });
  }

  async #prove(snapshot: Snapshot): Promise<void> {
    if (isExact(snapshot)) this.run.prove(await certify(this.instance, snapshot, !this.#hasGap));
  }

  async #consult(hasLevelled: boolean): Promise<void> {
    this.#reference.optimum = await referenceOptimum(this.instance, this.run, this.snapshot, hasLevelled);
    this.#reference.due = 2 * this.run.epochs;
    await this.#retake(this.snapshot.point);
  }

  /** The test that shows a snapshot to be good enough, if one does. */
  #verdict(snapshot: Snapshot): Outcome | undefined {
    if (!isExact(snapshot)) return undefined;
    const objective = objectiveAt(this.instance, snapshot);
    if (this.run.certifies(objective)) return 'duality-gap';
    return objective - this.#reference.optimum <= this.run.target(objective) ? 'newton-decrement' : undefined;
  }

  /** Says why a run has not converged, where its settings are to blame. */
  #explain(): void {
    const { warnings, settings, epochs } = this.run;
    const { step, usualStep } = this.parameters;
    const { first, latest } = this.#objectives;
    if (this.#ending === 'diverged' || latest > first + this.run.target(first)) {
      const fault = this.#ending === 'diverged' ? `the iterates blew up in epoch ${epochs}` : 'the objective rose';
      const [used, usual] = [step, usualStep].map((value) => Number(value.toPrecision(3)));
      const usually = settings.step === undefined ? '' : ` (the default here is ${usual})`;
      warnings.push(
        `${fault}, so the result is from the best point before that. Try a \`step\` below ${used}${usually}`,
      );
    } else if (epochs === 0) {
      warnings.push(`\`maxPasses\` is ${settings.maxPasses}, which is less than one epoch of ${settings.method} takes`);
    }
  }
}
