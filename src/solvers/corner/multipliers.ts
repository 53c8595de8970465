// Losses with a sharp corner: the hinge, the quantile loss, and Huber's where its corner is narrow beside the residuals.
// The proximal point method on the dual (the method of multipliers) is a short series of smooth problems, which Newton
// steps solve at any scaling: the corner is widened by μ, and each row's target is moved by μ times its last dual value.
import type { ExactSnapshot, Snapshot } from '../../backends/backend.js';
import type { Host } from '../../backends/host.js';
import type { Scope } from '../../compute/arena.js';
import type { Corner } from '../../problem/losses/corner.js';
import { weightsOf } from '../../problem/problem.js';
import { NARROW } from '../auto/choose-steps.js';
import { ascendDual, visitsRows } from '../auto/dual-ascent.js';
import { solveAuto } from '../auto/solve.js';
import { boundNear, centredGradient, certify, proxResidual } from '../certificate.js';
import { areFew } from '../free-weights.js';
import type { Candidate, Certificate, Instance, Outcome, Run } from '../run.js';
import { solveRounded } from './rounded.js';

/** The corner narrows by `shrink` a round, to `least` times its first width. A warm start begins at `warm` times that. */
const WIDTH = { shrink: 4, warm: 1 / 64, least: 1e-7 };
/** After a round that took more steps than this, the corner is left as wide as it is. */
const HARD_STEPS = 25;
/** The rounds in a row that may leave the gap as it is. */
const PATIENCE = 10;
/** A device solves the first, widest problem to this accuracy. The later corners are too fine for float32. */
const DEVICE_TOLERANCE = 1e-3;

/** Where the last solve ended, and the next starts. */
export interface Multiplied {
  point?: Float64Array;
  dual?: Float64Array;
}

export class Multipliers {
  readonly #firstWidth: number;

  /** The loss of `host` and of the given instance is `sharp` at its first width. */
  constructor(
    private readonly sharp: Corner,
    private readonly host: Host,
    private readonly state: Multiplied,
    private readonly given: Instance,
    private readonly run: Run,
  ) {
    this.#firstWidth = (host.rows.loss as Corner).width;
  }

  async solve(start: Snapshot): Promise<Outcome> {
    const { host, state, given, run } = this;
    let point: Float64Array = (state.point ?? start.point).slice();
    point.set(given.penalty.project(weightsOf(point, host.rows.outputs)) ?? []);
    // What the run holds so far is the rounded objective.
    run.accept({ point, objective: Infinity });
    run.accept(await this.#evaluate(point));
    try {
      if (given.backend.host && !state.point) point = await this.#onDevice(start);
      if (this.#suitsDualAscent()) {
        await host.machine.scoped((scope) => this.#ascend(this.#under(scope, this.sharp), point));
        if (run.certifies(run.best.objective)) return 'duality-gap';
        point = run.best.point;
      }
      return run.exhausted ? 'max-passes' : await this.#narrow(point);
    } finally {
      state.point = run.best.point;
    }
  }

  /** The problem on the same matrix with another loss. */
  #under(scope: Scope, loss: Corner, targets?: Float64Array): Instance {
    const { host, given } = this;
    const backend = host.withRows(scope, host.rows.withLoss(scope, loss, targets), host.columns);
    return { ...given, backend, rough: false };
  }

  /**
   * On wide sparse data it is far quicker than Newton steps. It is worth a try for any SVM, but on narrow data the dual
   * may be nearly flat, and a stream takes too many passes to find that out.
   */
  #suitsDualAscent(): boolean {
    const { cols, matrix, resident } = this.host;
    const { penalty } = this.given;
    const suitsData = this.sharp.target === 'binary' ? cols > NARROW || !resident : cols > NARROW && matrix.sparse;
    return (
      suitsData &&
      visitsRows(this.host) &&
      penalty.l2 > 0 &&
      penalty.separable?.l1 === 0 &&
      areFew(this.host, penalty.freeFeatures(this.host.rows.outputs))
    );
  }

  async #ascend(instance: Instance, point: Float64Array): Promise<void> {
    const { host, state, run } = this;
    const { shares } = host.rows;
    const derivatives = state.dual;
    const start = derivatives && {
      derivatives,
      gradient: await host.machine.scoped((scope) => host.accumulate(undefined, scope.floats(derivatives), shares)),
    };
    const plan = { penalty: instance.penalty, point, start };
    await ascendDual(instance, run, plan, {
      evaluate: (reached) => this.#evaluate(reached),
      async prove(reached, dualPoint) {
        run.prove(await boundNear(instance, reached, dualPoint));
        run.offer(reached);
        state.dual = dualPoint.derivatives.slice();
      },
    });
    run.record(run.best);
  }

  async #onDevice(start: Snapshot): Promise<Float64Array> {
    const own = this.run.aside(DEVICE_TOLERANCE);
    await solveAuto(this.given, own, start);
    this.run.passes += own.passes;
    this.run.epochs += own.epochs;
    for (const name of own.route) this.run.route.add(name);
    return own.best.point;
  }

  async #narrow(start: Float64Array): Promise<Outcome> {
    const { sharp, state, run } = this;
    const { hasDual, l2 } = this.given.penalty;
    run.route.add('multipliers');
    let [point, gap] = [start, Math.min(run.best.objective - run.bound, Math.abs(run.best.objective))];
    let width = this.#firstWidth * (state.dual ? WIDTH.warm : 1);
    for (let idle = 0, isClose = false; ; ) {
      const before = run.newtonSteps;
      // A free weight has a gap only once its gradient is down to rounding.
      const reached = await this.#round(Math.max(width, sharp.width), point, isClose ? 0 : 0.02 * gap);
      point = reached.point;
      run.record(run.best);
      if (run.certifies(run.best.objective)) return 'duality-gap';
      const target = run.target(reached.objective);
      const estimate = reached.slack + reached.stationarity;
      if (isClose && estimate <= 0.01 * target && (!hasDual || idle > 1)) return 'newton-decrement';
      const left = Math.min(run.best.objective - run.bound, estimate);
      idle = left < 0.9 * gap ? 0 : idle + 1;
      gap = idle > 0 ? Math.min(gap, left) : left;
      if (run.exhausted || idle >= PATIENCE) return run.exhausted ? 'max-passes' : 'stalled';
      // Once the multipliers are close, the same corner is solved to the last digits, for the sake of a proof.
      const wasClose: boolean = isClose;
      isClose = reached.slack <= target && (l2 === 0 || idle > 0);
      if (run.newtonSteps - before <= HARD_STEPS && (wasClose || !isClose))
        width = Math.max(width / WIDTH.shrink, WIDTH.least * this.#firstWidth);
    }
  }

  /** Solves the problem of this width about the last dual values, moves those, and proves what it can. */
  #round(width: number, from: Float64Array, goal: number) {
    const { sharp, host, state, run } = this;
    return host.machine.scoped(async (scope) => {
      const moved = scope.floats(host.rows.targets);
      for (let at = 0; state.dual && at < moved.length; at++) moved[at] -= (width - sharp.width) * state.dual[at];
      const instance = this.#under(scope, sharp.rounded(width), moved);
      const snapshot = await solveRounded(instance, run, from, goal);
      state.dual = snapshot.derivatives.slice();
      const reached = await this.#evaluate(snapshot.point, snapshot.derivatives);
      run.offer(reached);
      run.passes++;
      const certificate = await certify(instance, snapshot, goal === 0, host.resident ? 'enough' : 'all');
      if (certificate) run.prove({ ...certificate, bound: certificate.bound + this.#gain(certificate, width, moved) });
      return { ...reached, stationarity: this.#stationarity(instance, snapshot) };
    });
  }

  /** `slack` is the gap that a dual point would leave if the weights were the best for it. */
  #evaluate(point: Float64Array, dual?: Float64Array): Promise<Candidate & { loss: number; slack: number }> {
    const { sharp, host, given } = this;
    const { outputs, shares, targets, offsets } = host.rows;
    return host.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, targets.length);
      await host.margins(point, undefined, margins);
      let lagrangian = 0;
      for (let i = 0; dual && i < shares.length; i++) {
        for (let at = i * outputs; at < (i + 1) * outputs; at++) {
          const residual = margins[at] + (offsets ? offsets[i] : 0) - targets[at];
          lagrangian += shares[i] * dual[at] * (residual - (sharp.width / 2) * dual[at]);
        }
      }
      const loss = await host.rows.withLoss(scope, sharp).evaluateAll(margins);
      const objective = loss + given.penalty.value(weightsOf(point, outputs));
      return { point, loss, objective, slack: Math.max(loss - lagrangian, 0) };
    });
  }

  /** About what the weights' failure to be the best adds to that: the gradient times the size of the targets' spread. */
  #stationarity(instance: Instance, { point, gradient }: ExactSnapshot): number {
    const { outputs, intercept, smoothness } = instance.backend.rows;
    const { residual } = proxResidual(instance, weightsOf(point, outputs), centredGradient(instance, gradient));
    const imbalance = intercept ? Math.hypot(...gradient.subarray(-outputs)) : 0;
    const { low, high } = this.sharp;
    return (Math.sqrt(residual * smoothness) + imbalance) * this.#firstWidth * (high - low);
  }

  /** A round's problem has the same dual points as the sharp one, and their duals differ only in the loss's conjugate. */
  #gain({ derivatives, scale = 1 }: Certificate, width: number, moved: Float64Array): number {
    const { outputs, shares, targets } = this.host.rows;
    let gain = 0;
    for (let i = 0; i < shares.length; i++) {
      for (let at = i * outputs; at < (i + 1) * outputs; at++) {
        const u = scale * derivatives[at];
        gain += shares[i] * u * (moved[at] - targets[at] + ((width - this.sharp.width) / 2) * u);
      }
    }
    return gain;
  }
}
