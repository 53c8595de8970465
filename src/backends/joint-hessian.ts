// Products with the exact Hessian of a joint loss, and its matrix, which takes a product for each feature.

import type { Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import { gather, sum } from '../linalg/vector.js';
import type { Bend } from '../problem/joint-loss.js';
import { centreGradient, withIntercept } from '../problem/problem.js';
import type { Backend } from './backend.js';
import { CpuBackend } from './cpu/backend.js';
import { gramHessian } from './cpu/gram.js';
import { transposeMatrix } from './cpu/selection.js';

/** Gives a row of the Hessian as far as the diagonal, with the intercept's entry last. The columns are not yet centred. */
type RowOf = (slot: number) => Float64Array | Promise<Float64Array>;

export function jointProduct(backend: Backend, bend: Bend, vector: Float64Array): Promise<Float64Array> {
  return backend.machine.scoped(async (scope) => {
    const change = scope.raw(Float64Array, backend.rows.count);
    await backend.margins(vector, undefined, change);
    bend(change);
    return backend.accumulate(undefined, change, backend.rows.shares);
  });
}

/** Two passes a row, on any backend. */
function byProducts(backend: Backend, bend: Bend, features: Int32Array, centre: Float64Array): RowOf {
  const places = withIntercept(features, backend.cols);
  return async (slot) => {
    const unit = new Float64Array(backend.cols + 1).fill(-(centre[slot] ?? 0), -1);
    unit[places[slot]] = 1;
    return gather(await jointProduct(backend, bend, unit), places);
  };
}

/** Half a pass a row, on a transposed copy of the features. */
async function byColumns(copy: CpuBackend, scope: Scope, bend: Bend): Promise<RowOf> {
  const { machine, cols, columns } = copy;
  const { shares, count } = copy.rows;
  const transposed = (await transposeMatrix(copy)).address;
  const [room, one, out] = [scope.zeros(Float64Array, count + 8), scope.floats([1]), scope.raw(Float64Array, cols + 1)];
  const [column, list] = [room.subarray(0, count), scope.ints([0])];
  return (slot) => {
    column.fill(slot < cols ? -columns.centre[slot] : 1);
    list[0] = slot;
    if (slot < cols) machine.kernels.accumulate(transposed, address(list), 0, 1, 1, address(one), 0, address(room));
    bend(column);
    for (let i = 0; i < count; i++) column[i] *= shares[i];
    room.fill(0, count);
    machine.kernels.margins(transposed, 0, 0, Math.min(slot + 1, cols), 1, address(room), address(out));
    return out.fill(sum(column), cols);
  };
}

export async function jointHessian(backend: Backend, bend: Bend, scope: Scope, features: Int32Array) {
  const { machine, matrix, rows } = backend;
  const [count, centre] = [features.length, gather(backend.columns.centre, features)];
  const length = (Math.ceil((count + 1) / 8) | 1) * 8;
  const entries = scope.zeros(Float64Array, (count + 1) * length);
  const hasRoom = backend.whole && 32 * matrix.probe(features).entries * rows.count < machine.arena.room;
  const copy = hasRoom ? await backend.restrict({ features }) : undefined;
  try {
    await machine.scoped(async (temporary) => {
      const rowOf =
        copy instanceof CpuBackend
          ? await byColumns(copy, temporary, bend)
          : byProducts(backend, bend, features, centre);
      for (let a = 0; a <= count; a++) {
        const row = centreGradient(await rowOf(a), centre, 1);
        for (let b = 0; b <= a; b++) entries[a * length + b] = entries[b * length + a] = row[b];
        if (machine.pacer.due) await machine.pacer.pause();
      }
    });
  } finally {
    copy?.dispose();
  }
  return { hessian: gramHessian(backend, scope, features, { length, outputs: 1, entries }), centre };
}
