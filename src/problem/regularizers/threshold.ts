/**
 * Solves Σ slopeₖ max(knotₖ − θ, 0) = total for the threshold θ, by Newton's method from below (Michelot, 1986).
 * Each round at least halves the slope or the excess, and a handful is usual.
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
    const { knots, slopes } = this;
    // θ is at least `floor + rise`. Measuring from a knot keeps the rounding as small as what is left to find.
    for (let left = count, floor = 0, rise = -Infinity; ; ) {
      let kept = 0;
      let least = Infinity;
      for (let k = 0; k < left; k++) {
        const knot = knots[k];
        if (knot < least && knot - floor > rise) least = knot;
        knots[kept] = knot;
        slopes[kept] = slopes[k];
        kept += +!(knot - floor <= rise);
      }
      let mass = 0;
      let slope = 0;
      for (let k = 0; k < kept; k++) {
        mass += slopes[k] * (knots[k] - least);
        slope += slopes[k];
      }
      this.pivot = mass < Infinity ? least : Number.NaN;
      this.offset = kept > 0 ? (total - mass) / slope : 0;
      if (kept === 0 || !(mass >= total && mass < Infinity)) return;
      left = kept;
      floor = least;
      rise = Math.max((mass * (1 - (kept + 4) * Number.EPSILON) - total) / slope, 0);
    }
  }
}
