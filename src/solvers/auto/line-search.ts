import type { Backend, Snapshot } from '../../backends/backend.js';
import { address } from '../../compute/kernels.js';
import { between, dot, gather } from '../../linalg/vector.js';
import { weightsOf } from '../../problem/problem.js';
import { type Instance, objectiveAt, type Run } from '../run.js';
import { drawEvenly, rowsAtHand } from './curvature.js';

export interface Descent {
  readonly snapshot: Snapshot;
  /** The fraction of the way that was gone: 0 if no point on it was lower. */
  readonly length: number;
  readonly fall: number;
  /** How much of `fall` may be rounding. */
  readonly rounding: number;
  /** Snapshots taken. */
  readonly trials: number;
}

/** The rounding of a typical margin, which may be a small difference of large terms. */
export function marginRounding({ backend }: Instance, point: Float64Array): number {
  const { outputs } = backend.rows;
  const { centre, spread } = backend.columns;
  let terms = 0;
  for (let v = 0; v < point.length; v++) {
    const j = Math.floor(v / outputs);
    if (point[v] !== 0) terms += Math.abs(point[v]) * (j < backend.cols ? Math.sqrt(spread[j] + centre[j] ** 2) : 1);
  }
  return Number.EPSILON * terms;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * About the best fraction of the way between two points. Margins are linear in it, so a trial takes no pass over the
 * matrix. The search is over its logarithm, since a model that has missed some curvature can be wrong by any factor.
 */
function bestLength({ backend, penalty }: Instance, from: Float64Array, to: Float64Array): Promise<number> {
  const { rows, machine } = backend;
  return machine.scoped(async (scope) => {
    const [start, change, trial] = [0, 1, 2].map(() => scope.raw(Float64Array, rows.targets.length));
    await backend.margins(from, undefined, start);
    await backend.margins(
      to.map((value, v) => value - from[v]),
      undefined,
      change,
    );
    const objectiveAtLog = async (log: number) => {
      trial.set(start);
      machine.kernels.addScaled(address(trial), address(change), 2 ** log, trial.length);
      return (await rows.evaluateAll(trial)) + penalty.value(weightsOf(between(from, to, 2 ** log), rows.outputs));
    };
    let [best, value] = [-1, await objectiveAtLog(-1)];
    let [low, high] = [-3, 0];
    for (let lower = await objectiveAtLog(low); !(lower >= value) && low > -60; lower = await objectiveAtLog(low)) {
      [high, best, value] = [best, low, lower];
      low -= 3;
    }
    // The minimum of a piecewise loss lies just past a corner, and the next model must know of that row.
    while (high - low > (rows.loss.piecewise ? 1e-3 : 0.2)) {
      const probe = high - best > best - low ? high - GOLDEN * (high - best) : low + GOLDEN * (best - low);
      const probed = await objectiveAtLog(probe);
      if (probed < value)
        [low, high, best, value] = probe > best ? [best, high, probe, probed] : [low, best, probe, probed];
      else [low, high] = probe > best ? [low, probe] : [probe, high];
    }
    return 2 ** best;
  });
}

/** A search for a step's length looks at this fraction of the rows, or this many, and goes no further than this. */
const SEARCH = { share: 1 / 16, leastRows: 2048, longest: 4, rounds: 12 };

/**
 * About the best length of a direction, under the penalty's smooth terms. The slope at zero is exact, and only its change comes
 * from a sample of rows, as in a variance-reduced gradient.
 */
export function sampledLength(
  { backend, penalty }: Instance,
  run: Run,
  from: Snapshot,
  direction: Float64Array,
): Promise<number> {
  const { rows, machine } = backend;
  const { outputs } = rows;
  const size = Math.min(Math.max(Math.ceil(SEARCH.share * rows.count), SEARCH.leastRows), rowsAtHand(backend));
  const first = dot(direction, penalty.addSmoothGradient(weightsOf(from.point, outputs), from.gradient.slice()));
  const stiffness = penalty.stiffnessAlong(weightsOf(direction, outputs));
  return machine.scoped(async (scope) => {
    const [list, weights] = [scope.raw(Int32Array, size), scope.raw(Float64Array, size)];
    drawEvenly(backend, run.random, { list, weights, boosts: new Float64Array(size) });
    const [start, change, trial, targets] = [0, 1, 2, 3].map(() => scope.raw(Float64Array, size * outputs));
    gather(rows.targets, list, outputs, targets);
    await backend.margins(from.point, list, start);
    await backend.margins(direction, list, change);
    const sampledSlope = (length: number) => {
      trial.set(start);
      machine.kernels.addScaled(address(trial), address(change), length, trial.length);
      rows.evaluate(trial, targets, weights, size, { list });
      return weightedDot(trial, change, weights) + length * stiffness;
    };
    const offset = first - sampledSlope(0);
    let [low, high] = [
      { length: 0, slope: first },
      { length: Infinity, slope: 0 },
    ];
    let length = 1;
    for (let round = 0; round < SEARCH.rounds && length < SEARCH.longest; round++) {
      const slope = offset + sampledSlope(length);
      if (machine.pacer.due) await machine.pacer.pause();
      if (Math.abs(slope) < -0.03 * first) break;
      if (slope < 0) low = { length, slope };
      else high = { length, slope };
      const secant = Math.min(Math.max(low.slope / (low.slope - high.slope) || 0, 0.1), 0.9);
      length = high.length === Infinity ? 1.5 * length : low.length + secant * (high.length - low.length);
    }
    return length;
  });
}

function weightedDot(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  const outputs = a.length / weights.length;
  let total = 0;
  for (let t = 0; t < weights.length; t++)
    for (let at = t * outputs; at < (t + 1) * outputs; at++) total += weights[t] * a[at] * b[at];
  return total;
}

/** The failed trials after which `bestLength` is worth its two passes, and the memory for its margins. */
function searchAfter({ resident, rows, machine }: Backend): number {
  if (!resident || rows.loss.piecewise) return 1;
  return 3 * rows.targets.byteLength <= machine.arena.room ? 2 : Infinity;
}

/** Goes from a snapshot to a proposed point, or as far towards it as lowers the objective. */
export async function descend(
  instance: Instance,
  from: Snapshot,
  proposal: Float64Array,
  mostTrials: number,
): Promise<Descent> {
  const { backend, penalty } = instance;
  const { outputs } = backend.rows;
  const objective = objectiveAt(instance, from);
  let rounding = from.lossError + 1e-14 * Math.abs(objective - from.loss);
  // By convexity the objective falls at least this steeply at the start.
  let slope = penalty.value(weightsOf(proposal, outputs)) - (objective - from.loss);
  for (let v = 0; v < proposal.length; v++) slope += from.gradient[v] * (proposal[v] - from.point[v]);

  let trials = 0;
  for (let length = 1; trials < mostTrials && Number.isFinite(slope); ) {
    const snapshot = await backend.snapshot(length === 1 ? proposal : between(from.point, proposal, length), {
      keep: from,
      rough: instance.rough,
    });
    trials++;
    const fall = objective - objectiveAt(instance, snapshot);
    const wanted = -0.01 * length * Math.min(slope, 0);
    if (trials === 1) rounding += Math.min(snapshot.lossError, 1e-3 * from.loss);
    if (trials === 1 && fall < wanted)
      rounding += marginRounding(instance, from.point) * Math.sqrt(2 * backend.rows.smoothness * from.loss);
    if (fall + rounding >= wanted) return { snapshot, length, fall, rounding, trials };
    if (slope >= 0) break;
    if (!backend.host && trials === searchAfter(backend) && mostTrials > trials) {
      length = await bestLength(instance, from.point, proposal);
      trials++;
      continue;
    }
    // The least of the parabola through what is known, within reason.
    const least = (slope * length) / (2 * (fall + slope * length));
    length *= least > 0.05 ? Math.min(least, 0.5) : 0.05;
  }
  return { snapshot: from, length: 0, fall: 0, rounding, trials };
}
