// Half the deviance of a model with a log link whose variance grows as the mean to a power p, from 1 (Poisson) to 2 (gamma).
// With a = 1 − p, b = 2 − p and s = z − log y it is y^b · (expm1(bs)/b − expm1(as)/a), which has no cancellation to
// speak of. Where a or b is zero, its term is s.
import type { Loss } from '../loss.js';

/** Beyond this the loss goes on along its tangent, so that a trial step that is far too long has a finite value. */
const LARGEST_EXPONENT = 300;
/** Stands for −∞, the margin at which a derivative is at the end of its range. */
const LEAST_EXPONENT = -745;

/** The s ≥ 0 at which e^(rise · s) − e^((rise − 1) · s) = v ≥ 0, by Newton's method on a concave form of that. */
function solveForShift(v: number, rise: number): number {
  let s = Math.max(Math.log(v) / rise, 0);
  for (let round = 0, step = 1; round < 50 && step > 1e-9 * s; round++) {
    const other = Math.exp((rise - 1) * s);
    step = (Math.log(v + other) - rise * s) / (rise + ((1 - rise) * other) / (v + other));
    s += step;
  }
  return s;
}

export class Tweedie implements Loss {
  readonly target = 'real';
  readonly smoothness = Infinity;
  readonly kernel = 6;
  readonly parameters: number[];
  readonly mean = Math.exp;
  readonly bestConstant = Math.log;
  readonly metric = { name: 'deviance', factor: 2 } as const;
  readonly domain: Loss['domain'];
  readonly likelihood: Loss['likelihood'];
  readonly shader: Loss['shader'];
  readonly #a: number;
  readonly #b: number;

  constructor(
    readonly name: string,
    power: number,
  ) {
    [this.#a, this.#b] = [1 - power, 2 - power];
    this.parameters = [power];
    this.domain =
      power < 2
        ? { wanted: 'targets of 0 or more', has: (y) => y >= 0 }
        : { wanted: 'targets above 0', has: (y) => y > 0 };
    this.likelihood = { dispersion: power > 1 ? 'estimated' : 'fixed', information: (z) => Math.exp(this.#b * z) };
    this.shader = { name: 'tweedie', constants: { POWER: power } };
  }

  evaluate(z: Float64Array, y: Float64Array, at: number, outputs: number): number {
    const a = this.#a;
    const b = this.#b;
    let total = 0;
    for (let k = at; k < at + outputs; k++) {
      if (y[k] === 0) {
        const exponent = b * z[k];
        z[k] = Math.exp(Math.min(exponent, LARGEST_EXPONENT));
        total += (z[k] * (1 + Math.max(exponent - LARGEST_EXPONENT, 0))) / b;
        continue;
      }
      const whole = z[k] - Math.log(y[k]);
      const s = Math.min(Math.max(whole, LARGEST_EXPONENT / (a || -1e-300)), LARGEST_EXPONENT / (b || 1e-300));
      const size = this.#size(y[k]);
      const rise = b && Math.expm1(b * s);
      const fall = a && Math.expm1(a * s);
      z[k] = size * (rise - fall);
      total += size * ((b ? rise / b : s) - (a ? fall / a : s)) + z[k] * (whole - s);
    }
    return total;
  }

  curvature(derivative: number, y: number): number {
    const a = this.#a;
    const b = this.#b;
    if (y === 0) return b * derivative;
    if (a === 0 || b === 0) return Math.max(a === 0 ? y + derivative : 1 - derivative, 0);
    const size = this.#size(y);
    const s = this.#shiftAt(derivative / size);
    return size * (b * Math.exp(b * s) - a * Math.exp(a * s));
  }

  conjugate(derivative: number, y: number): number {
    const a = this.#a;
    const b = this.#b;
    if (y === 0) return derivative > 0 ? (derivative * (Math.log(derivative) - 1)) / b : 0;
    const size = this.#size(y);
    const s = this.#shiftAt(derivative / size);
    const value = (b ? Math.expm1(b * s) / b : s) - (a ? Math.expm1(a * s) / a : s);
    return derivative * (Math.log(y) + s) - size * value;
  }

  /** The two give the means of e^(bz) and y e^(az), which a shift brings level. */
  bestShift(slope: number, curvature: number): number {
    return Math.log((curvature - this.#b * slope) / (curvature - this.#a * slope));
  }

  /** y^b */
  #size(y: number): number {
    const b = this.#b;
    return b === 1 ? y : b === 0 ? 1 : b === 0.5 ? Math.sqrt(y) : y ** b;
  }

  /** The s at which the derivative is v · y^b. */
  #shiftAt(v: number): number {
    const a = this.#a;
    const b = this.#b;
    if (a === 0) return v > -1 ? Math.log1p(v) : LEAST_EXPONENT;
    if (b === 0) return v < 1 ? -Math.log1p(-v) : -LEAST_EXPONENT;
    if (b === 0.5) return 2 * Math.asinh(v / 2);
    return v >= 0 ? solveForShift(v, b) : -solveForShift(-v, -a);
  }
}
