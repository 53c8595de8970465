// The parts of loading that do not depend on how the matrix is held.
import type { Scope } from '../compute/arena.js';
import type { Machine } from '../compute/machine.js';
import { LARGEST_VALUE } from '../data/entries.js';
import { OffsetColumn } from '../data/scaling.js';
import type { ColumnMapping } from '../problem/column-mapping.js';
import type { Problem } from '../problem/problem.js';
import type { ColumnMoments } from './backend.js';
import type { Host, Survey } from './host.js';
import { Rows } from './rows.js';

/** A column whose variance is below this fraction of its mean square is examined on its own. */
const OFFSET_RATIO = 1e-6;

/** The rows, and a snapshot at weights of zero that lacks only its gradient. */
export async function loadRows(machine: Machine, scope: Scope, problem: Problem, like?: Rows) {
  const { X, outputs } = problem;
  const rows = await Rows.load(machine, scope, problem, like);
  const derivatives = rows.spareDerivatives();
  const constants = await rows.bestConstants(derivatives);
  const point = new Float64Array((X.cols + 1) * outputs);
  point.set(constants, X.cols * outputs);
  return { rows, point, derivatives, loss: await rows.evaluateConstant(constants, derivatives) };
}

export function inRange({ squares }: Survey): boolean {
  for (let j = 0; j < squares.length; j++) if (!(squares[j] <= LARGEST_VALUE ** 2)) return false;
  return true;
}

function offsetColumns({ means, squares }: Survey): Map<number, OffsetColumn> {
  const columns = new Map<number, OffsetColumn>();
  for (let j = 0; j < squares.length; j++)
    if (squares[j] - means[j] ** 2 < OFFSET_RATIO * squares[j]) columns.set(j, new OffsetColumn(j));
  return columns;
}

/** How the columns are to be shifted and scaled, if at all. */
export async function chooseMapping(
  { intercept, standardize, unscaled }: Problem,
  matrix: Pick<Host, 'visitRows'>,
  { shares, machine: { pacer } }: Rows,
  found: Survey,
): Promise<ColumnMapping | undefined> {
  if (!intercept && !standardize) return undefined;
  const offset = offsetColumns(found);
  if (offset.size === 0 && !standardize) return undefined;
  if (offset.size > 0) {
    await matrix.visitRows(async ({ view, first }) => {
      for (const column of offset.values()) {
        column.add(view, shares.subarray(first, first + view.rows));
        if (pacer.due) await pacer.pause();
      }
    });
  }
  const { means, squares } = found;
  const mapping = { shift: new Float64Array(squares.length), scale: new Float64Array(squares.length).fill(1) };
  for (const [j, { shift }] of intercept ? offset : []) mapping.shift[j] = shift;
  for (let j = 0; standardize && j < squares.length; j++) {
    const variance = offset.get(j)?.variance ?? squares[j] - means[j] ** 2;
    if (!unscaled?.[j] && variance > 0) mapping.scale[j] = 1 / Math.sqrt(variance);
  }
  return mapping;
}

/** Reuses the survey's arrays. */
export function columnMoments({ means, squares }: Survey, intercept: boolean): ColumnMoments {
  toSpreads(squares, intercept ? means : means.fill(0));
  return { centre: means, spread: squares };
}

function toSpreads(squares: Float64Array, centre: Float64Array): void {
  for (let j = 0; j < squares.length; j++) {
    const spread = Math.max(squares[j] - centre[j] * centre[j], 1e-14 * squares[j]);
    squares[j] = spread > 1e-280 ? spread : 1;
  }
}
