import type { Backend, Snapshot } from '../../backends/backend.js';
import type { Scope } from '../../compute/arena.js';
import type { Random } from '../../data/random.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import { countNonzeros, gather } from '../../linalg/vector.js';

/** How many rows a sample can have without a pass over a streamed matrix. */
export function rowsAtHand({ resident, rows }: Backend): number {
  return resident?.list.length ?? rows.count;
}

/** Fills a sample with one row from each of as many equal stretches: of the resident rows, if there are enough. */
export function drawEvenly(
  backend: Backend,
  random: Random,
  { list, boosts, weights }: Omit<CurvatureSample, 'curvatures'>,
): void {
  const { shares } = backend.rows;
  const resident = list.length <= rowsAtHand(backend) ? backend.resident : undefined;
  const count = resident?.list.length ?? shares.length;
  const isAll = list.length === count;
  for (let t = 0, start = 0; t < list.length; t++) {
    const end = isAll ? t + 1 : Math.floor(((t + 1) * count) / list.length);
    const place = isAll ? t : start + random.below(end - start);
    list[t] = resident ? resident.list[place] : place;
    boosts[t] = (end - start) * (resident ? resident.boosts[place] : 1);
    weights[t] = shares[list[t]] * boosts[t];
    start = end;
  }
}

/** Overwrites the listed rows' derivatives. */
function toCurvatures(
  { rows: { outputs, loss, targets } }: Backend,
  list: Int32Array,
  derivatives: Float64Array,
): void {
  for (let t = 0; t < list.length; t++) {
    for (let at = t * outputs, end = at + outputs, target = list[t] * outputs; at < end; at++, target++)
      derivatives[at] = loss.curvature(derivatives[at], targets[target]);
  }
}

/** The loss's second derivative, averaged over the rows and the outputs. */
export function meanCurvature({ rows: { outputs, loss } }: Backend, { weights, curvatures }: CurvatureSample): number {
  const coupling = loss.target === 'multiclass' ? 1 : 0;
  let total = 0;
  for (let c = 0; c < outputs; c++) {
    for (let t = 0; t < weights.length; t++) {
      const curvature = curvatures[t * outputs + c];
      total += weights[t] * curvature * (1 - coupling * curvature);
    }
  }
  return total / outputs;
}

/** The loss's curvature at a snapshot on `size` rows, one drawn from each of as many equal stretches. */
export async function evenSample(
  backend: Backend,
  scope: Scope,
  snapshot: Snapshot,
  size: number,
  random: Random,
): Promise<CurvatureSample> {
  const { count, outputs, loss, targets } = backend.rows;
  const length = Math.min(Math.ceil(size), count);
  const list = scope.raw(Int32Array, length);
  const [boosts, weights] = [scope.raw(Float64Array, length), scope.raw(Float64Array, length)];
  drawEvenly(backend, random, { list, boosts, weights });
  const curvatures = scope.raw(Float64Array, length * outputs);
  const expansion = backend.rows.expansionOf(snapshot.derivatives);
  if (expansion) return { list, boosts, weights, curvatures: gather(expansion.curvatures, list, 1, curvatures) };
  if (snapshot.derivatives) {
    gather(snapshot.derivatives, list, outputs, curvatures);
  } else if (!loss.quadratic) {
    await backend.margins(snapshot.point, list, curvatures);
    await backend.machine.scoped((temporary) =>
      backend.rows.evaluate(
        curvatures,
        gather(targets, list, outputs, temporary.raw(Float64Array, curvatures.length)),
        weights,
        length,
        { list },
      ),
    );
  }
  toCurvatures(backend, list, curvatures);
  return { list, boosts, weights, curvatures };
}

/** Each sampled row's weight times the largest eigenvalue of its loss's Hessian, or a bound on that. */
export function rowCurvatures(
  { rows: { outputs, loss } }: Backend,
  { weights, curvatures }: CurvatureSample,
  out: Float64Array,
): Float64Array {
  const coupled = loss.target === 'multiclass';
  for (let t = 0; t < out.length; t++) {
    let largest = 0;
    for (let at = t * outputs; at < (t + 1) * outputs; at++) {
      const curvature = coupled ? 2 * curvatures[at] * (1 - curvatures[at]) : curvatures[at];
      if (curvature > largest) largest = curvature;
    }
    out[t] = weights[t] * largest;
  }
  return out;
}

/** Keeps the rows to which `chanceOf` gives a chance above 0, and weighs them by its inverse. Overwrites the sample. */
function sift(sample: CurvatureSample, chanceOf: (t: number) => number): CurvatureSample {
  const { list, boosts, weights, curvatures } = sample;
  const outputs = curvatures.length / list.length;
  let kept = 0;
  for (let t = 0; t < list.length; t++) {
    const chance = chanceOf(t);
    if (chance === 0) continue;
    list[kept] = list[t];
    boosts[kept] = boosts[t] / chance;
    weights[kept] = weights[t] / chance;
    for (let c = 0; c < outputs; c++) curvatures[kept * outputs + c] = curvatures[t * outputs + c];
    kept++;
  }
  return {
    list: list.subarray(0, kept),
    boosts: boosts.subarray(0, kept),
    weights: weights.subarray(0, kept),
    curvatures: curvatures.subarray(0, kept * outputs),
  };
}

/** Leaves out the rows that have no weight or no curvature. Overwrites the sample. */
export function dropFlatRows(sample: CurvatureSample): CurvatureSample {
  const { list, weights, curvatures } = sample;
  const single = curvatures.length === list.length;
  if (countNonzeros(weights) === list.length && (!single || countNonzeros(curvatures) === list.length)) return sample;
  return sift(sample, (t) => (weights[t] === 0 || (single && curvatures[t] === 0) ? 0 : 1));
}

/** Keeps about `size` rows of a sample, each with a chance in proportion to its score. Overwrites the sample. */
export function thinSample(
  sample: CurvatureSample,
  scores: Float64Array,
  size: number,
  random: Random,
): CurvatureSample {
  let total = 0;
  for (let t = 0; t < scores.length; t++) total += scores[t];
  if (!(total > 0)) return sample;
  // A floor on the chance keeps one row of little curvature from standing for thousands.
  const floor = (0.1 * size) / scores.length;
  const rate = (0.9 * size) / total;
  return sift(sample, (t) => {
    const chance = floor + rate * scores[t];
    return chance >= 1 ? 1 : random.uniform() < chance ? chance : 0;
  });
}
