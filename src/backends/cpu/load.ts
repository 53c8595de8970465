import { MEMORY_LIMIT, Scope, tooLarge } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import { checkEntries, LARGEST_VALUE, sortIndices } from '../../data/entries.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { examineOffsetColumn, normalizeRows, shiftAndScale } from '../../data/scaling.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';
import type { Problem } from '../../problem/problem.js';
import { type ColumnMoments, type ExactSnapshot, exactSnapshot } from '../backend.js';
import { Rows } from '../rows.js';
import { CpuBackend } from './backend.js';
import { StoredMatrix } from './matrix.js';
import { sumRows } from './pass.js';
import { Products } from './products.js';

/** Entries copied at a time, so that the survey finds them in the second-level cache. */
const COPY_WORK = 2 ** 15;
/** A column whose variance is below this fraction of its mean square is examined on its own. */
const OFFSET_RATIO = 1e-6;

export interface Loaded {
  host: CpuBackend;
  /** At weights of zero and the best intercepts for them. Its derivatives last until the host's next snapshot. */
  origin: ExactSnapshot;
  mapping?: ColumnMapping;
}

interface Survey {
  gradient: Float64Array;
  means: Float64Array;
  squares: Float64Array;
}

function shapeOf({ X, normalizeRows, standardize }: Problem) {
  const sparse = isSparse(X);
  // Scaled values would be rounded in float32, and the problem solved would not be the one given.
  const float32 = X.values.BYTES_PER_ELEMENT === 4 && !normalizeRows && !standardize;
  return { rows: X.rows, cols: X.cols, entries: sparse ? X.indptr[X.rows] : X.rows * X.cols, sparse, float32 };
}

/** Refuses a problem whose matrix and vectors cannot fit, before anything is allocated. */
export function checkSize(problem: Problem): void {
  const { rows, cols, entries, sparse, float32 } = shapeOf(problem);
  const bytes =
    entries * ((float32 ? 4 : 8) + (sparse ? 4 : 0)) +
    8 * (rows * (4 * problem.outputs + 3) + cols * (3 * problem.outputs + 4));
  if (bytes > MEMORY_LIMIT) throw tooLarge(bytes);
}

/** One pass for the gradient and the column moments, just behind `prepare`. Undefined if the indices are amiss. */
function survey(
  matrix: StoredMatrix,
  rows: Rows,
  derivatives: Float64Array,
  wantsMeans: boolean,
  prepare?: (from: number, to: number) => void,
): Promise<Survey | undefined> {
  const { machine, outputs, shares } = rows;
  const { cols } = matrix.view;
  // The gradient of one output can take the place of the means. That of several is a pass of its own.
  const beside = outputs === 1 && wantsMeans;
  return machine.scoped(async (scope) => {
    const flag = scope.ints([0]);
    const pass = { matrix, callWork: COPY_WORK, before: prepare };
    const sum = await sumRows(machine, scope, pass, 2 * cols + (beside ? cols + 1 : 0), (from, to, out) => [
      'survey',
      matrix.address,
      from,
      to,
      Number(beside),
      address(shares),
      outputs === 1 ? address(derivatives) : 0,
      address(flag),
      out,
    ]);
    if (flag[0]) return undefined;
    const [firsts, squares] = [new Float64Array(cols + 1), new Float64Array(cols)];
    splitPairs(sum, firsts, squares);
    if (outputs === 1 && !beside) return { gradient: firsts, means: new Float64Array(cols), squares };
    const gradient = beside
      ? sum.slice(2 * cols)
      : await new Products(matrix, rows).accumulate(undefined, derivatives, shares);
    return { gradient, means: firsts.subarray(0, cols), squares };
  });
}

function splitPairs(pairs: Float64Array, firsts: Float64Array, seconds: Float64Array): void {
  for (let j = 0; j < seconds.length; j++) {
    firsts[j] = pairs[2 * j];
    seconds[j] = pairs[2 * j + 1];
  }
}

function copyAndSurvey(
  problem: Problem,
  X: Matrix,
  matrix: StoredMatrix,
  rows: Rows,
  derivatives: Float64Array,
): Promise<Survey | undefined> {
  const { view } = matrix;
  if (isSparse(view) && isSparse(X)) view.indptr.set(X.indptr);
  return survey(matrix, rows, derivatives, problem.intercept || problem.standardize === true, (from, to) => {
    const [start, end] = [matrix.rowStart(from), matrix.rowStart(to)];
    view.values.set(X.values.subarray(start, end), start);
    if (isSparse(view) && isSparse(X)) view.indices.set(X.indices.subarray(start, end), start);
    if (problem.normalizeRows) normalizeRows(view, from, to);
  });
}

function inRange({ squares }: Survey): boolean {
  for (let j = 0; j < squares.length; j++) if (!(squares[j] <= LARGEST_VALUE ** 2)) return false;
  return true;
}

async function chooseMapping(
  { intercept, standardize, unscaled }: Problem,
  X: Matrix,
  rows: Rows,
  { means, squares }: Survey,
): Promise<ColumnMapping | undefined> {
  if (!intercept && !standardize) return undefined;
  let mapping: ColumnMapping | undefined;
  for (let j = 0; j < X.cols; j++) {
    const variance = squares[j] - means[j] ** 2;
    const offset = variance < OFFSET_RATIO * squares[j];
    if (!offset && !standardize) continue;
    const column = offset ? examineOffsetColumn(X, j, rows.shares) : { shift: 0, variance };
    mapping ??= { shift: new Float64Array(X.cols), scale: new Float64Array(X.cols).fill(1) };
    if (intercept) mapping.shift[j] = column.shift;
    if (standardize && !unscaled?.[j] && column.variance > 0) mapping.scale[j] = 1 / Math.sqrt(column.variance);
    if (offset && rows.machine.pacer.due) await rows.machine.pacer.pause();
  }
  return mapping;
}

/** Reuses the survey's arrays. */
function columnMoments({ means, squares }: Survey, intercept: boolean): ColumnMoments {
  toSpreads(squares, intercept ? means : means.fill(0));
  return { centre: means, spread: squares };
}

function toSpreads(squares: Float64Array, centre: Float64Array): void {
  for (let j = 0; j < squares.length; j++) {
    const spread = Math.max(squares[j] - centre[j] * centre[j], 1e-14 * squares[j]);
    squares[j] = spread > 1e-280 ? spread : 1;
  }
}

/** The rows, and a snapshot at weights of zero that lacks only its gradient. */
async function loadRows(machine: Machine, scope: Scope, problem: Problem) {
  const { X, outputs } = problem;
  const rows = await Rows.load(machine, scope, problem);
  const derivatives = rows.spareDerivatives();
  const constants = await rows.bestConstants(derivatives);
  const point = new Float64Array((X.cols + 1) * outputs);
  point.set(constants, X.cols * outputs);
  return { rows, point, derivatives, loss: await rows.evaluateConstant(constants, derivatives) };
}

/**
 * The problem with other row weights, on the matrix that is loaded already. That stays as it is, so what `standardize`
 * would multiply its columns by is only returned.
 */
export async function reweigh(
  { host, mapping }: Loaded,
  problem: Problem,
): Promise<{ loaded: Loaded; scales?: Float64Array }> {
  const { machine, matrix } = host;
  const scope = new Scope(machine.arena);
  const { rows, point, derivatives, loss } = await loadRows(machine, scope, problem);
  const found = await survey(matrix, rows, derivatives, true);
  if (!found) throw new Error('a loaded matrix has changed');
  const scales = problem.standardize ? (await chooseMapping(problem, matrix.view, rows, found))?.scale : undefined;
  const own = new CpuBackend(scope, matrix, rows, columnMoments(found, problem.intercept));
  return { loaded: { host: own, origin: exactSnapshot(point, loss, found.gradient, derivatives), mapping }, scales };
}

/** Copies a problem into the machine, checks and scales its entries, and takes the first snapshot, mostly in one pass. */
export async function load(machine: Machine, problem: Problem, { keepColumns = false } = {}): Promise<Loaded> {
  const { X } = problem;
  const scope = new Scope(machine.arena);
  const matrix = StoredMatrix.allocate(scope, shapeOf(problem));
  const { rows, point, derivatives, loss } = await loadRows(machine, scope, problem);
  let found = await copyAndSurvey(problem, X, matrix, rows, derivatives);
  if (!found || !inRange(found)) checkEntries(X);
  if (!found) {
    scope.close();
    return load(machine, { ...problem, X: isSparse(X) ? sortIndices(X) : X });
  }
  if (machine.pacer.due) await machine.pacer.pause();
  const mapping = keepColumns ? undefined : await chooseMapping(problem, matrix.view, rows, found);
  if (mapping) {
    const remap = (from: number, to: number) => shiftAndScale(matrix.view, from, to, mapping.shift, mapping.scale);
    found = (await survey(matrix, rows, derivatives, true, remap)) ?? found;
  }
  if (!mapping && !problem.normalizeRows && !problem.standardize) matrix.original = X.values;
  const host = new CpuBackend(scope, matrix, rows, columnMoments(found, problem.intercept));
  return { host, origin: exactSnapshot(point, loss, found.gradient, derivatives), mapping };
}
