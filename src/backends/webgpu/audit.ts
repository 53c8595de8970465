// A driver may compile a shader wrongly and say nothing. So the host repeats some of a device's work, in float64.
import { scatter } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import type { Backend, Draws, EpochPlan, Snapshot } from '../backend.js';
import { marginDistance } from '../distance.js';
import { WrongResult } from './memory.js';

/** How many times its own bound on rounding a snapshot may be off. The bounds leave out cancellation within a row. */
const LEEWAY = 300;
/** How far a few steps may be off: relative to how far they went, and to the point that they started from. */
const STEPS_ERROR = { move: 1e-3, point: 1e-6 };
/** The first step is at the snapshot, and the third is the first to have both a minibatch and momentum behind it. */
const AUDITED_STEPS = 3;
/** Steps that move the margins this far are blowing up, in float32 sooner than in float64. */
const WILD = 1e6;

/** Says when an audit is due: at the first call, and then ever more rarely. */
export function schedule(): () => boolean {
  let [calls, due] = [0, 1];
  return () => {
    if (++calls < due) return false;
    due *= 32;
    return true;
  };
}

export function auditSnapshot({ columns, rows }: Backend, found: Snapshot, exact: Snapshot): void {
  if (!(Math.abs(found.loss - exact.loss) <= LEEWAY * found.lossError)) throw new WrongResult('loss');
  const allowed = LEEWAY * (found.gradientError ?? 0) + 1e-12 * Math.sqrt(rows.smoothness * exact.loss);
  for (let v = 0; v < exact.gradient.length - (rows.intercept ? 0 : rows.outputs); v++) {
    const j = Math.floor(v / rows.outputs);
    const size = Math.sqrt((columns.spread[j] ?? 1) + (columns.centre[j] ?? 0) ** 2);
    if (!(Math.abs(found.gradient[v] - exact.gradient[v]) <= allowed * size)) throw new WrongResult('gradient');
  }
}

/** The start of an epoch, which takes the host no time. */
export function firstSteps(plan: EpochPlan): EpochPlan {
  const { units, scales, tiled } = plan.draws;
  const count = AUDITED_STEPS * plan.batch;
  const draws: Draws = { units: units.subarray(0, count), scales: scales.subarray(0, count), tiled };
  return { ...plan, draws, averageFrom: 0 };
}

export function auditSteps(
  host: Backend,
  { snapshot, features }: EpochPlan,
  found: Float64Array,
  exact: Float64Array,
): void {
  const start = snapshot.point;
  const [ours, theirs] = [exact, found].map((local) =>
    scatter(local, withIntercept(features, host.cols), host.rows.outputs, start.slice()),
  );
  const moved = marginDistance(host, ours, start);
  const size = marginDistance(host, start, new Float64Array(start.length));
  if (!(moved < WILD * (size + Math.sqrt(snapshot.loss)))) return;
  if (!(marginDistance(host, theirs, ours) <= STEPS_ERROR.move * moved + STEPS_ERROR.point * size))
    throw new WrongResult('steps');
}
