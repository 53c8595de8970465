// The state of pathwise coordinate descent. assembly/pathwise/ has the method.
import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Task } from '../../compute/machine.js';
import { outputOf, sum } from '../../linalg/vector.js';
import type { Descent, DescentPlan, Members } from '../backend.js';
import type { CpuBackend } from './backend.js';
import type { StoredMatrix } from './matrix.js';

/** The bytes of a `Descent` in assembly/pathwise/state.ts, and the numbers with which it starts. */
const BYTES = 256;
const NUMBERS = { loss: 0, penalty: 1, violation: 2, nonzeros: 3, work: 4, sweeps: 5 };
/** Over all outputs. */
const FACTOR_ENTRIES = 2 ** 21;

/** The arrays by feature, in the order of their fields. */
function featureArrays({ cols, rows, columns }: CpuBackend, scope: Scope, plan: DescentPlan): Float64Array[] {
  const { centre, spread } = columns;
  const radius = spread.map((square, j) => Math.sqrt(square + 1e-14 * centre[j] * centre[j]));
  const terms = [plan.cost, plan.stiffness, plan.lower, plan.upper].map((values) =>
    typeof values === 'number' ? new Float64Array(cols).fill(values) : outputOf(values, 0, rows.outputs),
  );
  const [cost] = terms;
  const usual = sum(cost) / sum(radius.filter((_, j) => cost[j] > 0));
  return [centre, radius, ...terms, cost.map((own, j) => own || usual * radius[j])].map((values) =>
    scope.floats(values),
  );
}

export class CpuDescent implements Descent {
  readonly derivatives: Float64Array;
  readonly #address: number;
  readonly #numbers: Float64Array;
  readonly #members: Members;

  constructor(
    private readonly host: CpuBackend,
    transposed: StoredMatrix,
    scope: Scope,
    plan: DescentPlan,
  ) {
    const { machine, cols, rows } = host;
    const { count, outputs, intercept, shares, targets } = rows;
    this.derivatives = scope.raw(Float64Array, targets.length);
    this.#numbers = scope.zeros(Float64Array, BYTES / 8);
    this.#address = address(this.#numbers);
    const capacity = Math.min(cols, 2 * count + 1, Math.floor(Math.sqrt((2 * FACTOR_ENTRIES) / outputs)));
    const arrays = [shares, targets, this.derivatives, ...featureArrays(host, scope, plan)].map(address);
    const fields = [transposed.address, cols, outputs, rows.terms, Number(intercept), capacity, plan.seed, ...arrays];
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

  get isMidStep(): boolean {
    return this.#numbers[NUMBERS.sweeps] > 0;
  }

  move(l1: number, l2: number, stretch: number): Task {
    return { call: ['moveDescent', this.#address, l1, l2, stretch] };
  }

  step(accuracy: number): Task {
    return { call: ['stepDescent', this.#address, accuracy] };
  }

  survey(): Task {
    return { call: ['surveyDescent', this.#address] };
  }

  resume(): Task {
    return { call: ['resumeDescent', this.#address] };
  }

  margins(list: Int32Array, out: Float64Array): void {
    this.host.machine.kernels.descentMargins(this.#address, address(list), list.length, address(out));
  }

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
