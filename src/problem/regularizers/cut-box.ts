import { type CoordinateForm, type Metric, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import { type CutBoxTerms, cutBoxMultiplier } from './cut-box-multiplier.js';
import { clamp, pick, sumOverHeld } from './per-variable.js';

export { type CutBoxTerms, cutBoxMultiplier };

/** A finite box cut by a hyperplane: the domain of the SVM dual with an intercept. */
export function cutBox({ lower, upper, cost, total }: CutBoxTerms): Regularizer {
  return new CutBox({ lower, upper, cost, total });
}

/** Each shift gains about 15 digits, so this many span the range of float64. */
const MAX_SHIFTS = 44;

/** Newton's method has this many trials to itself. After that every other trial is a random knot. */
const NEWTON_TRIALS = 6;

class CutBox extends BaseRegularizer {
  readonly coordinates: CoordinateForm;
  readonly #terms: CutBoxTerms;
  /** The variables that the search has yet to place, and for each the two ends of the θ that leave it free. */
  #open = new Int32Array(0);
  #knots = new Float64Array(0);

  constructor(terms: CutBoxTerms) {
    super();
    const { lower, upper, cost, total } = terms;
    this.#terms = terms;
    this.coordinates = { l1: 0, lower, upper, budget: { kind: 'sum', cost, total } };
  }

  /**
   * xⱼ = clamp(wⱼ − θ costⱼ / metricⱼ), for the θ that meets the hyperplane. Far from the box, one float cannot hold θ
   * finely enough. A shift along the normal leaves the projection as it is, so the search repeats from the shifted point.
   */
  prox(w: Float64Array, metric: Metric): void {
    const { lower, upper } = this.#terms;
    if (this.#open.length < w.length)
      [this.#open, this.#knots] = [new Int32Array(w.length), new Float64Array(2 * w.length)];
    for (let shifts = 0; shifts < MAX_SHIFTS; shifts++) if (this.#shift(w, metric, this.#search(w, metric))) break;
    for (let j = 0; j < w.length; j++) w[j] = clamp(w[j], valueAt(lower, j), valueAt(upper, j));
  }

  conjugate(u: Float64Array): number {
    const { lower, upper, cost, total } = this.#terms;
    const multiplier = cutBoxMultiplier(this.#terms, u);
    let sum = multiplier * total;
    for (let j = 0; j < u.length; j++) {
      const reduced = u[j] - multiplier * valueAt(cost, j);
      sum += reduced * (reduced > 0 ? valueAt(upper, j) : valueAt(lower, j));
    }
    return sum;
  }

  /**
   * The multiplier is the one that best cancels the free variables' gradient. At a vertex it lies midway between the
   * variables most eager to add to the sum and to take from it, since neither can move without the other.
   */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const { lower, upper, cost } = this.#terms;
    let [moment, squares, adding, taking] = [0, 0, -Infinity, Infinity];
    for (let j = 0; j < w.length; j++) {
      const price = valueAt(cost, j);
      const canRise = w[j] < valueAt(upper, j);
      const canFall = w[j] > valueAt(lower, j);
      out[j] = -gradient[j];
      if (canRise && canFall) {
        moment += price * out[j];
        squares += price * price;
      } else if (price !== 0 && canRise !== canFall) {
        if (canRise === price > 0) adding = Math.max(adding, out[j] / price);
        else taking = Math.min(taking, out[j] / price);
      }
    }
    const ends = [adding, taking].filter(Number.isFinite);
    const multiplier = squares > 0 ? moment / squares : ends.reduce((sum, end) => sum + end / ends.length, 0);
    for (let j = 0; j < w.length; j++) {
      const up = out[j] - multiplier * valueAt(cost, j);
      const canFall = w[j] > valueAt(lower, j);
      if (w[j] < valueAt(upper, j)) out[j] = canFall ? Infinity : up;
      else out[j] = canFall ? -up : -Infinity;
    }
  }

  restrict(variables: Int32Array, w: Float64Array): Regularizer {
    const { lower, upper, cost, total } = this.#terms;
    return new CutBox({
      lower: pick(lower, variables),
      upper: pick(upper, variables),
      cost: pick(cost, variables),
      total: total - sumOverHeld(variables, w.length, (j) => valueAt(cost, j) * w[j]),
    });
  }

  /** Moves w by θ along the normal, and says whether that is the last move. */
  #shift(w: Float64Array, metric: Metric, theta: number): boolean {
    if (theta === 0) return true;
    const { lower, upper, cost: costs, total } = this.#terms;
    let sum = 0;
    let magnitude = Math.abs(total);
    for (let j = 0; j < w.length; j++) {
      const cost = valueAt(costs, j);
      const low = valueAt(lower, j);
      const high = valueAt(upper, j);
      const move = theta * (cost / valueAt(metric, j));
      const rounding = 2 * Number.EPSILON * Math.abs(move);
      let moved = w[j] - move;
      if (Math.abs(moved - low) <= rounding) moved = low;
      else if (Math.abs(moved - high) <= rounding) moved = high;
      w[j] = moved;
      const term = cost * clamp(moved, low, high);
      sum += term;
      magnitude += Math.abs(term);
    }
    return !(Math.abs(sum - total) > sumRounding(w.length) * magnitude);
  }

  /**
   * Finds the root of the falling, piecewise linear Σ costⱼ xⱼ(θ) − total. A variable with no knot left inside the
   * bracket is folded into one linear term, so the random trials make the expected time linear.
   */
  #search(w: Float64Array, metric: Metric): number {
    const { lower, upper, cost: costs, total } = this.#terms;
    const open = this.#open;
    const knots = this.#knots;
    let count = this.#listKnots(w, metric);
    let left = -Infinity;
    let right = Infinity;
    let placedSum = -total;
    let placedSlope = 0;
    let placedMagnitude = Math.abs(total);
    for (let trials = 1, theta = 0; ; trials++) {
      let excess = placedSum - theta * placedSlope;
      let slope = placedSlope;
      let magnitude = placedMagnitude;
      for (let k = 0; k < count; k++) {
        const j = open[k];
        const cost = valueAt(costs, j);
        const rate = cost / valueAt(metric, j);
        const term = cost * clamp(w[j] - theta * rate, valueAt(lower, j), valueAt(upper, j));
        excess += term;
        magnitude += Math.abs(term);
        if (knots[2 * k] <= theta && theta <= knots[2 * k + 1]) slope += cost * rate;
      }
      if (Number.isNaN(excess)) return Number.NaN;
      if (Math.abs(excess) <= sumRounding(w.length) * magnitude) return theta;
      if (excess > 0) left = theta;
      else right = theta;
      const newton = theta + excess / slope;
      if (count === 0) {
        const root = clamp(newton, left, right);
        return Number.isFinite(root) ? root : theta;
      }

      let kept = 0;
      for (let k = 0; k < count; k++) {
        const j = open[k];
        const first = knots[2 * k];
        const last = knots[2 * k + 1];
        const cost = valueAt(costs, j);
        if ((left < first && first < right) || (left < last && last < right)) {
          open[kept] = j;
          knots[2 * kept] = first;
          knots[2 * kept++ + 1] = last;
        } else if (first <= left && last >= right) {
          placedSum += cost * w[j];
          placedSlope += cost * (cost / valueAt(metric, j));
        } else {
          const term = cost * (last <= left === cost > 0 ? valueAt(lower, j) : valueAt(upper, j));
          placedSum += term;
          placedMagnitude += Math.abs(term);
        }
      }
      count = kept;

      if (left < newton && newton < right && (trials <= NEWTON_TRIALS || trials % 2 === 0)) theta = newton;
      else if (count > 0) {
        const at = scatteredIndex(trials, 2 * count);
        theta = left < knots[at] && knots[at] < right ? knots[at] : knots[at ^ 1];
      }
    }
  }

  #listKnots(w: Float64Array, metric: Metric): number {
    const { lower, upper, cost } = this.#terms;
    const open = this.#open;
    const knots = this.#knots;
    let count = 0;
    for (let j = 0; j < w.length; j++) {
      if (valueAt(cost, j) === 0) continue;
      const stiffness = valueAt(metric, j) / valueAt(cost, j);
      const atLower = (w[j] - valueAt(lower, j)) * stiffness;
      const atUpper = (w[j] - valueAt(upper, j)) * stiffness;
      knots[2 * count] = Math.min(atLower, atUpper);
      knots[2 * count + 1] = Math.max(atLower, atUpper);
      open[count++] = j;
    }
    return count;
  }
}

/** A position below `count` that looks random but depends only on its arguments, so that results repeat. */
function scatteredIndex(round: number, count: number): number {
  let hash = Math.imul(count ^ Math.imul(round + 1, 0x9e3779b9), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
  return ((hash ^ (hash >>> 13)) >>> 1) % count;
}

/** The usual relative error of a sum of `count` terms. */
function sumRounding(count: number): number {
  return (2 + Math.sqrt(count)) * Number.EPSILON;
}
