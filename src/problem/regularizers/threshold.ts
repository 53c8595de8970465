/** A position below `count` that looks random but depends only on its arguments, so that results repeat. */
export function scatteredIndex(round: number, count: number): number {
  let hash = Math.imul(count ^ Math.imul(round + 1, 0x9e3779b9), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
  return ((hash ^ (hash >>> 13)) >>> 1) % count;
}

/**
 * Solves Σ slopeₖ max(knotₖ − θ, 0) = total for the threshold θ, in expected linear time.
 *
 * θ is kept as `pivot − offset`, where the pivot is the least knot above it. Each knot − θ is then a sum of
 * nonnegative terms, and so the equation holds to the rounding of `total`, however large the knots are.
 */
export class ThresholdSearch {
  /** The caller fills these two after `reserve`, and `solve` overwrites them. Slopes are positive. */
  knots = new Float64Array(0);
  slopes = new Float64Array(0);
  /** Infinity if no knot is above θ, which means a total of zero. NaN if a term is not finite. */
  pivot = Infinity;
  offset = Number.NaN;

  reserve(count: number): void {
    if (this.knots.length >= count) return;
    this.knots = new Float64Array(count);
    this.slopes = new Float64Array(count);
  }

  solve(count: number, total: number): void {
    this.pivot = Infinity;
    this.offset = 0;
    const candidates = this.#prune(count, total);
    if (candidates < 0) this.pivot = Number.NaN;
    else this.#select(candidates, total);
  }

  /**
   * Without the max, the equation is linear and its root is a lower bound on θ (Michelot, 1986). Drops the knots
   * below that bound for as long as this removes a fair share, then puts the least one left first.
   * Returns how many are left, or −1 if a term is not finite.
   */
  #prune(count: number, total: number): number {
    const { knots, slopes } = this;
    let bound = -Infinity;
    for (let left = count; ; ) {
      let kept = 0;
      let moment = 0;
      let magnitude = 0;
      let slopeSum = 0;
      let least = Infinity;
      let leastAt = 0;
      for (let k = 0; k < left; k++) {
        const knot = knots[k];
        if (knot < bound) continue;
        const slope = slopes[k];
        moment += slope * knot;
        magnitude += slope * Math.abs(knot);
        slopeSum += slope;
        if (knot < least) {
          least = knot;
          leastAt = kept;
        }
        knots[kept] = knot;
        slopes[kept++] = slope;
      }
      if (!(magnitude < Infinity)) return -1;
      if (kept === 0) return 0;
      const stalled = bound > -Infinity && kept > 0.875 * left;
      bound = (moment - total - (kept + 4) * Number.EPSILON * (magnitude + total)) / slopeSum;
      if (stalled || !(bound > least)) {
        this.#swap(0, leastAt);
        return kept;
      }
      left = kept;
    }
  }

  /** Quickselect (Duchi et al., 2008). The first trial is the least knot, which settles it if pruning was complete. */
  #select(count: number, total: number): void {
    const { knots, slopes } = this;
    let pivot = Infinity;
    let mass = 0;
    let slopeSum = 0;
    for (let round = 0, left = count; left > 0; round++) {
      const trial = knots[round === 0 ? 0 : scatteredIndex(round, left)];
      let trialMass = slopeSum > 0 ? mass + slopeSum * (pivot - trial) : 0;
      let trialSlope = slopeSum;
      for (let k = 0; k < left; k++) {
        if (knots[k] < trial) continue;
        trialMass += slopes[k] * (knots[k] - trial);
        trialSlope += slopes[k];
      }
      const isAbove = trialMass < total;
      if (isAbove) {
        pivot = trial;
        mass = trialMass;
        slopeSum = trialSlope;
        if (round === 0) break;
      }
      let kept = 0;
      for (let k = 0; k < left; k++) {
        if (isAbove ? knots[k] >= trial : knots[k] <= trial) continue;
        knots[kept] = knots[k];
        slopes[kept++] = slopes[k];
      }
      left = kept;
    }
    this.pivot = pivot;
    if (slopeSum > 0) this.offset = (total - mass) / slopeSum;
  }

  #swap(a: number, b: number): void {
    const { knots, slopes } = this;
    const knot = knots[a];
    const slope = slopes[a];
    knots[a] = knots[b];
    slopes[a] = slopes[b];
    knots[b] = knot;
    slopes[b] = slope;
  }
}
