// The state of pathwise coordinate descent. assembly/pathwise/ has the method.
import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Task } from '../../compute/machine.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import type { Descent, Members, DescentPlan as Plan } from '../backend.js';
import type { CpuBackend } from './backend.js';
import type { StoredMatrix } from './matrix.js';

type DescentPlan = Plan & { stiffness?: PerVariable };

/** The bytes of a `Descent` in assembly/pathwise/state.ts, and the numbers with which it starts. */
const BYTES = 256;
const NUMBERS = { loss: 0, penalty: 1, violation: 2, nonzeros: 3, work: 4, sweeps: 5 };
/** Over all outputs. */
const FACTOR_ENTRIES = 2 ** 21;

/** The arrays by feature, in the order of their fields. A standardized column's penalty is in its own units. */
function featureArrays({ cols, rows, columns }: CpuBackend, scope: Scope, plan: DescentPlan): Float64Array[] {
  const arrays = [0, 1, 2, 3, 4, 5, 6].map(() => scope.raw(Float64Array, cols));
  const [centre, radius, cost, stiffness, lower, upper, unit] = arrays;
  centre.set(columns.centre);
  for (let j = 0, v = 0; j < cols; j++, v += rows.outputs) {
    const scale = plan.scales ? plan.scales[j] : 1;
    radius[j] = Math.sqrt(columns.spread[j] + 1e-14 * centre[j] * centre[j]);
    cost[j] = valueAt(plan.cost, v) / scale;
    stiffness[j] = valueAt(plan.stiffness ?? 1, v) / (scale * scale);
    lower[j] = valueAt(plan.lower, v) * scale;
    upper[j] = valueAt(plan.upper, v) * scale;
    unit[j] = 1 / scale;
  }
  return arrays;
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
