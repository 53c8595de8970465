// Far from the optimum a small sample of a tall matrix points the way as well as all of it. The first, long steps are
// taken on such a sample alone.
import type { ExactSnapshot } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import type { Instance, Run } from '../run.js';
import { Iterate, type Step } from './iterate.js';
import { descend } from './line-search.js';
import { ModelCache } from './quadratic-model.js';

const LEAST_ROWS = 3000;
const FRACTION = 1 / 16;
const ROWS_A_FEATURE = 10;
/** With fewer, a class's weights fit its sampled rows and no others. */
const ROWS_AN_OUTPUT = 50;
const MOST_STEPS = 8;
/** The relative accuracy that steps on the sample aim at. */
const TOLERANCE = 1e-2;

/** How many rows a head start would take, if the matrix is tall enough for one. */
export function headStartRows({ backend: { rows, cols, matrix, resident, machine } }: Instance): number | undefined {
  if (rows.loss.quadratic || rows.loss.joint) return undefined;
  const least = (matrix.sparse ? 1 : ROWS_A_FEATURE) * cols;
  // Of a streamed matrix it takes all the rows that are at hand, since each step that it saves is a pass.
  if (resident) return resident.list.length >= least / 2 ? resident.list.length : undefined;
  // Taking the sample makes two copies of it.
  const fitting = (machine.arena.room / 2 / matrix.bytes) * rows.count;
  const size = Math.max(Math.min(FRACTION * rows.count, fitting), LEAST_ROWS, least, ROWS_AN_OUTPUT * rows.outputs);
  return size <= rows.count / 6 && size <= fitting ? size : undefined;
}

/** Rows that the snapshot fits badly are likelier to be drawn, so that a rare class is not lost. */
function drawRows(
  { backend }: Instance,
  { derivatives }: ExactSnapshot,
  size: number,
  random: Random,
): { list: Int32Array; weights: Float64Array } {
  const { count, outputs, shares } = backend.rows;
  if (backend.resident) {
    const { list, boosts } = backend.resident;
    return { list, weights: boosts.map((boost, t) => boost * shares[list[t]]) };
  }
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

/** Steps on about `size` of the rows, and then goes towards the point reached. `from` must have an exact snapshot. */
export async function headStart(
  whole: Instance,
  run: Run,
  from: Iterate,
  { size, share, stepOn }: { size: number; share: number; stepOn: (sampled: Instance, share: number) => Step },
): Promise<Iterate> {
  const backend = await whole.backend.restrict(drawRows(whole, from.snapshot as ExactSnapshot, size, run.random));
  const sampled = { backend, penalty: whole.penalty, models: new ModelCache() };
  let reached: Iterate;
  try {
    const step = stepOn(sampled, (share * size) / whole.backend.rows.count);
    reached = new Iterate(sampled, await backend.snapshot(from.point), true);
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const before = reached.objective;
      reached = await step.step(reached, TOLERANCE * Math.abs(before));
      // What is left to gain is then about what the sample is wrong by.
      if (before - reached.objective < ((2 * reached.ranking.moving) / size) * Math.abs(before)) break;
    }
  } finally {
    sampled.models.clear();
    backend.dispose();
  }
  run.newtonSteps = Math.max(run.newtonSteps, 1);
  const descent = await descend(whole, from.snapshot, reached.point, 3);
  run.passes += share * descent.trials;
  return descent.length > 0 ? new Iterate(whole, descent.snapshot, false) : from;
}
