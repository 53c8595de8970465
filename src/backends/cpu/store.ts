import { Scope } from '../../compute/arena.js';
import type { Machine } from '../../compute/machine.js';
import { checkEntries, withSortedIndices } from '../../data/entries.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { copyEntries, isSource } from '../../data/row-source.js';
import type { Problem } from '../../problem/problem.js';
import { type ColumnMoments, exactSnapshot } from '../backend.js';
import type { Loaded, PassProgress } from '../host.js';
import { storedShape } from '../layout.js';
import type { Rows } from '../rows.js';
import { chooseMapping, columnMoments, inRange, loadRows } from '../survey.js';
import { StoredMatrix } from './matrix.js';
import { remapRows } from './remap.js';
import { SourceReader } from './source.js';
import { survey, surveyAgain } from './survey.js';

/** Gives the function that copies some rows. */
function copier(X: Matrix, matrix: StoredMatrix): (from: number, to: number) => void {
  const { view } = matrix;
  if (isSparse(view) && isSparse(X)) view.indptr.set(X.indptr);
  return (from, to) => copyEntries(X, matrix.rowStart(from), matrix.rowStart(to), view, matrix.rowStart(from));
}

/** Copies a problem into the machine, checks and scales its entries, and takes the first snapshot, mostly in one pass. */
export async function storeWhole(
  machine: Machine,
  problem: Problem,
  { keepColumns, onRead }: { keepColumns?: boolean; onRead?: (progress: PassProgress) => void } = {},
): Promise<Omit<Loaded, 'host'> & { parts: [Scope, StoredMatrix, Rows, ColumnMoments] }> {
  const { X } = problem;
  const scope = new Scope(machine.arena);
  const matrix = StoredMatrix.allocate(scope, storedShape(problem));
  const { view } = matrix;
  const { rows, point, derivatives, loss } = await loadRows(machine, scope, problem);
  if (isSource(X)) {
    const reader = new SourceReader(X, onRead);
    await reader.pass(() => reader.fill(machine, view, 0));
  }
  const copy = isSource(X) ? undefined : copier(X, matrix);
  const prepare = (from: number, to: number) => {
    copy?.(from, to);
    if (problem.normalizeRows) machine.kernels.normalizeRows(matrix.address, from, to);
  };
  const wantsMeans = problem.intercept || problem.standardize === true;
  let found = await survey(matrix, rows, derivatives, wantsMeans, copy || problem.normalizeRows ? prepare : undefined);
  if (!found || !inRange(found)) checkEntries(isSource(X) ? view : X);
  if (!found) {
    scope.close();
    return storeWhole(machine, { ...problem, X: withSortedIndices(X) });
  }
  if (machine.pacer.due) await machine.pacer.pause();
  const mapping = keepColumns ? undefined : await chooseMapping(problem, matrix, rows, found);
  if (mapping) {
    await remapRows(machine, view, { mapping });
    found = await surveyAgain(matrix, rows, derivatives);
  }
  if (!mapping && !problem.normalizeRows && !problem.standardize && !isSource(X)) matrix.original = X.values;
  const origin = exactSnapshot(point, loss, found.gradient, derivatives);
  return { parts: [scope, matrix, rows, columnMoments(found, problem.intercept)], origin, mapping };
}
