// Pathwise coordinate descent follows an l1 or elastic-net path inside one kernel. It carries its working set and its
// factors from point to point, screens the other features, and predicts each solution from the two before.

import type { Backend } from '../../backends/backend.js';
import { Descent } from '../../backends/descent.js';
import type { Scope } from '../../compute/arena.js';
import type { Machine, Task } from '../../compute/machine.js';
import type { Penalty } from '../../problem/penalty.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import { stretchOf } from './continuation.js';

/** Steps in a row that may fail to make progress. Then the problem is left to the general solver. */
const PATIENCE = 5;
/** A joint loss is left to it after this much work on a point, since a nearly flat Hessian needs its damping. */
const JOINT = { steps: 15, passes: 500 };
/** The accuracy of a Newton step's model far from the optimum, and when a held-out score is all that is wanted. */
const ROUGH = 0.1;
/** Entries that are worth a message to another thread. */
const SHARED_WORK = 2 ** 16;

/** Work in calls to the kernel, which says in the end whether it reached its goal. */
export type Calls = Generator<Task, boolean>;

interface Hooks {
  isEnough?(): boolean;
  beforeStep?(): void;
}

function largest(values: PerVariable): number {
  if (typeof values === 'number') return values;
  let most = 0;
  for (let v = 0; v < values.length; v++) if (values[v] > most) most = values[v];
  return most;
}

/** The largest l1 penalty on any weight, if the descent can take this penalty. Otherwise 0. */
export function levelOf({ separable, linear }: Penalty): number {
  return separable && !linear ? largest(separable.l1) : 0;
}

export class Pathwise {
  /** Of the point under way. */
  passes = 0;
  steps = 0;
  readonly #sizes: number[] = [];
  /** The least that l2 is beside the square of l1, on any weight. */
  #convexity = 0;

  private constructor(
    private readonly backend: Backend,
    readonly descent: Descent,
    /** The same, where both levels are 1. */
    private readonly convexity: number,
  ) {}

  /** All later penalties must have the bounds and l2 factors of this one, and l1 terms in proportion to its. */
  static async open(
    backend: Backend,
    scope: Scope,
    penalty: Penalty,
    start: Float64Array,
    seed: number,
  ): Promise<Pathwise> {
    const { l1 = 0, lower = 0, upper = 0 } = penalty.separable ?? {};
    const level = levelOf(penalty);
    const [cost, stiffness] = [typeof l1 === 'number' ? 1 : l1.map((it) => it / level), penalty.l2Factors ?? 1];
    let convexity = penalty.l2 > 0 ? Infinity : 0;
    for (let v = 0; convexity > 0 && v < backend.cols * backend.rows.outputs; v += backend.rows.outputs)
      convexity = Math.min(convexity, valueAt(stiffness, v) / valueAt(cost, v) ** 2 || 0);
    const descent = await Descent.open(backend, scope, { start, seed, cost, stiffness, lower, upper });
    return new Pathwise(backend, descent, convexity);
  }

  get objective(): number {
    return this.descent.loss + this.descent.penalty;
  }

  /** Starts on the next point. */
  moveTo(penalty: Penalty): Task {
    const [l1, { l2 }] = [levelOf(penalty), penalty];
    this.#convexity = (this.convexity * l2) / l1 ** 2;
    this.#sizes.push(l1 + l2);
    this.passes = this.steps = 0;
    return this.descent.move(l1, l2, stretchOf(this.backend.rows.loss, this.#sizes));
  }

  /** About the violation at which the duality gap is this small. */
  violationFor(gap: number): number {
    const { loss, penalty, nonzeros } = this.descent;
    return this.#convexity > 0
      ? Math.sqrt((gap * this.#convexity) / (nonzeros + 1))
      : Math.min(gap / penalty / 1.5, Math.sqrt(gap / loss / 3));
  }

  /** About the least curvature of a face over its mean, were the columns random (Marchenko and Pastur). */
  #conditioning(): number {
    const { count, outputs } = this.backend.rows;
    return Math.max(1 - Math.sqrt(this.descent.nonzeros / outputs / count), 0.1) ** 2;
  }

  /** From further off, weights may be about to enter or leave, and the last step says little of the next. */
  #isNear(): boolean {
    return this.descent.violation <= 0.3 * ROUGH * this.#conditioning();
  }

  /** Newton steps, until the violation is `allowed`, or `isEnough` says that a rough solution will do. */
  *refine(allowed: () => number, mostPasses: number, { isEnough, beforeStep }: Hooks): Calls {
    const { descent, backend } = this;
    const { matrix, rows } = backend;
    for (
      let idle = 0, [least, lowest] = [Infinity, Infinity];
      !(descent.violation <= allowed() || (isEnough?.() && this.#isNear()));
    ) {
      const { violation } = descent;
      idle = violation < 0.7 * least || this.objective < (1 - 1e-4) * lowest ? 0 : idle + 1;
      [least, lowest] = [Math.min(least, violation), Math.min(lowest, this.objective)];
      if (idle > PATIENCE || this.passes >= mostPasses) return false;
      if (descent.asks && (this.steps >= JOINT.steps || this.passes >= JOINT.passes)) return false;
      beforeStep?.();
      const untruth = isEnough
        ? ROUGH * this.#conditioning()
        : rows.loss.quadratic
          ? 1e-4 * violation
          : 0.3 * violation;
      const accuracy = Math.min(Math.max((0.3 * allowed()) / violation, untruth, 1e-6), ROUGH);
      do {
        yield descent.step(accuracy);
        this.passes += descent.work / (2 * matrix.work * rows.outputs);
      } while (descent.isMidStep);
      this.steps++;
    }
    return true;
  }
}

/** Runs several descents side by side, a call of each at a time, on as many threads as their work is worth. */
export async function runTogether(machine: Machine, lanes: { descent: Descent; calls: Calls }[]): Promise<boolean[]> {
  const results = lanes.map(() => false);
  for (let running = [...lanes.keys()]; running.length > 0; ) {
    const tasks: Task[] = [];
    let work = 0;
    running = running.filter((k) => {
      const next = lanes[k].calls.next();
      if (next.done) results[k] = next.value;
      else tasks.push(next.value);
      work += next.done ? 0 : lanes[k].descent.work;
      return !next.done;
    });
    await machine.run(work < 2 * SHARED_WORK || lanes[0].descent.asks ? [tasks] : tasks.map((task) => [task]));
  }
  return results;
}
