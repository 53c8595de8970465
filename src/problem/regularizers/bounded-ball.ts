import { SvrgError } from '../../errors.js';
import { type CoordinateForm, type Metric, type PerVariable, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { cutBox, cutBoxMultiplier } from './cut-box.js';
import { type Box, clamp, isBlocked, pick, restOf, sumOverHeld } from './per-variable.js';

/** A point that has used this share of the radius counts as on the surface. */
const SURFACE = 1 - 1e-9;

/** Throws if a ball is smaller than the least norm that the bounds allow. */
export function checkRadius(option: string, radius: number, least: number): void {
  if (least <= radius * (1 + 1e-14)) return;
  const fault = `\`lower\` and \`upper\` allow no norm below ${Number(least.toPrecision(12))}`;
  throw new SvrgError('no-solution', `\`${option}\` is ${radius}, but ${fault}`);
}

/** Σ costⱼ |wⱼ| ≤ radius, within bounds. Throws if that is empty. */
export function boundedBall(radius: number, cost: PerVariable, box: Box, variables: number): Regularizer {
  const floors = new Float64Array(variables).map((_, j) => Math.abs(restOf(box, j)));
  checkRadius(
    'l1Ball',
    radius,
    floors.reduce((sum, floor, j) => sum + valueAt(cost, j) * floor, 0),
  );
  return new BoundedBall(radius, cost, box, variables);
}

/** Once each variable has chosen its side of zero, the ball's surface is a hyperplane that cuts a box of magnitudes. */
export class BoundedBall extends BaseRegularizer {
  readonly coordinates: CoordinateForm;
  /** The least and the greatest magnitudes. The latter are written at each use. */
  readonly #magnitudes: { lower: Float64Array; upper: Float64Array; cost: PerVariable; total: number };
  readonly #surface: Regularizer;

  constructor(radius: number, cost: PerVariable, { lower, upper }: Box, variables: number) {
    super();
    this.coordinates = { l1: 0, lower, upper, budget: { kind: 'norm', cost, total: radius } };
    const floors = new Float64Array(variables).map((_, j) => Math.abs(restOf(this.coordinates, j)));
    this.#magnitudes = { lower: floors, upper: floors.slice(), cost, total: radius };
    this.#surface = cutBox(this.#magnitudes);
  }

  prox(w: Float64Array, metric: Metric): void {
    const { lower, upper } = this.coordinates;
    const { upper: caps, cost, total } = this.#magnitudes;
    const sizes = w.map((value, j) => this.#sideOf(j, value) * value);
    let norm = 0;
    for (let j = 0; j < w.length; j++) {
      w[j] = clamp(w[j], valueAt(lower, j), valueAt(upper, j));
      caps[j] = Math.abs(w[j]);
      norm += valueAt(cost, j) * caps[j];
    }
    if (!(norm > total && norm < Infinity)) return;
    this.#surface.prox(sizes, metric);
    for (let j = 0; j < w.length; j++) w[j] = Math.sign(w[j]) * sizes[j] + 0;
  }

  override gauge(u: Float64Array): number {
    const { cost } = this.#magnitudes;
    return u.some((slope, j) => slope !== 0 && valueAt(cost, j) === 0 && !isBlocked(this.coordinates, j, slope))
      ? Infinity
      : 0;
  }

  /** A continuous knapsack. Any multiplier of at least zero gives a value that is not too small. */
  conjugate(u: Float64Array): number {
    const { lower: floors, upper: caps, cost, total } = this.#magnitudes;
    const gains = u.map((slope, j) => this.#sideOf(j, slope) * slope);
    let norm = 0;
    for (let j = 0; j < u.length; j++) {
      const reach = Math.abs(valueAt(this.coordinates[u[j] > 0 ? 'upper' : 'lower'], j));
      const most = valueAt(cost, j) > 0 ? Math.min(reach, floors[j] + total / valueAt(cost, j)) : reach;
      caps[j] = gains[j] > 0 && most < Infinity ? most : floors[j];
      norm += valueAt(cost, j) * caps[j];
    }
    const multiplier = norm > total ? Math.max(cutBoxMultiplier(this.#magnitudes, gains), 0) : 0;
    return gains.reduce((sum, gain, j) => {
      const reduced = gain - multiplier * valueAt(cost, j);
      return sum + reduced * (reduced > 0 ? caps[j] : floors[j]);
    }, multiplier * total);
  }

  /** On the surface, a variable at its least magnitude grows if it gains more for its cost than some other one does. */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const { lower: floors, cost, total } = this.#magnitudes;
    let [norm, least] = [0, Infinity];
    for (let j = 0; j < w.length; j++) {
      const price = valueAt(cost, j);
      norm += price * Math.abs(w[j]);
      if (price > 0 && Math.abs(w[j]) > floors[j]) least = Math.min(least, (-gradient[j] * Math.sign(w[j])) / price);
    }
    const multiplier = norm < SURFACE * total ? 0 : Math.max(least, 0);
    for (let j = 0; j < w.length; j++) {
      const price = valueAt(cost, j);
      const gain = isBlocked(this.coordinates, j, -gradient[j], w) ? -Math.abs(gradient[j]) : Math.abs(gradient[j]);
      out[j] = price === 0 || Math.abs(w[j]) > floors[j] ? Infinity : gain - multiplier * price;
    }
  }

  restrict(variables: Int32Array, w: Float64Array): Regularizer {
    const { lower, upper } = this.coordinates;
    const { cost, total } = this.#magnitudes;
    const held = sumOverHeld(variables, w.length, (j) => valueAt(cost, j) * Math.abs(w[j]));
    const box = { lower: pick(lower, variables), upper: pick(upper, variables) };
    return new BoundedBall(Math.max(total - held, 0), pick(cost, variables), box, variables.length);
  }

  /** The side of zero that a variable takes when it is drawn towards this value. */
  #sideOf(variable: number, towards: number): number {
    return Math.sign(restOf(this.coordinates, variable) || towards);
  }
}
