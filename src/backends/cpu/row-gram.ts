import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Gram } from '../../linalg/inverses.js';
import { range } from '../../linalg/vector.js';
import { moveIntercepts } from '../../problem/problem.js';
import type { CpuBackend } from './backend.js';
import { panelPass } from './panels.js';
import { sumRows } from './pass.js';
import { transposeMatrix } from './selection.js';

/** Rows that are multiplied with all later ones at a time. */
const BLOCK = 96;

/** That is the Gram matrix of the transpose. The rows are left uncentred, which only an intercept's value would show. */
async function sparseRowGram(host: CpuBackend, into: Scope): Promise<Gram> {
  const { machine, rows, cols } = host;
  const matrix = await transposeMatrix(host);
  const stride = rows.count + 8;
  return machine.scoped(async (scope) => {
    const [list, slots] = [cols, rows.count].map((length) => address(scope.ints(range(length))));
    const [ones, scratch] = [scope.raw(Float64Array, cols).fill(1), scope.zeros(Int32Array, 3 * stride)].map(address);
    const pass = { matrix, inOrder: true, effort: rows.count / 16 };
    const entries = await sumRows(machine, into, pass, stride * stride, (from, to, sum) => [
      'sparseGram',
      matrix.address,
      list,
      from,
      to,
      ones,
      slots,
      rows.count,
      scratch,
      sum,
      stride,
    ]);
    return { entries, stride };
  });
}

/** A block of centred rows, taken as the weights of as many outputs, has their products with the others as its margins. */
export async function rowGram(host: CpuBackend, into: Scope): Promise<Gram> {
  const { machine, matrix, columns, cols } = host;
  if (matrix.sparse) return sparseRowGram(host, into);
  const { rows, values } = matrix.view;
  const entries = into.raw(Float64Array, rows * rows);
  await machine.scoped(async (scope) => {
    const [all, margins] = [scope.ints(range(rows)), scope.raw(Float64Array, rows * BLOCK)];
    for (let first = 0; first < rows; first += BLOCK) {
      const count = Math.min(BLOCK, rows - first);
      const point = new Float64Array((cols + 1) * count);
      for (let j = 0; j < cols; j++)
        for (let c = 0; c < count; c++) point[j * count + c] = values[(first + c) * cols + j] - columns.centre[j];
      moveIntercepts(point, columns.centre, count, -1);
      await panelPass(machine, matrix, count, { list: all.subarray(first), point, values: margins });
      for (let i = first; i < rows; i++)
        entries.set(margins.subarray((i - first) * count, (i - first + 1) * count), i * rows + first);
    }
  });
  return { entries, stride: rows };
}
