import { moveIntercepts } from './problem.js';

/** The solver's columns are (x − shift) · scale. Only `standardize` makes a scale other than 1. */
export interface ColumnMapping {
  readonly shift: Float64Array;
  readonly scale: Float64Array;
}

/** The point that gives the same margins on the columns as they were given. */
export function toGivenUnits(solverPoint: Float64Array, outputs: number, mapping?: ColumnMapping): Float64Array {
  const point = solverPoint.slice();
  if (!mapping) return point;
  for (let v = 0; v < point.length - outputs; v++) point[v] *= mapping.scale[Math.floor(v / outputs)];
  return moveIntercepts(point, mapping.shift, outputs, -1);
}

export function toSolverUnits(givenPoint: Float64Array, outputs: number, mapping?: ColumnMapping): Float64Array {
  const point = givenPoint.slice();
  if (!mapping) return point;
  moveIntercepts(point, mapping.shift, outputs, 1);
  for (let v = 0; v < point.length - outputs; v++) point[v] /= mapping.scale[Math.floor(v / outputs)];
  return point;
}
