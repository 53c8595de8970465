import type { Snapshot } from '../../backends/backend.js';
import { between } from '../../data/vector.js';
import { weightsOf } from '../../problem/problem.js';
import { type Instance, objectiveAt } from '../run.js';

export interface Descent {
  readonly snapshot: Snapshot;
  /** The fraction of the way that was gone: 0 if no point on it was lower. */
  readonly length: number;
  readonly fall: number;
  /** Snapshots taken. */
  readonly trials: number;
}

/** Goes from a snapshot to a proposed point, or as far towards it as lowers the objective. */
export async function descend(
  instance: Instance,
  from: Snapshot,
  proposal: Float64Array,
  mostTrials: number,
): Promise<Descent> {
  const { backend, host, penalty } = instance;
  const { outputs } = host.rows;
  const objective = objectiveAt(instance, from);
  const rounding = from.lossError + 1e-14 * Math.abs(objective - from.loss);
  // By convexity the objective falls at least this steeply at the start.
  let slope = penalty.value(weightsOf(proposal, outputs)) - (objective - from.loss);
  for (let v = 0; v < proposal.length; v++) slope += from.gradient[v] * (proposal[v] - from.point[v]);

  let trials = 0;
  for (let length = 1; trials < mostTrials && Number.isFinite(slope); ) {
    const snapshot = await backend.snapshot(length === 1 ? proposal : between(from.point, proposal, length), {
      keep: from,
    });
    trials++;
    const fall = objective - objectiveAt(instance, snapshot);
    if (fall + rounding + snapshot.lossError >= -0.01 * length * Math.min(slope, 0))
      return { snapshot, length, fall, trials };
    if (slope >= 0) break;
    // The least of the parabola through what is known, within reason.
    const least = (slope * length) / (2 * (fall + slope * length));
    length *= least > 0.05 ? Math.min(least, 0.5) : 0.05;
  }
  return { snapshot: from, length: 0, fall: 0, trials };
}
