// Newton steps on one smooth piece of a regularizer, and their line search. The Hessian must be a matrix.
import { Cholesky } from '../../linalg/cholesky.js';
import { addScaled, dot } from '../../linalg/vector.js';
import type { Piece } from '../../problem/regularizer.js';
import type { QuadraticProgram } from './program.js';

export type PieceAt = (w: Float64Array) => Piece;

const SEARCH_TRIALS = 60;

/** The piece's own variables: for each variable of the program, the one that it moves with, or −1. */
function numberLeaders({ leaders }: Piece, size: number): { slots: Int32Array; count: number } {
  const slots = new Int32Array(size).fill(-1);
  let count = 0;
  for (let v = 0; v < size; v++) if (v >= leaders.length || leaders[v] === v) slots[v] = count++;
  for (let v = 0; v < leaders.length; v++) if (leaders[v] >= 0) slots[v] = slots[leaders[v]];
  return { slots, count };
}

/** The Newton step along a piece, from a point on it where the quadratic has this slope. */
export function stepAlong(
  { hessian, ridge, weights }: QuadraticProgram,
  piece: Piece,
  slope: Float64Array,
): Promise<Float64Array> {
  const { size, machine } = hessian;
  const { slots, count } = numberLeaders(piece, size);
  const signs = new Float64Array(size).fill(1);
  signs.set(piece.signs);
  const reduce = (vector: Float64Array, into = new Float64Array(count)) => {
    for (let v = 0; v < vector.length; v++) if (slots[v] >= 0) into[slots[v]] += signs[v] * vector[v];
    return into;
  };
  return machine.scoped(async (scope) => {
    const matrix = scope.zeros(Float64Array, count * count);
    for (let v = 0; v < size; v++) {
      if (slots[v] < 0) continue;
      for (let u = 0; u < size; u++) {
        if (slots[u] < 0 || slots[u] > slots[v]) continue;
        const own = piece.curvature && u < weights && v < weights ? piece.curvature(v, u) : 0;
        matrix[slots[v] * count + slots[u]] +=
          signs[v] * signs[u] * (hessian.entry(v, u) + own + (u === v ? ridge[v] : 0));
      }
      if (machine.pacer.due) await machine.pacer.pause();
    }
    const factor = await Cholesky.of(machine, scope, count, (a, b) => matrix[a * count + b], 1e-16);
    const step = factor.solve(reduce(piece.slope, reduce(slope)));
    if (piece.normal) {
      const normal = reduce(piece.normal);
      const give = factor.solve(normal);
      addScaled(step, give, -dot(normal, step) / dot(normal, give) || 0);
    }
    return signs.map((sign, v) => (slots[v] < 0 ? 0 : -sign * step[slots[v]]));
  });
}

/** The root in (0, 1] of an increasing function that is negative at 0, or 1 if it has none. */
export function findRoot(derivative: (t: number) => number, atZero: number): number {
  let [low, high, atLow, atHigh] = [0, 1, atZero, derivative(1)];
  for (let trial = 0; trial < SEARCH_TRIALS && atHigh > -0.1 * atZero; trial++) {
    // Past a kink the derivative is so steep that secants creep, so every other trial bisects.
    const t = trial % 2 ? (low + high) / 2 : low - (atLow * (high - low)) / (atHigh - atLow);
    const value = derivative(t);
    if (value < 0) [low, atLow] = [t, value];
    else [high, atHigh] = [t, value];
  }
  return high;
}
