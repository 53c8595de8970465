import { sum } from './vector.js';

/**
 * The least value at which a share of the weight is reached, from the low end; or with a `sign` of −1, the greatest from
 * the high end. It is Hoare's selection, and leaves its arguments as they are. There must be a value, and no NaN.
 * The share counts as reached within the relative `slack`, so that rounding does not push exactly k rows on to the next.
 */
export function weightedQuantile(given: Float64Array, masses: Float64Array, share: number, sign = 1, slack = 1e-9) {
  const [values, weights] = [given.slice(), masses.slice()];
  let wanted = share * sum(weights) * (1 - slack);
  for (let length = values.length, seed = 1; ; ) {
    seed = (seed * 48_271) % 2_147_483_647;
    const pivot = sign * values[seed % length];
    let [before, tied, after] = [0, 0, 0];
    for (let k = 0; k < length; k++) {
      const value = sign * values[k];
      before += weights[k] * Number(value < pivot);
      tied += weights[k] * Number(value === pivot);
      after += Number(value > pivot);
    }
    const side = before > 0 && before >= wanted ? -1 : after > 0 && before + tied < wanted ? 1 : 0;
    if (side === 0) return sign * pivot + 0;
    if (side > 0) wanted -= before + tied;
    let kept = 0;
    for (let k = 0; k < length; k++) {
      const value = values[k];
      values[kept] = value;
      weights[kept] = weights[k];
      kept += Number(side * sign * value > side * pivot);
    }
    length = kept;
  }
}

/** `weightedQuantile` at many shares. Under equal weights, one sort serves them all. */
export function quantilesOf(values: Float64Array, weights: Float64Array): (share: number, sign?: number) => number {
  for (let k = 1; k < weights.length; k++)
    if (weights[k] !== weights[0]) return (share, sign) => weightedQuantile(values, weights, share, sign);
  const sorted = values.toSorted();
  return (share, sign = 1) => {
    const place = Math.max(Math.min(Math.ceil(share * sorted.length * (1 - 1e-9)) - 1, sorted.length - 1), 0);
    return sorted[sign > 0 ? place : sorted.length - 1 - place] + 0;
  };
}
