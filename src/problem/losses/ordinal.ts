// Proportional odds: P(class ≤ k) = σ(θₖ − z). A target is the place y of a row's class, and its loss is
//   log(1 + e^(z − θ[y])) + log(1 + e^(θ[y − 1] − z)) − log(1 − e^(θ[y − 1] − θ[y])).
// The last term keeps the thresholds θ in order. They are found anew at any margins, so a solver never sees them.
import { exp } from '../../linalg/exp.js';
import { dot, sum } from '../../linalg/vector.js';
import { conjugateBound, type Expansion, expander, type JointLoss, type Sample } from '../joint-loss.js';

/** The greatest exponent of a row's odds. */
const REACH = 300;
const MOST_STEPS = 100;
/** A Newton step this short leaves an error of its square. */
const LAST_STEP = 1e-7;

/** The classes that have any share, numbered anew, and the thresholds that were found last. */
class Classes {
  readonly ofRow: Int32Array;
  readonly shares: Float64Array;
  /** For each class as it was given: how many of these are no higher. */
  readonly reached: Int32Array;
  /** With one below the first class and one above the last, which are infinite. They are relative to the mean margin. */
  readonly thresholds: Float64Array;

  constructor(readonly sample: Sample) {
    const { targets, shares } = sample;
    const totals = new Float64Array(1 + targets.reduce((most, y) => Math.max(most, y), 0));
    for (let i = 0; i < targets.length; i++) totals[targets[i]] += shares[i];
    let count = 0;
    this.reached = Int32Array.from(totals, (total) => (total > 0 ? ++count : count));
    this.ofRow = Int32Array.from(targets, (y) => Math.max(this.reached[y] - 1, 0));
    this.shares = totals.filter((total) => total > 0);
    this.thresholds = new Float64Array(count + 1);
    for (let k = 0, below = 0; k <= count; below += this.shares[k++]) this.thresholds[k] = Math.log(below);
    for (let k = count, above = 0; k >= 0; above += this.shares[--k]) this.thresholds[k] -= Math.log(above);
  }
}

class OrdinalExpansion implements Expansion {
  value = 0;
  readonly curvatures: Float64Array;
  conjugate = (_scale: number) => Infinity;
  #centre = 0;
  readonly #thresholds: Float64Array;
  /** By row, the odds of a higher class and of a lower one; and in the end, their curvatures. */
  readonly #above: Float64Array;
  readonly #below: Float64Array;
  /** The thresholds' Hessian is tridiagonal: a curvature for each, and a spring across each class. */
  readonly #own: Float64Array;
  readonly #springs: Float64Array;
  /** The loss that lies beyond `REACH`. */
  #excess = 0;

  constructor(private readonly classes: Classes) {
    const { shares, ofRow } = classes;
    [this.curvatures, this.#above, this.#below] = [0, 1, 2].map(() => new Float64Array(ofRow.length));
    [this.#thresholds, this.#own] = [0, 1].map(() => new Float64Array(shares.length + 1));
    this.#springs = new Float64Array(shares.length);
  }

  moveTo(z: Float64Array): void {
    const { shares, sample, thresholds } = this.classes;
    this.#centre = dot(z, sample.shares);
    this.#thresholds.set(thresholds);
    const isFound = this.#findThresholds(z);
    if (isFound) thresholds.set(this.#thresholds);
    const { value, pairing, odds } = this.#differentiate(z);
    const pushes = shares.map((_, c) => this.#pushOf(c));
    this.value = value + this.#excess + dot(shares, pushes.map(Math.log1p));
    const chiSquared = this.#excess > 0 ? Infinity : odds + dot(shares, pushes);
    this.conjugate = (scale) => (isFound ? conjugateBound(this.value, pairing, scale, () => chiSquared) : Infinity);
  }

  /** How hard a row of this class pushes its two thresholds apart. */
  #pushOf(c: number): number {
    return 1 / Math.expm1(this.#thresholds[c + 1] - this.#thresholds[c]);
  }

  #findOdds(z: Float64Array): void {
    const [{ ofRow, sample }, above, below, thresholds] = [this.classes, this.#above, this.#below, this.#thresholds];
    let excess = 0;
    for (let i = 0; i < z.length; i++) {
      const up = z[i] - this.#centre - thresholds[ofRow[i] + 1];
      const down = thresholds[ofRow[i]] - z[i] + this.#centre;
      above[i] = exp(Math.min(up, REACH));
      below[i] = exp(Math.min(down, REACH));
      if (up > REACH || down > REACH) excess += sample.shares[i] * (Math.max(up, down) - REACH);
    }
    this.#excess = excess;
  }

  /** After a short move, the odds need no new exponentials. */
  #moveOdds(moves: Float64Array): void {
    const [{ ofRow }, above, below] = [this.classes, this.#above, this.#below];
    const [up, down] = [moves.map((move) => Math.exp(-move)), moves.map(Math.exp)];
    for (let i = 0; i < ofRow.length; i++) {
      above[i] *= up[ofRow[i] + 1];
      below[i] *= down[ofRow[i]];
    }
  }

  /** Returns the thresholds' negative gradient, and keeps their Hessian. */
  #pulls(): Float64Array {
    const [{ ofRow, sample, shares }, above, below, own] = [this.classes, this.#above, this.#below, this.#own.fill(0)];
    const pulls = new Float64Array(own.length);
    for (let i = 0; i < ofRow.length; i++) {
      const c = ofRow[i];
      const notAbove = 1 / (1 + above[i]);
      const notBelow = 1 / (1 + below[i]);
      const up = sample.shares[i] * above[i] * notAbove;
      const down = sample.shares[i] * below[i] * notBelow;
      pulls[c + 1] += up;
      pulls[c] -= down;
      own[c + 1] += up * notAbove;
      own[c] += down * notBelow;
    }
    for (const [c, share] of shares.entries()) {
      const push = this.#pushOf(c);
      pulls[c + 1] += share * push;
      pulls[c] -= share * push;
      this.#springs[c] = share * push * (1 + push);
    }
    return pulls;
  }

  /** Overwrites pulls on the thresholds with their moves. Springs in series give the pivots without a subtraction. */
  #solve(pulls: Float64Array): Float64Array {
    const [springs, last] = [this.#springs, pulls.length - 1];
    const pivots = new Float64Array(last);
    for (let k = 1, held = 0; k < last; k++) {
      held += this.#own[k] + 1e-300;
      pivots[k] = held + springs[k];
      held *= springs[k] / pivots[k];
      pulls[k + 1] += (pulls[k] * springs[k]) / pivots[k];
    }
    pulls[0] = pulls[last] = 0;
    for (let k = last - 1; k > 0; k--) pulls[k] = (pulls[k] + springs[k] * pulls[k + 1]) / pivots[k];
    return pulls;
  }

  /** Newton's method. A step of size s that is cut to log(1 + s) always descends (Bach, 2010), so it needs no line search. */
  #findThresholds(z: Float64Array): boolean {
    const thresholds = this.#thresholds;
    this.#findOdds(z);
    for (let step = 0; step < MOST_STEPS; step++) {
      const pulls = this.#pulls();
      if (sum(pulls.map(Math.abs)) <= 1e-15 * sum(this.#own)) return true;
      const moves = this.#solve(pulls);
      let [size, closing] = [0, 0];
      for (let c = 0; c + 1 < moves.length; c++) {
        const shrinkage = moves[c] - moves[c + 1];
        size = Math.max(size, Math.abs(moves[c]), 2 * Math.abs(shrinkage) * this.#pushOf(c));
        closing = Math.max(closing, shrinkage / (thresholds[c + 1] - thresholds[c]));
      }
      const length = size > 0 ? Math.min(Math.log1p(size) / size, 0.5 / closing) : 0;
      for (let k = 0; k < moves.length; k++) thresholds[k] += moves[k] *= length;
      if (size > 1) this.#findOdds(z);
      else this.#moveOdds(moves);
      if (size < LAST_STEP) return true;
    }
    return false;
  }

  #differentiate(z: Float64Array) {
    const [{ shares }, { curvatures }, above, below] = [this.classes.sample, this, this.#above, this.#below];
    let [value, pairing, odds] = [0, 0, 0];
    for (let i = 0; i < z.length; i++) {
      const notAbove = 1 / (1 + above[i]);
      const notBelow = 1 / (1 + below[i]);
      const derivative = above[i] * notAbove - below[i] * notBelow;
      value += shares[i] * Math.log1p(above[i] + below[i] + above[i] * below[i]);
      pairing += shares[i] * derivative * z[i];
      odds += shares[i] * (above[i] + below[i]);
      above[i] *= notAbove * notAbove;
      below[i] *= notBelow * notBelow;
      curvatures[i] = above[i] + below[i];
      z[i] = derivative;
    }
    return { value, pairing, odds };
  }

  /** The threshold above each class but the last. A class that has no share has no room between its two. */
  get nuisance() {
    const values = Float64Array.from(this.classes.reached.subarray(0, -1), (count) => this.#thresholds[count]);
    return { centre: this.#centre, values };
  }

  times(v: Float64Array): void {
    const [{ ofRow, sample }, above, below] = [this.classes, this.#above, this.#below];
    const moves = new Float64Array(this.#own.length);
    for (let i = 0; i < v.length; i++) {
      moves[ofRow[i] + 1] += sample.shares[i] * above[i] * v[i];
      moves[ofRow[i]] += sample.shares[i] * below[i] * v[i];
    }
    this.#solve(moves);
    for (let i = 0; i < v.length; i++)
      v[i] = above[i] * (v[i] - moves[ofRow[i] + 1]) + below[i] * (v[i] - moves[ofRow[i]]);
  }
}

export const ordinal: JointLoss = (sample) => {
  const classes = new Classes(sample);
  return expander(() => new OrdinalExpansion(classes));
};
