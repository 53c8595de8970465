import type { Snapshot } from '../../backends/backend.js';
import { weightsOf } from '../../problem/problem.js';
import { centredGradient, estimateGap, proxResidual } from '../certificate.js';
import { type Instance, objectiveAt } from '../run.js';
import { Ranking } from './working-set.js';

/** A snapshot, and what the solver needs to know of it. */
export class Iterate {
  readonly objective: number;
  /** About the duality gap; undefined where no scaling gives a dual point. */
  readonly gapEstimate?: number;
  /** In the objective's units, and like the gap in proportion to how far the optimality conditions fail. */
  readonly distance: number;
  readonly #centred: Float64Array;
  #ranking?: Ranking;

  /**
   * `fromProx`: the point came straight from a prox, so its zeros are exact.
   * `settled`: the Newton step that led here found the objective within the goal of its optimum.
   */
  constructor(
    private readonly instance: Instance,
    readonly snapshot: Snapshot,
    readonly fromProx: boolean,
    readonly settled = false,
  ) {
    this.objective = objectiveAt(instance, snapshot);
    this.#centred = centredGradient(instance, snapshot.gradient);
    this.gapEstimate = estimateGap(instance, snapshot, this.#centred);
    this.distance =
      this.gapEstimate ?? Math.sqrt(proxResidual(instance, this.weights, this.#centred).residual * snapshot.loss);
  }

  /** In proportion to how far the optimality conditions fail. Under l2 the gap is the square of that. */
  get residual(): number {
    return this.instance.penalty.l2 > 0 && this.gapEstimate !== undefined ? Math.sqrt(this.distance) : this.distance;
  }

  get point(): Float64Array {
    return this.snapshot.point;
  }

  get weights(): Float64Array {
    return weightsOf(this.snapshot.point, this.instance.backend.rows.outputs);
  }

  get ranking(): Ranking {
    this.#ranking ??= new Ranking(this.instance, this.weights, this.#centred);
    return this.#ranking;
  }
}

/** One kind of step. */
export interface Step {
  /** The next iterate: the same one if the step fails, or if it proves this one within `goal` of the optimum. */
  step(iterate: Iterate, goal: number): Promise<Iterate>;
  /** Called when progress has stopped, to make later steps more exact. */
  refine?(): void;
  /** Set once this kind of step has done what it can. */
  readonly spent?: boolean;
}

/** Steps without progress after which the solver refines its steps, and after which it gives up. */
export const IDLE = { refine: 4, stop: 14 };

/** Counts the steps since the objective or the distance from optimality last fell. */
export class Idleness {
  #steps = 0;
  #objective = Infinity;
  #distance = Infinity;

  note({ objective, distance, snapshot }: Iterate): number {
    const lower = objective < this.#objective - 10 * snapshot.lossError - 1e-13 * Math.abs(objective);
    const closer = distance < 0.7 * this.#distance;
    if (lower) this.#objective = objective;
    if (closer) this.#distance = distance;
    this.#steps = lower || closer ? 0 : this.#steps + 1;
    return this.#steps;
  }
}
