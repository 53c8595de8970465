import { type PerVariable, valueAt } from '../regularizer.js';
import { scatteredIndex } from './threshold.js';

/** lower ≤ w ≤ upper, all finite, with Σ costⱼ wⱼ = total. The hyperplane must meet the box. */
export interface CutBoxTerms {
  readonly lower: PerVariable;
  readonly upper: PerVariable;
  readonly cost: PerVariable;
  readonly total: number;
}

/**
 * The θ that minimizes θ·total + Σ max((uⱼ − θ costⱼ) lowerⱼ, (uⱼ − θ costⱼ) upperⱼ), whose minimum is the support
 * function at u. Of an interval of minimizers it gives the middle, and of a half-line the end. For the SVM dual, with
 * the labels as costs and uᵢ = 1 − yᵢ xᵢ·w, this is the intercept.
 *
 * `scratch` has room for two numbers a variable.
 */
export function cutBoxMultiplier(
  { lower, upper, cost, total }: CutBoxTerms,
  u: Float64Array,
  scratch: Float64Array = new Float64Array(2 * u.length),
): number {
  // A continuous knapsack: from the least Σ costⱼ wⱼ, fill up to the total in falling order of uⱼ / costⱼ.
  let count = 0;
  let room = total;
  let capacity = 0;
  for (let j = 0; j < u.length; j++) {
    const atLower = valueAt(cost, j) * valueAt(lower, j);
    const atUpper = valueAt(cost, j) * valueAt(upper, j);
    room -= Math.min(atLower, atUpper);
    if (atLower === atUpper) continue;
    if (Number.isNaN(u[j])) return Number.NaN;
    capacity += Math.abs(atUpper - atLower);
    scratch[2 * count] = u[j] / valueAt(cost, j);
    scratch[2 * count++ + 1] = Math.abs(atUpper - atLower);
  }
  const rounding = count * Number.EPSILON * capacity;
  const high = room > rounding ? ratioThatFills(scratch, count, room - rounding) : Infinity;
  const low = room < capacity - rounding ? ratioThatFills(scratch, count, Math.max(room, 0) + rounding) : -Infinity;
  if (high === Infinity) return low === -Infinity ? 0 : low;
  return low === -Infinity ? high : (low + high) / 2;
}

/** Of (ratio, size) pairs, the greatest ratio at or above which the sizes reach `room`. Reorders the pairs. */
function ratioThatFills(pairs: Float64Array, count: number, room: number): number {
  let start = 0;
  let end = count;
  let filled = 0;
  let trial = Number.NaN;
  for (let round = 0; start < end; round++) {
    trial = pairs[2 * (start + scatteredIndex(round, end - start))];
    let aboveEnd = start;
    let belowStart = end;
    let above = 0;
    let tied = 0;
    for (let k = start; k < belowStart; ) {
      if (pairs[2 * k] > trial) {
        above += pairs[2 * k + 1];
        swapPairs(pairs, k++, aboveEnd++);
      } else if (pairs[2 * k] < trial) swapPairs(pairs, k, --belowStart);
      else tied += pairs[2 * k++ + 1];
    }
    if (filled + above >= room) end = aboveEnd;
    else if (filled + above + tied >= room) break;
    else {
      filled += above + tied;
      start = belowStart;
    }
  }
  return trial;
}

function swapPairs(pairs: Float64Array, a: number, b: number): void {
  const ratio = pairs[2 * a];
  const size = pairs[2 * a + 1];
  pairs[2 * a] = pairs[2 * b];
  pairs[2 * a + 1] = pairs[2 * b + 1];
  pairs[2 * b] = ratio;
  pairs[2 * b + 1] = size;
}
