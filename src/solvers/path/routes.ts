// How a path is followed. docs/tuning.md has these rules as a table.
import type { Backend } from '../../backends/backend.js';
import { gramRowCost } from '../../backends/hessian-costs.js';
import { range } from '../../linalg/vector.js';
import { LARGEST_GRAM } from '../auto/hessian-plan.js';

/** The most that the transposed copy of a matrix may take, and the most for the descents that run side by side. */
const TRANSPOSE_ENTRIES = 2 ** 25;
export const DESCENT_BYTES = 2 ** 28;
const TALL = { rowsAColumn: 30, entries: 2 ** 18 };
/** A reduction holds so many matrices of the size of the Gram matrix. */
const GRAM_COPIES = 6;
/** About the passes that a point of a path costs the general solver. A streamed pass counts for three. */
const PASSES_A_POINT = { held: 2, streamed: 6 };

export interface Shape {
  rows: number;
  cols: number;
  entries: number;
  outputs: number;
}

export const shapeOf = ({ rows, cols, matrix }: Backend): Shape => ({
  rows: rows.count,
  cols,
  entries: matrix.entries,
  outputs: rows.outputs,
});

/** About the memory that one descent touches. */
export function descentBytes({ rows, cols, outputs }: Shape): number {
  return 8 * (outputs * (12 * rows + 6 * cols) + 8 * cols + Math.min(outputs * Math.min(rows, cols) ** 2, 2 ** 21));
}

/** Whether pathwise descent has the memory that it needs. */
export function fitsPathwise(shape: Shape): boolean {
  return (
    shape.entries <= TRANSPOSE_ENTRIES && descentBytes(shape) + 100 * shape.cols * shape.outputs <= 2 * DESCENT_BYTES
  );
}

/** Whether the budget allows the transposed copy that pathwise descent reads. */
export function hasRoomToDescend(backend: Backend): boolean {
  const { whole, matrix, machine } = backend;
  return whole !== undefined && matrix.bytes + descentBytes(shapeOf(backend)) <= machine.arena.room;
}

/** For many digits on a large, tall matrix, the general solver's sampled Gram matrices beat sweeps over whole columns. */
export function suitsPathwise(shape: Shape): boolean {
  return fitsPathwise(shape) && !(shape.rows > TALL.rowsAColumn * shape.cols && shape.entries > TALL.entries);
}

/** Whether least squares should be reduced to its Gram matrix, for this many points. */
export function paysToReduce(backend: Backend, points: number): boolean {
  const { rows, cols, matrix } = backend;
  if (!rows.loss.quadratic || cols > LARGEST_GRAM || 2 * cols * cols > matrix.entries) return false;
  if (GRAM_COPIES * 8 * cols * cols > backend.machine.arena.room) return false;
  const cost = rows.count * gramRowCost(backend, matrix.probe(range(cols)), true) + cols ** 3 / 12;
  return cost < PASSES_A_POINT[backend.resident ? 'streamed' : 'held'] * points * matrix.work * Math.sqrt(rows.outputs);
}
