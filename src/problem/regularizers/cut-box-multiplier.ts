import { weightedQuantile } from '../../linalg/quantile.js';
import { type PerVariable, valueAt } from '../regularizer.js';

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
 */
export function cutBoxMultiplier({ lower, upper, cost, total }: CutBoxTerms, u: Float64Array): number {
  // A continuous knapsack: from the least Σ costⱼ wⱼ, fill up to the total in falling order of uⱼ / costⱼ.
  const [ratios, sizes] = [new Float64Array(u.length), new Float64Array(u.length)];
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
    ratios[count] = u[j] / valueAt(cost, j);
    sizes[count++] = Math.abs(atUpper - atLower);
  }
  const rounding = count * Number.EPSILON * capacity;
  const ratioThatFills = (amount: number) =>
    weightedQuantile(ratios.subarray(0, count), sizes.subarray(0, count), amount / capacity, -1, 0);
  const high = count > 0 && room > rounding ? ratioThatFills(room - rounding) : Infinity;
  const low = count > 0 && room < capacity - rounding ? ratioThatFills(Math.max(room, 0) + rounding) : -Infinity;
  if (high === Infinity) return low === -Infinity ? 0 : low;
  return low === -Infinity ? high : (low + high) / 2;
}
