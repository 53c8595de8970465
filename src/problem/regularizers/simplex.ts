import { SvrgError } from '../../errors.js';
import { sum } from '../../linalg/vector.js';
import { type CoordinateForm, type Metric, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { cutBox } from './cut-box.js';
import { clamp } from './per-variable.js';
import { ThresholdSearch } from './threshold.js';

/** w ≥ 0 with Σ wⱼ = sum. */
export function simplex(sum: number): Regularizer {
  return new Simplex(sum);
}

/** The simplex within bounds, such as the caps of a portfolio. Throws if that is empty. */
export function boundedSimplex(
  total: number,
  variables: number,
  bounds: Pick<CoordinateForm, 'lower' | 'upper'>,
): Regularizer {
  const empty = (why: string) =>
    new SvrgError('no-solution', `\`simplex\` needs weights of 0 or more that sum to ${total}, but ${why}`);
  const lower = new Float64Array(variables).map((_, j) => Math.max(valueAt(bounds.lower, j), 0));
  const upper = lower.map((least, j) => Math.min(valueAt(bounds.upper, j), Math.max(total, least)));
  const negative = upper.findIndex((most) => most < 0);
  if (negative >= 0) throw empty(`\`upper\` is ${upper[negative]} for weight ${negative}, counted from 0`);
  const [least, most] = [sum(lower), sum(upper)];
  const room = variables * Number.EPSILON * total;
  if (least > total + room) throw empty(`\`lower\` sums to ${Number(least.toPrecision(12))}`);
  if (most < total - room) throw empty(`\`upper\` sums to only ${Number(most.toPrecision(12))}`);
  return cutBox({ lower, upper, cost: 1, total: clamp(total, least, most) });
}

class Simplex extends BaseRegularizer {
  readonly coordinates: CoordinateForm;
  readonly #sum: number;
  readonly #search = new ThresholdSearch();

  constructor(sum: number) {
    super();
    this.#sum = sum;
    this.coordinates = { l1: 0, lower: 0, upper: Infinity, budget: { kind: 'sum', cost: 1, total: sum } };
  }

  /** xⱼ = max(wⱼ − θ / metricⱼ, 0), for the θ that gives the sum. */
  prox(w: Float64Array, metric: Metric): void {
    const search = this.#search;
    search.reserve(w.length);
    const { knots, slopes } = search;
    for (let j = 0; j < w.length; j++) {
      knots[j] = w[j] * valueAt(metric, j);
      slopes[j] = 1 / valueAt(metric, j);
    }
    search.solve(w.length, this.#sum);
    const { pivot, offset } = search;
    for (let j = 0; j < w.length; j++) {
      const knot = w[j] * valueAt(metric, j);
      w[j] = knot < pivot ? 0 : (knot - pivot + offset) / valueAt(metric, j);
    }
  }

  conjugate(u: Float64Array): number {
    let largest = -Infinity;
    for (let j = 0; j < u.length; j++) if (u[j] > largest) largest = u[j];
    return this.#sum === 0 ? 0 : this.#sum * largest;
  }

  /** At the optimum the gradient is level on the support. A zero gains weight if its gradient is below that level. */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    let sum = 0;
    let moment = 0;
    for (let j = 0; j < w.length; j++) {
      sum += w[j];
      moment += w[j] * gradient[j];
    }
    const level = sum > 0 ? moment / sum : -Infinity;
    for (let j = 0; j < w.length; j++) out[j] = w[j] === 0 ? level - gradient[j] : Infinity;
  }

  restrict(): Regularizer {
    return this;
  }
}
