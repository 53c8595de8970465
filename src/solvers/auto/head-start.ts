// Far from the optimum a small sample of a tall matrix points the way as well as all of it. The first, long steps are
// taken on such a sample alone.
import type { ExactSnapshot } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import type { Instance } from '../run.js';
import { ModelCache } from './quadratic-model.js';

const LEAST_ROWS = 3000;
const FRACTION = 1 / 16;
const ROWS_A_FEATURE = 10;

/** How many rows a head start would take, if the matrix is tall enough for one. */
export function headStartRows({ backend: { rows, cols, matrix } }: Instance): number | undefined {
  const size = Math.max(FRACTION * rows.count, LEAST_ROWS, (matrix.sparse ? 1 : ROWS_A_FEATURE) * cols);
  return !rows.loss.quadratic && size <= rows.count / 6 ? size : undefined;
}

/** Rows that the snapshot fits badly are likelier to be drawn, so that a rare class is not lost. */
function drawRows(
  { backend }: Instance,
  { derivatives }: ExactSnapshot,
  size: number,
  random: Random,
): { list: Int32Array; weights: Float64Array } {
  const { count, outputs, shares } = backend.rows;
  const misfit = (i: number) => {
    let sum = 0;
    for (let at = i * outputs; at < (i + 1) * outputs; at++) sum += Math.abs(derivatives[at]);
    return shares[i] * sum;
  };
  let total = 0;
  for (let i = 0; i < count; i++) total += misfit(i);
  const [list, weights] = [new Int32Array(Math.ceil(size) + 2), new Float64Array(Math.ceil(size) + 2)];
  let kept = 0;
  // One row from each unit of summed chance.
  for (let i = 0, summed = 0, next = random.uniform(); i < count && total > 0; i++) {
    const chance = Math.min((size * misfit(i)) / total, 1);
    summed += chance;
    if (summed <= next || chance === 0) continue;
    list[kept] = i;
    weights[kept++] = shares[i] / chance;
    next = kept + random.uniform();
  }
  return { list: list.subarray(0, kept), weights: weights.subarray(0, kept) };
}

/** Hands `solve` the same problem on about `size` of the rows. */
export async function withSampledRows<T>(
  whole: Instance,
  snapshot: ExactSnapshot,
  size: number,
  random: Random,
  solve: (sampled: Instance) => Promise<T>,
): Promise<T> {
  const backend = await whole.backend.restrict(drawRows(whole, snapshot, size, random));
  const models = new ModelCache();
  try {
    return await solve({ backend, penalty: whole.penalty, models });
  } finally {
    models.clear();
    backend.dispose();
  }
}
