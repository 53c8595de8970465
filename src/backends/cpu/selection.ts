import { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { scratch } from '../../linalg/scratch.js';
import { CpuBackend } from './backend.js';
import { StoredMatrix, slotsOf } from './matrix.js';
import { laneCount, mapRows } from './pass.js';

const PROBED_ROWS = 256;

/** The mean, and the mean square, of the number of entries that a row has in some columns. */
export interface RowProbe {
  entries: number;
  squaredEntries: number;
}

/** Estimated from a few rows. */
export function probeRows({ matrix }: CpuBackend, features: Int32Array): RowProbe {
  const X = matrix.view;
  if (!isSparse(X)) return { entries: features.length, squaredEntries: features.length ** 2 };
  const chosen = new Uint8Array(scratch(Math.ceil(X.cols / 8)).fill(0).buffer);
  for (let k = 0; k < features.length; k++) chosen[features[k]] = 1;
  const probes = Math.min(PROBED_ROWS, Math.ceil(X.rows / 64) + 8);
  let entries = 0;
  let squaredEntries = 0;
  for (let probe = 0; probe < probes; probe++) {
    // Steps of the golden ratio fall in with no period of the data.
    const row = Math.floor(((probe * 0.6180339887) % 1) * X.rows);
    let count = 0;
    for (let at = X.indptr[row]; at < X.indptr[row + 1]; at++) count += chosen[X.indices[at]];
    entries += count / probes;
    squaredEntries += count ** 2 / probes;
  }
  return { entries, squaredEntries };
}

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

/** A backend on a copy of some of the host's columns. It shares the host's rows, and so its snapshots' derivatives. */
export async function compactCopy(host: CpuBackend, features: Int32Array): Promise<CpuBackend> {
  const { machine, matrix } = host;
  const { rows, values } = matrix.view;
  const scope = new Scope(machine.arena);
  const copy = await machine.scoped(async (temporary) => {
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
  return new CpuBackend(scope, copy, host.rows, host.columnsOf(features));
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
