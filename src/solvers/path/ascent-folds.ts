// A fold's l2 path by dual ascent alone. The dual values of one penalty start the next, so each takes about two epochs,
// and no pass is spent on a gradient or a proof.
import { openAscentPath } from '../../backends/dual-ascent.js';
import type { Scope } from '../../compute/arena.js';
import { Random } from '../../data/random.js';
import { countNonzeros, range } from '../../linalg/vector.js';
import { toGivenUnits } from '../../problem/column-mapping.js';
import { weightsOf } from '../../problem/problem.js';
import { clamp } from '../../problem/regularizers/per-variable.js';
import type { FoldsJob, FoldTrack } from './folds.js';

/** A penalty that needs more is left to the general solver, with all that follow it. */
const MOST_EPOCHS = 15;
/** The chance part of a score's error is as the root of the gap, and shrinks with more rows just as its standard error does. */
const LOOSEST_GAP = 1e-3;

async function ascendFold(job: FoldsJob, scope: Scope, track: FoldTrack): Promise<void> {
  const { loaded, convert = (given) => given } = await job.pose(scope, track.fold, true);
  const { host, origin, mapping } = loaded;
  const { outputs } = host.rows;
  try {
    let penalty = convert(job.penaltyAt(track.next));
    if (!host.whole || penalty.l2 === 0) return;
    const ascent = await openAscentPath(host, scope, { penalty, point: origin.point });
    const [random, blocks] = [new Random(job.settings.seed), [...range(ascent.blocks)]];
    const list = scope.ints(track.fold.heldOut);
    const margins = scope.raw(Float64Array, list.length * outputs);
    const goal = Math.min(job.precision, LOOSEST_GAP);
    /** The objective, once an epoch has begun with a relative gap within the goal. It ends with far less. */
    const solve = async () => {
      for (let epochs = 0; epochs < Math.min(MOST_EPOCHS, job.settings.maxPasses); epochs++) {
        const tallies = await ascent.epoch(blocks, random.below(2 ** 32));
        if (host.machine.pacer.due) await host.machine.pacer.pause();
        const left = (block: number) => Math.max(tallies[block].gap, ascent.imbalance(block) / goal);
        if (blocks.every((block) => left(block) <= goal * tallies[block].objective))
          return tallies.reduce((total, { objective }) => total + objective, 0);
      }
    };
    let [point, last]: [Float64Array?, { objective: number; l2: number }?] = [];
    for (let objective = await solve(); objective !== undefined; objective = await solve()) {
      point = ascent.point();
      await host.margins(point, list, margins);
      track.add({ margins, nonzeros: countNonzeros(weightsOf(point, outputs)), converged: true });
      const { l2 } = penalty;
      if (!job.reaches(track.next)) break;
      penalty = convert(job.penaltyAt(track.next));
      if (penalty.l2 === 0) break;
      // The dual values shrink about as the objective does, which is as a power of the penalty.
      const power = last ? Math.log(objective / last.objective) / Math.log(l2 / last.l2) || 0 : 0.5;
      ascent.moveTo(penalty, Math.min(penalty.l2 / l2, 1) ** clamp(power, 0, 1));
      last = { objective, l2 };
    }
    const isLeft = job.keepsEnds || job.reaches(track.next);
    if (point) track.end = isLeft ? { point: toGivenUnits(point, outputs, mapping) } : undefined;
  } finally {
    host.dispose();
  }
}

export async function ascendFolds(job: FoldsJob): Promise<void> {
  for (const track of job.tracks)
    if (job.reaches(track.next)) await job.host.machine.scoped((scope) => ascendFold(job, scope, track));
}
