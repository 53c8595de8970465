// The state of pathwise coordinate descent. assembly/pathwise/ has the method.
import type { Arena, Scope } from '../compute/arena.js';
import { address, type Call } from '../compute/kernels.js';
import type { Task } from '../compute/machine.js';
import { outputOf, sum } from '../linalg/vector.js';
import type { PerVariable } from '../problem/regularizer.js';
import type { Backend } from './backend.js';
import { CpuBackend } from './cpu/backend.js';
import type { StoredMatrix } from './cpu/matrix.js';
import { transposeMatrix } from './cpu/selection.js';
import { answerer } from './joint-descent.js';

/** The part of an elastic-net problem that stays the same along a path. */
interface DescentPlan {
  /** Multiplies the l1 penalty. Like the bounds, it must be the same for all of a feature's outputs. */
  readonly cost: PerVariable;
  /** Multiplies the l2 penalty. */
  readonly stiffness: PerVariable;
  readonly lower: PerVariable;
  readonly upper: PerVariable;
  readonly start: Float64Array;
  readonly seed: number;
}

/** A working set, ascending, with a point and a gradient over it. */
interface Members {
  readonly features: Int32Array;
  readonly point: Float64Array;
  readonly gradient: Float64Array;
}

/** The bytes of a `Descent` in assembly/pathwise/state.ts, and the numbers with which it starts. */
const BYTES = 256;
const NUMBERS = { loss: 0, penalty: 1, violation: 2, nonzeros: 3, work: 4, sweeps: 5 };
/** `Kernel.Joint` in assembly/losses.ts. */
const JOINT_KERNEL = 8;
/** Over all outputs. */
const FACTOR_ENTRIES = 2 ** 21;

/** The arrays by feature, in the order of their fields. */
function featureArrays({ cols, rows, columns }: CpuBackend, scope: Scope, plan: DescentPlan): Float64Array[] {
  const arrays = [0, 1, 2, 3, 4, 5, 6].map(() => scope.raw(Float64Array, cols));
  const [centre, radius, cost, stiffness, lower, upper, unit] = arrays;
  centre.set(columns.centre);
  for (const [k, values] of [plan.cost, plan.stiffness, plan.lower, plan.upper].entries()) {
    const out = [cost, stiffness, lower, upper][k];
    if (typeof values === 'number') out.fill(values);
    else out.set(outputOf(values, 0, rows.outputs));
  }
  let radii = 0;
  for (let j = 0; j < cols; j++) {
    radius[j] = Math.sqrt(columns.spread[j] + 1e-14 * centre[j] * centre[j]);
    if (cost[j] > 0) radii += radius[j];
  }
  const usual = sum(cost) / radii;
  for (let j = 0; j < cols; j++) unit[j] = cost[j] || usual * radius[j];
  return arrays;
}

/** Its tasks may run on any thread unless it `asks`, and each brings its numbers up to date. assembly/pathwise/ says what they mean. */
export class Descent {
  /** The loss's, at each margin. */
  readonly derivatives: Float64Array;
  readonly #address: number;
  readonly #numbers: Float64Array;
  readonly #members: Members;
  readonly #answer?: Arena['answer'];

  /** It lies in `scope`. The matrix must be whole, and the loss must have a kernel or be joint. */
  static async open(host: Backend, scope: Scope, plan: DescentPlan): Promise<Descent> {
    if (!(host instanceof CpuBackend)) throw new Error('pathwise descent needs the matrix in one memory');
    return new Descent(host, await transposeMatrix(host), scope, plan);
  }

  private constructor(
    private readonly host: CpuBackend,
    transposed: StoredMatrix,
    scope: Scope,
    plan: DescentPlan,
  ) {
    const { machine, cols, rows } = host;
    const { count, outputs, intercept, shares, targets } = rows;
    this.derivatives = scope.raw(Float64Array, targets.length);
    this.#answer = rows.loss.joint && answerer(rows, this.derivatives);
    this.#numbers = scope.zeros(Float64Array, BYTES / 8);
    this.#address = address(this.#numbers);
    const capacity = Math.min(cols, 2 * count + 1, Math.floor(Math.sqrt((2 * FACTOR_ENTRIES) / outputs)));
    const arrays = [shares, targets, this.derivatives, ...featureArrays(host, scope, plan)].map(address);
    const terms = rows.terms || address(scope.ints([JOINT_KERNEL]));
    const fields = [transposed.address, cols, outputs, terms, Number(intercept), capacity, plan.seed, ...arrays];
    const words = new Int32Array(
      this.#numbers.buffer,
      this.#address + 8 * Object.keys(NUMBERS).length,
      fields.length + 1,
    );
    words.set(fields);
    words[fields.length] = address(scope.raw(Uint8Array, machine.kernels.descentBytes(this.#address)));
    const [point, gradient] = [scope.floats(plan.start), scope.raw(Float64Array, plan.start.length)];
    this.#members = { features: scope.raw(Int32Array, cols), point, gradient };
    machine.kernels.openDescent(this.#address, address(point));
  }

  get loss(): number {
    return this.#numbers[NUMBERS.loss];
  }

  get penalty(): number {
    return this.#numbers[NUMBERS.penalty];
  }

  get violation(): number {
    return this.#numbers[NUMBERS.violation];
  }

  get nonzeros(): number {
    return this.#numbers[NUMBERS.nonzeros];
  }

  get work(): number {
    return this.#numbers[NUMBERS.work];
  }

  /** Whether `step` ran out of time, and must be run again. */
  get isMidStep(): boolean {
    return this.#numbers[NUMBERS.sweeps] > 0;
  }

  /** Whether its kernel asks this thread about the loss. */
  get asks(): boolean {
    return this.#answer !== undefined;
  }

  #task(...call: Call): Task {
    const before = () => {
      this.host.machine.arena.answer = this.#answer;
    };
    return this.asks ? { call, before } : { call };
  }

  move(l1: number, l2: number, stretch: number): Task {
    return this.#task('moveDescent', this.#address, l1, l2, stretch);
  }

  step(accuracy: number): Task {
    return this.#task('stepDescent', this.#address, accuracy);
  }

  /** Finds the members and their gradient for `derivatives` as the caller has changed them. `resume` undoes that. */
  survey(): Task {
    return { call: ['surveyDescent', this.#address] };
  }

  resume(): Task {
    return this.#task('resumeDescent', this.#address);
  }

  margins(list: Int32Array, out: Float64Array): void {
    this.host.machine.kernels.descentMargins(this.#address, address(list), list.length, address(out));
  }

  /** Every other weight is zero, and meets its optimality condition. */
  members(): Members {
    const { features, point, gradient } = this.#members;
    const count = this.host.machine.kernels.readDescent(
      this.#address,
      address(features),
      address(point),
      address(gradient),
    );
    const length = (count + 1) * this.host.rows.outputs;
    return { features: features.slice(0, count), point: point.slice(0, length), gradient: gradient.slice(0, length) };
  }
}
