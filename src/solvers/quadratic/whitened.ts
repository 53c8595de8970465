// A quadratic program over a polyhedron, whatever its conditioning. With H = LLᵀ and v = Lᵀ(x − origin), it is the
// Euclidean projection of −L⁻¹·gradient onto another polyhedron.

import type { Scope } from '../../compute/arena.js';
import { SvrgError } from '../../errors.js';
import { addScaled, range } from '../../linalg/vector.js';
import type { ConstraintRows } from '../../problem/regularizers/constraint-rows.js';
import { polyhedron } from '../../problem/regularizers/polyhedron.js';
import type { QuadraticProgram } from './program.js';

/** The minimum, feasible only nearly; or undefined if rounding defeats the projection. The Hessian must be a matrix. */
export async function solveByWhitening(
  scope: Scope,
  { hessian, origin, gradient, diagonal }: QuadraticProgram,
  constraints: ConstraintRows,
): Promise<Float64Array | undefined> {
  const { size } = hessian;
  const { pacer } = hessian.machine;
  const factor = await hessian.factor(scope, range(size), (v) => diagonal[v]);

  const rows: Float64Array[] = [];
  const room: number[] = [];
  for (let row = 0; row < constraints.count; row++) {
    const coefficients = new Float64Array(size);
    constraints.addTo(coefficients, row, 1);
    rows.push(factor.solveLower(coefficients));
    // The origin is feasible. Saying so exactly keeps the new set from being empty.
    room.push(row < constraints.equalities ? 0 : Math.max(-constraints.residual(row, origin), 0));
    if (pacer.due) await pacer.pause();
  }
  const split = constraints.equalities;
  const v = factor.solveLower(gradient.map((slope) => -slope));
  try {
    polyhedron(
      { Aeq: rows.slice(0, split), beq: room.slice(0, split), C: rows.slice(split), b: room.slice(split) },
      size,
    ).prox(v, 1);
  } catch (error) {
    if (error instanceof SvrgError) return undefined;
    throw error;
  }
  return addScaled(factor.solveUpper(v), origin, 1);
}
