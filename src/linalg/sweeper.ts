import type { Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import { type CoordinateForm, type PerVariable, valueAt } from '../problem/regularizer.js';
import type { Hessian } from './hessian.js';

/** The state of coordinate descent on a quadratic program: `Program` in assembly/coordinate-descent.ts, which describes it. */
export class Sweeper {
  readonly x: Float64Array;
  readonly origin: Float64Array;
  readonly gradient: Float64Array;
  readonly ridge: Float64Array;
  readonly diagonal: Float64Array;
  readonly l1: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly cost: Float64Array;
  readonly slope: Float64Array;
  /** The price and the stiffness. */
  readonly budget: Float64Array;
  /** Of x − origin. */
  readonly image: Float64Array;
  readonly #address: number;

  /** The form covers the first `weights` variables, and the others are free. */
  constructor(
    scope: Scope,
    readonly hessian: Hessian,
    program: Pick<Sweeper, 'origin' | 'gradient' | 'ridge' | 'diagonal'> & { weights: number },
    form: CoordinateForm,
  ) {
    const { origin, gradient, ridge, diagonal, weights } = program;
    const spread = (values: PerVariable, free: number) => {
      const array = scope.raw(Float64Array, hessian.size);
      for (let v = 0; v < array.length; v++) array[v] = v < weights ? valueAt(values, v) : free;
      return array;
    };
    this.x = scope.floats(origin);
    this.origin = scope.floats(origin);
    this.gradient = scope.floats(gradient);
    this.ridge = scope.floats(ridge);
    this.diagonal = scope.floats(diagonal);
    this.l1 = spread(form.l1, 0);
    this.lower = spread(form.lower, -Infinity);
    this.upper = spread(form.upper, Infinity);
    this.cost = spread(form.budget?.cost ?? 0, 0);
    this.slope = scope.floats(gradient);
    this.budget = scope.zeros(Float64Array, 2);
    this.image = hessian.image(scope);
    const arrays = [
      this.x,
      this.origin,
      this.gradient,
      this.ridge,
      this.diagonal,
      this.l1,
      this.lower,
      this.upper,
      this.cost,
      this.slope,
      this.budget,
    ];
    const kind = form.budget ? { norm: 1, sum: 2 }[form.budget.kind] : 0;
    this.#address = address(scope.ints([...arrays.map(address), kind]));
  }

  /** Updates the listed variables in turn, and returns Σ diagonal · move². The list must lie in the arena. */
  async sweep(list: Int32Array): Promise<number> {
    const { hessian } = this;
    let moved = 0;
    await hessian.inSlices(list, (from, to) => {
      moved += hessian.machine.kernels.sweep(
        hessian.address,
        address(this.image),
        this.#address,
        address(list),
        from,
        to,
      );
    });
    return moved;
  }

  /** Whether a variable lies strictly between its kinks, where the objective is smooth in it. */
  isFree(v: number, zeroIsKink: boolean): boolean {
    const x = this.x[v];
    return (
      x > this.lower[v] && x < this.upper[v] && (x !== 0 || (this.l1[v] === 0 && !(zeroIsKink && this.cost[v] > 0)))
    );
  }
}
