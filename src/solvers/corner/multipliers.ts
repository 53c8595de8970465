// Quantile regression, and Huber's where its corner is narrow beside the residuals. As for the SVM, the proximal point
// method on the dual is a short series of smooth problems: the corner is widened by μ, and each row's target is moved
// by μ times its last dual variable.
import type { ExactSnapshot, Snapshot } from '../../backends/backend.js';
import type { Corner } from '../../problem/losses/corner.js';
import { weightsOf } from '../../problem/problem.js';
import { NARROW } from '../auto/choose-steps.js';
import { ascendDual, planUnderL2 } from '../auto/dual-ascent.js';
import { solveAuto } from '../auto/solve.js';
import { boundFrom, centredGradient, certify, proxResidual } from '../certificate.js';
import { HARD_STEPS, PATIENCE, solveRounded } from '../rounded-steps.js';
import type { Candidate, Certificate, Instance, Outcome, Run } from '../run.js';

/** The corner narrows by `shrink` a round, to `least` times its first width. A warm start begins at `warm` times that. */
const WIDTH = { shrink: 4, warm: 1 / 64, least: 1e-7 };
/** A device solves the first, widest problem to this accuracy. The later corners are too fine for float32. */
const DEVICE_TOLERANCE = 1e-3;

export interface CornerProblem {
  readonly sharp: Corner;
  /** The backend's own loss. It and the backend's targets change during a solve, and are then put back. */
  readonly rounded: Corner;
  readonly targets: Float64Array;
  /** Where the last solve ended, and the next starts. */
  point?: Float64Array;
  dual?: Float64Array;
}

export class Multipliers {
  readonly #instance: Instance;
  readonly #firstWidth: number;

  constructor(
    private readonly problem: CornerProblem,
    private readonly given: Instance,
    private readonly run: Run,
  ) {
    this.#instance = { ...given, backend: given.backend.host ?? given.backend, rough: false };
    this.#firstWidth = problem.rounded.width;
  }

  async solve(start: Snapshot): Promise<Outcome> {
    const { problem, run } = this;
    let point: Float64Array = (problem.point ?? start.point).slice();
    point.set(this.given.penalty.project(weightsOf(point, this.given.backend.rows.outputs)) ?? []);
    // What the run holds so far is the rounded objective.
    run.accept({ point, objective: Infinity });
    run.accept(await this.#evaluate(point));
    if (this.given.backend.host && !problem.point) point = await this.#onDevice(start);
    try {
      const { backend, penalty } = this.#instance;
      if (penalty.elasticNetL1 === 0 && backend.matrix.sparse && backend.cols > NARROW && backend.dualAscent) {
        await this.#ascend(point);
        if (run.certifies(run.best.objective)) return 'duality-gap';
        point = run.best.point;
      }
      return await this.#narrow(point);
    } finally {
      problem.point = run.best.point;
      this.#recentre(this.#firstWidth, undefined);
    }
  }

  /** Under l2 on wide sparse data, as for the SVM, dual coordinate ascent is far quicker than Newton steps. */
  async #ascend(point: Float64Array): Promise<void> {
    const { problem, run } = this;
    const instance = this.#instance;
    const plan = { ...(await planUnderL2(instance, point, problem.dual)), corner: problem.sharp.parameters };
    await ascendDual(instance, run, plan, {
      evaluate: (reached) => this.#evaluate(reached),
      prove: async (reached, dualPoint) => {
        this.#prove(await boundFrom(instance, { point: reached.point, loss: reached.objective }, dualPoint));
        run.offer(reached);
        problem.dual = dualPoint.derivatives.slice();
      },
    });
    run.record(run.best);
  }

  async #onDevice(start: Snapshot): Promise<Float64Array> {
    const own = this.run.aside(DEVICE_TOLERANCE);
    await solveAuto(this.given, own, start);
    this.run.passes += own.passes;
    this.run.epochs += own.epochs;
    return own.best.point;
  }

  async #narrow(start: Float64Array): Promise<Outcome> {
    const { problem, run } = this;
    const instance = this.#instance;
    let [point, gap] = [start, Math.min(run.best.objective - run.bound, Math.abs(run.best.objective))];
    let width = this.#firstWidth * (problem.dual ? WIDTH.warm : 1);
    for (let idle = 0, isClose = false; ; ) {
      this.#recentre(Math.max(width, problem.sharp.width), problem.dual);
      const before = run.newtonSteps;
      // A free weight has a gap only once its gradient is down to rounding.
      const snapshot = await solveRounded(instance, run, point, isClose ? 0 : 0.02 * gap);
      point = snapshot.point;
      problem.dual = snapshot.derivatives.slice();
      const reached = await this.#evaluate(point, snapshot.derivatives);
      run.offer(reached);
      run.passes++;
      this.#prove(await certify(instance, snapshot, isClose, 'all'));
      run.record(run.best);
      if (run.certifies(run.best.objective)) return 'duality-gap';
      const target = run.target(reached.objective);
      const estimate = reached.slack + this.#stationarity(snapshot);
      if (isClose && estimate <= 0.01 * target && (!instance.penalty.hasDual || idle > 1)) return 'newton-decrement';
      // Once the multipliers are close, the same corner is solved to the last digits, for the sake of a proof.
      const repeats: boolean = !isClose && reached.slack <= target;
      isClose = reached.slack <= target;
      const left = Math.min(run.best.objective - run.bound, estimate);
      idle = left < 0.9 * gap ? 0 : idle + 1;
      gap = idle > 0 ? Math.min(gap, left) : left;
      if (run.exhausted || idle >= PATIENCE) return run.exhausted ? 'max-passes' : 'stalled';
      if (run.newtonSteps - before <= HARD_STEPS && !repeats)
        width = Math.max(width / WIDTH.shrink, WIDTH.least * this.#firstWidth);
    }
  }

  #recentre(width: number, dual: Float64Array | undefined): void {
    const { sharp, rounded, targets } = this.problem;
    const moved = this.#instance.backend.rows.targets;
    rounded.width = width;
    for (let at = 0; at < targets.length; at++) moved[at] = targets[at] - (dual ? (width - sharp.width) * dual[at] : 0);
    this.#instance.models.clear();
  }

  /** `slack` is the gap that a dual point would leave if the weights were the best for it. */
  #evaluate(point: Float64Array, dual?: Float64Array): Promise<Candidate & { slack: number }> {
    const { backend, penalty } = this.#instance;
    const { outputs, shares } = backend.rows;
    const { sharp, targets } = this.problem;
    return backend.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, targets.length);
      await backend.margins(point, undefined, margins);
      let [loss, lagrangian] = [0, 0];
      for (let i = 0; i < shares.length; i++) {
        for (let at = i * outputs; dual && at < (i + 1) * outputs; at++)
          lagrangian += shares[i] * dual[at] * (margins[at] - targets[at] - (sharp.width / 2) * dual[at]);
        loss += shares[i] * sharp.evaluate(margins, targets, i * outputs, outputs);
      }
      return {
        point,
        objective: loss + penalty.value(weightsOf(point, outputs)),
        slack: Math.max(loss - lagrangian, 0),
      };
    });
  }

  /** About what the weights' failure to be the best adds to that: the gradient times the size of the targets' spread. */
  #stationarity({ point, gradient }: ExactSnapshot): number {
    const instance = this.#instance;
    const { outputs, intercept, smoothness } = instance.backend.rows;
    const { residual } = proxResidual(instance, weightsOf(point, outputs), centredGradient(instance, gradient));
    const imbalance = intercept ? Math.hypot(...gradient.subarray(-outputs)) : 0;
    const { low, high } = this.problem.sharp;
    return (Math.sqrt(residual * smoothness) + imbalance) * this.#firstWidth * (high - low);
  }

  /** The two problems share their dual points, and their duals differ only in the loss's conjugate. */
  #prove(certificate: Certificate | undefined): void {
    const { sharp, rounded, targets } = this.problem;
    const { outputs, shares, targets: moved } = this.#instance.backend.rows;
    if (!certificate) return;
    const { derivatives, scale = 1 } = certificate;
    let gain = 0;
    for (let i = 0; i < shares.length; i++) {
      for (let at = i * outputs; at < (i + 1) * outputs; at++) {
        const u = scale * derivatives[at];
        gain += shares[i] * u * (moved[at] - targets[at] + ((rounded.width - sharp.width) / 2) * u);
      }
    }
    this.run.prove({ ...certificate, bound: certificate.bound + gain });
  }
}
