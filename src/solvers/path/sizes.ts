// The sizes at which the ways to follow a path fit into memory, and pay.
import type { Backend } from '../../backends/backend.js';
import { gramOutputs, gramRowCost } from '../../backends/hessian-costs.js';
import { range } from '../../linalg/vector.js';
import type { Penalty } from '../../problem/penalty.js';
import type { Problem } from '../../problem/problem.js';
import { NARROW } from '../auto/choose-steps.js';
import { LARGEST_GRAM } from '../auto/hessian-plan.js';
import type { SessionOptions } from '../session.js';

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

/** A loaded problem, on which a path or folds are to be followed. */
export interface Loading {
  readonly host: Backend;
  /** Of the matrix that a fit will see. */
  readonly shape: Shape;
  /** One of the penalties. They differ only in one size. */
  readonly penalty: Penalty;
  /** How many there are to be. A fold's fit, which may stop early, counts for half. */
  readonly fits: number;
  readonly where: SessionOptions;
}

export const sizeOf = ({ rows, cols, matrix }: Backend): Shape => ({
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

/** Whether the budget allows the transposed copy that it reads. A Gram matrix's factor has been allowed for. */
export function hasRoomToDescend({ whole, matrix, machine, rows }: Backend, shape: Shape): boolean {
  const isReduced = shape.rows !== rows.count;
  return fitsPathwise(shape) && (isReduced || (!!whole && matrix.bytes + descentBytes(shape) <= machine.arena.room));
}

/** For many digits on such a matrix, the general solver's sampled Gram matrices beat sweeps over whole columns. */
export const isTall = ({ rows, cols, entries }: Shape): boolean =>
  rows > TALL.rowsAColumn * cols && entries > TALL.entries;

/** How many folds may share the passes over a stream. */
export function foldsOnStream({ host, penalty, problem }: Loading & { problem: Problem }): number {
  const { resident, rows, cols, matrix, machine } = host;
  // Under such a penalty each fold rewrites the matrix to standardize it.
  if (!resident || (problem.standardize && !penalty.separable)) return 1;
  // Dual ascent reads the rows in an order of its own, and wants all the room for them.
  if (matrix.sparse && cols > NARROW && penalty.l2 > 0 && rows.loss.hasDualStep && resident.list.length < 5 * cols)
    return 1;
  const vectors = (rows.count + resident.list.length) * (3 * rows.outputs + 3) + cols * (24 * rows.outputs + 6);
  const hessians = 3 * Math.min(cols * gramOutputs(host), LARGEST_GRAM) ** 2;
  return Math.floor(machine.arena.room / (8 * (vectors + hessians))) || 1;
}

export const passesAPoint = ({ resident, rows }: Backend): number =>
  PASSES_A_POINT[resident ? 'streamed' : 'held'] * Math.sqrt(rows.outputs);

/** What reducing least squares to its Gram matrix costs, in passes. Infinity where that would be no smaller, or not fit. */
export function gramCost(backend: Backend): number {
  const { rows, cols, matrix, machine } = backend;
  if (cols > LARGEST_GRAM || 2 * cols * cols > matrix.entries || GRAM_COPIES * 8 * cols * cols > machine.arena.room)
    return Infinity;
  return (rows.count * gramRowCost(backend, matrix.probe(range(cols)), true) + cols ** 3 / 12) / matrix.work;
}
