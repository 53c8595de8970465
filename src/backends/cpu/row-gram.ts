import type { Scope } from '../../compute/arena.js';
import type { Gram } from '../../linalg/inverses.js';
import { range } from '../../linalg/vector.js';
import { moveIntercepts } from '../../problem/problem.js';
import type { CpuBackend } from './backend.js';
import { panelPass } from './panels.js';

/** Rows that are multiplied with all later ones at a time. */
const BLOCK = 96;

/** A block of centred rows, taken as the weights of as many outputs, has their products with the others as its margins. */
export async function rowGram({ machine, matrix, columns, cols }: CpuBackend, into: Scope): Promise<Gram> {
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
