import { type CoordinateForm, type Metric, type Regularizer, type Relaxation, valueAt } from '../regularizer.js';
import { ConstraintRows, type Row, type RowList } from './constraint-rows.js';
import { clamp } from './per-variable.js';

type Relaxable = Regularizer & { relax(): Relaxation };

/** A result this small beside the numbers that it came from is rounding. */
const ROUNDING = 1e-14;

/**
 * An l1 penalty on a polyhedron. With w = p − n and p, n ≥ 0, the penalty is linear, and at the prox one of each pair
 * is zero. So the prox is a projection, of the pair (w, −w) moved down by the penalty, on a polyhedron of twice the size.
 */
export class SplitL1 implements Regularizer {
  readonly #set: Relaxable;
  readonly #pair: Float64Array;
  readonly #metric: Float64Array;

  constructor(
    private readonly rows: RowList,
    variables: number,
    private readonly form: CoordinateForm,
    setOf: (rows: RowList, variables: number) => Relaxable,
  ) {
    const { equalities, inequalities } = rows;
    const split = (row: Row): Row => ({
      ...row,
      entries: [...row.entries, ...row.entries.map(([j, value]): [number, number] => [variables + j, -value])],
    });
    const signs = Array.from(
      { length: 2 * variables },
      (_, k): Row => ({ entries: [[k, -1]], bound: 0, label: `|w[${k % variables}]|` }),
    );
    this.#set = setOf(
      { equalities: equalities.map(split), inequalities: [...inequalities.map(split), ...signs] },
      2 * variables,
    );
    this.#pair = new Float64Array(2 * variables);
    this.#metric = new Float64Array(2 * variables);
  }

  value(w: Float64Array): number {
    return w.reduce((sum, weight, j) => sum + valueAt(this.form.l1, j) * Math.abs(weight), 0);
  }

  relax(): Relaxation {
    const { rest, force, cost } = this.#set.relax();
    return { rest, force: force.subarray(0, force.length / 2), cost };
  }

  /** A weight at zero may move to the side that the gradient pulls it to. */
  orthantAt(w: Float64Array, gradient: Float64Array): { constraints: ConstraintRows; slope: Float64Array } {
    const signs = w.map((weight, j) => Math.sign(weight || -gradient[j] || 1));
    const sides = Array.from(signs, (sign, j): Row => ({ entries: [[j, -sign]], bound: 0, label: `|w[${j}]|` }));
    return {
      constraints: new ConstraintRows({ ...this.rows, inequalities: [...this.rows.inequalities, ...sides] }, w.length),
      slope: signs.map((sign, j) => sign * valueAt(this.form.l1, j)),
    };
  }

  prox(w: Float64Array, metric: Metric): void {
    const { l1, lower, upper } = this.form;
    const [pair, size] = [this.#pair, w.length];
    const pushOf = (j: number) => valueAt(l1, j) / valueAt(metric, j);
    for (let j = 0; j < size; j++) {
      this.#metric[j] = this.#metric[size + j] = valueAt(metric, j);
      pair[j] = w[j] - pushOf(j);
      pair[size + j] = -w[j] - pushOf(j);
    }
    this.#set.prox(pair, this.#metric);
    for (let j = 0; j < size; j++) {
      const weight = pair[j] - pair[size + j];
      const isZero = Math.abs(weight) <= ROUNDING * Math.min(Math.abs(w[j]) + pushOf(j), 1);
      w[j] = clamp(isZero ? 0 : weight, valueAt(lower, j), valueAt(upper, j));
    }
  }
}
