// When the working set holds a small part of the matrix, several steps on a copy of it cost less than one on the whole.

import { type Backend, type ExactSnapshot, exactSnapshot } from '../../backends/backend.js';
import { countNonzeros, gather, isSubset, scatter } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import type { Instance, Run } from '../run.js';
import { WORKING_SET } from './choose-steps.js';
import { IDLE, Idleness, Iterate } from './iterate.js';
import { type Copy, ModelCache } from './quadratic-model.js';
import { Stepper } from './stepper.js';

/** What a row or a column costs a step beside its entries, in entries. */
const OVERHEAD = { row: 8, column: 12 };
/** The most that a step on a copy may cost, relative to one on the whole. */
const MOST_WORK = 0.65;
/** A copy may take this fraction of the matrix's memory, or this many bytes. */
const MOST_MEMORY = { share: 0.33, bytes: 2 ** 26 };

function stepWork({ matrix, cols }: Backend): number {
  return matrix.work + OVERHEAD.column * cols;
}

function pays(backend: Backend, features: Int32Array): boolean {
  const { matrix, rows } = backend;
  const entries = backend.matrix.probe(features).entries * rows.count;
  const work = entries + OVERHEAD.row * rows.count + OVERHEAD.column * features.length;
  const bytes = (matrix.bytes * entries) / matrix.entries;
  const room = Math.min(Math.max(MOST_MEMORY.share * matrix.bytes, MOST_MEMORY.bytes), backend.machine.arena.room / 2);
  return work <= MOST_WORK * stepWork(backend) && bytes <= room;
}

/** The last copy if it will still do, a new one if that pays, or none. */
export async function chooseCopy({ backend, penalty, models }: Instance, iterate: Iterate): Promise<Copy | undefined> {
  const isOpen = !backend.host && penalty.regularizer.workingSets && iterate.gapEstimate !== undefined;
  if (!isOpen || backend.matrix.work < 2 ** 15) return undefined;
  const { ranking, weights } = iterate;
  const { moving, violating, nonzeros, depth } = ranking;
  // A copy leaves out the other columns, so their weights must be zero rather than at some bound.
  const holdsAll = (features: Int32Array) =>
    countNonzeros(gather(weights, features, backend.rows.outputs)) === nonzeros;
  const old = models.copy;
  if (
    old &&
    moving + violating <= depth &&
    isSubset(ranking.top(moving + violating), old.features) &&
    holdsAll(old.features)
  )
    return old;
  models.dropCopy();
  // Failing all that might matter soon, what matters now.
  const sizes = [depth, Math.min(1.1 * (moving + violating) + 8, depth < backend.cols ? 2 * moving + 150 : Infinity)];
  const features = sizes.map((size) => ranking.top(size)).find((candidates) => pays(backend, candidates));
  if (!features || !holdsAll(features)) return undefined;
  models.clear();
  models.copy = { features, backend: await backend.restrict({ features }), models: new ModelCache() };
  return models.copy;
}

/** Solves the problem on a copy of some columns, as far as is useful, and takes a whole snapshot there. */
export async function solveOnCopy(
  whole: Instance,
  run: Run,
  from: Iterate,
  { features, backend, models }: Copy,
): Promise<Iterate> {
  const { outputs, shares } = backend.rows;
  const { moving, violating } = from.ranking;
  const isPartial = moving + violating > features.length;
  // After many features have entered, a whole snapshot may well change the set again. If that costs less than the
  // last digits would, it comes first.
  const looksFirst =
    isPartial ||
    (violating > 0.2 * moving &&
      3 * stepWork(backend) > stepWork(whole.backend) + 2 * OVERHEAD.column * whole.backend.cols);
  const instance = { backend, models, penalty: whole.penalty.restrict(features, outputs, from.weights) };
  const places = withIntercept(features, whole.backend.cols);
  const narrow = (vector: Float64Array) => gather(vector, places, outputs);
  const widen = (local: Float64Array) => scatter(local, places, outputs, new Float64Array(from.point.length));
  const stepper = new Stepper(
    instance,
    run,
    [WORKING_SET],
    Math.min(backend.matrix.work / whole.backend.matrix.work, 0.99),
  );
  const idleness = new Idleness();
  let iterate = new Iterate(
    instance,
    { ...from.snapshot, point: narrow(from.point), gradient: narrow(from.snapshot.gradient) },
    from.fromProx,
  );
  try {
    for (let done = false; !done; ) {
      const before = iterate.objective;
      const goal = Math.max(
        0.7 * run.goalAt({ objective: before, distance: from.distance }),
        looksFirst ? 0.05 * from.distance : 0,
      );
      iterate = await stepper.step(iterate, goal);
      const waning = isPartial && before - iterate.objective < 0.1 * (from.objective - before);
      done = waning || iterate.distance <= goal || idleness.note(iterate) >= IDLE.refine || run.exhausted;
      if (!done) run.record(iterate);
    }
  } catch (error) {
    run.offer({ point: widen(iterate.point), objective: iterate.objective });
    throw error;
  }
  const point = widen(iterate.point);
  run.offer({ point, objective: iterate.objective });
  // The margins are the same on the whole matrix, so only the transposed product is left to do.
  const { loss, derivatives } = iterate.snapshot as ExactSnapshot;
  const gradient = await whole.backend.accumulate(undefined, derivatives, shares);
  if (backend.machine.pacer.due) await backend.machine.pacer.pause();
  run.passes++;
  return new Iterate(whole, exactSnapshot(point, loss, gradient, derivatives), iterate.fromProx);
}
