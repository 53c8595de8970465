// When the working set holds a small part of the matrix, several steps on a copy of it cost less than one on the whole.
import { type ExactSnapshot, exactSnapshot } from '../../backends/cpu/backend.js';
import { compactCopy, probeRows } from '../../backends/cpu/selection.js';
import { countNonzeros, gather, scatter } from '../../data/vector.js';
import { withIntercept } from '../../problem/problem.js';
import type { Instance, Run } from '../run.js';
import { ModelCache } from './model.js';
import { IDLE, Idleness, Position } from './position.js';
import { Stepper } from './stepper.js';

/** What a row or a column costs a step beside its entries, in entries. */
const OVERHEAD = 8;

/** The features of a compact copy, if passes over one would save more than it costs. */
export function worthCopying({ backend, host, penalty }: Instance, position: Position): Int32Array | undefined {
  const { matrix, rows } = host;
  if (
    backend !== host ||
    !penalty.regularizer.workingSets ||
    position.gapEstimate === undefined ||
    matrix.work < 2 ** 15
  )
    return undefined;
  const { nonzeros, depth } = position.ranking;
  const features = position.ranking.top(depth);
  const kept = (probeRows(host, features).entries + OVERHEAD) * rows.count + OVERHEAD * features.length;
  // For a large matrix the limit is the memory.
  const limit = matrix.bytes > 2 ** 26 ? 0.25 : 0.6;
  if (kept > limit * (matrix.work + OVERHEAD * host.cols) || matrix.bytes > host.machine.arena.room) return undefined;
  // A copy leaves out the other columns, so their weights must be zero rather than at some bound.
  return countNonzeros(gather(position.weights, features, rows.outputs)) === nonzeros ? features : undefined;
}

/** Solves the problem on a copy of some columns, as far as is useful, and takes a whole snapshot there. */
export async function solveOnCopy(whole: Instance, run: Run, from: Position, features: Int32Array): Promise<Position> {
  const { outputs, shares } = whole.host.rows;
  const { moving, violating } = from.ranking;
  // While many features wait to enter, or have just been let in, the next whole snapshot will change the set again.
  const target = 0.7 * run.target(from.objective);
  const goal = violating > 0.2 * moving ? Math.max(target, 0.05 * from.distance) : target;
  const isPartial = moving + violating > features.length;
  whole.models.clear();
  const host = await compactCopy(whole.host, features);
  const instance = {
    backend: host,
    host,
    models: new ModelCache(),
    penalty: whole.penalty.restrict(features, outputs, from.weights),
  };
  const places = withIntercept(features, whole.host.cols);
  const narrow = (vector: Float64Array) => gather(vector, places, outputs);
  const widen = (local: Float64Array) => scatter(local, places, outputs, new Float64Array(from.point.length));
  const stepper = new Stepper(instance, run, Math.min(host.matrix.work / whole.host.matrix.work, 0.99));
  const idleness = new Idleness();
  let position = new Position(
    instance,
    { ...from.snapshot, point: narrow(from.point), gradient: narrow(from.snapshot.gradient) },
    from.sharp,
  );
  try {
    for (let done = false; !done; ) {
      const before = position.objective;
      position = await stepper.step(position, goal);
      const waning = isPartial && before - position.objective < 0.1 * (from.objective - before);
      done = waning || position.distance <= goal || idleness.note(position) >= IDLE.care || run.exhausted;
    }
  } finally {
    instance.models.clear();
    host.dispose();
    run.offer({ point: widen(position.point), objective: position.objective });
  }
  // The margins are the same on the whole matrix, so only the transposed product is left to do.
  const { loss, derivatives } = position.snapshot as ExactSnapshot;
  const gradient = await whole.host.accumulate(undefined, derivatives, shares);
  run.passes++;
  return new Position(whole, exactSnapshot(widen(position.point), loss, gradient, derivatives), position.sharp);
}
