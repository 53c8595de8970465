// Functions that are straight between some ascending knots, and flat beyond them.
import { lowerBound } from './vector.js';

/** The first knot at or above x, or else the last; and the part of x that belongs to the knot before that. */
export function placeAmong(knots: number[], x: number): [knot: number, before: number] {
  const k = Math.min(lowerBound(knots, x), knots.length - 1);
  return [k, k > 0 && x < knots[k] ? (knots[k] - x) / (knots[k] - knots[k - 1]) : 0];
}

export function interpolate(knots: number[], ys: number[], x: number): number {
  const [k, before] = placeAmong(knots, x);
  return before > 0 ? ys[k] + before * (ys[k - 1] - ys[k]) : ys[k];
}
