import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import type { CpuBackend } from './backend.js';
import { StoredMatrix, slotsOf } from './matrix.js';
import { laneCount, mapRows } from './pass.js';

/** Counts first, so that the threads know where their rows begin. */
async function allocateCounted(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  slots: Int32Array,
): Promise<StoredMatrix> {
  const { machine, matrix } = host;
  const { rows, values } = matrix.view;
  const indptr = scope.raw(Int32Array, rows + 1);
  await mapRows(machine, { matrix }, (from, to) => [
    'countSelected',
    matrix.address,
    from,
    to,
    address(slots),
    address(indptr),
  ]);
  indptr[0] = 0;
  for (let i = 0; i < rows; i++) indptr[i + 1] += indptr[i];
  const entries = indptr[rows];
  const copied = values.BYTES_PER_ELEMENT === 4 ? scope.raw(Float32Array, entries) : scope.raw(Float64Array, entries);
  return new StoredMatrix(scope, {
    rows,
    cols: features.length,
    indptr,
    indices: scope.raw(Int32Array, entries),
    values: copied,
  });
}

/** A copy of some columns. */
export function copyColumns(host: CpuBackend, scope: Scope, features: Int32Array): Promise<StoredMatrix> {
  const { machine, matrix } = host;
  const { rows, values } = matrix.view;
  return machine.scoped(async (temporary) => {
    const list = address(temporary.ints(features));
    const slots = matrix.sparse ? slotsOf(temporary, features, host.cols) : undefined;
    const counted = slots !== undefined && laneCount({ matrix }) > 8;
    const entries = slots ? matrix.entries : rows * features.length;
    const shape = {
      rows,
      cols: features.length,
      entries,
      sparse: matrix.sparse,
      float32: values.BYTES_PER_ELEMENT === 4,
    };
    const target = counted ? await allocateCounted(host, scope, features, slots) : StoredMatrix.allocate(scope, shape);
    const pass = { matrix, inOrder: matrix.sparse && !counted };
    await mapRows(machine, pass, (from, to) => [
      'copySelected',
      matrix.address,
      from,
      to,
      list,
      address(slots),
      target.address,
      counted ? target.rowStart(to) : entries,
    ]);
    return target;
  });
}

/** A copy of the listed rows. */
export async function copyRows({ matrix, machine }: CpuBackend, scope: Scope, list: Int32Array): Promise<Matrix> {
  const X = matrix.view;
  const lengthOf = (row: number) => matrix.rowStart(row + 1) - matrix.rowStart(row);
  const entries = list.reduce((sum, row) => sum + lengthOf(row), 0);
  const shape = {
    rows: list.length,
    cols: X.cols,
    entries,
    sparse: matrix.sparse,
    float32: X.values.BYTES_PER_ELEMENT === 4,
  };
  const copy = StoredMatrix.allocate(scope, shape);
  const { view } = copy;
  if (isSparse(view)) for (let t = 0; t < list.length; t++) view.indptr[t + 1] = view.indptr[t] + lengthOf(list[t]);
  await machine.scoped((temporary) => {
    const listed = temporary.ints(list);
    return mapRows(machine, { matrix, list: listed, effort: 2 }, (from, to) => [
      'copyListed',
      matrix.address,
      address(listed),
      from,
      to,
      copy.address,
    ]);
  });
  return view;
}

function countByColumn(indices: Int32Array | Uint32Array, entries: number, indptr: Int32Array | Uint32Array): void {
  indptr.fill(0);
  for (let at = 0; at < entries; at++) indptr[indices[at] + 1]++;
  for (let j = 1; j < indptr.length; j++) indptr[j] += indptr[j - 1];
}

/** A copy with a row for each column. It lasts as long as the matrix. */
export async function transposeMatrix({ matrix, machine }: CpuBackend): Promise<StoredMatrix> {
  if (matrix.transposed) return matrix.transposed;
  const { view: X, entries, sparse } = matrix;
  const float32 = X.values.BYTES_PER_ELEMENT === 4;
  const copy = StoredMatrix.allocate(matrix.scope, { rows: X.cols, cols: X.rows, entries, sparse, float32 });
  if (isSparse(X) && isSparse(copy.view)) countByColumn(X.indices, entries, copy.view.indptr);
  return machine.scoped(async (scope) => {
    const cursors = isSparse(copy.view) ? address(scope.ints(copy.view.indptr)) : 0;
    const pass = { matrix, inOrder: sparse, effort: 2, leastRows: 16 };
    await mapRows(machine, pass, (from, to) => ['transposeRows', matrix.address, from, to, cursors, copy.address]);
    matrix.transposed = copy;
    return copy;
  });
}
